"""Searching on from a table, for pymoo problems."""

import itertools
import threading

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es
from evoscope.search.steering import FOUND_BY, Region, Steering


class Formula(Problem):
    def __init__(self, formula=lambda X: {"F": np.c_[X[:, 0], 1 - X[:, 0] + X[:, 1:].sum(axis=1)]}, **options):
        super().__init__(**{"n_var": 3, "n_obj": 2, "xl": 0, "xu": 1, **options})
        self.formula, self.seen = formula, []

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen += X.tolist()
        out.update(self.formula(X))


class Mixed(ElementwiseProblem):
    def __init__(self, after=lambda calls: None):
        metal = Choice(options=["iron", "tin", "lead"])
        variables = {"size": Real(bounds=(0, 9)), "n": Integer(bounds=(-3, 9)), "on": Binary(), "metal": metal}
        super().__init__(vars=variables)
        self.after, self.calls = after, 0

    def _evaluate(self, x, out, *args, **kwargs):
        self.calls += 1
        self.after(self.calls)
        out["F"] = (x["size"] - 2.5) ** 2 + abs(x["n"] + 2) + (not x["on"]) + ["tin", "lead", "iron"].index(x["metal"])


def sampled(problem, rows=40):
    X = np.random.default_rng(0).uniform(problem.xl, problem.xu, (rows, problem.n_var))
    X = np.rint(X).astype(int) if problem.vtype is int else X
    F = problem.evaluate(X, return_values_of=["F"])
    getattr(problem, "seen", []).clear()
    frame = pd.concat([pd.DataFrame(X).add_prefix("v"), pd.DataFrame(F, columns=["cost", "risk"])], axis=1)
    return es.Results(frame, ["cost", "risk"])


def search(problem, results, evaluations=600, **region):
    return Steering(problem, results).search(results, Region(**region), evaluations, 1)


@pytest.fixture(scope="module")
def mixed_table():
    return es.read(minimize(Mixed(), MixedVariableGA(pop_size=6), ("n_gen", 1), seed=1))


def test_new_rows_lie_in_the_brushes_and_limits_and_approach_the_true_front():
    problem = Formula()
    results = sampled(problem)
    found = search(problem, results, 2000, brushes={"cost": [(0.2, 0.3), (0.6, 0.9)]}, limits={"cost": 0.7})
    cost, risk = found.rows["cost"], found.rows["risk"]
    assert list(found.rows.columns) == list(results.frame.columns)
    assert len(problem.seen) == found.evaluations == 2000 and len(found.rows) == 100
    assert cost.between(0.2, 0.3).any() and (cost.between(0.2, 0.3) | cost.between(0.6, 0.7)).all()
    assert (cost + risk).median() < 1.005
    np.testing.assert_allclose(problem.evaluate(found.rows[results.variables].to_numpy()), np.c_[cost, risk])
    assert found.rows.equals(search(problem, results, 2000, brushes={"cost": [(0.2, 0.3), (0.6, 0.7)]}).rows)


def test_the_summarys_counts_are_those_of_brute_force():
    problem = Formula()
    results = sampled(problem, 200)
    found = search(problem, results, 60, limits={"cost": 0.8})
    old = results.frame.loc[results.pareto & (results.frame["cost"] <= 0.8), ["cost", "risk"]].to_numpy()
    new = found.rows[["cost", "risk"]].to_numpy()
    beaten = sum((new <= row).all(axis=1).any() for row in old)
    assert 0 < beaten < len(old)
    assert f"Found {len(new)} new trade-offs" in found.summary
    assert f"beat {beaten} of the {len(old)} best rows" in found.summary


def test_a_brush_on_a_variable_bounds_what_is_evaluated_and_a_dominated_region_is_called_so():
    problem = Formula()
    results = sampled(problem, 300)
    found = search(problem, results, brushes={"v1": [(0.7, 0.8), (0.9, None)], "cost": [(0.3, 0.6)]})
    tried = np.array(problem.seen)[3:, 1]
    assert (((tried >= 0.7) & (tried <= 0.8)) | (tried >= 0.9)).all()
    assert "Rows outside the region beat all of them" in found.summary


