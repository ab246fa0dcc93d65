"""How the outcome changes along one variable, with the others averaged out."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from evoscope.analysis.drivers.importance import RISK
from evoscope.analysis.drivers.variables import MAX_LEVELS, Floats, Rows, Variable

MIN_ROWS = 3
_MAX_POINTS = 20
_WIDEST_GAP = 0.2


@dataclass(frozen=True, eq=False)
class Curve:
    """A point for each level, or for each range of values, that has rows enough."""

    at: Floats
    """In the column's coded values."""
    mean: Floats
    low: Floats
    high: Floats
    rows: Rows
    joined: NDArray[np.bool_]
    """Whether the line goes on from the point before. It does not across a gap in the data, or between categories."""


def effect_curve(variable: Variable, adjusted: Floats, weights: Floats) -> Curve:
    """Average, with a 95% interval, the outcomes from which the other variables' parts have been taken.

    These are the rows' own outcomes and not the model's, so the curve says nothing where there are no rows. Those
    with no weight are left out.
    """
    on_axis = variable.present & np.isfinite(variable.values) if variable.numeric else np.ones(len(adjusted), bool)
    on_axis = on_axis & (variable.values > 0) if variable.log else on_axis
    ranged = variable.numeric and len(np.unique(variable.codes[on_axis])) > _points(int(on_axis.sum()))
    cells = _ranges(variable, on_axis) if ranged else variable.codes
    # Values with no place on the axis, such as the missing, get a point each, after the others.
    cells = np.where(on_axis, cells, cells.max() + 1 + variable.codes)
    uses = np.bincount(cells[weights > 0])
    kept = np.sort(np.argsort(-uses, kind="stable")[: min(MAX_LEVELS, int((uses >= MIN_ROWS).sum()))])
    points, joined, before = [], [], np.zeros(len(cells), dtype=bool)
    for cell in kept:
        inside = cells == cell
        y, weight, values = adjusted[inside], weights[inside] / weights[inside].sum(), variable.values[inside]
        mean, along = weight @ y, np.nan_to_num(variable.linear[inside]) * (ranged and len(y) > MIN_ROWS)
        # A slope within the range is no uncertainty about the mean at its middle.
        along -= weight @ along
        sloped = bool(np.ptp(along) > 1e-9)
        left = y - mean - (along * (weight @ (along * y)) / (weight @ along**2) if sloped else 0)
        freedom = len(y) - 1 - sloped
        margin = special.stdtrit(freedom, 1 - RISK / 2) * math.sqrt(((weight * left) ** 2).sum() * len(y) / freedom)
        at = values[0]
        if ranged and on_axis[inside].all() and values.min() < values.max():
            at = np.exp(weight @ np.log(values)) if variable.log else weight @ values
        points.append((at, mean, mean - margin, mean + margin))
        inside &= on_axis & variable.numeric
        near = inside.any() and before.any()
        gap = variable.linear[inside].min() - variable.linear[before].max() if near and ranged else 0
        joined.append(near and gap <= _WIDEST_GAP)
        before = inside
    at, mean, low, high = np.array(points, dtype=float).reshape(-1, 4).T
    return Curve(at, mean, low, high, uses[kept], np.array(joined, dtype=bool))


def _points(rows: int) -> int:
    return int(np.clip(math.sqrt(rows), 4, _MAX_POINTS))


def _ranges(variable: Variable, on_axis: NDArray[np.bool_]) -> Rows:
    """Cut the axis into ranges. One with too few rows joins the next, unless a gap lies between them."""
    count = _points(int(on_axis.sum()))
    cells = np.minimum(np.nan_to_num(variable.place) * count, count - 1).astype(np.intp)
    used = np.unique(cells[on_axis])
    for cell, following in zip(used, [*used[1:], None], strict=True):
        inside = on_axis & (cells == cell)
        earlier = cells[on_axis & (cells < cell)]
        neighbours = [*([] if following is None else [following]), *([earlier.max()] if len(earlier) else [])]
        for other in neighbours if inside.sum() < MIN_ROWS else ():
            beside = variable.linear[on_axis & (cells == other)]
            if len(beside) and np.abs(beside[:, None] - variable.linear[inside]).min() <= _WIDEST_GAP:
                cells[inside] = other
                break
    return cells
