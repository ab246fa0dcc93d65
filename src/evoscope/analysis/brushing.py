"""Brushes in the data's units, their coded form, and the rows inside them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import Column, is_missing, is_number, level_key

Span = tuple[float, float]
"""Inclusive ends in a column's coded values. (NaN, NaN) stands for the missing values."""
Brushes = dict[str, list[Any]]
"""Per column, categories, or inclusive (low, high) pairs in the data's units. None stands for the missing values."""


def checked_brush(column: Column, brush: Any) -> list[Any]:
    """Return a brush as a list of categories, or of (low, high) pairs and None for the missing values."""
    if isinstance(brush, str | Mapping) or not isinstance(brush, Iterable):
        example = f"[{column.levels[0]!r}]" if column.kind == "category" else "[(low, high)]"
        raise ValueError(f"The brush on {column.name!r} must be a list such as {example}, not {brush!r}.")
    parts = list(brush)
    if column.kind == "category":
        return [column.levels[code] for code in _codes(column, parts)]
    if len(parts) == 2 and any(map(is_number, parts)) and all(is_number(end) or end is None for end in parts):
        parts = [parts]
    return [None if is_missing(part) else _checked_range(column.name, part) for part in parts]


def _checked_range(name: str, part: Any) -> tuple[Any, Any]:
    ends = list(part) if isinstance(part, Sequence | np.ndarray) and not isinstance(part, str) else []
    if len(ends) != 2 or not all(end is None or (is_number(end) and not is_missing(end)) for end in ends):
        raise ValueError(f"The brush on {name!r} must hold (low, high) pairs of numbers, not {part!r}.")
    low, high = (
        limit if end is None else level_key(end)[1] for end, limit in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if low > high:  # type: ignore[operator]
        raise ValueError(f"The brush on {name!r} runs from {low} down to {high}. Put the lower end first.")
    return low, high


def _codes(column: Column, values: list[Any]) -> list[int]:
    known = {level_key(level): code for code, level in enumerate(column.levels)}
    return [known[key] if (key := level_key(value)) in known else column.code_of(value) for value in values]


def common_brushes(several: Iterable[Brushes]) -> Brushes:
    """Return the brushes that catch the rows inside all of several sets of checked brushes."""
    common: Brushes = {}
    for brushes in several:
        for name, brush in brushes.items():
            common[name] = _overlap(common[name], brush) if name in common else list(brush)
    return common


def _overlap(first: list[Any], second: list[Any]) -> list[Any]:
    ranges, others = ([part for part in brush if isinstance(part, tuple)] for brush in (first, second))
    met = [(max(one[0], other[0]), min(one[1], other[1])) for one in ranges for other in others]
    levels = {level_key(part) for part in second if not isinstance(part, tuple)}
    shared = [part for part in first if not isinstance(part, tuple) and level_key(part) in levels]
    return [*((low, high) for low, high in met if low <= high), *shared]


def to_spans(column: Column, brush: list[Any]) -> list[Span]:
    """Code a checked brush. Neighbouring categories become one span."""
    if column.kind == "category":
        codes = np.unique(_codes(column, brush))
        return [(float(run[0]), float(run[-1])) for run in np.split(codes, np.flatnonzero(np.diff(codes) > 1) + 1)]
    if column.kind == "number":
        return [(math.nan, math.nan) if part is None else (float(part[0]), float(part[1])) for part in brush]
    present = _present(column)
    return [
        (len(present), len(present))
        if part is None
        else (bisect_left(present, part[0]), bisect_right(present, part[1]) - 1)
        for part in brush
    ]


def from_spans(column: Column, spans: list[Span]) -> list[Any]:
    """Return coded spans in the data's units."""
    if column.kind == "number":
        return [None if math.isnan(low) else (low, high) for low, high in spans]
    if column.kind == "category":
        return [
            column.levels[code] for code in sorted({c for low, high in spans for c in range(int(low), int(high) + 1)})
        ]
    present = _present(column)
    inside = [present[int(low) : int(high) + 1] for low, high in spans]
    missing = [None] if any(high >= len(present) for _, high in spans) else []
    return [*((part[0], part[-1]) for part in inside if part), *missing]


def _present(column: Column) -> tuple[Any, ...]:
    return column.levels[:-1] if is_missing(column.levels[-1]) else column.levels


def rows_inside(column: Column, spans: list[Span]) -> NDArray[np.bool_]:
    """Return, for each row, whether it lies in any span."""
    inside = np.zeros(len(column.values), dtype=bool)
    for low, high in spans:
        inside |= np.isnan(column.values) if math.isnan(low) else (column.values >= low) & (column.values <= high)
    return inside


def rows_in_outline(x: NDArray[np.float64], y: NDArray[np.float64], outline: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return, for each point, whether a ray from it crosses an outline of (x, y) corners an odd number of times."""
    near = np.flatnonzero(np.isfinite(x) & (y >= outline[:, 1].min()) & (y <= outline[:, 1].max()))
    near = near[np.argsort(y[near])]
    x, y, inside, odd = x[near], y[near], np.zeros(len(x), dtype=bool), np.zeros(len(near), dtype=bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, -1, axis=0), strict=True):
        level = slice(*np.searchsorted(y, sorted((y0, y1))))
        with np.errstate(all="ignore"):
            odd[level] ^= x[level] < x0 + (y[level] - y0) / (y1 - y0) * (x1 - x0)
    inside[near] = odd
    return inside
