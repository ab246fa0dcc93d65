import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evoscope as es

calls = []


def counting(a, b="x", seed=0, scale=1):
    calls.append((a, b, seed))
    return {"y": f"{a!r} {b} {seed}"}


@pytest.fixture
def store(tmp_path):
    return tmp_path / "new folder" / "runs.jsonl"


def stored(store, grid, function=counting, **options):
    calls.clear()
    return es.sweep(function, grid, **{"seeds": 2, "workers": 1, "progress": False, "store": store} | options)


def test_more_seeds_and_levels_run_only_what_is_missing(store):
    stored(store, {"a": [1, 2], "b": ["x"]})
    grid = {"b": ["y", "x"], "a": [2, 1]}
    table = stored(store, grid, seeds=3)
    assert len(calls) == 8 and all(b == "y" or seed == 2 for _, b, seed in calls)
    pd.testing.assert_frame_equal(table, stored(None, grid, seeds=3))
    assert stored(store, {"a": [2], "b": ["y"]}, seeds=[1]).y.tolist() == ["2 y 1"] and not calls


def test_levels_that_python_calls_equal_are_different_runs(store):
    for level in [True, 1, 1.0, "1", None, "None", float("nan"), (1,), [1], {"tuple": [1]}, 2**53, 2**53 + 1]:
        for expected_calls in (1, 0):
            assert stored(store, {"a": [level]}, seeds=1).y[0] == f"{level!r} x 0"
            assert len(calls) == expected_calls


def test_outcomes_come_back_as_they_went_in(store):
    values = [float("nan"), -np.inf, 0.1 + 0.2, 2**70, True, "é\n\u2028", (1, [None]), {1: {2.0}}, Path("a/b")]
    values += [np.array([[1, np.inf]], dtype=np.float32), {"float": "nan"}]
    for _ in range(2):
        table = stored(store, {"a": range(len(values))}, lambda a, seed: calls.append(a) or {"y": values[a]}, seeds=1)
        assert [repr(value) for value in table.y] == [repr(value) for value in values]
    assert not calls
    lines = [json.loads(line, parse_constant=pytest.fail) for line in store.read_text().splitlines()]
    assert (lines[0]["format"], lines[0]["version"]) == ("evoscope-sweep", 1)


def test_version_1_stays_readable(tmp_path):
    (tmp_path / "sweep.jsonl").write_text(
        '{"format": "evoscope-sweep", "version": 1, "function": "counting", "factors": ["a"]}\n'
        '{"settings": {"a": {"tuple": [1]}}, "seed": 0, "outcomes": {"y": {"float": "inf"}}, "error": null}\n'
    )
    assert stored(tmp_path, {"a": [(1,)]}, seeds=1).y.tolist() == [np.inf]


def test_a_store_cut_at_any_byte_resumes(store):
    expected = stored(store, {"a": [1]})
    whole = store.read_bytes()
    for length in [*range(0, len(whole), 7), whole.index(b"\n"), len(whole) - 1]:
        store.write_bytes(whole[:length])
        pd.testing.assert_frame_equal(stored(store, {"a": [1]}), expected)
        assert store.read_bytes() == whole


def test_a_damaged_line_is_reported_and_run_again(store):
    stored(store, {"a": [1, 2]})
    lines = store.read_bytes().splitlines(keepends=True)
    store.write_bytes(b"".join([*lines[:2], b"\0\0\n", *lines[3:]]))
    with pytest.warns(UserWarning, match="line 3"):
        stored(store, {"a": [1, 2]})
    assert calls == [(2, "x", 0)]


def test_another_sweep_is_refused_and_the_file_is_unchanged(store):
    stored(store, {"a": [1]})
    whole = store.read_bytes()
    for contents, grid, function, message in [
        (whole, {"a": [1], "b": ["x"]}, counting, "other factors"),
        (whole, {"a": [1]}, lambda a, seed: {}, "runs of counting"),
        (whole, {"a": [1]}, partial(counting, scale=2), r"not counting\(scale=2\)"),
        (whole, {"a": [len]}, counting, "Name its levels"),
        (whole.replace(b'"version": 1', b'"version": 2'), {"a": [1]}, counting, "version 2"),
        (b"a,b", {"a": [1]}, counting, "not a sweep's store"),
    ]:
        store.write_bytes(contents)
        with pytest.raises(ValueError, match=message):
            stored(store, grid, function)
        assert store.read_bytes() == contents


def test_another_lambda_is_refused(store):
    stored(store, {"a": [1]}, lambda a, seed: {"y": a})
    with pytest.raises(ValueError, match="another lambda"):
        stored(store, {"a": [1]}, lambda a, seed: {"y": -a})


def test_failures_are_kept_until_retried_and_an_edit_is_reported(store):
    def run(a, seed):
        return {"y": 1 / a}

    assert stored(store, {"a": [0, 1]}, run, seeds=1).error.notna().tolist() == [True, False]

    def run(a, seed):
        return {"y": 5}

    with pytest.warns(UserWarning, match="code has changed"):
        assert stored(store, {"a": [0, 1]}, run, seeds=1).error.notna().tolist() == [True, False]
        assert stored(store, {"a": [0, 1]}, run, seeds=1, retry=True).y.tolist() == [5, 1]
        assert stored(store, {"a": [0, 1]}, run, seeds=1).y.tolist() == [5, 1]


def test_an_outcome_that_cannot_be_stored_spares_the_others(store):
    table = stored(store, {"a": [1]}, lambda a, seed: {"y": 2, "model": object()}, seeds=1)
    assert table.y[0] == 2 and "'model' was not kept" in table.error[0]


def test_a_killed_sweep_resumes(store):
    script = (
        "import sys, time, evoscope as es\n"
        "def counting(a, seed):\n"
        "    time.sleep(600 * seed)\n"
        "    return {'y': 'before'}\n"
        "es.sweep(counting, {'a': [1, 2]}, seeds=2, store=sys.argv[1], workers=1, progress=False)"
    )
    with subprocess.Popen([sys.executable, "-c", script, store]) as process:
        try:
            while process.poll() is None and not (store.exists() and store.read_bytes().count(b"\n") == 3):
                time.sleep(0.05)
            if sys.platform != "win32":
                with pytest.raises(ValueError, match="Another sweep"):
                    stored(store, {"a": [1, 2]})
        finally:
            process.kill()
    with pytest.warns(UserWarning, match="code has changed"):
        assert stored(store, {"a": [1, 2]}).y.tolist() == ["before", "1 x 1", "before", "2 x 1"]


def test_a_compass_reads_a_store_without_its_function(store):
    table = stored(store, {"a": [1, (2,)], "b": ["x", None]}, lambda a, b, seed: {"y": seed + (a == 1)})
    with store.open("ab") as file:
        file.write(b'{"settings": {"a"')
    compass = es.Compass(store)
    assert compass.ranking.equals(es.Compass(table).ranking) and "line 10" in compass._notices[0]


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_read_gives_a_stores_table_however_it_was_saved_again(store, encoding):
    table = stored(store, {"a": [1, (2, 3)], "b": ["x", "é"]}, lambda a, b, seed: {"y": seed / 3})
    lines = [json.dumps(json.loads(line), sort_keys=True) for line in store.read_text().splitlines()]
    store.write_text("\r\n".join(lines), encoding=encoding)
    results = es.read(store, ["y"])
    assert results.variables == ["a", "b"]
    assert sorted(map(repr, results.frame.values.tolist())) == sorted(map(repr, table.values.tolist()))
