"""A bqplot figure's marks and axes, as plain shapes, for saved pages and the hosts that cannot show bqplot."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.wording import distinct_numbers

_Placer = Callable[[Any], NDArray[np.float64]]
_DEFAULT_TICKS = 4


@dataclass(frozen=True)
class SketchMark:
    """One series. Positions are shares of the plot, from its lower left corner."""

    kind: Literal["line", "bars", "points"]
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    colour: str
    width: float
    """A line's in pixels, or a bar's as a share of the plot."""


@dataclass(frozen=True)
class SketchAxis:
    """An axis, and where its ticks are."""

    vertical: bool
    label: str
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Sketch:
    """What js/shared/sketch.ts draws."""

    height: str
    margin: dict[str, float]
    marks: list[SketchMark]
    axes: list[SketchAxis]


def is_chart(value: object) -> bool:
    """Return whether a value is a bqplot figure, without importing bqplot."""
    return isinstance(value, getattr(sys.modules.get("bqplot"), "Figure", ()))


def chart_parts(chart: Any) -> list[Any]:
    """Return the widgets whose changes alter a chart's sketch."""
    return [chart, *chart.marks, *chart.axes, *(scale for mark in chart.marks for scale in mark.scales.values())]


def sketch_of(chart: Any) -> Sketch:
    """Return the lines, bars and points of a figure whose marks share their scales."""
    marks = [mark for mark in chart.marks if mark.visible and np.size(mark.y)]
    sketch = Sketch(chart.layout.height or "100%", dict(chart.fig_margin), [], [])
    if not marks:
        return sketch
    scales = marks[0].scales
    across, x_ticks = _scale(scales["x"], [mark.x for mark in marks], chart.padding_x)
    up, y_ticks = _scale(scales["y"], [mark.y for mark in marks], chart.padding_y)
    for mark in marks:
        sketch.marks.extend(_series(mark, across, up))
    for axis in chart.axes:
        vertical = axis.scale is scales["y"]
        place, ticks = (up, y_ticks) if vertical else (across, x_ticks)
        values = ticks(axis.num_ticks) if axis.tick_values is None else np.asarray(axis.tick_values)
        labelled = list(zip(place(values).tolist(), _tick_labels(values, axis.tick_format), strict=True))
        sketch.axes.append(SketchAxis(vertical, axis.label, labelled))
    return sketch


def _scale(scale: Any, data: list[Any], padding: float) -> tuple[_Placer, Callable[[int | None], Any]]:
    """Return what places values on [0, 1], and what chooses a number of ticks."""
    bqplot, values = sys.modules["bqplot"], np.concatenate([np.ravel(part) for part in data])
    if isinstance(scale, bqplot.OrdinalScale):
        levels = list(scale.domain or dict.fromkeys(values.tolist()))
        places = {level: (at + 0.5) / len(levels) for at, level in enumerate(levels)}
        return (
            lambda given: np.array([places.get(level, np.nan) for level in np.ravel(given).tolist()]),
            lambda count: np.array(levels)[
                np.unique(np.linspace(0, len(levels) - 1, count or len(levels)).astype(int))
            ],
        )
    forward, back = (np.log10, lambda power: 10**power) if isinstance(scale, bqplot.LogScale) else (np.asarray,) * 2
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.ones(1)
    low = forward(finite.min() if scale.min is None else scale.min)
    high = forward(finite.max() if scale.max is None else scale.max)
    edge = padding if scale.allow_padding else 0

    def place(given: Any) -> NDArray[np.float64]:
        with np.errstate(divide="ignore", invalid="ignore"):
            return edge + (1 - 2 * edge) * (forward(np.asarray(given, dtype=float)) - low) / ((high - low) or 1)

    return place, lambda count: back(np.linspace(low, high, count or _DEFAULT_TICKS))


def _series(mark: Any, across: _Placer, up: _Placer) -> Iterator[SketchMark]:
    bqplot, rows = sys.modules["bqplot"], np.atleast_2d(mark.y)
    for at, (x, y) in enumerate(zip(np.broadcast_to(mark.x, rows.shape), rows, strict=True)):
        x, y, colour = across(x), up(y), mark.colors[at % len(mark.colors)]
        if isinstance(mark, bqplot.Bars):
            yield SketchMark("bars", x, y, colour, float(np.diff(np.unique(x)).min(initial=1)) * (1 - mark.padding))
        elif isinstance(mark, bqplot.Lines) and not mark.marker:
            yield SketchMark("line", x, y, colour, mark.stroke_width)
        else:
            yield SketchMark("points", x, y, colour, 7)


def _tick_labels(values: NDArray[Any], spelling: str | None) -> list[str]:
    if values.dtype.kind not in "iuf":
        return [str(value) for value in values.tolist()]
    if spelling and spelling.endswith("%"):
        return [f"{text}%" for text in distinct_numbers((100 * values).tolist())]
    return distinct_numbers(values.tolist())
