"""Other libraries' objects and storage, checked against those libraries."""

import subprocess
import sys

import numpy as np
import optuna
import pandas as pd
import platypus
import polars
import pytest
from optuna.storages.journal import JournalFileBackend
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import evoscope as es
from evoscope.data.results import coded

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = [pytest.mark.filterwarnings("ignore::FutureWarning"), pytest.mark.filterwarnings("ignore:.*experimental")]


def two_goals(trial):
    rate = trial.suggest_float("rate", 1e-4, 1, log=True)
    kind = trial.suggest_categorical("kind", [None, 0, "0", "auto"])
    depth = trial.suggest_int("depth", 1, 9) if kind == "auto" else 3
    if trial.number == 2:
        raise RuntimeError("diverged")
    if trial.number == 4:
        raise optuna.TrialPruned
    return rate * depth, rate**0.5


def run_study(storage=None, name="tuning"):
    sampler = optuna.samplers.RandomSampler(seed=1)
    study = optuna.create_study(storage=storage, study_name=name, directions=["minimize", "maximize"], sampler=sampler)
    study.set_metric_names(["cost", "gain"])
    study.optimize(two_goals, 14, catch=RuntimeError)
    return study


def assert_matches(results, study):
    trials = study.trials
    assert results.objectives == {"cost": "min", "gain": "max"}
    assert (sorted(results.variables), results.log) == (["depth", "kind", "rate"], ["rate"])
    assert {"number", "state", "datetime_start", "duration"} <= set(results.information)
    assert results.frame["rate"].tolist() == [trial.params["rate"] for trial in trials]
    assert list(map(repr, results.frame["kind"])) == [repr(trial.params["kind"]) for trial in trials]
    assert results.frame["depth"].notna().tolist() == ["depth" in trial.params for trial in trials]
    assert np.flatnonzero(results.failed).tolist() == [2, 4]
    assert np.flatnonzero(results.pareto).tolist() == sorted(trial.number for trial in study.best_trials)


def test_an_optuna_study():
    study = run_study()
    assert_matches(es.read(study), study)


