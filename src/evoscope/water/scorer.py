"""Run an optimiser on a gravity network without coming back to Python between evaluations."""

from typing import Any, NamedTuple

import numpy as np

from evoscope._lanes import inline, kernel
from evoscope.search import borg_kernels, nsga_kernels
from evoscope.search.batch import Batch
from evoscope.search.draws import Floats, Integers
from evoscope.water.loops import Plan
from evoscope.water.network import DEFICIT, MEASURES
from evoscope.water.newton import Work, make_work, solve

_REMEMBERED = 1 << 14
# Fewer designs than this are solved sooner one by one than in sixteen lanes.
_FEW = 5


class Scorer(NamedTuple):
    """A water problem, with a memory of recent designs: optimisers propose the same ones again and again."""

    plan: Plan
    wide: Work
    narrow: Work
    measured: Integers
    signs: Floats
    limit: float
    designs: Integers
    measures: Floats
    no_heads: Floats
    waiting: Integers
    """Rows of a design's place in the batch, and its hash."""
    salts: Integers
    hashes: Integers
    memory: Floats


def make_scorer(problem: Any, rows: int) -> Scorer:
    """Return a scorer for batches of up to `rows` designs."""
    plan = problem._opened()
    return Scorer(
        plan,
        make_work(plan, wide=True),
        make_work(plan, wide=False),
        np.array(problem._measures, dtype=np.int64),
        problem._signs,
        float(problem._limit),
        np.zeros((rows, problem.n_var), dtype=np.int64),
        np.zeros((rows, MEASURES)),
        np.zeros((rows, 0)),
        np.zeros((rows, 2), dtype=np.int64),
        np.random.default_rng(0).integers(-(2**63), 2**63, problem.n_var + 1),
        np.zeros(_REMEMBERED, dtype=np.int64),
        np.zeros((_REMEMBERED, 1 + problem.n_obj)),
    )


@inline
def _slot(hashed: int) -> int:
    return (hashed >> 40) & (_REMEMBERED - 1)


@inline
def _score(scorer: Scorer, batch: Batch, count: int) -> None:
    designs, scores, sizes, unknown = scorer.designs, batch.scores, scorer.plan.properties.shape[1], 0
    for row in range(count):
        hashed = scorer.salts[designs.shape[1]]
        for pipe in range(designs.shape[1]):
            size = min(np.int64(batch.genes[row, pipe] * sizes), sizes - 1)
            designs[np.uint64(unknown), pipe] = size
            hashed += size * scorer.salts[pipe]
        for column in range(scores.shape[1]):
            scores[row, column] = scorer.memory[_slot(hashed), column]
        scorer.waiting[unknown, 0], scorer.waiting[unknown, 1] = row, hashed
        unknown += scorer.hashes[_slot(hashed)] != hashed
    wanted = scorer.measured[len(scorer.measured) - 1]
    if unknown >= _FEW:
        solve(scorer.plan, scorer.wide, designs, unknown, wanted, scorer.measures, scorer.no_heads)
    elif unknown:
        solve(scorer.plan, scorer.narrow, designs, unknown, wanted, scorer.measures, scorer.no_heads)
    for at in range(unknown):
        row, hashed, solved = scorer.waiting[at, 0], scorer.waiting[at, 1], True
        scores[row, 0] = max(scorer.measures[at, DEFICIT] - scorer.limit, 0.0)
        for column in range(len(scorer.measured)):
            scores[row, 1 + column] = scorer.signs[column] * scorer.measures[at, scorer.measured[column]]
            solved &= np.isfinite(scores[row, 1 + column])
        scorer.hashes[_slot(hashed)] = hashed
        for column in range(scores.shape[1]):
            scores[row, column] = scorer.memory[_slot(hashed), column] = scores[row, column] if solved else np.inf


@kernel
def advance_nsga(state: nsga_kernels.Nsga, scorer: Scorer, until: int) -> None:
    """Run generations until that many evaluations are spent."""
    while state.counters[nsga_kernels.SPENT] < until:
        count = nsga_kernels.propose(state)
        _score(scorer, state.batch, count)
        nsga_kernels.accept(state, count)


@kernel
def advance_borg(state: borg_kernels.Borg, scorer: Scorer, until: int) -> None:
    """Take steps until that many evaluations are spent, or the archive needs more room."""
    most = len(state.archive.genes) - borg_kernels.BATCH
    while state.counters[borg_kernels.SPENT] < until and state.counters[borg_kernels.ARCHIVED] <= most:
        count = borg_kernels.propose(state)
        _score(scorer, state.batch, count)
        borg_kernels.accept(state, count)
