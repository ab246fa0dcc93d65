import functools
import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import evoscope as es

GRID = {"a": [1, 2, 3], "b": ["x", "y"]}


def noisy(a, b, seed):
    if (a, b, seed) == (2, "y", 1):
        raise ZeroDivisionError("no luck")
    return {"y": a + np.random.default_rng(seed).normal(), "hit": np.bool_(a > 1)}


def here(function, grid=GRID, **options):
    return es.sweep(function, grid, **{"seeds": 2, "workers": 1, "progress": False} | options)


def test_one_row_per_run_and_a_failure_is_a_row():
    table = here(noisy)
    assert list(table.columns) == ["a", "b", "seed", "y", "hit", "error"]
    assert table[["a", "b", "seed"]].values.tolist() == [[a, b, s] for a in (1, 2, 3) for b in "xy" for s in (0, 1)]
    assert table.error.dropna().to_dict() == {7: "ZeroDivisionError: no luck"}
    assert table.y.isna().tolist() == table.hit.isna().tolist() == [row == 7 for row in range(12)]
    assert table.y[11] == 3 + np.random.default_rng(1).normal()


@pytest.mark.slow
def test_a_cached_helper_reaches_the_workers():
    square = functools.cache(lambda a: a * a)
    table = here(lambda a, b, seed: {"y": square(a)}, workers=2)
    assert table.y.tolist() == (table.a**2).tolist()
    as_level = here(lambda f, seed: {"y": f(3)}, {"f": {"square": square}}, workers=2)
    assert as_level.y.tolist() == [9, 9]


def test_runs_start_seed_by_seed():
    calls = []
    here(lambda a, b, seed: calls.append((seed, a, b)) or {}, seeds=[7, 3])
    assert calls == [(s, a, b) for s in (7, 3) for a in (1, 2, 3) for b in "xy"]


def test_levels_keep_their_types_and_can_be_named():
    levels = [None, 0, "0", False, (1, 2)]
    table = here(lambda a, f, seed: {"got": repr(a), "y": f([1, 2])}, {"a": levels, "f": {"top": max}}, seeds=1)
    assert [repr(level) for level in table.a] == table.got.tolist() == [repr(level) for level in levels]
    assert set(table.f) == {"top"} and set(table.y) == {2}


