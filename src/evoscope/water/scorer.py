"""Score an optimiser's designs for a gravity network, in compiled code."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evoscope._lanes import inline
from evoscope.search.protocol import scores_with
from evoscope.water.loops import Floats, Integers, Plan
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
    recall: bool
    """Whether the memory is used. Only benchmarks turn it off."""


def make_scorer(plan: Plan, pipes: int, measured: Sequence[int], signs: Floats, limit: float, rows: int) -> Scorer:
    """Return a scorer for batches of up to `rows` designs, each of which sizes `pipes` pipes."""
    return Scorer(
        plan,
        make_work(plan, wide=True),
        make_work(plan, wide=False),
        np.array(measured, dtype=np.int64),
        signs,
        float(limit),
        np.zeros((rows, pipes), dtype=np.int64),
        np.zeros((rows, MEASURES)),
        np.zeros((rows, 0)),
        np.zeros((rows, 2), dtype=np.int64),
        np.random.default_rng(0).integers(-(2**63), 2**63, pipes + 1),
        np.zeros(_REMEMBERED, dtype=np.int64),
        np.zeros((_REMEMBERED, 1 + len(measured))),
        True,
    )


@inline
def _slot(hashed: int) -> int:
    return (hashed >> 40) & (_REMEMBERED - 1)


@scores_with(Scorer)
def _score(scorer: Scorer, genes: Floats, scores: Floats, count: int) -> None:
    designs, sizes, unknown = scorer.designs, scorer.plan.properties.shape[1], 0
    for row in range(count):
        hashed = scorer.salts[designs.shape[1]]
        for pipe in range(designs.shape[1]):
            size = min(np.int64(genes[row, pipe] * sizes), sizes - 1)
            designs[np.uint64(unknown), pipe] = size
            hashed += size * scorer.salts[pipe]
        for column in range(scores.shape[1]):
            scores[row, column] = scorer.memory[_slot(hashed), column]
        scorer.waiting[unknown, 0], scorer.waiting[unknown, 1] = row, hashed
        unknown += (scorer.hashes[_slot(hashed)] != hashed) | (not scorer.recall)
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
