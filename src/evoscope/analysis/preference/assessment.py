"""Everything that follows from one preference, as the widget, its figure and a saved page show it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from evoscope.analysis.decision.limits import Relaxation, relaxations, within_limits
from evoscope.analysis.decision.stability import Stability, weight_stability
from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.honouring import Scoring
from evoscope.analysis.preference.scoring import CHEBYSHEV_OFFSET, Scores, TradeOffs, score_points
from evoscope.analysis.preference.sentences import headline, relaxation_sentence, stability_sentence


@dataclass(frozen=True, eq=False)
class Assessment:
    """A preference's consequences, apart from the scores, whose size grows with the table."""

    scoring: Scoring
    robust: bool
    """Whether the objectives are on the robust scale."""
    limits: dict[str, float]
    headline: str
    rank: int | None
    """The pick's rank; None without a pick."""
    winner: int | None
    """The best row; None when no row meets the limits."""
    relaxations: tuple[Relaxation, ...]
    """Without a best row, the changes to the limits that would give one."""
    stability: Stability | None
    stability_text: str
    shade_range: tuple[float, float]
    level_line: Floats


def assess(
    trade_offs: TradeOffs, scoring: Scoring, limits: Mapping[str, float], top: int | None
) -> tuple[Assessment, Scores]:
    """Score all rows, and work out what the view says about them."""
    results, weights, method = trade_offs.results, scoring.weights, scoring.method
    scores = trade_offs.scores(weights, method, within_limits(results, limits) if limits else None)
    winner = int(scores.order[0]) if len(scores.order) else None
    rank = None
    if scoring.row is not None and np.isfinite(scores.values[scoring.row]):
        rank = scores.rank_of(scores.values[scoring.row])
    elif scoring.pick is not None:
        rank = scores.rank_of(score_points(trade_offs.scale.scale(scoring.pick[None]), weights, method)[0])
    ways = _relaxations(trade_offs, limits) if winner is None else ()
    stability = None if winner is None or len(weights) == 1 else _stability(trade_offs, scoring, scores)
    # Weights that came from the fitted front are shown as its tangent.
    touching = not trade_offs.robust or scoring.pick is not None
    assessment = Assessment(
        scoring=scoring,
        robust=trade_offs.robust,
        limits=dict(limits),
        headline=f"No row meets your limits. {relaxation_sentence(ways[0], limits)}"
        if ways
        else headline(trade_offs, scoring, limits, rank, scores),
        rank=rank,
        winner=winner,
        relaxations=ways,
        stability=stability,
        stability_text=stability_sentence(trade_offs, winner, stability) if stability and winner is not None else "",
        shade_range=trade_offs.shade_range(scores, top),
        level_line=trade_offs.level_line(weights, method, winner, touching),
    )
    return assessment, scores


def _relaxations(trade_offs: TradeOffs, limits: Mapping[str, float]) -> tuple[Relaxation, ...]:
    results = trade_offs.results
    # Whatever lets a beaten row in, a row of the front is let in no later.
    rows = trade_offs.tie_order[: len(trade_offs.front) if trade_offs.penalty is None else None].astype(np.intp)
    ends = trade_offs.scale.scale(np.array([limits.get(name, np.nan) for name in results.objectives]))
    limited = [list(results.objectives).index(name) for name in limits]
    return relaxations(results, limits, rows, (trade_offs.scaled[rows] - ends)[:, limited])


def _stability(trade_offs: TradeOffs, scoring: Scoring, scores: Scores) -> Stability:
    winner, rivals = scores.order[0], trade_offs.front[np.isfinite(scores.values[trade_offs.front])]
    if trade_offs.penalty is not None:
        rivals = scores.order[trade_offs.penalty[scores.order] == trade_offs.penalty[winner]].astype(np.intp)
    summed = scoring.method == "tangent"
    points, best = trade_offs.scaled[rivals], trade_offs.scaled[winner]
    if not summed:
        points, best = (np.maximum(part + CHEBYSHEV_OFFSET, 0) for part in (points, best))
    return weight_stability(points, rivals, best, scoring.weights, summed)
