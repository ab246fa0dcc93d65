"""What `nsga2` and `borg` both promise."""

import _thread
import threading
import tracemalloc
from functools import partial

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem

import evoscope as es

nsga2 = partial(es.search.nsga2, population=31)
borg = partial(es.search.borg, epsilons=0.01)
both = pytest.mark.parametrize("optimise", [nsga2, borg], ids=["nsga2", "borg"])


class Formula(Problem):
    def __init__(self, formula, **options):
        super().__init__(**{"n_var": 3, "n_obj": 2, "xl": 0, "xu": 1, **options})
        self.formula, self.seen = formula, []

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen.append(X.copy())
        out.update(self.formula(X))


class Mixed(ElementwiseProblem):
    def __init__(self, **more):
        super().__init__(vars={"size": Real(bounds=(0, 9)), "n": Integer(bounds=(-3, 9)), "on": Binary(), **more})

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = (x["size"] - 2.5) ** 2 + abs(x["n"] + 2) + (not x["on"])


@both
def test_a_seed_fixes_the_result(optimise):
    first, again, other = (optimise(get_problem("zdt1", n_var=70), 600, seed) for seed in (1, 1, 2))
    assert first.results.frame.equals(again.results.frame)
    assert first.trace.equals(again.trace)
    assert not first.results.frame.equals(other.results.frame)


@both
def test_the_budget_is_exact_and_integers_stay_whole_and_within_bounds(optimise):
    problem = Formula(lambda X: {"F": X[:, :2] * [1, -1]}, xl=np.array([-2, 0, 4]), xu=np.array([3, 7, 4]), vtype=int)
    run = optimise(problem, 1003, 1)
    seen = np.vstack(problem.seen)
    assert len(seen) == run.evaluations == run.trace["evaluations"].iloc[-1] == 1003
    assert seen.dtype.kind == "i"
    assert [set(column) for column in seen.T] == [set(range(-2, 4)), set(range(8)), {4}]
    assert run.results.frame.to_numpy().tolist() == [[-2, 7, 4, -2, -7]]


@both
@pytest.mark.parametrize("name", ["osy", "g6", "dtlz2"])
def test_results_hold_the_problems_own_values(optimise, name):
    problem = get_problem(name, n_var=8, n_obj=5) if name == "dtlz2" else get_problem(name)
    results = optimise(problem, 3000, 1).results
    out = problem.evaluate(results.frame[results.variables].to_numpy(), return_as_dictionary=True)
    assert results.pareto.all()
    np.testing.assert_allclose(results.frame[list(results.objectives)], out["F"])
    if results.constraints:
        np.testing.assert_allclose(results.frame[results.constraints], out["G"])


@both
def test_mixed_variables_keep_their_names_and_types(optimise):
    frame = optimise(Mixed(), 1500, 1).results.frame
    assert [frame[name].dtype.kind for name in ("size", "n", "on")] == ["f", "i", "b"]
    assert frame.iloc[0, :3].tolist() == [pytest.approx(2.5, abs=0.1), -2, True]


@both
def test_equality_constraints_are_met(optimise):
    problem = Formula(lambda X: {"F": X[:, :2], "H": X.sum(axis=1) - 25}, xu=9, vtype=int, n_eq_constr=1)
    assert optimise(problem, 1500, 1).results.frame[["x1", "x2", "x3"]].to_numpy().tolist() == [
        [7, 9, 9],
        [8, 8, 9],
        [9, 7, 9],
    ]


@both
def test_with_nothing_feasible_the_least_violation_is_returned(optimise):
    run = optimise(Formula(lambda X: {"F": X[:, :2], "G": 5 - X[:, 2]}, n_ieq_constr=1), 1500, 1)
    assert not run.results.pareto.any()
    assert run.results.frame["g1"].to_numpy() == pytest.approx(4, abs=0.01)
    assert run.trace["hypervolume"].eq(0).all()


@both
@pytest.mark.parametrize("failure", [np.nan, -np.inf])
def test_failed_evaluations_never_win(optimise, failure):
    partly = optimise(Formula(lambda X: {"F": np.where(X[:, :1] < 0.5, failure, X[:, :2])}), 800, 1).results
    assert partly.pareto.all()
    assert partly.frame["x1"].min() >= 0.5
    assert optimise(Formula(lambda X: {"F": np.full((len(X), 2), failure)}), 400, 1).results.failed.all()


@both
@pytest.mark.parametrize("objective", ["deficit", "many"])
def test_the_compiled_water_loop_gives_what_the_general_one_does(optimise, objective):
    watched, calls = es.water.hanoi(objective), []
    watched.callback = lambda X, out: calls.append(len(X))
    fused, general = optimise(es.water.hanoi(objective), 6000, 3), optimise(watched, 6000, 3)
    assert sum(calls) == 6000
    assert fused.results.frame.equals(general.results.frame)
    assert fused.trace.equals(general.trace)
    assert set(fused.results.frame["pipe 9"]) <= set(watched.sizes)


def test_the_trace_has_natural_signs_and_rises():
    run = nsga2(es.water.hanoi("resilience"), 30_000, 1)
    last, frame = run.trace.iloc[-1], run.results.frame
    assert run.results.objectives == {"cost": "min", "resilience": "max"}
    assert len(run.trace) <= 101
    assert (last["best cost"], last["best resilience"]) == (frame["cost"].min(), frame["resilience"].max())
    assert 0 == run.trace["hypervolume"].iloc[0] < run.trace["hypervolume"].iloc[10] < last["hypervolume"] < 1


@both
@pytest.mark.slow
def test_memory_does_not_grow_with_the_evaluations(optimise):
    problem, peaks = get_problem("tnk"), []
    optimise(problem, 200, 1)
    for evaluations in (3000, 12_000):
        tracemalloc.start()
        optimise(problem, evaluations, 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.25 * peaks[0]


@both
def test_an_interrupt_stops_a_run_that_would_take_years(optimise):
    problem = es.water.hanoi("resilience")
    optimise(problem, 200, 1)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        optimise(problem, 10**14, 1)


@pytest.mark.parametrize(
    ("optimise", "options"),
    [
        (nsga2, {"population": 1}),
        (nsga2, {"population": 10**6}),
        (nsga2, {"evaluations": 30}),
        (nsga2, {"evaluations": 100.5}),
        (nsga2, {"crossover_rate": 1.5}),
        (nsga2, {"mutation_rate": np.nan}),
        (nsga2, {"crossover_index": -1}),
        (nsga2, {"mutation_index": "20"}),
        (nsga2, {"seed": -1}),
        (borg, {"seed": 1.5}),
        (borg, {"evaluations": 0}),
        (borg, {"epsilons": None}),
        (borg, {"epsilons": [0.1]}),
        (borg, {"epsilons": [0.1, 0]}),
        (borg, {"epsilons": {"f1": 0.1}}),
        (borg, {"operators": ["de", "blx"]}),
    ],
)
def test_bad_arguments_are_named_before_any_evaluation(optimise, options):
    problem = Formula(lambda X: {"F": X[:, :2]})
    with pytest.raises(ValueError, match=next(iter(options)).rstrip("s")):
        optimise(problem, **options)
    assert not problem.seen


@both
@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (print, "pymoo Problem"),
        (Formula(None, xu=None), "'x1' needs finite bounds"),
        (Formula(None, xl=np.array([0, 2, 0])), "'x2' needs finite bounds"),
        (Mixed(metal=Choice(options=["iron", "tin"])), "'metal' is a Choice"),
    ],
)
def test_unsuitable_problems_are_refused(optimise, problem, message):
    with pytest.raises(ValueError, match=message):
        optimise(problem)
