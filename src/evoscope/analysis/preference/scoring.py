"""From a preferred point to weights, and from weights to every row's score."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats, Surface, fit_surface, hollow_share
from evoscope.data.results import Results, coded

CHEBYSHEV_OFFSET = 0.01
_TIE = 1e-9
_FARTHEST = 3


@dataclass(frozen=True, eq=False)
class Scores:
    """Every row's score under one set of weights."""

    values: Floats
    """Lower is better; infinite for failed and infeasible rows."""
    order: NDArray[np.intp]
    """The rows that have a finite score, best first."""

    def rank_of(self, score: float) -> int:
        """Return 1 plus the number of rows that score clearly better."""
        return 1 + int((self.values < score - _TIE).sum())


class TradeOffs:
    """A table's objectives, scaled over its front so that 0 is the best value there and 1 the worst."""

    def __init__(self, results: Results) -> None:
        if results.failed.all():
            raise ValueError("Every row has a missing or infinite objective, so there is nothing to prefer.")
        self.front = coded(results).front
        costs = coded(results).costs
        low, span = costs[self.front].min(axis=0), np.ptp(costs[self.front], axis=0)
        self.varies = span > 0
        # An objective that is constant on the front can still tell the other rows apart.
        span = np.where(self.varies, span, np.ptp(costs[~results.failed], axis=0))
        span = np.where(span > 0, span, 1.0)
        self.best, self.step = low * coded(results).signs, span * coded(results).signs
        self.scaled = (np.where(results.failed[:, None], low, costs) - low) / span
        self.penalty = np.where(results.feasible & ~results.failed, 0.0, np.inf)
        if not results.pareto.any():
            # With nothing feasible, a smaller violation comes before any trade-off.
            _, violation_rank = np.unique(coded(results).violation[~results.failed], return_inverse=True)
            self.penalty[~results.failed] = violation_rank * (np.ptp(self.scaled) + 1)
        off_front = np.ones(len(results), dtype=bool)
        off_front[self.front] = False
        ranked = np.flatnonzero(np.isfinite(self.penalty))
        # Equal scores are settled by this order, so a dominated row never comes before the row that dominates it.
        self._tie_order = ranked[np.lexsort((self.scaled[ranked].sum(axis=1), off_front[ranked]))]

    @cached_property
    def surface(self) -> Surface | None:
        """The fit over the objectives that vary, or None where the front is a single point."""
        return fit_surface(self.scaled[self.front][:, self.varies]) if self.varies.sum() > 1 else None

    @cached_property
    def hollow_share(self) -> float:
        """The share of the front that no linear weights can favour."""
        return hollow_share(self.scaled[self.front][:, self.varies]) if self.varies.sum() > 1 else 0.0

    @cached_property
    def window(self) -> Floats:
        """The lowest and highest value of each objective that a chart shows. Far-off rows would squeeze the front."""
        ends = np.array([self.scaled.min(axis=0), self.scaled.max(axis=0)])
        if len(self.best) > 1:
            ends = np.clip(ends, 1 - _FARTHEST, _FARTHEST)
        margin = 0.05 * np.maximum(ends[1] - ends[0], 1)
        return np.sort(self.unscale(ends + np.outer([-1, 1], margin)), axis=0).T

    def scale(self, values: Floats) -> Floats:
        """Convert from the data's units."""
        return (values - self.best) / self.step

    def unscale(self, scaled: Floats) -> Floats:
        """Convert to the data's units."""
        return self.best + scaled * self.step

    def equal_weights(self) -> Floats:
        """Return equal weights for the objectives that vary over the front, or for all if none does."""
        counted = self.varies if self.varies.any() else np.ones_like(self.varies)
        return counted / counted.sum()

    def weights_for(self, point: Floats, method: str) -> Floats:
        """Return the weights that favour a scaled point."""
        if self.surface is None:
            return self.equal_weights()
        weights = np.zeros(len(point))
        if method == "tangent":
            weights[self.varies] = self.surface.normal(self.surface.nearest(point[self.varies]))
        else:
            weights[self.varies] = 1 / (np.maximum(point[self.varies], 0) + CHEBYSHEV_OFFSET)
        return weights / weights.sum()

    def scores(self, weights: Floats, method: str) -> Scores:
        """Score every row."""
        values = score_points(self.scaled, weights, method) + self.penalty
        return Scores(values, self._tie_order[np.argsort(values[self._tie_order], kind="stable")])

    def shade_range(self, scores: Scores, top: int | None) -> tuple[float, float]:
        """Return the scores at the two ends of the colour scale, which is spent on the front and the `top` rows."""
        shown = scores.values[np.concatenate([self.front, scores.order[:top]])]
        low, high = float(shown.min()), float(np.quantile(shown, 0.95, method="higher"))
        return low, high if high > low else low + 1

    def level_line(self, weights: Floats, method: str, scores: Scores) -> Floats:
        """Return, for two objectives, the line of equal score that touches the front: a tangent, or a corner."""
        if self.surface is None or not (weights > 0).all():
            return np.empty((0, 2))
        if method == "tangent":
            touch, along = self.surface.touching(weights), np.array([-weights[1], weights[0]])
            return touch + np.outer([-1e3, 0, 1e3], along)
        corner = scores.values[scores.order[0]] / weights - CHEBYSHEV_OFFSET
        return corner - np.array([[1e3, 0], [0, 0], [0, 1e3]])


def score_points(scaled: Floats, weights: Floats, method: str) -> Floats:
    """Return the weighted sum of each scaled point or, for "chebyshev", its largest weighted shortfall."""
    if method == "tangent":
        return scaled @ weights
    scores = np.full(len(scaled), -np.inf)
    for objective in np.flatnonzero(weights):
        np.maximum(scores, weights[objective] * (scaled[:, objective] + CHEBYSHEV_OFFSET), out=scores)
    return scores
