"""Objectives on one scale, where 0 is the best value on the front and 1 the worst."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.scaling import suits_log
from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

SMALLEST_POSITIVE = 1e-300
# Some optimisers mark a bad design with the largest float. Squares and sums of its place must stay finite.
MAX_SCALED = 1e100
# A wild value lies beyond the rest by this many times their whole range.
_WILD_GAP = 3
_MIN_ORDINARY, _MAX_WILD_SHARE = 5, 0.1
_FENCE = 3


@dataclass(frozen=True, eq=False)
class ObjectiveScale:
    """A value's place is (value − best) / step. On a log scale, log(value + offset) stands for the value."""

    best: Floats
    step: Floats
    log: NDArray[np.bool_]
    offset: Floats
    """0, or the smallest positive value where an objective on a log scale has zeros."""
    wild: NDArray[np.intp]
    """For each objective, how many rows of the front are left beyond 1, so that they do not squeeze the others."""

    def scale(self, values: Floats) -> Floats:
        """Convert points from the data's units."""
        with np.errstate(over="ignore"):
            scaled = (_warped(values, self.log, self.offset) - self.best) / self.step
        return np.clip(scaled, -MAX_SCALED, MAX_SCALED, out=scaled)

    def unscale(self, scaled: Floats) -> Floats:
        """Convert points to the data's units."""
        values = self.best + scaled * self.step
        values[..., self.log] = np.exp(np.minimum(values[..., self.log], 700)) - self.offset[self.log]
        return values


def _warped(values: Floats, log: NDArray[np.bool_], offset: Floats) -> Floats:
    if log.any():
        values = values.copy()
        values[..., log] = np.log(np.maximum(values[..., log] + offset[log], SMALLEST_POSITIVE))
    return values


def objective_scale(results: Results, robust: bool) -> ObjectiveScale:
    """Return the scale over the front. A `robust` one takes logs where they suit, and leaves out wild values."""
    table, count = coded(results), len(results.objectives)
    best, step, offset = np.zeros((3, count))
    log, wild = np.zeros(count, dtype=bool), np.zeros(count, dtype=np.intp)
    for i, (name, sign) in enumerate(zip(results.objectives, table.signs, strict=True)):
        front = table.costs[table.front, i]
        varies = np.ptp(front) > 0
        everything = table.costs[:, i][~results.failed]
        # An objective that is constant on the front can still tell the other rows apart.
        costs, ideal = front if varies else everything, front.min()
        if robust and (values := everything * sign).min() >= 0 and values.max() > 0:
            ordinary = Column(name, "number", _without_wild(costs) * sign)
            log[i] = name in results.log or (ordinary.values.min() > 0 and suits_log(ordinary))
            if log[i]:
                offset[i] = 0 if values.min() > 0 else values[values > 0].min()
                costs, ideal = (np.log(part * sign + offset[i]) * sign for part in (costs, ideal))
        kept = _without_wild(costs) if robust else costs
        best[i], step[i], wild[i] = ideal * sign, (np.ptp(kept) or 1.0) * sign, varies * (len(costs) - len(kept))
    return ObjectiveScale(best, step, log, offset, wild)


def _without_wild(costs: Floats) -> Floats:
    """Drop the worst few values, if a gap far wider than the range of all the others sets them apart."""
    ordered = np.sort(costs)
    fewest = max(_MIN_ORDINARY, len(costs) - max(1, int(_MAX_WILD_SHARE * len(costs))))
    ranges, gaps = ordered[fewest - 1 : -1] - ordered[0], np.diff(ordered[fewest - 1 :])
    cuts = np.flatnonzero((gaps / _WILD_GAP > ranges) & (ranges > 0))
    return ordered[: fewest + cuts[0]] if len(cuts) else ordered


def usual_ranges(points: Floats) -> Floats:
    """Return each column's range without the values beyond Tukey's outer fences; 1 for a constant column."""
    first, third = np.quantile(points, [0.25, 0.75], axis=0, method="nearest")
    inside = (points >= first - _FENCE * (third - first)) & (points <= third + _FENCE * (third - first))
    usual = np.ptp(np.where(inside, points, first), axis=0)
    whole = np.array([np.ptp(_without_wild(column)) for column in points.T])
    ranges = np.where(usual > 0, np.minimum(usual, whole), whole)
    return np.where(ranges > 0, ranges, 1.0)
