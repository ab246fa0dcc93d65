"""Ray Tune's results, laid out as version 2 gives them."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

import evoscope as es


def report(trial, loss, step, done):
    return {
        "loss": loss,
        "timestamp": 1_740_000_000 + step,
        "done": done,
        "training_iteration": step,
        "trial_id": f"9a8bf_0000{trial}",
        "time_this_iter_s": 0.2,
        "pid": 40 + trial,
        "hostname": "box",
        "iterations_since_restore": step,
    }


def table(*trials, last):
    rows = [report(at, *trial) | {last: f"{at}_rate", "config/net/rate": at / 10} for at, trial in enumerate(trials)]
    return pd.DataFrame(rows)


class ResultGrid(list):
    __module__ = "ray.tune.result_grid"
    num_errors = 2


def test_a_result_grid_keeps_every_trial_and_knows_which_failed():
    reports = [report(0, 0.5, 4, True), report(1, 0.1, 4, False), {"trial_id": "9a8bf_00002"}, report(3, 0.2, 1, False)]
    grid = ResultGrid(
        SimpleNamespace(metrics=metrics | {"config": {"net": {"rate": at / 10}}}, error=error)
        for at, (metrics, error) in enumerate(zip(reports, [None, RuntimeError(), RuntimeError(), None], strict=True))
    )
    results = es.read(grid, ["loss"])
    assert (results.variables, results.pareto.tolist()) == (["config/net/rate"], [True, False, False, False])
    assert "2 runs failed, 1 run did not finish: kept, never best." in results.notices
    with pytest.raises(ValueError, match=r"which way is better.*\{'loss': 'min'\}"):
        es.read(grid)


@pytest.mark.parametrize("step", [1, 4, 9])
def test_in_results_df_a_trial_that_is_not_done_never_competes_however_far_it_got(read_saved, step):
    frame = table((0.5, 4, True), (0.1, step, False), last="experiment_tag").set_index("trial_id")
    for results in (es.read(frame, ["loss"]), read_saved(frame.to_csv(), ["loss"])):
        assert (results.variables, results.pareto.tolist()) == (["config/net/rate"], [True, False])


def test_get_dataframe_does_not_say_which_trials_failed_and_a_notice_does():
    results = es.read(table((0.5, 4, False), (0.1, 1, False), (0.6, 4, False), last="logdir"), ["loss"])
    assert not results.failed.any()
    (notice,) = results.notices
    assert all(words in notice for words in ("whether 3 trials failed", "1 ran for fewer", "ResultGrid"))


def test_under_a_scheduler_a_short_trial_that_it_did_not_stop_broke_off():
    results = es.read(table((0.5, 4, False), (0.1, 1, False), (0.9, 1, True), last="logdir"), ["loss"])
    assert results.failed.tolist() == [False, True, False]


def test_every_report_in_the_log_of_a_finished_trial_competes(read_saved):
    reports = [report(0, loss, step, step == 3) for step, loss in enumerate([0.9, 0.4, 0.5], 1)]
    lines = "".join(json.dumps(one | {"config": {"rate": 0.1}}) + "\n" for one in reports)
    logged = read_saved(lines, ["loss"], "result.json")
    progress = read_saved(pd.DataFrame(reports).to_csv(index=False), ["loss"], "progress.csv")
    assert (logged.variables, progress.variables) == (["config.rate"], [])
    assert logged.pareto.tolist() == progress.pareto.tolist() == [False, True, False]
    assert logged.notices == progress.notices == []