@pytest.mark.parametrize("kind", ["sqlite", "journal"])
def test_optuna_storage_is_read_and_left_alone(tmp_path, kind):
    path = tmp_path / "study"
    storage = f"sqlite:///{path}" if kind == "sqlite" else optuna.storages.JournalStorage(JournalFileBackend(str(path)))
    study = run_study(storage)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    results = es.read(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert_matches(results, study)
    optuna.create_study(storage=storage, study_name="other").optimize(lambda trial: trial.suggest_int("n", 7, 7), 1)
    with pytest.raises(ValueError, match=r"several studies.*sheet="):
        es.read(path)
    assert es.read(path, sheet="other").frame[["n", "value"]].values.tolist() == [[7, 7]]


def test_an_optuna_export_keeps_its_bookkeeping_apart_and_asks_for_directions(tmp_path):
    study = run_study()
    exported = study.trials_dataframe()
    exported.loc[0, "state"] = exported.loc[0, "state"].title()
    exported.to_csv(tmp_path / "trials.csv")
    with pytest.raises(ValueError, match="does not say which way is better"):
        es.read(tmp_path / "trials.csv")
    results = es.read(tmp_path / "trials.csv", {"values_cost": "min", "values_gain": "max"})
    assert results.variables == ["params_depth", "params_kind", "params_rate"]
    assert np.flatnonzero(results.pareto).tolist() == sorted(trial.number for trial in study.best_trials)


def test_a_table_that_shares_one_state_with_optuna_is_no_export():
    table = {"param_a": [1, 2], "size": [4, 5], "state": ["ok", "fail"], "value": [1.0, 2.0]}
    results = es.read(table, ["value"])
    assert (results.variables, results.frame["value"].tolist()) == (["param_a", "size", "state"], [1, 2])


def test_a_pruned_trial_never_wins_and_constraints_count(tmp_path):
    def objective(trial):
        trial.report(-100, step=0)
        if trial.number == 0:
            raise optuna.TrialPruned
        return trial.suggest_float("x", -1, 1)

    sampler = optuna.samplers.NSGAIISampler(seed=1, constraints_func=lambda trial: [-trial.params.get("x", 0)])
    storage = optuna.storages.JournalStorage(JournalFileBackend(str(tmp_path / "journal.log")))
    study = optuna.create_study(sampler=sampler, storage=storage)
    study.optimize(objective, 12)
    study.trials_dataframe().to_csv(tmp_path / "trials.csv")
    best = min((trial for trial in study.trials[1:] if trial.value >= 0), key=lambda trial: trial.value)
    for source in (study, tmp_path / "journal.log", tmp_path / "trials.csv"):
        results = es.read(source, "value")
        assert np.flatnonzero(results.pareto).tolist() == [best.number]
        assert results.frame["value when stopped"][0] == -100


def test_a_platypus_algorithm_has_its_integers_decoded():
    problem = platypus.Problem(2, 2, 1, function=lambda x: ([x[0] + x[1], x[0] * 2], [x[0]]))
    problem.types[:] = [platypus.Integer(3, 40), platypus.Real(0, 1)]
    problem.directions[1] = platypus.Direction.MAXIMIZE
    problem.constraints[:] = ">=20"
    algorithm = platypus.NSGAII(problem, 30, variator=platypus.CompoundOperator(platypus.HUX(), platypus.PM()))
    with pytest.raises(ValueError, match="no result"):
        es.read(algorithm)
    algorithm.run(30)
    results = es.read(algorithm)
    assert results.objectives == {"f1": "min", "f2": "max"}
    assert (results.frame["x1"] * 2).tolist() == [solution.objectives[1] for solution in algorithm.result]
    assert results.feasible.tolist() == [solution.feasible for solution in algorithm.result]


def test_a_pymoo_result():
    result = minimize(get_problem("bnh"), NSGA2(pop_size=12), ("n_gen", 2), seed=1)
    results = es.read(result)
    assert np.array_equal(results.frame, np.hstack([result.X, result.F, result.G]))
    assert (results.variables, results.constraints, results.pareto.all()) == (["x1", "x2"], ["g1", "g2"], True)


def test_a_pymoo_result_with_nothing_feasible_shows_what_violates_least():
    problem = FunctionalProblem(1, [lambda x: x[0], lambda x: -x[0]], constr_ieq=[lambda x: x[0] + 1], xl=0, xu=1)
    result = minimize(problem, NSGA2(pop_size=8), ("n_gen", 2), seed=1)
    assert result.F is None
    results = es.read(result)
    assert "No row meets the constraints" in results.notices[0]
    assert coded(results).front.tolist() == [result.pop.get("G").argmin()]


def test_a_run_of_our_own_takes_names():
    run = es.search.nsga2(get_problem("zdt1", n_var=2), evaluations=40, seed=1, population=20)
    results = es.read(run, names=["a", "b", "cost", "risk"])
    assert results.objectives == {"cost": "min", "risk": "min"}
    assert np.array_equal(results.frame, run.results.frame)


def test_a_scikit_learn_search(tmp_path):
    from scipy.stats import loguniform
    from sklearn.linear_model import Ridge
    from sklearn.model_selection import RandomizedSearchCV

    inputs = np.random.default_rng(0).normal(size=(20, 2))
    search = RandomizedSearchCV(Ridge(), {"alpha": loguniform(1e-3, 10)}, n_iter=4, cv=2, random_state=0)
    search.fit(inputs, inputs.sum(axis=1))
    pd.DataFrame(search.cv_results_).to_csv(tmp_path / "search.csv")
    for source in (search, search.cv_results_, tmp_path / "search.csv"):
        results = es.read(source)
        assert (results.variables, results.objectives) == (["param_alpha"], {"mean_test_score": "max"})
        assert np.flatnonzero(results.pareto).tolist() == [search.best_index_]
        assert "mean_fit_time" in results.information
    assert es.read(search).log == ["param_alpha"]


def test_another_librarys_frame_keeps_large_integers_beside_gaps():
    table = polars.DataFrame({"seed": [2**53 + 1, None], "f": [1.0, 2.0]})
    for source in (table, table.lazy(), table.to_arrow()):
        assert es.read(source, "f").frame["seed"].tolist() == [2**53 + 1, None]


def test_the_callers_frame_is_unchanged():
    frame = pd.DataFrame({0: [1, 2], "f": [2.0, 1.0]}, index=["b", "b"])
    before = frame.copy()
    results = es.read(frame, "cost", names=["x", "cost"])
    results.frame.iloc[0, 0] = 9
    pd.testing.assert_frame_equal(frame, before)
    assert list(results.frame.index) == ["b", "b"]


def test_what_is_no_table_is_refused():
    with pytest.raises(ValueError, match="Cannot read a source of type int"):
        es.read(3, "f")
    with pytest.raises(ValueError, match="sheet applies only to"):
        es.read(pd.DataFrame({"f": [1]}), "f", sheet="a")


def test_reading_a_frame_loads_no_format_library():
    heavy = ["openpyxl", "optuna", "pymoo", "sklearn", "charset_normalizer", "matplotlib", "pyarrow.parquet"]
    code = f"import sys, evoscope; evoscope.read({{'f': [1]}}, 'f'); print([m for m in {heavy} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
