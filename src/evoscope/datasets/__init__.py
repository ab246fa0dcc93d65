"""Small tables that evoscope's own code computed, for examples."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from evoscope.data.names import match_name
from evoscope.data.results import Results

__all__ = ["describe", "load", "names"]

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """Return the names of the tables.

    Returns
    -------
    list of str
        What `load` and `describe` take.

    Examples
    --------
    >>> import evoscope as es
    >>> "hanoi_many" in es.datasets.names()
    True
    """
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def describe(name: str) -> dict[str, Any]:
    """Say what a table holds, and where it came from.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    dict
        Its `description`, the `command` that made it, and any `credit` for its source data.

    Examples
    --------
    >>> import evoscope as es
    >>> es.datasets.describe("hanoi_many")["command"]
    'python -m evoscope.cases.hanoi_studies hanoi_many'
    """
    return dict(json.loads((_FOLDER / f"{match_name(name, names(), 'dataset')}.json").read_text(encoding="utf-8")))


def load(name: str) -> Any:
    """Return one of the tables.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    Results or pandas.DataFrame
        A front as `Results`, or a study as a DataFrame with one row per run.

    Examples
    --------
    >>> import evoscope as es
    >>> len(es.datasets.load("hanoi_many"))
    202
    """
    name = match_name(name, names(), "dataset")
    about = describe(name)
    frame = pd.read_csv(next(_FOLDER.glob(f"{name}.csv*")), engine="pyarrow")
    if "objectives" not in about:
        return frame
    return Results(frame, about["objectives"], about.get("variables"), about.get("constraints"))
