"""A pymoo population is read whole, with pymoo's own idea of what is feasible."""

import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es


def test_a_population_or_a_list_of_its_members():
    result = minimize(get_problem("tnk"), NSGA2(pop_size=30), ("n_gen", 1), seed=1)
    feasible = result.pop.get("feas").ravel().tolist()
    assert any(feasible) and not all(feasible)
    for source in (result.pop, list(result.pop)):
        results = es.read(source)
        assert results.frame[results.variables].to_numpy().tolist() == result.pop.get("X").tolist()
        assert (results.constraints, results.feasible.tolist()) == (["g1", "g2"], feasible)
        assert sorted(results.frame[["f1", "f2"]][results.pareto].to_numpy().tolist()) == sorted(result.F.tolist())


def test_a_population_that_was_never_evaluated_is_refused():
    with pytest.raises(ValueError, match="no solutions"):
        es.read(Population.new(X=[[1.0], [2.0]]))


def test_a_result_of_one_design_says_where_the_others_are():
    result = minimize(get_problem("sphere"), GA(pop_size=12), ("n_gen", 2), seed=1)
    assert es.read(result).notices == ["This pymoo result holds only its best design. Read result.pop for the last 12."]
    assert len(es.read(result.pop)) == 12 and not es.read(result.pop).notices
