"""Weights & Biases' tables: its page's export, and the one that its API guide builds."""

import math

import pandas as pd
import pytest

import evoscope as es

EXPORT = """"Name","State","Notes","User","Tags","Created","Runtime","Sweep","epochs","rate","epoch","val_loss"
"red-sweep-1","finished","-","ann","","2025-03-01T09:00:01.000Z","61","k2j","9","0.1","9","0.5"
"tan-sweep-2","crashed","-","ann","","2025-03-01T09:02:01.000Z","7","k2j","9","0.2","1","0.1"
"icy-sweep-3","running","-","ann","","2025-03-01T09:03:01.000Z","9","k2j","5","0.3","2","0.2"
"""
RUNS = pd.DataFrame(
    {
        "summary": [{"loss": 0.5, "_runtime": 61}, {"loss": 0.1, "_runtime": 7}, {"loss": math.nan, "_runtime": 9}],
        "config": [{"rate": rate, "net": {"depth": 3}} for rate in (0.1, 0.2, 0.3)],
        "name": ["red-sweep-1", "tan-sweep-2", "icy-sweep-3"],
        "state": ["finished", "failed", "finished"],
    }
)


def test_the_pages_export(read_saved):
    results = read_saved(EXPORT, ["val_loss"])
    assert (results.variables, results.pareto.tolist()) == (["epochs", "rate"], [True, False, False])
    assert "1 run failed, 1 run did not finish: kept, never best." in results.notices


@pytest.mark.parametrize("saved", [False, True])
def test_each_key_of_the_config_is_a_variable(read_saved, saved):
    results = read_saved(RUNS.to_csv(), ["summary.loss"]) if saved else es.read(RUNS, ["summary.loss"])
    assert results.variables == ["config.rate", "config.net.depth"]
    assert results.failed.tolist() == [False, True, True]


def test_the_header_is_found_though_only_the_index_holds_numbers(read_saved):
    with pytest.raises(ValueError, match=r"which way is better.*\{'summary.loss': 'min'\}"):
        read_saved(RUNS.to_csv())


def test_a_cell_is_never_run(tmp_path):
    cell = f"{{'rate': open({str(tmp_path / 'ran')!r}, 'w')}}"
    results = es.read({"config": [cell], "summary": ["{}"], "loss": [1.0]}, ["loss"])
    assert results.frame["config"][0] == cell
    assert not list(tmp_path.iterdir())


def test_a_table_of_places_is_no_export():
    table = {"Name": ["a", "a"], "State": ["Ohio", "Utah"], "Runtime": [3, 4], "cost": [1, 2]}
    assert es.read(table, ["cost"]).variables == ["Name", "State", "Runtime"]


def test_a_table_that_does_not_say_how_runs_ended_is_noticed():
    assert "has no 'state'" in es.read(RUNS.drop(columns="state"), ["summary.loss"]).notices[0]
