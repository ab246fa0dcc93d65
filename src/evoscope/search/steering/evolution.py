"""NSGA-II, started from a table's rows, with the region as a constraint."""

import hashlib
from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

from evoscope.search import nsga_kernels as kernels
from evoscope.search.steering.evaluator import Budget, Designs, Evaluator, joined
from evoscope.search.steering.region import Target
from evoscope.search.steering.space import Floats, Space

Rows = NDArray[np.intp]

_MIN_POPULATION, _MAX_POPULATION = 6, 100
_GENERATIONS = 80
_CROSSOVER, _MUTATION_INDEX = (0.9, 15.0), 20.0
_MAX_BARREN_GENERATIONS = 100
_MAX_UNSORTED = 20_000
_MAX_REMEMBERED_ROWS = 20_000


def undominated(costs: Floats, *, repeats: bool = False) -> NDArray[np.bool_]:
    """Return the rows that no other dominates. Of equal rows that is the first or, with `repeats`, all."""
    if not len(costs):
        return np.zeros(0, dtype=bool)
    if costs.shape[1] == 1:
        costs = np.hstack([costs, costs])
    kept: NDArray[np.bool_] = moocore.is_nondominated(costs, keep_weakly=True)
    if not repeats:
        rows = np.flatnonzero(kept)
        kept = np.zeros(len(costs), dtype=bool)
        kept[rows[np.unique(costs[rows], axis=0, return_index=True)[1]]] = True
    return kept


def spread_out(points: Floats, count: int, first: Sequence[int] = ()) -> Rows:
    """Choose `count` points: each objective's best, those in `first`, and then the farthest from those chosen."""
    if len(points) <= count:
        return np.arange(len(points))
    extremes = list(dict.fromkeys([*points.argmin(axis=0).tolist(), *first]))[::-1]
    chosen: list[int] = []
    distance = np.full(len(points), np.inf)
    while len(chosen) < count:
        chosen.append(extremes.pop() if extremes else int(distance.argmax()))
        distance = np.minimum(distance, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        distance[chosen[-1]] = -1
    return np.array(chosen)


class Evolution:
    """One search. No design is evaluated twice, and every good one is kept, not only the last population."""

    def __init__(self, evaluator: Evaluator, target: Target, budget: Budget, table: Designs, seed: int | None) -> None:
        self._evaluator, self._target, self._budget, self._table = evaluator, target, budget, table
        self._seed, self._random = seed, np.random.default_rng(seed)
        spans = [[(it.low, it.high)] for it in evaluator.variables] if evaluator.permutation else target.allowed
        self._space = Space(evaluator.variables, spans, permutation=evaluator.permutation)
        self._known: dict[bytes, Floats] = {}
        self._inside = [table.take(np.arange(0))]
        self._unsorted = 0
        self.failed = 0
        self.nearest: tuple[float, Designs] | None = None
        """The new design that came nearest to being feasible and inside the region, with its violation."""
        self.exhausted = False
        """Whether every design that the variables' ranges allow is known."""

    @property
    def best(self) -> Designs:
        """The new feasible designs inside the region that no other of them dominates."""
        designs = joined(self._inside)
        self._inside, self._unsorted = [designs.take(undominated(self._target.costs(designs)))], 0
        return self._inside[0]

    def run(self) -> None:
        """Search until the budget allows no more, or no new design turns up."""
        space, budget, random = self._space, self._budget, self._random
        size = int(np.clip(budget.total // _GENERATIONS, _MIN_POPULATION, _MAX_POPULATION))
        table_scores = self._target.scores(self._table)
        rows = self._starting_rows(table_scores, size)
        if not self._evaluator.disputed and self._evaluator.shows_feasibility:
            inside = np.flatnonzero(table_scores[:, 0] == 0)[:_MAX_REMEMBERED_ROWS]
            for row in (*inside, *rows):
                self._known[_key(self._table.codes[row])] = table_scores[row]
        if (everything := space.every_design(budget.left)) is not None:
            self.exhausted = len(self._scores(random.permutation(everything))) == len(everything)
            return

        codes, genes = space.nearest(self._table.codes[rows], random)
        # A parameter that a row lacks had no bearing on it.
        for row, design in zip(rows, codes, strict=True):
            stated = self._table.codes[row]
            if _key(stated) in self._known and ((stated == design) | np.isnan(stated)).all():
                self._known[_key(design)] = table_scores[row]
        fresh = random.random((size - len(rows), space.length))
        codes, genes = np.vstack([codes, space.decode(fresh)]), np.vstack([genes, fresh])
        rate = 1 / max(space.length, 2)
        objectives = len(self._target.signs)
        state = kernels.make_nsga(
            space.length, objectives, 2**62, self._seed, size, _CROSSOVER, (rate, _MUTATION_INDEX)
        )
        children = state.batch.genes[:size]
        children[:, : space.length] = genes
        barren = 0
        while barren < _MAX_BARREN_GENERATIONS:
            spent = budget.spent
            scores = self._scores(codes)
            if not budget.left:
                return
            barren = 0 if budget.spent > spent else barren + 1
            state.batch.scores[:size] = scores
            kernels.accept(state, size)
            kernels.propose(state)
            space.mutate(children, rate * (1 + barren), random)
            codes = space.decode(children)

    def _starting_rows(self, scores: Floats, size: int) -> Rows:
        """Return the best rows inside the region, front by front, and then the nearest outside it."""
        chosen: list[int] = []
        left = np.flatnonzero(scores[:, 0] == 0)
        if scores.shape[1] == 2:
            left = left[np.argsort(scores[left, 1], kind="stable")[:size]]
        while len(left) and len(chosen) < size:
            ahead = undominated(scores[left, 1:], repeats=True)
            front, left = left[ahead], left[~ahead]
            chosen += front[spread_out(scores[front, 1:] / self._target.ranges, size - len(chosen))].tolist()
        outside = np.flatnonzero((scores[:, 0] > 0) & np.isfinite(scores[:, 0]))
        chosen += outside[np.argsort(scores[outside, 0], kind="stable")[: size - len(chosen)]].tolist()
        return np.array(chosen, dtype=np.intp)

    def _scores(self, codes: Floats) -> Floats:
        """Return the scores of these designs, leaving out any that the budget did not reach."""
        keys = [_key(design) for design in codes]
        unknown = {key: row for row, key in enumerate(keys) if key not in self._known}
        if groups := list(self._budget.evaluate(codes[list(unknown.values())])):
            designs = joined(groups)
            scores = self._target.scores(designs)
            self._known.update(zip(unknown, scores, strict=False))
            self._note(designs, scores[:, 0])
        return np.array([self._known[key] for key in keys if key in self._known])

    def _note(self, designs: Designs, violation: Floats) -> None:
        self.failed += int((~np.isfinite(self._target.costs(designs)).all(axis=1)).sum())
        if violation.min() < (self.nearest[0] if self.nearest else np.inf):
            self.nearest = float(violation.min()), designs.take(violation.argmin(axis=0, keepdims=True))
        inside = designs.take(violation == 0)
        self._inside.append(inside)
        self._unsorted += len(inside.codes)
        if self._unsorted > _MAX_UNSORTED:
            self._inside = [self.best]


def _key(codes: Floats) -> bytes:
    return hashlib.blake2b(codes.tobytes(), digest_size=16).digest()
