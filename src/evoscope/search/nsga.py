"""NSGA-II, with the five parameters that Wang et al. (2020) vary."""

from typing import Any

from evoscope.data.columns import is_number
from evoscope.search import nsga_kernels as kernels
from evoscope.search.coding import Coding
from evoscope.search.compiled_loops import advance_nsga
from evoscope.search.draws import Floats
from evoscope.search.runs import Run, checked_count, checked_seed, complete

MAX_POPULATION = 10_000
MAX_GENES = 50_000_000


def nsga2(
    problem: Any,
    evaluations: int = 25_000,
    seed: int | None = None,
    *,
    population: int = 100,
    crossover_rate: float = 0.9,
    mutation_rate: float | None = None,
    crossover_index: float = 15,
    mutation_index: float = 20,
) -> Run:
    """Optimise a pymoo problem with real or integer variables, using exactly `evaluations` evaluations.

    This is NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), with bounded SBX and polynomial mutation.

    Parameters
    ----------
    problem : pymoo Problem
        With any number of objectives and constraints.
    evaluations : int, default 25,000
        The budget.
    seed : int, optional
        Fixes the run.
    population : int, default 100
        From 2 to 10,000.
    crossover_rate : float, default 0.9
        The chance that two parents are crossed.
    mutation_rate : float, optional
        Each variable's chance of mutation. By default, one over their number.
    crossover_index, mutation_index : float, default 15 and 20
        The larger an index, the nearer children stay to their parents.

    Returns
    -------
    Run
        The final front, and how the run converged.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> es.search.nsga2(get_problem("zdt1"), 2_000, seed=1).results.objectives
    {'f1': 'min', 'f2': 'min'}
    """
    coding = Coding(problem)
    population = checked_count(population, "population", 2, min(MAX_POPULATION, MAX_GENES // coding.length))
    evaluations = checked_count(evaluations, "evaluations", 1, 10**15)
    if evaluations < population:
        raise ValueError(f"evaluations ({evaluations:,}) must cover the first population ({population:,}). Raise it.")
    if mutation_rate is None:
        mutation_rate = 1 / coding.length
    crossover = _within(crossover_rate, "crossover_rate", 1), _within(crossover_index, "crossover_index", 1e6)
    mutation = _within(mutation_rate, "mutation_rate", 1), _within(mutation_index, "mutation_index", 1e6)
    seed = checked_seed(seed)
    state = kernels.make_nsga(coding.length, problem.n_obj, evaluations, seed, population, crossover, mutation)
    return complete(_Generations(state), coding)


def _within(value: Any, name: str, most: float) -> float:
    if not (is_number(value) and 0 <= value <= most):
        raise ValueError(f"{name} must be a number from 0 to {most:,.0f}, not {value!r}.")
    return float(value)


class _Generations:
    def __init__(self, state: kernels.Nsga) -> None:
        self.state = state

    def step(self, coding: Coding) -> None:
        count = kernels.propose(self.state)
        coding.score(self.state.batch, count)
        kernels.accept(self.state, count)

    def advance(self, evaluator: Any, until: int) -> None:
        advance_nsga(self.state, evaluator, until)

    def keepers(self) -> tuple[Floats, Floats]:
        return self.state.genes, self.state.scores[: len(self.state.genes)]

    def facts(self) -> dict[str, float]:
        return {}