def test_outcomes_never_overwrite_other_columns():
    table = here(lambda a, b, seed: {"a": a, "b": 5, "error": 0.5})
    assert list(table.columns) == ["a", "b", "seed", "b (outcome)", "error", "run_error"]
    assert here(lambda a, b, seed: a).outcome.sum() == 24
    assert "returned NoneType" in here(lambda a, b, seed: None).error[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": {}}, "each factor its levels"),
        ({"grid": {"a": "xy", "b": [1]}}, "'a' needs a list"),
        ({"grid": {"a": [], "b": [1]}}, "'a' has no levels"),
        ({"grid": {"a": [1, 1.0], "b": [1]}}, "cannot tell apart"),
        ({"grid": {"a": [1], "seed": [1]}}, "cannot be a factor"),
        ({"grid": {"a": [1], "c": [1]}}, "cannot be called as"),
        ({"grid": {"a": range(2000), "b": range(2000)}}, "the limit is"),
        ({"seeds": 10**12}, "the limit is"),
        ({"seeds": 0}, "seeds must"),
        ({"seeds": 2.5}, "seeds must"),
        ({"seeds": [1, 1]}, "twice"),
        ({"workers": 0}, "workers must"),
        ({"executor": "dask"}, "executor must"),
        ({"store": 3}, "store must"),
        ({"grid": {"a": [1, threading.Lock()], "b": [1]}, "workers": 2}, "cannot be sent"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(options, message):
    calls = []
    with pytest.raises(ValueError, match=message):
        here(lambda a, b, seed: calls.append(a), **options)
    assert not calls


@pytest.mark.slow
def test_every_executor_gives_the_same_table():
    expected = here(noisy)
    wrapped = lambda a, b, seed: noisy(a, b, seed)  # noqa: E731
    pd.testing.assert_frame_equal(here(wrapped, workers=2), expected)
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with executor:
            pd.testing.assert_frame_equal(here(wrapped, executor=executor, workers=None), expected)
            assert executor.submit(abs, -1).result() == 1


def grow(schedule, seed):
    schedule.append(seed)
    return {"length": len(schedule)}


@pytest.mark.parametrize("place", ["here", "threads", pytest.param("processes", marks=pytest.mark.slow)])
def test_each_run_gets_its_own_copy_of_a_level(place):
    level = [0]
    with ThreadPoolExecutor(2) as threads:
        options = {"here": {}, "threads": {"executor": threads}, "processes": {"workers": 2}}[place]
        table = here(grow, {"schedule": [level]}, seeds=200, **options)
    assert set(table.length) == {2} and level == table.schedule[0] == [0]


@pytest.mark.slow
@pytest.mark.parametrize("body", ["global count; count += 1; return count", "seen.append(a); return len(seen)"])
def test_quick_runs_in_one_worker_do_not_see_each_others_globals(body):
    notebook = {"count": 0, "seen": []}
    exec(f"def function(a, seed): {body}", notebook)
    assert set(here(notebook["function"], {"a": range(500)}, background=True).wait().outcome) == {1}


def test_a_level_that_cannot_be_copied_is_shared_with_a_warning():
    with pytest.warns(UserWarning, match="'lock' cannot be copied"):
        assert here(lambda lock, seed: lock.locked(), {"lock": {"a": threading.Lock()}}).error.isna().all()


@pytest.mark.slow
def test_among_quick_runs_a_crash_is_one_row_and_a_hang_holds_back_no_finished_run(tmp_path):
    table = here(lambda a, seed: os._exit(1) if a == 1234 else a, {"a": range(3000)}, seeds=1, workers=2)
    assert table.a[table.error.notna()].tolist() == [1234] and table.outcome.dropna().eq(table.a.drop(1234)).all()
    store = tmp_path / "runs.jsonl"
    job = here(
        lambda a, seed: time.sleep(600 * (a == 1234)) or a, {"a": range(3000)}, seeds=1, background=True, store=store
    )
    deadline = time.monotonic() + 60
    while store.read_text().count("\n") < 1235 and time.monotonic() < deadline:
        time.sleep(0.05)
    job.cancel()
    assert es.read(store, "outcome").frame.a.tolist()[:1234] == list(range(1234))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_table(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        client = cluster.get_client()
        table = here(lambda a, b, seed: noisy(a, b, seed), executor=client, workers=None)
        twins = {"a": {"one": 1, "same": 1}}
        drawn = here(lambda a, seed: {"y": os.urandom(8)}, twins, executor=client.get_executor(), workers=None)
        assert drawn.y.nunique() == 4
        job = here(lambda a, b, seed: time.sleep(0.1) or {}, seeds=50, executor=client, workers=None, background=True)
        job.cancel()
        assert job.finished < job.total and client.submit(abs, -1).result() == 1
        client.close()
    pd.testing.assert_frame_equal(table, here(noisy))


@pytest.mark.slow
def test_a_run_that_kills_its_worker_is_a_row():
    table = here(lambda a, seed: os._exit(1) if a == 2 else {"y": a}, {"a": [1, 2, 3]}, seeds=1, background=True).wait()
    assert table.y.tolist()[::2] == [1, 3]
    assert table.error.notna().tolist() == [False, True, False] and "died" in table.error[1]


def test_a_background_sweep_is_read_and_cancelled(tmp_path):
    slow = lambda a, b, seed: time.sleep(600 * seed) or {"y": a}  # noqa: E731
    job = here(slow, background=True, store=tmp_path / "runs.jsonl")
    deadline = time.monotonic() + 120
    while job.finished < 6 and time.monotonic() < deadline:
        time.sleep(0.05)
    assert job.table.y.tolist() == [1, 1, 2, 2, 3, 3] and not job.done
    with pytest.raises(TimeoutError):
        job.wait(0.01)
    with pytest.raises(ValueError, match="Another sweep"):
        here(slow, store=tmp_path / "runs.jsonl")
    job.cancel()
    assert repr(job) == "<Sweep: 6 of 12 runs; cancelled>"
    pd.testing.assert_frame_equal(job.wait(), here(slow, seeds=1, store=tmp_path / "runs.jsonl"))


def test_a_closed_executor_stops_the_sweep_with_its_error():
    with ThreadPoolExecutor(1) as executor:
        pass
    with pytest.raises(RuntimeError, match="shutdown"):
        here(noisy, executor=executor, background=True).wait()


def test_the_progress_bar_counts_runs_and_failures(capsys):
    here(noisy, progress=True)
    shown = capsys.readouterr().err
    assert "12/12" in shown and "1 failed: ZeroDivisionError" in shown
