"""Where a value sits on an axis or a colour scale.

The browser places values too, in js/shared/plot/scale.ts. tests/views/test_both_sides.py holds the two equal.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import MISSING, Column

SLOT_SIZE = 0.07
LOW_SLOTS = (MISSING, "−∞", "≤ 0", "lower")
HIGH_SLOTS = ("∞", "higher")
"""Each from the axis's end inwards. "lower" and "higher" hold the outliers of a trimmed scale."""
FENCES = ((0.1, 3.0), (0.25, 30.0))
"""Pairs of a tail's share and a reach. An outlier lies more than that many widths beyond what the two tails leave."""
LOG_REACH = 1 / 3
"""The share of those reaches that applies to logarithms, whose tails are short."""
MAX_FENCE_ROWS = 4096
MIN_FENCE_ROWS = 5
MIN_TRIM_GAIN = 1.5
"""Trimming must make the scale at least this many times finer."""
_LOG_RATIO = 1e3

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class AxisScale:
    """Maps a column's coded values to [0, 1], low to high. Values with no place on the scale get a labelled slot."""

    column: Column
    low: float
    high: float
    log: bool
    flipped: bool
    slots: dict[str, float]
    start: float
    end: float

    def along(self, values: Floats) -> Floats:
        """Return how far along the scale proper each value lies, from 0 to 1."""
        low, high = _warped(np.array([self.low, self.high]), self.log)
        if not high > low:
            return np.full(len(values), 0.5)
        with np.errstate(over="ignore"):
            return np.clip(np.nan_to_num((_warped(values, self.log) - low) / (high - low)), 0, 1)

    def place(self, values: Floats) -> Floats:
        """Return each value's place."""
        places = self.start + self.along(values) * (self.end - self.start)
        for label, fits in _slot_members(values, self.log, self.low, self.high).items():
            places[fits] = self.slots.get(label, self.end if label in HIGH_SLOTS else self.start)
        return 1 - places if self.flipped else places

    def outliers(self, kept: NDArray[np.bool_]) -> int:
        """Return how many of the kept rows lie off a trimmed scale."""
        members = _slot_members(self.column.values[kept], self.log, self.low, self.high)
        return int((members["lower"] | members["higher"]).sum())


def _warped(values: Floats, log: bool) -> Floats:
    # Halves, because the difference of two large numbers may overflow.
    with np.errstate(all="ignore"):
        return np.log(values) if log else values / 2


def _is_plain(values: Floats, log: bool) -> NDArray[np.bool_]:
    return np.isfinite(values) & (values > 0) if log else np.isfinite(values)


def _slot_members(values: Floats, log: bool, low: float, high: float) -> dict[str, NDArray[np.bool_]]:
    plain = _is_plain(values, log)
    below = (np.isnan(values), values == -np.inf, np.isfinite(values) & ~plain, plain & (values < low))
    return dict(zip((*LOW_SLOTS, *HIGH_SLOTS), (*below, values == np.inf, plain & (values > high)), strict=True))


def axis_scale(
    column: Column, kept: NDArray[np.bool_], log: bool, flipped: bool = False, trim_around: Floats | None = None
) -> AxisScale:
    """Return the scale that spans the kept rows.

    With `trim_around`, outliers go to slots, though never those values, nor any between them and the other rows.
    """
    if column.kind != "number":
        return AxisScale(column, -0.5, len(column.levels) - 0.5, False, flipped, {}, 0.0, 1.0)
    values = column.values[kept]
    plain = values[_is_plain(values, log)]
    low, high = (float(plain.min()), float(plain.max())) if plain.size else (np.nan, np.nan)
    if trim_around is not None and high > low:
        stride = math.ceil(len(kept) / MAX_FENCE_ROWS)
        low, high = _trimmed(plain, column.values[::stride][kept[::stride]], trim_around, log) or (low, high)
    members = _slot_members(values, log, low, high)
    below, above = ([label for label in side if members[label].any()] for side in (LOW_SLOTS, HIGH_SLOTS))
    slots = {label: place * SLOT_SIZE for place, label in enumerate(below)}
    slots |= {label: 1 - place * SLOT_SIZE for place, label in enumerate(above)}
    return AxisScale(column, low, high, log, flipped, slots, len(below) * SLOT_SIZE, 1 - len(above) * SLOT_SIZE)


def _trimmed(plain: Floats, sample: Floats, protected: Floats, log: bool) -> tuple[float, float] | None:
    ranked = np.sort(_warped(sample[_is_plain(sample, log)], log))
    if len(ranked) < MIN_FENCE_ROWS:
        return None
    floor, ceiling = -math.inf, math.inf
    for tail, reach in FENCES:
        cut = math.ceil(tail * (len(ranked) - 1))
        first, last = float(ranked[cut]), float(ranked[-1 - cut])
        if last > first:
            margin = reach * (LOG_REACH if log else 1) * (last - first)
            floor, ceiling = max(floor, first - margin), min(ceiling, last + margin)
    protected = _warped(protected[_is_plain(protected, log)], log)
    floor, ceiling = protected.min(initial=floor), protected.max(initial=ceiling)
    warped = _warped(plain, log)
    inside = (warped >= floor) & (warped <= ceiling)
    if np.ptp(warped[inside]) > np.ptp(warped) / MIN_TRIM_GAIN:
        return None
    return float(plain[inside].min()), float(plain[inside].max())


def colour_scale(column: Column, kept: NDArray[np.bool_], log: bool, role: str, front: NDArray[Any]) -> AxisScale:
    """Return a scale that outliers do not stretch. An objective's best value among the `front` rows stays on it."""
    values = np.sort(column.values[front[kept[front]]])
    return axis_scale(column, kept, log, trim_around={"min": values[:1], "max": values[-1:]}.get(role, values[:0]))


def suits_log(column: Column) -> bool:
    """Tell whether a column spans three decades or more, with most of it squeezed at the bottom of a linear axis."""
    if column.kind != "number":
        return False
    low, high = np.fmin.reduce(column.values, initial=np.inf), np.fmax.reduce(column.values, initial=0)
    if low < 0 or low > high / _LOG_RATIO:
        return False
    positive = column.values[np.isfinite(column.values) & (column.values > 0)]
    if positive.size < 3 or positive.max() / _LOG_RATIO < positive.min():
        return False
    return bool((positive < positive.max() / 20).mean() > 0.5)
