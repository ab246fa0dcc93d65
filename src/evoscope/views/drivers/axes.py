"""Axes for the effect plots: where values lie on [0, 1], and which are labelled."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.scaling import AxisScale, axis_scale
from evoscope.analysis.wording import distinct_numbers
from evoscope.data.columns import Column

_FEW_VALUES = 8
_MAX_NAMED_LEVELS = 40


@dataclass(frozen=True)
class Tick:
    """A label on an axis. Where labels would collide, the earlier in the list stays."""

    place: float
    label: str


def scale_and_ticks(column: Column, rows: NDArray[np.bool_], log: bool) -> tuple[AxisScale, list[Tick]]:
    """Return an axis that spans some rows."""
    scale = axis_scale(column, rows, log, False)
    if column.kind != "number":
        codes = np.unique(np.linspace(0, len(column.levels) - 1, _MAX_NAMED_LEVELS).round())
        labels = [column.labels[int(code)] for code in codes]
        return scale, [Tick(*pair) for pair in zip(scale.place(codes).tolist(), labels, strict=True)]
    values = np.unique(column.values[rows])
    values = values[(values >= scale.low) & (values <= scale.high)]
    if len(values) > _FEW_VALUES:
        values = round_values(scale.low, scale.high, log, column.integer)
    ticks = [Tick(*pair) for pair in zip(scale.place(values).tolist(), short_labels(values.tolist()), strict=True)]
    return scale, [*(Tick(place, label) for label, place in scale.slots.items()), *ticks]


def round_values(low: float, high: float, log: bool = False, whole: bool = False) -> NDArray[np.float64]:
    """Return a few round numbers between two ends."""
    if log and high >= 100 * low:
        powers = np.arange(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        return np.power(10.0, powers[:: math.ceil(len(powers) / 5)])
    rough = high / 5 - low / 5
    if not rough > 1e-300:
        return np.array([low])
    unit = 10.0 ** math.floor(math.log10(rough))
    step = max(next(unit * times for times in (1, 2, 5, 10) if unit * times >= rough), float(whole))
    return np.clip(np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float) * step, low, high)


def short_labels(values: list[float]) -> list[str]:
    """Return labels such as "6.5M"."""
    size = max(map(abs, values), default=0)
    unit, suffix = next(
        ((u, s) for u, s in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if 1e15 > size >= max(u, 1e4)), (1, "")
    )
    labels = distinct_numbers([value / unit for value in values], 4)
    return [label + suffix * bool(value) for label, value in zip(labels, values, strict=True)]
