"""Classic differential evolution, as Gajdoš, Krömer and Zelinka (2015) describe it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import is_number
from evoscope.data.names import match_name
from evoscope.data.results import MAX_CELLS, MAX_ROWS
from evoscope.readers.history import History
from evoscope.search.generations import GenerationLog

_OTHER_COLUMNS = 11


def differential_evolution(
    problem: Any,
    population: int = 30,
    generations: int = 100,
    seed: int | None = None,
    *,
    strategy: str = "rand/1",
    scale: float = 0.5,
    crossover_rate: float = 0.9,
) -> History:
    """Minimise a single-objective pymoo problem, and return every generation with its parents.

    A trial replaces its target only when it is strictly better: it violates the constraints less, or as little and has
    a lower objective.

    Parameters
    ----------
    problem : pymoo Problem
        With one objective, and finite bounds.
    population : int, default 30
        At least 4.
    generations : int, default 100
        Including the random first one.
    seed : int, optional
        Fixes the run.
    strategy : {"rand/1", "best/1"}, default "rand/1"
        Whether a mutant starts from a random individual or from the best.
    scale : float, default 0.5
        The paper's F.
    crossover_rate : float, default 0.9
        The paper's C, for binomial crossover.

    Returns
    -------
    History
        Ready for `EvolutionNetwork`.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> len(es.search.differential_evolution(get_problem("sphere"), 10, 5, seed=1).frame)
    50
    """
    strategy = match_name(strategy, ("rand/1", "best/1"), "strategy")
    _check_settings(population, generations, scale, crossover_rate)
    lower, upper = _bounds(problem)
    rows = population * generations
    if rows > MAX_ROWS or rows * (len(lower) + _OTHER_COLUMNS) > MAX_CELLS:
        raise ValueError(
            f"{population:,} individuals over {generations:,} generations are too many to keep: a history holds "
            f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells. Lower population or generations."
        )
    random = np.random.default_rng(seed)
    everyone = np.arange(population)
    whole = getattr(problem, "vtype", None) in (int, bool)

    def valid(designs: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.clip(np.rint(designs), np.ceil(lower), np.floor(upper)) + 0.0 if whole else designs

    designs = valid(random.uniform(lower, upper, (population, len(lower))))
    fitness, violation = _evaluate(problem, designs)
    log = GenerationLog(problem)
    log.add(everyone, designs, fitness[:, None], violation, np.full((population, 3), -1), population)
    for _ in range(generations - 1):
        cost, excess = _comparable(fitness, violation)
        parents = _three_others(random, population)
        if strategy == "best/1":
            parents[:, 0] = np.lexsort((cost, excess))[0]
        mutants = designs[parents[:, 0]] + scale * (designs[parents[:, 1]] - designs[parents[:, 2]])
        # Halfway from the target to the bound: clipping would pile individuals up on it.
        mutants = np.where(mutants < lower, (designs + lower) / 2, mutants)
        mutants = np.where(mutants > upper, (designs + upper) / 2, mutants)
        crossed = random.random(designs.shape) < crossover_rate
        crossed[everyone, random.integers(len(lower), size=population)] = True
        trials = valid(np.where(crossed, mutants, designs))
        trial_fitness, trial_violation = _evaluate(problem, trials)
        trial_cost, trial_excess = _comparable(trial_fitness, trial_violation)
        won = (trial_excess < excess) | ((trial_excess == excess) & (trial_cost < cost))
        designs[won], fitness[won], violation[won] = trials[won], trial_fitness[won], trial_violation[won]
        log.add(everyone, designs, fitness[:, None], violation, np.where(won[:, None], parents, -1), population)
    return log.history()


def _check_settings(population: Any, generations: Any, scale: Any, crossover_rate: Any) -> None:
    for name, value, least in (("population", population, 4), ("generations", generations, 1)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if not is_number(scale) or not 0 <= scale < np.inf:
        raise ValueError(f"scale must be a number of at least 0, such as 0.5, not {scale!r}.")
    if not is_number(crossover_rate) or not 0 <= crossover_rate <= 1:
        raise ValueError(f"crossover_rate must be between 0 and 1, not {crossover_rate!r}.")


def _bounds(problem: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if not hasattr(problem, "n_obj") or not hasattr(problem, "evaluate"):
        raise ValueError(f"problem must be a pymoo Problem, not {type(problem).__name__}.")
    if problem.n_obj != 1:
        raise ValueError(
            f"Differential evolution needs one objective, but the problem has {problem.n_obj}. "
            "Use evoscope.record with a multi-objective algorithm."
        )
    if isinstance(problem.xl, dict):
        raise ValueError("The problem has mixed variables. Use evoscope.record with pymoo's MixedVariableGA.")
    lower, upper = (np.asarray(bound, dtype=np.float64) for bound in (problem.xl, problem.xu))
    if lower.ndim != 1 or lower.shape != upper.shape or not (np.isfinite(upper - lower) & (lower <= upper)).all():
        raise ValueError("Every variable needs finite bounds, with xl at most xu. Set them on the problem.")
    return lower, upper


def _three_others(random: np.random.Generator, population: int) -> NDArray[np.intp]:
    """Draw three different individuals for each target, none of them the target itself."""
    taken = np.arange(population)[:, None]
    for drawn in range(1, 4):
        pick = random.integers(population - drawn, size=population)
        for skipped in np.sort(taken, axis=1).T:
            pick += pick >= skipped
        taken = np.column_stack([taken, pick])
    return taken[:, 1:]


def _evaluate(problem: Any, designs: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    kind = problem.vtype if getattr(problem, "vtype", None) in (int, bool) else np.float64
    out = problem.evaluate(designs.astype(kind), return_as_dictionary=True)
    violation = np.zeros(len(designs))
    if problem.n_ieq_constr:
        violation += np.maximum(out["G"], 0).sum(axis=1)
    if problem.n_eq_constr:
        violation += np.maximum(np.abs(out["H"]) - 1e-4, 0).sum(axis=1)  # pymoo's own tolerance
    return np.array(out["F"], dtype=np.float64).reshape(len(designs)), violation


def _comparable(
    fitness: NDArray[np.float64], violation: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return what selection compares. A failed evaluation loses to any other."""
    failed = ~np.isfinite(fitness) | np.isnan(violation)
    return np.where(failed, np.inf, fitness), np.where(failed, np.inf, violation)
