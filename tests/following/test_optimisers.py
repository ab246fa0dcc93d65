"""Following Optuna and pymoo, against what each says of its own run."""

import os
import sqlite3

import numpy as np
import optuna
import pandas as pd
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es

optuna.logging.set_verbosity(optuna.logging.ERROR)


def objective(trial):
    x = trial.suggest_float("x", 0, 1)
    extra = trial.suggest_int("depth", 1, 3) if trial.suggest_categorical("kind", ["a", "b"]) == "b" else 0
    return x, 1 - x + extra


def new_study(kind, folder):
    path = folder / f"study.{kind}"
    storage = {"db": lambda: f"sqlite:///{path}", "log": lambda: JournalStorage(JournalFileBackend(str(path)))}
    study = optuna.create_study(
        storage=storage[kind]() if kind in storage else None,
        directions=["minimize"] * 2,
        sampler=optuna.samplers.RandomSampler(1),
    )
    return study, path if kind in storage else study


@pytest.mark.parametrize("kind", ["memory", "db", "log"])
def test_a_running_trial_is_filled_in_where_it_stands(tmp_path, follow, kind, monkeypatch):
    monkeypatch.setattr("evoscope.following.optuna_feeds.TRIALS_AT_ONCE", 3)
    study, source = new_study(kind, tmp_path)
    board = follow(source)
    slow = study.ask()
    board.refresh()
    assert board.results is None
    for _ in range(2):
        study.optimize(objective, 4)
        board.refresh()
    assert board.results.failed.tolist() == [True] + [False] * 8
    board.shortlist = [3]
    study.tell(slow, [min(objective(slow)) - 9] * 2)
    board.refresh()
    whole = es.read(source)
    assert np.flatnonzero(board.results.pareto).tolist() == [trial.number for trial in study.best_trials] == [0]
    pd.testing.assert_frame_equal(board.results.frame, whole.frame, check_like=True)
    assert (board.results.notices, board.shortlist) == (whole.notices, [3])
    assert board._table.sent["fresh"].tolist() == [0]


def test_a_locked_database_is_tried_again_and_never_written(tmp_path, follow):
    study, path = new_study("db", tmp_path)
    study.optimize(objective, 2)
    board = follow(path)
    study.optimize(objective, 1)
    content, writer = path.read_bytes(), sqlite3.connect(path)
    writer.execute("BEGIN EXCLUSIVE")
    board.refresh()
    assert (len(board.results), board.results.notices) == (2, [])
    writer.close()
    board.refresh()
    assert (len(board.results), path.read_bytes(), os.listdir(tmp_path)) == (3, content, [path.name])


@pytest.mark.parametrize("kind", ["db", "log"])
def test_another_study_under_the_same_name_is_not_mixed_in(tmp_path, follow, kind):
    study, path = new_study(kind, tmp_path)
    study.optimize(objective, 2)
    board = follow(path)
    optuna.delete_study(study_name=study.study_name, storage=study._storage)
    again = optuna.create_study(study_name=study.study_name, storage=study._storage, directions=["minimize"] * 2)
    again.optimize(objective, 4)
    for _ in range(2):
        board.refresh()
        assert len(board.results) == 2 and "replaced" in board.results.notices[-1]


@pytest.mark.parametrize("given_to", ["minimize", "the algorithm"])
def test_the_callback_gives_every_design_that_pymoo_evaluated(follow, given_to):
    problem = get_problem("zdt1", n_var=4)
    board = follow(problem)
    callback = {"callback": board.callback}
    first, second = (callback, {}) if given_to == "the algorithm" else ({}, callback)
    result = minimize(problem, NSGA2(10, **first), ("n_gen", 4), seed=1, **second)
    board.refresh()
    frame = board.results.frame
    assert frame["generation"].tolist() == np.repeat([1, 2, 3, 4], 10).tolist()
    np.testing.assert_array_equal(problem.evaluate(frame[board.results.variables].to_numpy()), frame[["f1", "f2"]])
    assert set(result.F[:, 0]) <= set(frame["f1"])
