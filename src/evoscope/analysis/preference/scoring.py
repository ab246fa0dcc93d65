"""From a preferred point to weights, and from weights to every row's score and place."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats, Surface, fit_surface, hollow_share
from evoscope.analysis.preference.objective_scale import objective_scale, usual_ranges
from evoscope.data.results import Results, coded

Method = Literal["tangent", "chebyshev"]

CHEBYSHEV_OFFSET = 0.01
# Scores that differ by less than this differ by rounding alone.
SCORE_RESOLUTION = 2.0**-44
# Enough for the position of any row in the largest table.
POSITION_BITS = 21
SHADED_SHARE = 0.95
SAME_RANK = 1e-9
_FARTHEST = 3
# From farther off, a point of the surface cannot be told from its asymptote.
_REMOTE = 1e4


@dataclass(frozen=True, eq=False)
class Scores:
    """Every row's score under one set of weights."""

    values: Floats
    """Lower is better; infinite for rows that failed, are infeasible, or break a limit."""
    order: NDArray[np.int32]
    """The rows that have a finite score, best first."""

    def rank_of(self, score: float) -> int:
        """Return 1 plus the number of rows that score clearly better."""
        return 1 + int(np.count_nonzero(self.values < score - SAME_RANK))

    @property
    def level_with_best(self) -> int:
        """How many other rows score as well as the best."""
        return int(np.count_nonzero(self.values <= self.values[self.order[0]] + SAME_RANK)) - 1

    def shade(self, low: float, high: float) -> NDArray[np.float32]:
        """Return each row's place on a colour scale from `low` to `high`; NaN where it has no score."""
        with np.errstate(over="ignore"):
            shade = (self.values - low).astype(np.float32)
            shade /= np.float64(high - low)
        np.clip(shade, 0, 1, out=shade)
        if len(self.order) < len(shade):
            shade[np.isinf(self.values)] = np.nan
        return shade


