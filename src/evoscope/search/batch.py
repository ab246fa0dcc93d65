"""What an optimiser's kernels hand over to be scored, and how scores compare."""

from typing import NamedTuple

import numpy as np

from evoscope._lanes import aligned, inline, padded
from evoscope.search.draws import Floats


class Batch(NamedTuple):
    """Individuals that wait for their scores."""

    genes: Floats
    scores: Floats
    """Rows of total violation and then the objectives, all minimised. A failed evaluation is infinite throughout."""


def make_batch(rows: int, length: int, objectives: int) -> Batch:
    """Return room for `rows` individuals."""
    return Batch(aligned(rows, padded(length)), np.zeros((rows, 1 + objectives)))


@inline
def dominance(scores: Floats, row: int, others: Floats, other: int) -> tuple[bool, bool]:
    """Return whether the first dominates the second, and the reverse. The smaller violation always wins."""
    here, there = np.uint64(row), np.uint64(other)
    better = worse = False
    for column in range(1, scores.shape[1]):
        a, b = scores[here, np.uint64(column)], others[there, np.uint64(column)]
        better, worse = better | (a < b), worse | (a > b)
    a, b = scores[here, 0], others[there, 0]
    return (a < b) | ((a == b) & better & (not worse)), (a > b) | ((a == b) & worse & (not better))
