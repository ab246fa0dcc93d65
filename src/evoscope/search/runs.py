"""Drive an optimiser's kernels to the end of its budget, and keep what a user wants from the run."""

import time
from collections.abc import Callable
from functools import cached_property
from numbers import Integral
from typing import Any, Protocol

import moocore
import numpy as np
import pandas as pd

from evoscope.analysis.hypervolume import ReferencePoint, hypervolume_trace, reference_costs
from evoscope.data.columns import is_number
from evoscope.data.names import counted
from evoscope.data.results import Results
from evoscope.search.coding import Coding
from evoscope.search.draws import Floats
from evoscope.search.protocol import OffersEvaluator

_SNAPSHOTS = 100
_SLICE_SECONDS = 0.05


class Optimiser(Protocol):
    """A run in progress. Its `state` has the `budget`, the `batch`, and the evaluations spent as `counters[0]`."""

    state: Any

    def step(self, coding: Coding) -> None:
        """Propose one batch, have it scored, and accept it."""

    def advance(self, evaluator: Any, until: int) -> None:
        """Take steps in compiled code, stopping no later than the first that reaches `until` evaluations."""

    def keepers(self) -> tuple[Floats, Floats]:
        """Return the genes and scores of those among whom the answer lies."""

    def facts(self) -> dict[str, float]:
        """Return what the trace should say about the algorithm's own state."""


class Run:
    """What `nsga2` and `borg` return.

    Examples
    --------
    >>> import evoscope as es
    >>> run = es.search.nsga2(es.water.hanoi("resilience"), 10_000, seed=1)
    >>> int(run.trace["evaluations"].iloc[-1])
    10000
    """

    results: Results
    """The distinct designs on the final front or, where none is feasible, those that violate the constraints least."""
    evaluations: int
    """How many designs were evaluated."""
    operator_use: dict[str, float]
    """For Borg, each chosen operator's share of the children that the operators made. Empty for NSGA-II."""

    def __init__(self, results: Results, snapshots: list[tuple[dict[str, float], Floats]], signs: Floats) -> None:
        self.results, self._snapshots, self._signs = results, snapshots, signs
        self.evaluations = int(snapshots[-1][0]["evaluations"])
        self.operator_use = {}

    def __repr__(self) -> str:
        return f"<Run of {counted(self.evaluations, 'evaluation')}>\n{self.results!r}"

    @cached_property
    def fronts(self) -> list[pd.DataFrame]:
        """The objectives of the feasible front at each row of `trace`."""
        best = (scores[best_rows(scores)] for _, scores in self._snapshots)
        costs = (np.unique(scores[scores[:, 0] == 0, 1:], axis=0) for scores in best)
        return [pd.DataFrame(front * self._signs, columns=list(self.results.objectives)) for front in costs]

    @cached_property
    def trace(self) -> pd.DataFrame:
        """Up to 101 snapshots: evaluations, hypervolume, front size, least violation and each objective's best.

        The hypervolume is that of `hypervolume` with no reference point. Borg adds its population, restarts,
        ε-progress (`improvements`) and each operator's probability.
        """
        names, rows = [f"best {name}" for name in self.results.objectives], []
        for (facts, scores), front in zip(self._snapshots, self.fronts, strict=True):
            costs = front.to_numpy() * self._signs
            extremes = costs.min(axis=0) * self._signs if len(costs) else np.full(len(names), np.nan)
            row = {"evaluations": facts["evaluations"], "front size": len(front), "least violation": scores[:, 0].min()}
            rows.append(row | dict(zip(names, extremes, strict=True)) | facts)
        trace = pd.DataFrame(rows)
        trace.insert(1, "hypervolume", self.hypervolume().to_numpy())
        return trace

    def hypervolume(self, reference_point: ReferencePoint | None = None) -> pd.Series:
        """Return the hypervolume at each snapshot.

        Parameters
        ----------
        reference_point : mapping or sequence of float, optional
            The worst value that counts for each objective, in the data's units, by name or in order. The hypervolume
            is then in the objectives' own units, so it compares runs. Without one, it is the share that a snapshot
            dominates of the box from the final front's best values to 10% past its worst.

        Returns
        -------
        pandas.Series
            Indexed by evaluations.

        Examples
        --------
        >>> import evoscope as es
        >>> run = es.search.nsga2(es.water.hanoi("resilience"), 10_000, seed=1)
        >>> volumes = run.hypervolume({"cost": 11e6, "resilience": 0})
        >>> bool(volumes.iloc[-1] > volumes.iloc[0])
        True
        """
        reference = reference_costs(reference_point, self.results.objectives)
        volumes = hypervolume_trace([front.to_numpy() * self._signs for front in self.fronts], reference)
        evaluations = pd.Index([facts["evaluations"] for facts, _ in self._snapshots], name="evaluations")
        return pd.Series(volumes, evaluations, name="hypervolume")


def best_rows(scores: Floats) -> Any:
    """Return the rows that no other dominates, among those that violate least."""
    rows = np.flatnonzero(scores[:, 0] == scores[:, 0].min())
    if np.isinf(scores[rows[0], 0]):
        return rows
    if scores.shape[1] == 2:
        return rows[scores[rows, 1] == scores[rows, 1].min()]
    return rows[moocore.is_nondominated(scores[rows, 1:], keep_weakly=True)]


def complete(optimiser: Optimiser, coding: Coding) -> Run:
    """Spend the whole budget. Where the pauses for snapshots and interrupts fall makes no difference to the result."""
    counters, budget = optimiser.state.counters, optimiser.state.budget
    advance = _fused(optimiser, coding.problem) or _stepwise(optimiser, coding)
    snapshots = []
    for until in (max(1, budget * part // _SNAPSHOTS) for part in range(_SNAPSHOTS + 1)):
        if counters[0] < until:
            while counters[0] < until:
                advance(until)
            snapshots.append(({"evaluations": int(counters[0]), **optimiser.facts()}, optimiser.keepers()[1].copy()))
    genes, scores = optimiser.keepers()
    rows = best_rows(scores)
    return Run(coding.results(genes[rows], scores[rows]), snapshots, coding.signs)


def _stepwise(optimiser: Optimiser, coding: Coding) -> Callable[[int], None]:
    def advance(until: int) -> None:
        optimiser.step(coding)
        coding.forget_all_but(optimiser.keepers()[0])

    return advance


def _fused(optimiser: Optimiser, problem: Any) -> Callable[[int], None] | None:
    """Return a way to advance without Python, where the problem offers one."""
    rows = len(optimiser.state.batch.genes)
    evaluator = problem.__evoscope_evaluator__(rows) if isinstance(problem, OffersEvaluator) else None
    if evaluator is None:
        return None
    counters, stride = optimiser.state.counters, 1

    def advance(until: int) -> None:
        nonlocal stride
        started, spent = time.perf_counter(), int(counters[0])
        optimiser.advance(evaluator, min(until, spent + stride))
        rate = (int(counters[0]) - spent) / (time.perf_counter() - started + 1e-9)
        stride = max(1, min(4 * stride, int(rate * _SLICE_SECONDS)))

    return advance


def checked_count(value: Any, name: str, least: int, most: int) -> int:
    """Return a whole number within its limits. 6e5 counts as one."""
    if not (is_number(value) and least <= value <= most and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)


def checked_seed(seed: Any) -> int | None:
    """Return a seed that numpy takes."""
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0):
        raise ValueError(f"seed must be a whole number of 0 or more, or None for a new run each time, not {seed!r}.")
    return None if seed is None else int(seed)