class TradeOffs:
    """A table's objectives, scaled over its front. `robust` is for `objective_scale`."""

    def __init__(self, results: Results, robust: bool) -> None:
        if results.failed.all():
            raise ValueError("Every row has a missing or infinite objective, so there is nothing to prefer.")
        table = coded(results)
        self.results, self.robust, self.front = results, robust, table.front
        self.scale = objective_scale(results, robust)
        self.varies = np.ptp(table.costs[self.front], axis=0) > 0
        # Column by column, scores take half the time.
        self.scaled = np.asfortranarray(self.scale.scale(table.costs * table.signs))
        self.scaled[results.failed] = 0
        self.front_points = np.ascontiguousarray(self.scaled[self.front])
        self.penalty: Floats | None = None
        """With nothing feasible, what makes a smaller violation come before any trade-off."""
        if not results.pareto.any():
            _, violation_rank = np.unique(table.violation[~results.failed], return_inverse=True)
            self.penalty = np.zeros(len(results))
            self.penalty[~results.failed] = violation_rank * (np.ptp(self.scaled) + 1)
        self.usable = ~results.failed & (results.feasible | (self.penalty is not None))
        behind = self.usable.copy()
        behind[self.front] = False
        parts = [self._by_tie_rule(rows) for rows in (self.front, np.flatnonzero(behind))]
        self.tie_order: NDArray[np.int32] = np.concatenate(parts).astype(np.int32)
        """The rows that can have a score, in the order that settles equal scores."""

    @cached_property
    def surface(self) -> Surface | None:
        """The fit over the objectives that vary, or None where the front is a single point."""
        return fit_surface(self._ordinary_points) if self.varies.sum() > 1 else None

    @cached_property
    def hollow_share(self) -> float:
        """The share of the front that no linear weights can favour."""
        return hollow_share(self._ordinary_points) if self.varies.sum() > 1 else 0.0

    @cached_property
    def usual_ranges(self) -> Floats:
        """Each scaled objective's range over the front, without its outliers."""
        return usual_ranges(self.front_points)

    @cached_property
    def window(self) -> Floats:
        """The lowest and highest value of each objective that a chart shows. Far-off rows would squeeze the front."""
        ends = np.array([self.scaled.min(axis=0), self.scaled.max(axis=0)])
        if len(self.varies) > 1:
            ends = np.clip(ends, 1 - _FARTHEST, _FARTHEST)
        if self.scale.wild.any():
            near = np.where(self.scaled <= _FARTHEST, self.scaled, 0).max(axis=0)
            ends[1] = np.where(self.scale.wild > 0, near, ends[1])
        margin = 0.05 * np.maximum(ends[1] - ends[0], 1)
        return np.sort(self.scale.unscale(ends + np.outer([-1, 1], margin)), axis=0).T

    def values_of(self, rows: int | NDArray[np.intp]) -> Floats:
        """Return rows' objectives in the data's units."""
        return coded(self.results).costs[rows] * coded(self.results).signs

    def equal_weights(self) -> Floats:
        """Return equal weights for the objectives that vary over the front, or for all if none does."""
        counted = self.varies if self.varies.any() else np.ones_like(self.varies)
        return counted / counted.sum()

    def weights_for(self, point: Floats, method: Method) -> Floats:
        """Return the weights that favour a scaled point."""
        if self.varies.sum() < 2:
            return self.equal_weights()
        weights = np.zeros(len(point))
        if method == "tangent" and self.surface is not None:
            weights[self.varies] = self.surface.normal(self.surface.nearest(point[self.varies].clip(-_REMOTE, _REMOTE)))
        else:
            weights[self.varies] = 1 / (np.maximum(point[self.varies], 0) + CHEBYSHEV_OFFSET)
        return weights / weights.sum()

    def scores(self, weights: Floats, method: Method, within: NDArray[np.bool_] | None = None) -> Scores:
        """Score every row, or those that are `within` some limits."""
        values = score_points(self.scaled, weights, method)
        if self.penalty is not None:
            values += self.penalty
        rows = self.tie_order if within is None else self.tie_order[within[self.tie_order]]
        if len(rows) < len(values):
            values[~(self.usable if within is None else self.usable & within)] = np.inf
        return Scores(values, rows.take(_stable_order(values.take(rows))))

    def best_on_front(self, weights: Floats, method: Method, among: NDArray[np.bool_] | None = None) -> int:
        """Return the best of the front, or of its rows `among` some, without scoring the other rows."""
        rows = self.tie_order[: len(self.front)]
        rows = rows if among is None else rows[among[rows]]
        values = score_points(self.scaled[rows], weights, method)
        return int(rows[np.argmax(values < values.min() + SCORE_RESOLUTION)])

    def shade_range(self, scores: Scores, top: int | None) -> tuple[float, float]:
        """Return the scores at the two ends of the colour scale, which is spent on the front and the `top` rows.

        With one objective, a robust scale is spent on all rows up to Tukey's inner fence.
        """
        if self.robust and len(self.varies) == 1:
            shown = self.scaled[self.usable, 0] + (0 if self.penalty is None else self.penalty[self.usable])
            first, third = np.quantile(shown, [0.25, 0.75])
            low, high = float(shown.min()), float(min(shown.max(), third + 1.5 * (third - first)))
        elif len(scores.order):
            shown = scores.values[np.concatenate([self.front, scores.order[:top]])]
            shown = shown[np.isfinite(shown)]
            low, high = float(shown.min()), float(np.quantile(shown, SHADED_SHARE, method="higher"))
        else:
            low = high = 0.0
        return low, high if high > low else low + 1

    def level_line(self, weights: Floats, method: Method, winner: int | None, touching: bool) -> Floats:
        """Return, for two objectives, a line of equal score: through the best row, or `touching` the fitted front."""
        if winner is None or len(weights) != 2 or not self.varies.all() or not (weights > 0).all():
            return np.empty((0, 2))
        if method == "tangent":
            touch = self.surface.touching(weights) if touching and self.surface else self.scaled[winner]
            return touch + np.outer([-1e3, 0, 1e3], [-weights[1], weights[0]])
        corner = score_points(self.scaled[[winner]], weights, method) / weights - CHEBYSHEV_OFFSET
        return corner - np.array([[1e3, 0], [0, 0], [0, 1e3]])

    @property
    def _ordinary_points(self) -> Floats:
        points = self.front_points[:, self.varies]
        ordinary = (points <= 1 + SAME_RANK).all(axis=1)
        return points[ordinary] if ordinary.sum() > 1 else np.minimum(points, 1)

    def _by_tie_rule(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Sort by the sum of the scaled objectives, then by the worst of them, then by each objective in turn.

        No step puts a row after one that it dominates, and only rows with the same objectives stay in row order.
        """
        sums = np.round(self.scaled.sum(axis=1)[rows], 12)
        order = np.argsort(sums)
        rows, sums = rows[order], sums[order]
        same = np.diff(sums) == 0
        if same.any():
            tied = np.append(same, False) | np.append(False, same)
            table, part = coded(self.results), rows[tied]
            exact = [table.column(name).values[part] for name in self.results.objectives] * table.signs[:, None]
            rows[tied] = part[np.lexsort((part, *exact[::-1], np.round(self.scaled[part].max(axis=1), 12), sums[tied]))]
        return rows


def _stable_order(scores: Floats) -> NDArray[np.int64]:
    """Return the positions from the lowest score up. Scores that differ only by rounding keep their order.

    Each position rides in the last bits of its score, since a plain sort is ten times quicker than a stable argsort.
    """
    scores -= scores.min(initial=np.inf)
    scores /= SCORE_RESOLUTION
    keys = np.floor(scores, out=scores).view(np.int64)
    keys &= -(1 << POSITION_BITS)
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    keys &= (1 << POSITION_BITS) - 1
    return keys


def score_points(scaled: Floats, weights: Floats, method: Method) -> Floats:
    """Return the weighted sum of each scaled point or, for "chebyshev", its largest weighted shortfall."""
    if method == "tangent":
        return scaled @ weights
    scores, term = np.full(len(scaled), -np.inf), np.empty(len(scaled))
    for objective in np.flatnonzero(weights):
        np.add(scaled[:, objective], CHEBYSHEV_OFFSET, out=term)
        term *= weights[objective]
        np.maximum(scores, term, out=scores)
    return scores
