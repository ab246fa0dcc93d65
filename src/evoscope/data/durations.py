"""Durations as numbers, so that they can be objectives."""

import datetime
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import is_missing

_NUMBER = r"(?:\d{1,12}(?:\.\d*)?|\.\d+)"
_UNITS = {
    "d|days?": 86_400,
    "h|hrs?|hours?": 3600,
    "m|mins?|minutes?": 60,
    "s|secs?|seconds?": 1,
    "ms": 1e-3,
    "us|µs|μs": 1e-6,
    "ns": 1e-9,
}
# As pandas and Python print them: "0 days 00:09:00", "-1 day, 23:59:00", "0:09:00.5".
_CLOCK = re.compile(r"(?:(-?\d{1,9}) days?,? \+?)?(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_ISO = re.compile(rf"P(?=.*\d)(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?")
_WORDS = re.compile("(?=.)" + "".join(rf"(?:({_NUMBER}) ?(?:{unit})(?![a-z]),? ?)?" for unit in _UNITS))
_METRES = re.compile(rf"{_NUMBER} ?m")


def as_seconds(column: pd.Series) -> pd.Series | None:
    """Return a column of durations in seconds, or None if it holds anything else."""
    if column.dtype.kind == "m":
        return column.dt.total_seconds().astype(np.float64)
    if column.dtype.kind in "biufcM":
        return None
    present = column.dropna()
    if all(isinstance(cell, str) and _METRES.fullmatch(cell) for cell in present):
        return None
    seconds = []
    for cell in column:
        value = math.nan if is_missing(cell) else _seconds(cell)
        if value is None:
            return None
        seconds.append(value)
    return pd.Series(seconds, index=column.index, dtype=np.float64)


def _seconds(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return float(pd.Timedelta(cell).total_seconds())
    # A spreadsheet stores a duration of under a day as a time.
    text = cell.isoformat() if isinstance(cell, datetime.time) else cell
    if not isinstance(text, str):
        return None
    if text == "NaT":
        return math.nan
    parts = _CLOCK.fullmatch(text) or _ISO.fullmatch(text) or _WORDS.fullmatch(text)
    return parts and sum(float(part or 0) * size for part, size in zip(parts.groups(), _UNITS.values(), strict=False))
