"""Search here, the progress chart, and the grown table's file."""

import numpy as np
import optuna
import pandas as pd
import pytest
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

import evoscope as es
from evoscope.data.results import coded
from evoscope.views.live.scene import progress_of
from tests.browser.harness import wait_until
from tests.tables import awkward


class Bowl(Problem):
    """The front is x2 = 0, where f2 = (1 − f1)²."""

    def __init__(self, fail_after=np.inf):
        super().__init__(n_var=2, n_obj=2, xl=0.0, xu=1.0)
        self.evaluated, self.fail_after = 0, fail_after

    def _evaluate(self, x, out):
        self.evaluated += len(x)
        if self.evaluated > self.fail_after:
            raise RuntimeError("the licence ran out")
        out["F"] = np.column_stack([x[:, 0], (1 - x[:, 0]) ** 2 + x[:, 1]])


def poor_designs(count=40):
    x = np.random.default_rng(0).uniform([0, 0.3], 1, (count, 2))
    return pd.DataFrame(np.hstack([x, Bowl().evaluate(x)]), columns=["x1", "x2", "f1", "f2"])


def test_folded_axes_stay_folded_when_a_search_adds_its_column():
    problem = get_problem("zdt1")
    board = es.explore(es.search.nsga2(problem, 300, seed=1), problem=problem)
    before = board.parallel._axes()[1]
    board.search_here(300)
    assert board.parallel._axes()[1] == before == 22


def test_new_rows_lie_inside_the_brushes_and_limits_and_are_marked():
    board = es.explore(poor_designs(), ["f1", "f2"], problem=Bowl())
    board.parallel.brushes, board.preference.limits, board.shortlist = {"f1": [(0.4, 0.6)]}, {"f2": 0.3}, [5]
    findings = board.search_here(1000)
    frame, new = board.results.frame, board.results.frame.iloc[40:]
    assert len(new) == len(findings.rows) > 10 and frame.iloc[:40, :4].equals(poor_designs())
    assert new["f1"].between(0.4, 0.6).all() and (new["f2"] <= 0.3).all()
    assert frame["found_by"].fillna("").tolist() == [""] * 40 + ["search 1"] * len(new)
    assert set(range(40, len(frame))) <= set(board.selected) and board.shortlist == [5]
    assert board.preference.best(1).index[0] >= 40 and board.results.variables == ["x1", "x2"]


@pytest.mark.parametrize("best_in", ["f1", "f2"])
def test_with_no_brush_it_searches_around_the_pick(best_in):
    values = poor_designs()[["f1", "f2"]]
    board = es.explore(poor_designs(), ["f1", "f2"], problem=Bowl())
    board.preference.prefer(row := int(values[best_in].idxmin()))
    worst = values.iloc[row] + 0.1 * np.ptp(values[board.results.pareto].to_numpy(), axis=0)
    found = board.search_here(1000).rows[["f1", "f2"]]
    assert len(found) > 10 and (found <= worst).all(axis=None)


def test_an_evaluation_that_raises_keeps_what_was_found():
    board = es.explore(poor_designs(), ["f1", "f2"], problem=Bowl(fail_after=500))
    with pytest.warns(UserWarning, match="licence"):
        board.search_here(4000)
    assert len(board.results) > 40 and board._controls._searching is None


def test_the_mouse_starts_a_search_in_the_background_and_stops_it():
    board = es.explore(poor_designs(), ["f1", "f2"], problem=(problem := Bowl()))
    board._controls._on_search(1_000_000)
    wait_until(lambda: problem.evaluated > 500)
    with pytest.raises(ValueError, match="is running"):
        board.search_here()
    board._controls._on_stop()
    wait_until(lambda: len(board.results) > 40)
    assert problem.evaluated < 1_000_000 and "top" in board._controls._outcome


def test_a_problem_that_does_not_fit_is_refused_before_any_evaluation():
    with pytest.raises(ValueError, match="x2"):
        es.explore(poor_designs().drop(columns="x2"), ["f1", "f2"], problem=(problem := Bowl()))
    assert problem.evaluated == 0
    with pytest.raises(ValueError, match="problem="):
        es.explore(poor_designs(), ["f1", "f2"]).search_here()


def test_rows_of_a_source_and_of_a_search_keep_their_order(tmp_path):
    designs, path = poor_designs(42), tmp_path / "a.csv"
    designs.head(40).to_csv(path, index=False)
    board = es.follow(path, ["f1", "f2"], 1e6, problem=Bowl())
    board.search_here(300)
    before = board.results.frame
    designs.tail(2).to_csv(path, mode="a", header=False, index=False)
    board.refresh()
    assert board.results.frame.iloc[:-2].equals(before)
    assert board.results.frame["x1"].tolist()[-2:] == designs["x1"].tolist()[-2:]


@pytest.mark.parametrize("show", [es.explore, es.follow])
def test_an_optuna_search_is_recorded_in_its_study_and_shown_once(show):
    def loss(trial):
        return (trial.suggest_float("x", 0, 1) - 0.3) ** 2

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    study.optimize(loss, 10)
    board = show(study, problem=loss)
    board.search_here(6)
    frame = board.results.frame
    assert frame["value"].tolist() == [trial.value for trial in study.trials] and len(frame) == 16
    assert frame["found_by"].notna().tolist() == [False] * 10 + [True] * 6


@pytest.mark.parametrize("show", [es.explore, es.follow])
def test_a_trial_that_is_pruned_in_a_search_is_not_called_failed(show):
    def loss(trial):
        x = trial.suggest_float("x", 0, 1)
        if trial.number in (2, 12):
            raise optuna.TrialPruned
        return np.nan if trial.number == 13 else x

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    study.optimize(loss, 10)
    board = show(study, problem=loss)
    board.search_here(6)
    assert board.results.notices[-1] == "2 runs were pruned, 1 run failed: kept, never best."


@pytest.mark.parametrize("name", ["grown.parquet", "grown.csv"])
def test_a_grown_table_opens_again_with_its_choices(tmp_path, name):
    board = es.explore(poor_designs(), ["f1", "f2"], problem=Bowl())
    board.search_here(300)
    board.shortlist, board.notes = [3, 41], {41: "new"}
    board.save_table(tmp_path / name)
    board.save_choices(tmp_path / "choices.json")
    again = es.explore(tmp_path / name, ["f1", "f2"] if name.endswith("csv") else None, problem=Bowl())
    again.load_choices(tmp_path / "choices.json")
    assert (again.shortlist, again.notes) == ([3, 41], {41: "new"})
    again.search_here(300)
    assert again.results.frame["found_by"].iloc[-1] == "search 2"


def test_a_saved_table_keeps_awkward_values_and_every_role(tmp_path):
    es.explore(results := awkward()).save_table(tmp_path / "a.parquet")
    again = es.read(tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(again.frame, results.frame)
    assert coded(again).fingerprint == coded(results).fingerprint


def test_progress_is_the_best_value_so_far_and_says_when_it_came():
    values = [np.nan, 3, 5, 9, 2, 9]
    progress = progress_of(es.Results(pd.DataFrame({"yield": values}), {"yield": "max"}))
    np.testing.assert_array_equal(progress.curves[0].values, [np.nan, 3, 5, 9, 9, 9])
    assert "in row 3," in progress.sentence