@pytest.mark.parametrize("pick", [5, {"cost": 0.5, "risk": -3}])
def test_with_nothing_marked_it_searches_around_the_pick(pick):
    problem = Formula()
    results = es.search.nsga2(problem, 600, 1, population=12).results
    results = es.Results(results.frame.rename(columns={"f1": "cost", "f2": "risk"}), ["cost", "risk"])
    found = search(problem, results, pick=pick)
    centre = results.frame["cost"][5] if pick == 5 else 1
    assert len(found.rows) > 10 and (found.rows["cost"] - centre).abs().max() < 0.25
    assert "around the pick" in found.summary


def test_a_region_that_cannot_be_reached_and_a_search_that_gains_nothing_say_so():
    problem = Formula()
    results = sampled(problem)
    beyond = search(problem, results, limits={"risk": -1})
    assert beyond.rows.empty and "no feasible design was reached" in beyond.summary
    assert "needs at most −1" in beyond.summary
    outside = search(problem, results, brushes={"v0": [(2, 3)]})
    assert outside.evaluations == 0 and "cannot be reached" in outside.summary and "'v0'" in outside.summary
    solved = es.Results(pd.DataFrame([[0.0] * 4], columns=["x1", "x2", "x3", "f1"]), "f1")
    nothing = search(Formula(lambda X: {"F": X.sum(axis=1)}, n_obj=1), solved)
    assert nothing.rows.empty and nothing.summary.startswith("Nothing gained in 600 evaluations")


def test_a_small_space_is_tried_whole_and_no_design_twice():
    def formula(X):
        return {"F": np.c_[X.sum(axis=1), ((X - [3, 1, 2]) ** 2).sum(axis=1)]}

    problem = Formula(formula, xu=3, vtype=int)
    results = sampled(problem, 5)
    found = search(problem, results)
    assert len(set(map(tuple, problem.seen[3:]))) == len(problem.seen[3:]) < 64
    everything = es.Results(
        pd.DataFrame(formula(np.array(list(itertools.product(range(4), repeat=3))))["F"]), ["0", "1"]
    )
    grown = es.Results(pd.concat([results.frame, found.rows]), ["cost", "risk"])
    fronts = [{tuple(row) for row in it.frame[it.pareto][list(it.objectives)].to_numpy()} for it in (everything, grown)]
    assert fronts[0] == fronts[1] and "Every design" in found.summary
    assert found.rows["v0"].dtype.kind == "i"


@pytest.mark.parametrize("through_csv", [False, True])
def test_constraints_are_met_and_shown(tmp_path, through_csv):
    problem = get_problem("tnk")
    results = es.read(minimize(problem, NSGA2(20), ("n_gen", 10), seed=1))
    if through_csv:
        results.frame.assign(**{FOUND_BY: "search 1"}).round(5).to_csv(tmp_path / "a.csv", index=False)
        results = es.read(tmp_path / "a.csv", ["f2", "f1"])
    found = search(problem, results, limits={"f1": 0.5})
    F, G = problem.evaluate(found.rows[["x1", "x2"]].to_numpy())
    assert len(F) > 5 and (G <= 0).all() and "Take care" not in found.summary
    np.testing.assert_allclose(found.rows[["f1", "f2", "g1", "g2"]], np.c_[F, G])


def test_mixed_variables_keep_their_types_and_obey_brushes_on_categories(mixed_table):
    best = search(Mixed(), mixed_table, 1000).rows.iloc[0]
    assert best[["size", "n", "on", "metal"]].tolist() == [pytest.approx(2.5, abs=0.1), -2, True, "tin"]
    metal = mixed_table.frame["metal"][0]
    rows = search(Mixed(), mixed_table, brushes={"metal": [metal], "n": [(0.5, 4)]}).rows
    assert rows[["metal", "n"]].to_numpy().tolist() == [[metal, 1]]
    assert rows.dtypes.equals(mixed_table.frame.dtypes)


def test_permutations_stay_permutations():
    problem = Formula(lambda X: {"F": np.abs(np.diff(X)).sum(axis=1)}, n_var=8, n_obj=1, xu=7, vtype=int)
    X = np.array([np.random.default_rng(seed).permutation(8) for seed in range(10)])
    results = es.Results(pd.DataFrame(X).assign(length=problem.evaluate(X)[:, 0]), "length")
    assert search(problem, results, 2000).rows["length"].item() <= 9
    assert (np.sort(problem.seen, axis=1) == np.arange(8)).all()


def test_the_tables_own_order_and_signs_of_objectives_are_followed():
    problem = Formula()
    frame = sampled(problem).frame
    results = es.Results(frame.assign(safety=-frame.pop("risk")), {"safety": "max", "cost": "min"})
    rows = search(problem, results, limits={"safety": -0.5}).rows
    assert len(rows) and rows["safety"].between(-0.5, 0).all() and rows["cost"].equals(rows["v0"])


