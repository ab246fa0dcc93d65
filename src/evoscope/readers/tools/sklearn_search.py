"""Recognise the `cv_results_` of a scikit-learn search."""

from typing import Any

import pandas as pd

from evoscope.readers.source_table import SourceTable


def is_cv_results(frame: pd.DataFrame) -> bool:
    """Tell whether a table has the columns of `cv_results_`."""
    return all(any(str(name).startswith(prefix) for name in frame.columns) for prefix in ("param_", "mean_test_"))


def mark_cv_results(found: SourceTable) -> None:
    """Make the parameters variables and the mean test scores objectives. scikit-learn always maximises a score."""
    names = list(map(str, found.frame.columns))
    found.variables = [name for name in names if name.startswith("param_")]
    found.objectives = {name: "max" for name in names if name.startswith("mean_test_")}


def log_parameters(search: Any) -> list[str]:
    """Return the columns of the parameters that a randomised search drew from a log-uniform distribution."""
    spaces = getattr(search, "param_distributions", [])
    return [
        f"param_{name}"
        for space in (spaces if isinstance(spaces, list) else [spaces])
        for name, values in space.items()
        if getattr(getattr(values, "dist", None), "name", "") in ("loguniform", "reciprocal")
    ]
