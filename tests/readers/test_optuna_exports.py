"""However a study is saved, its front and its times are the study's own."""

import time

import numpy as np
import optuna
import pytest

import evoscope as es

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = [pytest.mark.filterwarnings("ignore::FutureWarning"), pytest.mark.filterwarnings("ignore:.*experimental")]
GOALS = ["values_0", "values_1"]


def run_study(storage=None):
    """Trial 1 breaks its constraint, and trials 2 and 3 have none."""
    study = optuna.create_study(storage=storage, directions=["minimize"] * 2)
    for at, (values, limit) in enumerate([((1, 9), -1), ((0, 0), 1), ((2, 8), None), ((3, 9), None), ((4, 1), 0)]):
        trial = optuna.trial.create_trial(
            values=values,
            params={"x": at},
            distributions={"x": optuna.distributions.IntDistribution(0, 9)},
            system_attrs={} if limit is None else {"constraints": [float(limit)]},
        )
        study.add_trial(trial)
    return study


def front(results):
    return np.flatnonzero(results.pareto).tolist()


def test_the_front_is_best_trials_when_some_trials_have_no_constraints():
    results = es.read(study := run_study())
    assert front(results) == sorted(trial.number for trial in study.best_trials) == [0, 2, 4]
    assert "2 trials did not set every constraint" in results.notices[0]


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"multi_index": True}, {"attrs": ("values", "params", "system_attrs")}],
    ids=["plain", "multi_index", "attrs"],
)
def test_an_export_keeps_its_constraints(read_saved, options, saved):
    table = run_study().trials_dataframe(**options)
    results = read_saved(table.to_csv(), GOALS) if saved else es.read(table, GOALS)
    assert results.variables == ["params x" if "multi_index" in options and not saved else "params_x"]
    assert (results.constraints, front(results)) == (["constraint_0"], [0, 2, 4])
    assert any("has no 'state'" in notice for notice in results.notices) == ("attrs" in options)


def test_an_export_with_an_unknown_state_keeps_its_roles():
    table = run_study().trials_dataframe()
    table.loc[4, "state"] = "LOST"
    results = es.read(table, GOALS)
    assert (results.variables, front(results)) == (["params_x"], [0, 2])
    assert "Row 4 has the state 'LOST'" in results.notices[0]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set")
@pytest.mark.parametrize("kind", ["sqlite", "journal"])
def test_a_file_gives_the_studys_own_times_away_from_utc(tmp_path, monkeypatch, kind):
    path, journal = tmp_path / "study", optuna.storages.journal
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "IST-5:30")
            time.tzset()
            study = run_study(
                f"sqlite:///{path}"
                if kind == "sqlite"
                else journal.JournalStorage(journal.JournalFileBackend(str(path)))
            )
            frame = es.read(path).frame
            for name in ("datetime_start", "datetime_complete"):
                assert frame[name].tolist() == [getattr(trial, name) for trial in study.trials]
    finally:
        time.tzset()
