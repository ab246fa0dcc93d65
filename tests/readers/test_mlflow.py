"""MLflow's tables, laid out as version 3 gives them."""

import pandas as pd
import pytest

import evoscope as es

RUNS = pd.DataFrame(
    {
        "run_id": [f"{number:031x}a" for number in range(5)],
        "experiment_id": "1",
        "status": ["FINISHED", "FAILED", "KILLED", "RUNNING", "FINISHED"],
        "artifact_uri": [f"mlruns/1/{number}/artifacts" for number in range(5)],
        "start_time": pd.date_range("2025-03-01 09:00:01", periods=5, freq="min", tz="UTC"),
        "metrics.loss": [0.5, 0.01, 0.02, None, 0.4],
        "metrics.acc": [0.7, 0.99, 0.98, None, 0.8],
        "params.rate": ["0.1", "0.01", "1e-05", "0.5", "0.2"],
        "params.layers": ["64,32", "64,16", "8,8", "8,4", "4,4"],
        "params.seed": ["007", "008", "009", "010", "011"],
        "tags.mlflow.runName": ["bold-ant-1", "calm-bee-2", "dry-cat-3", "even-doe-4", "fine-eel-5"],
    }
)
DOWNLOAD = """Start Time,Duration,Run ID,Name,Source Type,Source Name,User,Status,depth,rate,loss,latency,team
2025-03-01 09:00:01,1.5min,a1,bold-ant-1,LOCAL,train.py,ann,FINISHED,3,0.1,0.5,12.5,red
2025-03-01 09:02:01,2.0s,b2,calm-bee-2,LOCAL,train.py,ann,FAILED,4,0.2,0.1,11.5,red
2025-03-01 09:03:01,45.0s,c3,dry-cat-3,LOCAL,train.py,bob,FINISHED,5,0.3,0.6,10.5,blue
"""


@pytest.mark.parametrize("form", ["frame", "csv", "parquet", "json"])
def test_only_finished_runs_compete_and_only_parameters_are_variables(tmp_path, form):
    if form != "frame":
        getattr(RUNS, f"to_{form}")(tmp_path / "runs", **({"date_format": "iso"} if form == "json" else {}))
    results = es.read(RUNS if form == "frame" else tmp_path / "runs", ["metrics.loss"])
    assert results.variables == ["params.rate", "params.layers", "params.seed"]
    assert results.pareto.tolist() == [False, False, False, False, True]
    assert results.frame["metrics.loss when stopped"].dropna().tolist() == [0.01, 0.02]
    assert "1 run failed, 2 runs did not finish: kept, never best." in results.notices


def test_parameters_that_spell_numbers_become_numbers_with_a_notice():
    results = es.read(RUNS, ["metrics.loss"])
    assert results.frame["params.rate"].tolist() == [0.1, 0.01, 1e-5, 0.5, 0.2]
    assert results.frame[["params.layers", "params.seed"]].iloc[0].tolist() == ["64,32", "007"]
    assert any("keeps parameters as text" in notice for notice in results.notices)
    assert (RUNS["params.rate"][0], RUNS["metrics.loss"][1]) == ("0.1", 0.01)


def test_directions_are_asked_for():
    with pytest.raises(ValueError, match=r"which way is better.*metrics\.loss.*metrics\.acc"):
        es.read(RUNS)


def test_the_pages_download_has_its_parameters_before_its_metrics(read_saved):
    results = read_saved(DOWNLOAD, ["loss", "Duration"])
    assert results.variables == ["depth", "rate"]
    assert results.frame["Duration"].dropna().tolist() == [90, 45]
    assert results.pareto.tolist() == [True, False, True]
    assert any("does not mark which columns" in notice for notice in results.notices)


def test_naming_the_variables_withdraws_the_guess_but_not_the_failures(read_saved):
    results = read_saved(DOWNLOAD, ["loss"], variables=["rate", "team"])
    assert (results.variables, results.failed.tolist()) == (["rate", "team"], [False, True, False])
    assert not any("does not mark" in notice for notice in results.notices)


def test_a_table_that_does_not_say_how_runs_ended_is_noticed():
    assert "has no 'status'" in es.read(RUNS.drop(columns="status"), ["metrics.loss"]).notices[1]
