"""A few neighbouring generations as a network (Gajdoš, Krömer and Zelinka 2015)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.evolution import bundling
from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.lineage import Influence, influence, links_among
from evoscope.analysis.evolution.placement import Placed, place
from evoscope.analysis.wording import distinct_numbers, number
from evoscope.data.coded_history import CodedHistory
from evoscope.data.names import counted

MAX_NODES = 4_000
MAX_GENERATIONS = 1_000
MODES = ("graph", "paths")
FEASIBLE, INFEASIBLE, FAILED = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Shading:
    """One way to colour the nodes."""

    name: str
    shade: NDArray[np.float32]
    """From 0, the best in the window, to 1, by rank."""
    ends: tuple[str, str]


class Window:
    """`count` generations from position `step` in the run, placed so as to follow on from the window `before`."""

    def __init__(
        self,
        history: CodedHistory,
        space: DesignSpace,
        step: int,
        count: int,
        placement: str,
        before: Placed | None = None,
    ) -> None:
        self.history, self.step = history, step
        self.count = min(count, len(history.generations) - step)
        span = history.rows(step, count)
        self.rows = _thinned(history, np.arange(span.start, span.stop))
        self._left_out = span.stop - span.start - len(self.rows)
        self.links = {
            "graph": links_among(self.rows, history.links),
            "paths": links_among(self.rows, history.previous[:, None]),
        }
        pairs = np.concatenate([links.pairs for links in self.links.values()])
        self.placed = place(history, space, self.rows, pairs[np.argsort(pairs[:, 1], kind="stable")], placement, before)
        self._curves: dict[str, NDArray[np.float64]] = {}

    @cached_property
    def places(self) -> NDArray[np.float64]:
        """The nodes in a box about (0, 0) whose longer side is 1, however close together they really are."""
        low, high = self.placed.places.min(axis=0), self.placed.places.max(axis=0)
        return (self.placed.places - (low + high) / 2) / ((high - low).max() or 1.0)

    @cached_property
    def sizes(self) -> NDArray[np.float64]:
        """Each node's radius in pixels: smaller for older generations, and in a crowd."""
        age = (self.step + self.count - 1 - self.history.step[self.rows]) / max(self.count - 1, 1)
        room = 500 if self.placed.placement == "circular" else 2_500
        return np.clip(np.sqrt(room * 4 / len(self.rows)) + 0.5, 3, 8) * (1 - 0.6 * age)

    @cached_property
    def status(self) -> NDArray[np.uint8]:
        """FEASIBLE, INFEASIBLE or FAILED, for each node."""
        broken = np.where(self.history.violation[self.rows] > 0, INFEASIBLE, FEASIBLE)
        return np.where(self.history.failed[self.rows], FAILED, broken).astype(np.uint8)

    @cached_property
    def covered(self) -> NDArray[np.bool_]:
        """For each link of the paths, whether it leads to a survivor that lies exactly on its older self."""
        older, newer = self.links["paths"].pairs.T
        return (self.places[older] == self.places[newer]).all(axis=1) & ~self.history.born[self.rows[newer]]

    @cached_property
    def shadings(self) -> list[Shading]:
        """A shading for each objective, after one for the Pareto front's number if there are several."""
        history, known = self.history, self.status != FAILED
        costs = history.costs[self.rows][known]
        found = [
            _shading(name, cost, sign, known)
            for name, cost, sign in zip(history.objectives, costs.T, history.signs, strict=True)
        ]
        if len(found) > 1:
            import moocore

            fronts = np.zeros(len(costs))
            for group in (self.status[known] == FEASIBLE, self.status[known] == INFEASIBLE):
                if group.any():
                    ranks = moocore.pareto_rank(costs[group])
                    fronts[group] = ranks - ranks.min() + fronts.max() + 1
            found.insert(0, _shading("Pareto front", fronts, 1, known))
        return found

    @cached_property
    def influence(self) -> Influence:
        """The influence of all the window's individuals, drawn or not."""
        return influence(self.history, self.step, self.count)

    def curves(self, mode: str) -> NDArray[np.float64] | None:
        """Return the links fully bundled, or None where they are too many."""
        pairs = self.links[mode].pairs
        if len(pairs) <= bundling.MAX_LINKS and mode not in self._curves:
            self._curves[mode] = bundling.bundle(self.places[pairs[:, 0]], self.places[pairs[:, 1]])
        return self._curves.get(mode)

    @cached_property
    def headline(self) -> str:
        """One line on what happened here."""
        history = self.history
        first, last = history.generations[[self.step, self.step + self.count - 1]]
        text = f"Generations {first:,}–{last:,}: " if self.count > 1 else f"Generation {first:,}: "
        span = history.rows(self.step, self.count)
        if not np.ptp(history.design[span]) and span.stop - span.start > 1:
            text += "every individual is the same design"
        elif self.count > 1:
            text += counted(int(history.born[history.offsets[self.step + 1] : span.stop].sum()), "successful trial")
        else:
            text += counted(span.stop - span.start, "individual")
        usable = history.usable[span]
        if len(history.objectives) == 1 and usable.any():
            best = history.costs[span][usable].min() * history.signs[0]
            text += f", best {next(iter(history.objectives))} {number(best)}"
        return text

    def notices(self, mode: str, bundled: bool) -> list[str]:
        """Return what a reader should know about this window."""
        found = list(self.history.notices)
        if self._left_out:
            found.append(
                f"This window is thinned: {len(self.rows):,} of its {len(self.rows) + self._left_out:,} nodes are "
                "drawn, with the links among them. Show fewer generations to see more of each."
            )
        if bundled and len(self.links[mode].pairs) > bundling.MAX_LINKS:
            found.append(f"Over {bundling.MAX_LINKS:,} links are too many to bundle. Show fewer generations.")
        if mode == "paths" and self.count > 1 and not self.history.moves:
            found.append("No individual ever changes in this run, so its paths have no length. Offspring are new ones.")
        return found


def _thinned(history: CodedHistory, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """Keep whole individuals: the best, then others in a fixed random order, which neighbouring windows share."""
    if len(rows) <= MAX_NODES:
        return rows
    individual = history.individual[rows]
    turn = np.random.default_rng(0).permutation(len(history.names))[individual]
    best = np.lexsort((history.costs[rows, 0], history.violation[rows], history.failed[rows]))[0]
    turn[individual == individual[best]] = -1
    return rows[turn < np.partition(turn, MAX_NODES)[MAX_NODES]]


def _shading(name: str, cost: NDArray[np.float64], sign: float, known: NDArray[np.bool_]) -> Shading:
    levels, rank = np.unique(cost, return_inverse=True)
    shade = np.ones(len(known), dtype=np.float32)
    shade[known] = rank / max(len(levels) - 1, 1)
    best, worst = distinct_numbers((levels[[0, -1]] * sign).tolist()) if len(levels) else ("", "")
    return Shading(name, shade, (best, worst))
