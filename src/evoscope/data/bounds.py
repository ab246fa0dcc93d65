"""The range within which each variable was searched."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import holds_numbers, is_number
from evoscope.data.errors import CellError, ColumnError, OptionError, Setting, quoted
from evoscope.data.names import match_names

Bounds = Mapping[str, tuple[float, float]]
# Files round their values, so one may lie just outside. As a share of the range.
_ROUNDING = 1e-5


def checked_bounds(bounds: Bounds | None, frame: pd.DataFrame, variables: Sequence[str]) -> dict[str, Any]:
    """Return bounds under their columns' own names, after checking that each holds all its variable's values."""
    if bounds is None:
        return {}
    if not isinstance(bounds, Mapping):
        raise OptionError(Setting("bounds"), ' must give each variable a low and a high value, as in {"x": (0, 1)}.')
    checked, allowed = {}, set(variables)
    for name, pair in zip(match_names(bounds, frame.columns), bounds.values(), strict=True):
        if name not in allowed or not holds_numbers(frame[name]):
            why = "holds no numbers" if name in allowed else "is no variable"
            raise ColumnError(f"Column {quoted(name)} {why}, so it cannot have bounds.", column=name, option="bounds")
        ends = _ends(pair)
        if ends is None:
            raise OptionError(
                f"The bounds of {quoted(name)} must be two finite numbers, the low one first, not {quoted(pair)}.",
                column=name,
                option="bounds",
            )
        checked[name] = low, high = ends
        values, slack = _finite(frame[name]), _ROUNDING * (high - low)
        for row in np.flatnonzero((values < low - slack) | (values > high + slack))[:1]:
            raise CellError(
                f"Row {row} has {quoted(name)} = {quoted(frame[name].iloc[row])}, outside its bounds of {low:g} to "
                f"{high:g}. Widen them.",
                column=name,
                row=int(row),
                option="bounds",
            )
    return checked


def recorded_bounds(bounds: Mapping[str, Any], frame: pd.DataFrame, variables: Sequence[str]) -> dict[str, Any]:
    """Return those of a source's bounds that can be used, widened to hold any value that was tried outside them."""
    usable = {}
    for name in variables:
        if name in bounds and (ends := _ends(bounds[name])) and holds_numbers(frame[name]):
            values = _finite(frame[name])
            usable[name] = float(np.nanmin(values, initial=ends[0])), float(np.nanmax(values, initial=ends[1]))
    return usable


def _ends(pair: Any) -> tuple[float, float] | None:
    ends = list(pair) if isinstance(pair, Sequence | np.ndarray | pd.Series) and np.iterable(pair) else []
    if len(ends) == 2 and all(is_number(end) and math.isfinite(end) for end in ends) and ends[0] <= ends[1]:
        return float(ends[0]), float(ends[1])
    return None


def _finite(column: pd.Series) -> Any:
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)
