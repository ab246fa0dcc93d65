"""NSGA-II beside pymoo's, with the same settings and budget."""

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es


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
    print(name, np.median(ours), theirs)
    assert np.median(ours) == pytest.approx(np.median(theirs), rel=tolerance)
