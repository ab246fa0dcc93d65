"""pymoo's NSGA-II, set up for combinatorial problems, where many designs share the same objective values."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from evoscope.cases.inputs import checked_seed, whole_number

POPULATION = 100
MAX_EVALUATIONS = 10_000_000


class _DistinctSurvival(RankAndCrowding):
    """Rank one design per objective vector before any repeat, or copies of a short front fill the population."""

    def _do(self, problem: Problem, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        # Offspring come last. Letting them replace their equals lets the search drift across plateaus.
        newest_first = pop[::-1]
        _, firsts = np.unique(newest_first.get("F"), axis=0, return_index=True)
        kept = super()._do(problem, newest_first[firsts], *args, n_survive=min(n_survive, len(firsts)), **kwargs)
        repeats = np.delete(np.arange(len(pop)), firsts)[: n_survive - len(kept)]
        if not len(repeats):
            return kept
        spare = newest_first[repeats]
        spare.set("rank", np.full(len(spare), len(pop)), "crowding", np.zeros(len(spare)))
        return Population.merge(kept, spare)


def search_front(
    problem: Problem, evaluations: int, seed: int, length: Callable[[Any], int] = lambda design: 0, **operators: Any
) -> NDArray[Any]:
    """Return one design for each non-dominated objective vector met in the run, best first objective first.

    Among designs that tie, the one of least `length` is kept, and then the one found first.
    """
    evaluations = whole_number(evaluations, "evaluations", POPULATION, MAX_EVALUATIONS)
    algorithm = NSGA2(pop_size=POPULATION, survival=_DistinctSurvival(), eliminate_duplicates=False, **operators)
    algorithm.setup(problem, termination=("n_eval", evaluations), seed=checked_seed(seed))
    archive: dict[tuple[float, ...], NDArray[Any]] = {}
    while algorithm.has_next():
        offspring = algorithm.ask()
        algorithm.evaluator.eval(problem, offspring)
        for design, costs in zip(offspring.get("X"), map(tuple, offspring.get("F").tolist()), strict=True):
            if costs not in archive or length(design) < length(archive[costs]):
                archive[costs] = design.copy()
        on_front = moocore.is_nondominated(np.array(list(archive)))
        archive = {costs: design for (costs, design), kept in zip(archive.items(), on_front, strict=True) if kept}
        algorithm.tell(infills=offspring)
    return np.array([archive[costs] for costs in sorted(archive)])
