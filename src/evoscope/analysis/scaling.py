"""Where a value sits on a parallel axis. Mirrors js/views/parallel/scale.ts, which does the same for the live view."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import MISSING, Column

SLOT_HEIGHT = 0.07
_LOG_RATIO = 1e3


@dataclass(frozen=True, eq=False)
class AxisScale:
    """Maps a column's coded values to [0, 1], bottom to top. Values with no place on the scale get a labelled slot."""

    column: Column
    low: float
    high: float
    log: bool
    flipped: bool
    slots: dict[str, float]
    start: float
    end: float

    def place(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each value's height."""
        with np.errstate(all="ignore"):
            warp = np.log if self.log else np.asarray
            low, high = warp(self.low), warp(self.high)
            along = (warp(values) - low) / (high - low) if high > low else np.full(len(values), 0.5)
        heights = self.start + np.clip(along, 0, 1) * (self.end - self.start)
        for label, fits in _slot_members(values, self.log).items():
            heights[fits] = self.slots.get(label, self.end if label == "∞" else self.start)
        return 1 - heights if self.flipped else heights


def _slot_members(values: NDArray[np.float64], log: bool) -> dict[str, NDArray[np.bool_]]:
    not_positive = log & np.isfinite(values) & (values <= 0)
    return {MISSING: np.isnan(values), "−∞": values == -np.inf, "≤ 0": not_positive, "∞": values == np.inf}


def axis_scale(column: Column, kept: NDArray[np.bool_], log: bool, flipped: bool) -> AxisScale:
    """Return the scale that spans the kept rows."""
    if column.kind != "number":
        return AxisScale(column, -0.5, len(column.levels) - 0.5, False, flipped, {}, 0.0, 1.0)
    values = column.values[kept]
    members = _slot_members(values, log)
    plain = values[~np.logical_or.reduce(list(members.values()))]
    below = [label for label, fits in members.items() if label != "∞" and fits.any()]
    slots = {label: place * SLOT_HEIGHT for place, label in enumerate(below)}
    if members["∞"].any():
        slots["∞"] = 1.0
    low, high = (float(plain.min()), float(plain.max())) if plain.size else (np.nan, np.nan)
    return AxisScale(column, low, high, log, flipped, slots, len(below) * SLOT_HEIGHT, 1 - SLOT_HEIGHT * ("∞" in slots))


def suits_log(column: Column) -> bool:
    """Tell whether a column spans three decades or more, with most of it squeezed at the bottom of a linear axis."""
    if column.kind != "number" or (column.values < 0).any():
        return False
    positive = column.values[np.isfinite(column.values) & (column.values > 0)]
    if positive.size < 3 or positive.max() < positive.min() * _LOG_RATIO:
        return False
    return bool((positive < positive.max() / 20).mean() > 0.5)
