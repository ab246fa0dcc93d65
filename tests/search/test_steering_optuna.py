"""Searching on from an Optuna study."""

import optuna
import pytest

import evoscope as es
from evoscope.search.steering import Region, Steering

optuna.logging.set_verbosity(optuna.logging.WARNING)


def objective(trial):
    rate = trial.suggest_float("rate", 1e-5, 1, log=True)
    width = trial.suggest_int("width", 8, 64, step=8)
    drop = trial.suggest_float("drop", 0.1, 0.7, step=0.1)
    kind = trial.suggest_categorical("kind", ["plain", "deep", None])
    depth = trial.suggest_int("depth", 2, 9) if kind == "deep" else 1
    return abs(rate - 0.01) + drop + 1 / depth, width * depth


def studied(**options):
    options.setdefault("sampler", optuna.samplers.RandomSampler(0))
    study = optuna.create_study(directions=["minimize", "maximize"], **options)
    study.optimize(objective, n_trials=12)
    return study


def search(function, source, evaluations=30, **region):
    results = es.read(source)
    return Steering(function, results, source).search(results, Region(**region), evaluations, 1)


def test_every_evaluation_is_a_trial_inside_the_brushes_and_the_sampler_is_left_alone():
    study, untouched = studied(), studied()
    sampler = study.sampler
    found = search(objective, study, brushes={"rate": [(1e-3, 1e-1)], "kind": ["deep"], "width": [(20, 50)]})
    assert found.evaluations == len(found.rows) == len(study.trials) - 12 == 30
    assert found.rows["number"].tolist() == list(range(12, 42)) and "30 trials" in found.summary
    assert found.rows["rate"].between(1e-3, 1e-1).all() and set(found.rows["kind"]) == {"deep"}
    assert set(found.rows["width"]) <= {24, 32, 40, 48}
    for trial in study.trials[12:]:
        assert tuple(trial.values) == objective(optuna.trial.FixedTrial(trial.params))
    assert study.sampler is sampler
    assert study.ask().suggest_float("rate", 1e-5, 1, log=True) == untouched.ask().suggest_float(
        "rate", 1e-5, 1, log=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["study.db", "study.log"])
def test_trials_are_recorded_in_a_studys_file(tmp_path, name):
    path = tmp_path / name
    journal = optuna.storages.journal.JournalFileBackend
    study = studied(
        storage=f"sqlite:///{path}" if name == "study.db" else optuna.storages.JournalStorage(journal(str(path)))
    )
    assert len(search(objective, path, 5).rows) == 5
    assert len(study.trials) == len(es.read(path)) == 17


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::optuna.exceptions.ExperimentalWarning")
def test_the_samplers_constraints_are_recorded():
    study = studied(sampler=optuna.samplers.NSGAIISampler(seed=0, constraints_func=lambda t: [t.params["width"] - 30]))
    found = search(objective, study)
    assert found.rows["constraint_0"].tolist() == (found.rows["width"] - 30).tolist()
    study.sampler = optuna.samplers.RandomSampler()
    assert "no constraint values" in search(objective, study, 3).summary


def test_pruned_trials_go_on_and_an_error_fails_its_trial_and_ends_the_search():
    def moody(trial):
        values = objective(trial)
        if trial.number in (13, 15):
            raise optuna.TrialPruned if trial.number == 13 else OSError("disk full")
        return values

    found = search(moody, studied())
    assert found.rows["state"].tolist() == ["COMPLETE", "PRUNED", "COMPLETE", "FAIL"]
    assert "OSError: disk full" in found.summary


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda trial: (trial.suggest_float("y", 0, 1), 1), "'y'"), (lambda trial: objective(trial)[0], "1 value for")],
)
def test_another_studys_function_fails_its_first_trial(function, message):
    found = search(function, studied())
    assert found.rows["state"].tolist() == ["FAIL"] and message in found.summary


def test_what_can_be_seen_without_a_trial_is_refused():
    study = studied()
    with pytest.raises(ValueError, match="one argument"):
        Steering(lambda a, b: 0, es.read(study), study)
    with pytest.raises(ValueError, match="'values_1'"):
        Steering(objective, es.read(study, "values_0"), study)
