"""Everything that follows from one preference, as the widget, its figure and a saved page show it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.concentration import Concentration, Concentrations, group_size
from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.scoring import Scores, TradeOffs, score_points
from evoscope.analysis.wording import number, ordinal
from evoscope.data.results import Results, coded


@dataclass(frozen=True, eq=False)
class Verdict:
    """A preference's consequences, apart from the scores, whose size grows with the table."""

    headline: str
    weights: Floats
    point: Floats | None
    """The pick, scaled; None when the weights were set directly."""
    rank: int | None
    winner: int
    shade_range: tuple[float, float]
    level_line: Floats
    group_size: int
    concentrations: tuple[Concentration, ...]

    def shade(self, scores: Scores) -> NDArray[np.float32]:
        """Return each row's place on the colour scale; NaN where it has no score."""
        low, high = self.shade_range
        shade = np.clip((scores.values - low) / (high - low), 0, 1)
        return np.where(np.isfinite(scores.values), shade, np.nan).astype(np.float32)


class Judge:
    """Gives verdicts on one table."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.trade_offs = TradeOffs(results)
        self._concentrations = Concentrations(results)

    def weigh(self, weights: Floats, pick: int | Floats | None, method: str, top: int | None) -> tuple[Verdict, Scores]:
        """Judge all rows by `weights`. `pick` is the row or scaled point that they came from."""
        trade_offs = self.trade_offs
        scores = trade_offs.scores(weights, method)
        point = trade_offs.scaled[pick] if isinstance(pick, int) else pick
        rank = None
        if isinstance(pick, int) and np.isfinite(scores.values[pick]):
            rank = scores.rank_of(scores.values[pick])
        elif point is not None:
            rank = scores.rank_of(score_points(point[None], weights, method)[0])
        size = group_size(len(scores.order), top)
        verdict = Verdict(
            headline=self._headline(weights, pick, rank, scores),
            weights=weights,
            point=point,
            rank=rank,
            winner=int(scores.order[0]),
            shade_range=trade_offs.shade_range(scores, top),
            level_line=trade_offs.level_line(weights, method, scores) if len(weights) == 2 else np.empty((0, 2)),
            group_size=size,
            concentrations=self._concentrations.of(scores.order[:size]),
        )
        return verdict, scores

    def _headline(self, weights: Floats, pick: int | Floats | None, rank: int | None, scores: Scores) -> str:
        results, first, total = self.results, int(scores.order[0]), len(scores.order)
        winner = coded(results).label(first)
        if len(weights) == 1 and pick is None:
            value = number(float(coded(results).costs[first, 0] * coded(results).signs[0]), 6)
            return f"The best {next(iter(results.objectives))} is {value}, in {winner}"
        if pick is None or rank is None:
            whose = "equal" if np.allclose(weights, self.trade_offs.equal_weights()) else "your"
            return f"With {whose} weights, {winner} is the best of {total:,}"
        if not isinstance(pick, int):
            return f"Your pick would rank {ordinal(rank)} among {total:,} rows; the best for it is {winner}"
        named = f"Your pick, {coded(results).label(pick)},"
        if not np.isfinite(scores.values[pick]):
            return f"{named} breaks a constraint; the best feasible one for its trade-off is {winner}"
        return f"{named} ranks {ordinal(rank)} of {total:,}" + (f"; the best is {winner}" if rank > 1 else "")