def test_another_problem_of_the_same_shape_gets_a_caution_and_no_claim():
    found = search(Formula(lambda X: {"F": X[:, :2] - 5}), sampled(Formula()))
    assert found.summary.startswith("Take care: for row") and "beat" not in found.summary


def test_stated_bounds_hold_and_other_brushes_are_named():
    problem = Formula()
    frame = sampled(problem).frame.query("v1 > 0.5").assign(note=1.0)
    results = es.Results(frame, ["cost", "risk"], ["v0", "v1", "v2"], bounds={"v1": (0.5, 1)})
    found = search(problem, results, brushes={"note": [(0, 2)]})
    assert found.rows["v1"].min() >= 0.5 and "'note'" in found.summary


def test_hanoi_gives_diameters_and_natural_signs():
    results = es.datasets.load("hanoi_many")
    problem = es.water.hanoi("many", velocity_pipes=[str(pipe) for pipe in range(3, 35)])
    found = search(problem, results, 4000, brushes={"cost": [(6.5e6, 7e6)], "pipe 12": [(700, 1100)]})
    F, G = problem.evaluate(problem.designs(found.rows))
    np.testing.assert_allclose(found.rows[list(results.objectives)], F * [1, -1, -1, 1])
    assert len(F) > 20 and (G <= 0).all() and set(found.rows["pipe 12"]) <= {762, 1016}
    assert found.rows.dtypes.equals(results.frame.dtypes) and "Take care" not in found.summary
    other = search(es.water.hanoi("many"), results, pick=20)
    assert len(other.rows) and "gives highest velocity (m/s) 6.83" in other.summary


def test_a_water_table_that_pymoo_made_keeps_its_indices():
    problem = es.water.hanoi()
    results = es.read(minimize(problem, NSGA2(20), ("n_gen", 3), seed=1))
    found = search(problem, results)
    np.testing.assert_allclose(found.rows[["f1", "f2"]], problem.evaluate(found.rows[results.variables].to_numpy()))
    assert len(found.rows) and "Take care" not in found.summary


def test_stopping_or_an_error_keeps_what_was_found(mixed_table):
    stop, heard = threading.Event(), []
    steering = Steering(Mixed(lambda calls: calls == 150 and stop.set()), mixed_table)
    stopped = steering.search(mixed_table, None, 1000, 1, lambda *done: heard.append(done), stop)
    broken = search(Mixed(lambda calls: 1 / (calls - 151)), mixed_table, 1000)
    assert stopped.stopped and stopped.evaluations == 150 and heard[-1] == (150, 1000)
    assert isinstance(broken.error, ZeroDivisionError) and "ZeroDivisionError" in broken.summary
    assert len(stopped.rows) == 1 and broken.rows.equals(stopped.rows)


def test_evaluations_without_a_value_are_counted_and_never_added():
    problem = Formula()
    results = sampled(problem)
    problem.formula = lambda X: {"F": np.full((len(X), 2), np.nan)}
    found = search(problem, results, 100)
    assert found.rows.empty and "97 of the evaluations gave no finite value" in found.summary


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Formula(n_var=4), "4 variables.*'v0', 'v1', 'v2'"),
        (Formula(n_obj=3), "3 objectives.*'cost', 'risk'"),
        (Formula(xu=0.5), "'v0' is 0.6.* in row 0"),
        (Formula(vtype=int), "'v0'.*whole numbers"),
        (Mixed(), "'size', 'n', 'on', 'metal'"),
        (es.water.hanoi(), "'pipe 1'"),
        (Formula, "instance of a pymoo Problem"),
        (lambda trial: 0, "did not come from an Optuna study"),
    ],
)
def test_a_problem_that_does_not_match_is_refused_by_name(problem, message):
    with pytest.raises(ValueError, match=message):
        Steering(problem, sampled(Formula()))
    assert not getattr(problem, "seen", [])


def test_another_water_formulation_is_refused_by_name():
    results = es.datasets.load("hanoi_many")
    with pytest.raises(ValueError, match="'lowest pressure"):
        Steering(es.water.hanoi("resilience"), results)
    with pytest.raises(ValueError, match="'pipe 3'"):
        Steering(es.water.hanoi("many", pipes=["1", "2"]), results)
