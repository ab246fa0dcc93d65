"""Each file in stored/ was written by a release, and must open whole in every later one."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import evoscope as es
from tests.tables import awkward

STORED = Path(__file__).with_name("stored")
GRID = {"step": [0.5, float("inf")], "shape": [(1, 2), None]}


def search(step, shape, seed):
    if shape is None and seed == 1:
        raise RuntimeError("diverged")
    return {"distance": step * (seed + 1), "close": step < 1}


def test_saved_choices_version_1():
    dashboard = es.explore(awkward())
    dashboard.load_choices(STORED / "choices_v1.json")
    assert (dashboard.preference.pick, dashboard.selected) == (1, [4, 0])
    assert dashboard.parallel.brushes["x"] == [(2, np.inf), None]
    assert dashboard.mogram.positions == {1: (0.25, 0.5)}


@pytest.mark.filterwarnings("ignore:.*failed")
def test_sweep_store_version_1_resumes_with_nothing_to_run(tmp_path):
    store = shutil.copy(STORED / "sweep_v1.jsonl", tmp_path)
    table = es.sweep(search, GRID, seeds=2, store=store, workers=1, progress=False)
    assert Path(store).read_bytes() == (STORED / "sweep_v1.jsonl").read_bytes()
    assert table["shape"].tolist() == [(1, 2), (1, 2), None, None] * 2
    assert table["distance"].fillna(-1).tolist() == [0.5, 1, 0.5, -1, np.inf, np.inf, np.inf, -1]
    assert table["error"].str.contains("diverged").sum() == 2


def test_sweep_store_version_1_is_a_table():
    results = es.read(STORED / "sweep_v1.jsonl", ["distance"])
    assert (len(results), results.variables) == (8, ["step", "shape"])


def test_history_version_1():
    history = es.History(STORED / "history_v1.csv")
    assert (history.objectives, history.variables, history.optimum) == ({"yield": "max"}, ["x", "kind"], 9)
    assert history.frame["yield"].tolist() == [1, 2, 3, 4, 2, 3]
    assert sorted(history.ancestors(3)) == [0, 1, 2]


def test_saved_table_version_1():
    results = es.read(STORED / "table_v1.parquet")
    assert (results.objectives, results.constraints) == ({"cost": "min", "gain": "max"}, ["g"])
    assert (results.variables, results.log, results.bounds) == (
        ["rate", "mixed", "seed"],
        ["rate"],
        {"rate": (1e-5, 1)},
    )
    assert (results.frame.index.name, results.frame.index.tolist()) == ("design", ["e", "a", "a", "c"])
    assert results.frame["mixed"].tolist() == [None, 0, "0", (1, 2)]
    assert results.frame["seed"].tolist() == [2**53, 2**53 + 1, 1, 2]
    assert (results.pareto.tolist(), results.frame["cost when stopped"].iloc[1]) == ([True, False, True, False], 1)
    assert "1 run failed: kept, never best." in results.notices
