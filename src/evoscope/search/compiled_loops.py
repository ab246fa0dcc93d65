"""Run an optimiser on a problem's compiled evaluator, without coming back to Python between evaluations."""

from typing import Any

from evoscope._lanes import kernel
from evoscope.search import borg_kernels, nsga_kernels
from evoscope.search.protocol import score


@kernel
def advance_nsga(state: nsga_kernels.Nsga, evaluator: Any, until: int) -> None:
    """Run generations until that many evaluations are spent."""
    while state.counters[nsga_kernels.SPENT] < until:
        count = nsga_kernels.propose(state)
        score(evaluator, state.batch.genes, state.batch.scores, count)
        nsga_kernels.accept(state, count)


@kernel
def advance_borg(state: borg_kernels.Borg, evaluator: Any, until: int) -> None:
    """Take steps until that many evaluations are spent, or the archive needs more room."""
    most = len(state.archive.genes) - borg_kernels.BATCH
    while state.counters[borg_kernels.SPENT] < until and state.counters[borg_kernels.ARCHIVED] <= most:
        count = borg_kernels.propose(state)
        score(evaluator, state.batch.genes, state.batch.scores, count)
        borg_kernels.accept(state, count)
