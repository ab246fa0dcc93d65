"""Borg (Hadka and Reed 2013). This implementation is independent of the authors' own, which is not open."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from evoscope.data.columns import is_number
from evoscope.data.names import match_name
from evoscope.search import borg_kernels as kernels
from evoscope.search.borg_kernels import OPERATORS
from evoscope.search.coding import Coding
from evoscope.search.compiled_loops import advance_borg
from evoscope.search.draws import Floats
from evoscope.search.runs import Run, checked_count, checked_seed, complete


def borg(
    problem: Any,
    evaluations: int = 25_000,
    seed: int | None = None,
    *,
    epsilons: float | Iterable[float] | Mapping[str, float] | None = None,
    operators: Iterable[str] = OPERATORS,
) -> Run:
    """Optimise a pymoo problem with real or integer variables, using exactly `evaluations` evaluations.

    Parameters
    ----------
    problem : pymoo Problem
        With any number of objectives and constraints.
    evaluations : int, default 25,000
        The budget.
    seed : int, optional
        Fixes the run.
    epsilons : float, list of float or mapping
        Required: the smallest difference that matters in each objective, in its units.
    operators : list of str, optional
        Any of "sbx", "de", "pcx", "spx" and "undx", each followed by polynomial mutation. By default, all. Uniform
        mutation, "um", always takes part.

    Returns
    -------
    Run
        The final archive, how the run converged, and how much each operator was used.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> run = es.search.borg(get_problem("zdt1"), 500, seed=1, epsilons=0.01, operators=["de"])
    >>> list(run.operator_use)
    ['de', 'um']
    """
    coding = Coding(problem)
    evaluations = checked_count(evaluations, "evaluations", 1, 10**15)
    if isinstance(operators, str):
        operators = [operators]
    if not np.iterable(operators):
        raise ValueError(f"operators must list some of {OPERATORS}, not {operators!r}.")
    asked = {match_name(name, OPERATORS, "operator") for name in operators} | {"um"}
    chosen = {name: at for at, name in enumerate(OPERATORS) if name in asked}
    resolution = _checked_epsilons(epsilons, list(coding.objectives))
    state = kernels.make_borg(coding.length, resolution, evaluations, checked_seed(seed), list(chosen))
    run = complete(_Steps(state, chosen), coding)
    made = max(1, int(state.uses[: kernels.REFILL].sum()))
    run.operator_use = {name: int(state.uses[at]) / made for name, at in chosen.items()}
    return run


def _checked_epsilons(epsilons: Any, objectives: list[str]) -> Floats:
    if isinstance(epsilons, Mapping):
        named = {match_name(name, objectives, "objective"): value for name, value in epsilons.items()}
        values: list[Any] = [named.get(name) for name in objectives]
    else:
        values = list(epsilons) if np.iterable(epsilons) else [epsilons] * len(objectives)
    if len(values) != len(objectives) or not all(is_number(value) and 0 < value < np.inf for value in values):
        raise ValueError(
            f"epsilons must give a positive number for each of {objectives}: the smallest difference in it that "
            f"matters. Got {epsilons!r}."
        )
    return np.array(values, dtype=float)


class _Steps:
    def __init__(self, state: kernels.Borg, chosen: dict[str, int]) -> None:
        self.state, self._chosen = state, chosen

    def step(self, coding: Coding) -> None:
        self.state = kernels.with_room(self.state)
        count = kernels.propose(self.state)
        coding.score(self.state.batch, count)
        kernels.accept(self.state, count)

    def advance(self, evaluator: Any, until: int) -> None:
        self.state = kernels.with_room(self.state)
        advance_borg(self.state, evaluator, until)

    def keepers(self) -> tuple[Floats, Floats]:
        count = self.state.counters[kernels.ARCHIVED]
        return self.state.archive.genes[:count], self.state.archive.scores[:count]

    def facts(self) -> dict[str, float]:
        counters, chances = self.state.counters.tolist(), self.state.weights / self.state.weights.sum()
        return {
            "population": counters[kernels.TARGET],
            "restarts": counters[kernels.RESTARTS],
            "improvements": counters[kernels.PROGRESS],
            **{name: float(chances[at]) for name, at in self._chosen.items()},
        }
