"""NSGA-II beside pymoo's, with the same settings and budget."""

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.mutation.pm import PM
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es
from evoscope.search import nsga_kernels as kernels


@pytest.mark.parametrize(
    ("name", "options", "reference", "tolerance"),
    [
        ("zdt1", {"n_var": 10}, [1.1, 1.1], 0.01),
        ("zdt3", {"n_var": 10}, [1.1, 1.1], 0.01),
        ("dtlz2", {"n_var": 8, "n_obj": 3}, [1.1] * 3, 0.03),
        ("tnk", {}, [1.2, 1.2], 0.01),
    ],
)
def test_hypervolume_matches_pymoo(name, options, reference, tolerance):
    problem = get_problem(name, **options)
    ours, theirs = [], []
    for seed in range(15):
        results = es.search.nsga2(problem, 4000, seed, population=80).results
        ours.append(moocore.hypervolume(results.frame[list(results.objectives)].to_numpy(), ref=reference))
    for seed in range(3):
        algorithm = NSGA2(80, mutation=PM(prob=1.0, prob_var=1 / problem.n_var, eta=20))
        theirs.append(moocore.hypervolume(minimize(problem, algorithm, ("n_eval", 4000), seed=seed).F, ref=reference))
    assert np.median(ours) == pytest.approx(np.median(theirs), rel=tolerance)


@pytest.mark.parametrize("objectives", [1, 2, 4])
@pytest.mark.parametrize("seed", range(5))
def test_survivors_are_those_of_pymoos_sorting_and_crowding(objectives, seed):
    points = np.random.default_rng(seed).random((80, objectives))
    state = kernels.make_nsga(1, objectives, 80, seed, 40, (0.9, 15.0), (0.1, 20.0))
    for half in np.split(points, 2):
        state.batch.scores[:40, 1:] = half
        kernels.accept(state, 40)
    expected = RankAndCrowding().do(Problem(), Population.new(F=points), n_survive=40)
    kept = {tuple(point): crowding for point, crowding in zip(state.scores[:40, 1:], state.crowding, strict=False)}
    # Where only some of a front's infinitely uncrowded ends fit, chance decides.
    settled = [
        one for one in expected if np.isfinite(one.get("crowding")) or one.get("rank") < expected[-1].get("rank")
    ]
    assert len(settled) > 30
    for one in settled:
        assert kept[tuple(one.F)] / objectives == pytest.approx(one.get("crowding"))
