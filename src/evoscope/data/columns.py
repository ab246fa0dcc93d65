"""Decide whether a column holds numbers or categories, without changing a value."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.errors import CellError, listed, quoted

EXACT_INTEGERS = 2**53
MISSING = "missing"


@dataclass(frozen=True, eq=False)
class Column:
    """One column, ready for arithmetic.

    A "number" column has its own values, with NaN where one is missing. A "category" column has, for each row, the
    position of its value in `levels`; a missing value is a level like any other. An "ordinal" column holds integers
    too large for a float: it is coded like a category, in numeric order, so that neighbours stay apart.
    """

    name: str
    kind: Literal["number", "category", "ordinal"]
    values: NDArray[np.float64]
    levels: tuple[Any, ...] = ()
    labels: tuple[str, ...] = ()
    integer: bool = False

    def code_of(self, value: Any) -> int:
        """Return the position of `value` in `levels`."""
        keys = [level_key(level) for level in self.levels]
        if level_key(value) not in keys:
            message = f"Column {quoted(self.name)} has no value {quoted(value)}. Choose from: {listed(self.levels)}."
            raise CellError(message, column=self.name)
        return keys.index(level_key(value))


def is_missing(value: Any) -> bool:
    """Tell whether one cell is None, NaN, NA or NaT."""
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def is_number(value: Any) -> bool:
    """Tell whether one cell is a number. True and False are not."""
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def level_key(value: Any) -> tuple[int, Hashable]:
    """Return a sortable key under which False, 0 and "0" all differ, while 1 and 1.0 agree."""
    if isinstance(value, str):
        return (2, value)
    if is_missing(value):
        return (4, 0)
    if isinstance(value, bool | np.bool_):
        return (0, bool(value))
    if is_number(value):
        return (1, value.item() if isinstance(value, np.generic) else value)
    return (3, repr(value.tolist()) if isinstance(value, np.ndarray) else str(value))


def code_levels(series: pd.Series) -> tuple[NDArray[np.intp], tuple[Any, ...]]:
    """Return each row's level number and the levels: booleans, numbers in order, text, anything else, missing."""
    if series.dtype == object:
        keys = [level_key(value) for value in series]
        value_of = dict(zip(keys, series, strict=True))
        order = {key: code for code, key in enumerate(sorted(value_of))}
        return np.array([order[key] for key in keys], dtype=np.intp), tuple(value_of[key] for key in order)
    codes, distinct = pd.factorize(series, sort=True)
    levels = distinct.tolist()
    if (codes < 0).any():
        codes = np.where(codes < 0, len(levels), codes)
        levels.append(None)
    return codes.astype(np.intp), tuple(levels)


def level_labels(levels: Sequence[Any]) -> tuple[str, ...]:
    """Return a distinct label for each level. Text is quoted only where it would be mistaken for another level."""
    labels = [MISSING if is_missing(level) else _plain(level) for level in levels]
    if any(isinstance(level, float) for level in levels):
        for digits in range(4, 18):
            short = [
                f"{level:.{digits}g}" if isinstance(level, float) and label != MISSING and level % 1 else label
                for level, label in zip(levels, labels, strict=True)
            ]
            if len(set(short)) == len(set(labels)):
                labels = short
                break
    uses = Counter(labels)
    return tuple(
        f'"{label}"' if isinstance(level, str) and (uses[label] > 1 or not label.strip()) else label
        for level, label in zip(levels, labels, strict=True)
    )


def _plain(level: Any) -> str:
    whole = isinstance(level, float) and level.is_integer() and abs(level) < EXACT_INTEGERS
    return str(int(level) if whole else level)


def holds_numbers(series: pd.Series) -> bool:
    """Tell whether every value that is present is a number."""
    if series.dtype == object:
        return all(is_number(value) or is_missing(value) for value in series)
    return series.dtype.kind in "iuf"


def make_column(name: str, series: pd.Series) -> Column:
    """Classify and code one column."""
    kind: Literal["category", "ordinal"] = "category"
    if holds_numbers(series):
        values = series.to_numpy(dtype=np.float64, na_value=np.nan)
        finite = values[np.isfinite(values)]
        huge = series.dtype.kind != "f" and bool((np.abs(finite) >= EXACT_INTEGERS).any())
        if not huge:
            return Column(name, "number", values, integer=bool((finite == np.rint(finite)).all()))
        kind = "ordinal"
    codes, levels = code_levels(series)
    return Column(name, kind, codes.astype(np.float64), levels, level_labels(levels))


def number_designs(columns: Sequence[Column], size: int) -> NDArray[np.intp]:
    """Return, for each row, a number that it shares only with the rows that have the same values."""
    keys, count = np.zeros(size, dtype=np.int64), 1
    for column in columns:
        if count < size:
            codes, levels = pd.factorize(column.values, use_na_sentinel=False)
            keys, distinct = pd.factorize(keys * len(levels) + codes)
            count = len(distinct)
    return keys.astype(np.intp)
