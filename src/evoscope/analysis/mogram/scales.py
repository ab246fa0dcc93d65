"""What counts as a whole change in a numeric variable, and when that makes jitter look like a difference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

SCALINGS = ("bounds", "front")
_NARROW_BESIDE_OTHERS, _NARROW_BESIDE_ITSELF = 0.3, 0.1
_FOLLOWS = 0.5
_MIN_ROWS = 8


@dataclass(frozen=True, eq=False)
class Scale:
    """Maps a column to [0, 1]."""

    column: Column
    low: float
    width: float
    log: bool
    bounded: bool
    """Whether the ends are the problem's bounds."""

    def of(self, rows: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return some rows' scaled values."""
        values = self.column.values[rows]
        return ((np.log(values) if self.log else values) - self.low) / self.width


@dataclass(frozen=True)
class Jitter:
    """Variables that seem to have converged, and their share of the differences along a network's links."""

    names: tuple[str, ...]
    share: float


def scale_of(results: Results, column: Column, scaling: str) -> Scale:
    """Scale by the bounds, or else by the whole table; with `scaling` "front", by the front alone."""
    front = column.values[coded(results).front]
    log = column.kind == "number" and column.name in results.log and not (front <= 0).any()
    bounds = results.bounds.get(column.name) if scaling == "bounds" and column.kind == "number" else None
    bounded = bounds is not None and bounds[0] < bounds[1] and (bounds[0] > 0 or not log)
    values = np.array(bounds) if bounded else column.values if scaling == "bounds" else front
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    if not len(values):
        return Scale(column, 0.0, 1.0, False, False)
    low, high = (np.log if log else np.positive)([values.min(), values.max()]).tolist()
    return Scale(column, low, (high - low) or 1.0, log, bounded)


def scaled_by(scales: Sequence[Scale], scaling: str) -> str:
    """Say what the scales' ends are."""
    bounded = sum(scale.bounded for scale in scales)
    if scaling == "front" or not bounded:
        return f"scaled by the {'front' if scaling == 'front' else 'table'}"
    return "scaled by the bounds" if bounded == len(scales) else "scaled by the bounds or the table"


def find_jitter(
    results: Results, scales: Sequence[Scale], rows: NDArray[np.intp], links: NDArray[np.intp], power: int
) -> Jitter | None:
    """Return the suspects, if they make over half of the links' differences, each raised to `power`.

    A suspect has no bounds, does not follow the objectives, and has a narrow range: beside that of a variable that
    does follow them, or beside its own size.
    """
    unbounded = np.array([not (scale.bounded or scale.log or scale.column.integer) for scale in scales], dtype=bool)
    if len(rows) < _MIN_ROWS or not unbounded.any():
        return None
    points = np.nan_to_num(np.column_stack([scale.of(rows) for scale in scales]), posinf=0, neginf=0)
    follows = _explained(coded(results).costs[rows], points) >= _FOLLOWS
    widths, sizes = np.array([(scale.width, abs(scale.low + scale.width / 2)) for scale in scales]).T
    widest = widths.max(initial=0, where=follows & [not scale.log for scale in scales])
    narrow = (widths < _NARROW_BESIDE_OTHERS * widest) | (widths < _NARROW_BESIDE_ITSELF * sizes)
    steps = (np.abs(points[links[:, 0]] - points[links[:, 1]]) ** power).sum(axis=0)
    suspects = unbounded & narrow & ~follows & (steps > 0)
    if steps[suspects].sum() <= steps.sum() / 2:
        return None
    names = tuple(scale.column.name for scale, suspect in zip(scales, suspects, strict=True) if suspect)
    return Jitter(names, float(steps[suspects].sum() / steps.sum()))


def _explained(costs: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each variable's adjusted R² on the objectives' ranks and, as rows allow, their squares."""
    ranks = costs.argsort(axis=0).argsort(axis=0) / len(costs) - 0.5
    terms = np.column_stack([np.ones(len(costs)), ranks, ranks**2])[:, : len(costs) // 3 + 1]
    fit, _, used, _ = np.linalg.lstsq(terms, points)
    left = np.square(points - terms @ fit).sum(axis=0) / (len(costs) - used)
    return 1 - left / np.maximum(points.var(axis=0, ddof=1), 1e-300)
