"""Make `Results` from whatever an optimiser left behind."""

import io
import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from evoscope.data.readers.found import Found, Options
from evoscope.data.readers.pymoo_result import read_pymoo
from evoscope.data.readers.text import read_text
from evoscope.data.results import Results, checked_copy


def read(
    source: Any,
    objectives: Mapping[str, str] | Sequence[str] | str | None = None,
    variables: Sequence[str] | str | None = None,
    constraints: Sequence[str] | str | None = None,
    names: Sequence[str] | None = None,
    sheet: str | int | None = None,
) -> Results:
    """Read a path, a DataFrame or a pymoo result."""
    found = _find(source, Options(names, sheet))
    return Results(
        found.frame,
        found.objectives if objectives is None else objectives,
        found.variables if variables is None else variables,
        found.constraints if constraints is None else constraints,
    )


def read_frame(source: Any, **options: Any) -> pd.DataFrame:
    """Return a source's table with no roles. The options are those of `read`."""
    return checked_copy(_find(source, Options(**options)).frame)


def _find(source: Any, options: Options) -> Found:
    if isinstance(source, pd.DataFrame):
        return Found(source)
    if isinstance(source, str | os.PathLike):
        text = read_text(source)
        separator = "," if "," in text.partition("\n")[0] else r"\s+"
        frame = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            names=options.names,
            comment="#" if options.names else None,
            float_precision="round_trip",
        )
        return Found(frame.drop(columns="Unnamed: 0", errors="ignore"))
    return read_pymoo(source)
