"""Whether a way of scoring honours a pick, and the choice of one that does."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.objective_scale import usual_ranges
from evoscope.analysis.preference.scoring import Method, TradeOffs
from evoscope.data.results import coded

Asked = Literal["auto", "tangent", "chebyshev"]

# As shares of the objectives' ranges.
TOLERANCE = 0.05
_FARTHER_THAN_NEAREST = 0.025
METHOD_WORDS = {"tangent": "a weighted sum", "chebyshev": "the worst shortfall (Chebyshev)"}
PLAIN_REASONS = {method: f"Scored by {words}." for method, words in METHOD_WORDS.items()}


@dataclass(frozen=True, eq=False)
class Scoring:
    """How rows are scored, and why."""

    method: Method
    weights: Floats
    reason: str
    missed: bool = False
    """Whether the best row is far from the pick."""
    row: int | None = None
    """The pick, if it is a row."""
    pick: Floats | None = None
    """The pick's values in the data's units; None when the weights were set directly."""


def scoring_by_weights(weights: Floats, asked: Asked) -> Scoring:
    """Return the scoring for weights that were set directly."""
    method: Method = "chebyshev" if asked == "chebyshev" else "tangent"
    return Scoring(method, weights, PLAIN_REASONS[method] if len(weights) > 1 else "")


def scoring_for_pick(trade_offs: TradeOffs, pick: int | Floats, asked: Asked) -> Scoring:
    """Return the scoring for a row, or a point in the data's units. Limits play no part in it."""
    target = _Target(trade_offs, pick)
    method: Method = "chebyshev" if asked == "chebyshev" else "tangent"
    weights = trade_offs.weights_for(target.point, method)
    winner = trade_offs.best_on_front(weights, method)
    honoured = target.honoured_by(winner)
    if trade_offs.varies.sum() < 2:
        reason, honoured = scoring_by_weights(weights, asked).reason, True
    elif honoured:
        reason = f"Scored by {METHOD_WORDS[method]}, which honours your pick."
    elif asked != "auto":
        reason = f"Scored by {METHOD_WORDS[method]}, which misses your pick: it favours {target.miss_by(winner)}."
    else:
        method, honoured = "chebyshev", True
        reason = f"Scored by {METHOD_WORDS[method]}, since a weighted sum would favour {target.miss_by(winner)}."
        weights = trade_offs.weights_for(target.point, method)
        if not target.honoured_by(trade_offs.best_on_front(weights, method)):
            # On a sparse front, the ray from the ideal through the pick can pass the nearest row by.
            weights = trade_offs.weights_for(trade_offs.scaled[target.nearest], method)
    return Scoring(method, weights, reason, not honoured, target.row, target.values)


class _Target:
    """A pick, and how near the front comes to it."""

    def __init__(self, trade_offs: TradeOffs, pick: int | Floats) -> None:
        self._trade_offs = trade_offs
        self.row = pick if isinstance(pick, int) else None
        self.values = trade_offs.values_of(pick) if isinstance(pick, int) else pick
        self.point = trade_offs.scale.scale(self.values)
        distances = self._distances(trade_offs.front_points)
        # Whoever picks a beaten row should lose nothing by the answer.
        self._as_good = (trade_offs.front_points <= self.point).all(axis=1) & (self.row is not None)
        if self._as_good.any():
            distances[:, ~self._as_good] = np.inf
        self._least = distances.min(axis=1)
        detours = (distances - self._least[:, None]).max(axis=0)
        self.nearest, self._least_detour = int(trade_offs.front[detours.argmin()]), float(detours.min())

    def honoured_by(self, row: int) -> bool:
        if np.abs(self._widest_gaps(row)).max() <= TOLERANCE:
            return True
        point = self._trade_offs.scaled[row]
        if self._as_good.any() and not (point <= self.point).all():
            return False
        detour = (self._distances(point) - self._least).max()
        return bool(detour <= max(self._least_detour + 1e-12, _FARTHER_THAN_NEAREST))

    def miss_by(self, row: int) -> str:
        results, gaps = self._trade_offs.results, np.abs(self._widest_gaps(row))
        share = f"{gaps.max():.0%} of the range" if gaps.max() <= 1 else "more than the usual range"
        return f"{coded(results).label(row)}, {share} away in {list(results.objectives)[gaps.argmax()]}"

    def _distances(self, points: Floats) -> Floats:
        """A row must be near both by the usual ranges and by the whole ones, which are those that the charts show."""
        gaps = self._gaps(points)
        return np.linalg.norm([gaps, gaps * self._trade_offs.usual_ranges], axis=-1)

    def _gaps(self, points: Floats) -> Floats:
        """No row of the front can do anything about an objective that they all share."""
        return (points - self.point) * self._trade_offs.varies / self._trade_offs.usual_ranges

    def _widest_gaps(self, row: int) -> Floats:
        """An objective on a log scale must be near in its own units as well."""
        trade_offs = self._trade_offs
        gaps = np.abs(self._gaps(trade_offs.scaled[row]))
        if (log := trade_offs.scale.log & trade_offs.varies).any():
            ranges = usual_ranges(trade_offs.values_of(trade_offs.front)[:, log])
            gaps[log] = np.maximum(gaps[log], np.abs(trade_offs.values_of(row) - self.values)[log] / ranges)
        return gaps
