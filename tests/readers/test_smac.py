"""SMAC3's run history, laid out as version 2 writes it."""

import json
import shutil

import pytest

import evoscope as es

RUNNING, SUCCESS, CRASHED, TIMEOUT = range(4)
CONFIGS = {"1": {"rate": 0.1, "depth": 3}, "2": {"rate": 0.01}, "3": {"rate": 0.5}, "4": {"rate": 0.2}}
SPACE = [{"name": "rate", "lower": 0.001, "upper": 1.0, "log": True}, {"name": "depth", "lower": 1, "upper": 9}]


def trial(config, cost, status=SUCCESS, budget=None, seed=7):
    key = {"config_id": config, "instance": None, "seed": seed, "budget": budget}
    times = {"starttime": 1.74e9, "endtime": 1.74e9 + 2}
    return {**key, "cost": cost, "time": 2.0, "cpu_time": 1.5, "status": status, **times, "additional_info": {}}


def history(*trials):
    return json.dumps({"stats": {}, "data": trials, "configs": CONFIGS, "config_origins": {}})


@pytest.mark.parametrize("packed", [False, True])
def test_the_files_beside_a_history_give_names_bounds_and_scales(tmp_path, packed):
    (run := tmp_path / "run").mkdir()
    trials = trial(1, [1, 9]), trial(2, [2, 8]), trial(3, [0, 0], CRASHED), trial(4, 2147483647.0, RUNNING)
    (run / "runhistory.json").write_text(history(*trials))
    (run / "scenario.json").write_text(json.dumps({"objectives": ["loss", "time"]}))
    (run / "configspace.json").write_text(json.dumps({"hyperparameters": SPACE}))
    results = es.read(shutil.make_archive(str(run), "zip", run) if packed else run / "runhistory.json")
    assert (results.objectives, results.variables) == ({"loss": "min", "time": "min"}, ["rate", "depth"])
    assert (results.log, results.bounds) == (["rate"], {"rate": (0.001, 1), "depth": (1, 9)})
    assert (results.pareto.tolist(), results.frame["trial_time"][0]) == ([True, True, False, False], 2)
    assert "1 run failed, 1 run did not finish: kept, never best." in results.notices


def test_trials_may_be_lists_as_in_earlier_versions(read_saved):
    results = read_saved(history(list(trial(1, 0.5).values()), list(trial(2, 0.1, TIMEOUT).values())))
    assert (results.objectives, results.frame["status"].tolist()) == ({"cost": "min"}, ["SUCCESS", "TIMEOUT"])
    assert results.pareto.tolist() == [True, False]


def test_only_the_largest_budget_competes(read_saved):
    results = read_saved(history(trial(1, 0.1, budget=1), trial(2, 0.2, budget=1), trial(1, 0.3, budget=3)))
    assert results.pareto.tolist() == [False, False, True]


def test_several_seeds_of_one_configuration_are_noticed(read_saved):
    results = read_saved(history(trial(1, 0.1, seed=1), trial(1, 0.9, seed=2), trial(2, 0.3)))
    assert "may not be its incumbent" in results.notices[0]


@pytest.mark.parametrize(("trials", "message"), [([], "no trials"), ([trial(9, 1.0)], "incomplete")])
def test_a_bad_history_is_refused(read_saved, trials, message):
    with pytest.raises(ValueError, match=message):
        read_saved(history(*trials))
