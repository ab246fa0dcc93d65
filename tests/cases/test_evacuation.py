import sys

import numpy as np
import pytest

import evoscope as es


def person_by_person(interval, north_to_west, south_to_west, east_underground, west_underground):
    """Simulate the site of the manual with whole people, each served in turn."""

    def walk(arrivals, metres, per_second):
        free, departures = 0.0, []
        for arrival in sorted(arrivals):
            start = max(arrival, free)
            free = start + 1 / per_second
            totals[:] += start - arrival, metres
            departures.append(start + metres / 1.25)
        return departures

    def split(arrivals, percentage):
        sent = np.diff(np.round(np.arange(len(arrivals) + 1) * percentage / 100)) > 0
        return np.sort(arrivals)[sent], np.sort(arrivals)[~sent]

    totals = np.zeros(2)
    north, south = ([g * interval + 150 * (p + 0.5) / n for g in range(8) for p in range(n)] for n in (450, 300))
    (north_west, north_east), (south_west, south_east) = split(north, north_to_west), split(south, south_to_west)
    east_under, east_over = split(walk(north_east, 100, 2.5) + walk(south_east, 150, 2.0), east_underground)
    west_under, west_over = split(walk(north_west, 300, 1.5) + walk(south_west, 200, 1.5), west_underground)
    safe = walk(east_over, 150, 1.6) + walk(east_under, 250, 1.2) + walk(west_over, 200, 1) + walk(west_under, 350, 1.2)
    assert len(safe) == 6000
    return totals[0] / 6000 / 60, max(safe) / 60, totals[1] / 6000


def test_the_model_agrees_with_a_simulation_of_whole_people():
    problem = es.cases.Evacuation()
    corners = [[0, 0, 0, 0, 0], [0, 100, 100, 0, 0], [360, 100, 100, 100, 100], [360, 0, 0, 100, 0]]
    plans = np.vstack([corners, np.random.default_rng(1).integers(5, problem.xu - 5, (12, 5))])
    for plan, (congestion, completion, distance) in zip(plans, problem.evaluate(plans), strict=True):
        expected = person_by_person(*plan)
        assert congestion == pytest.approx(expected[0], abs=0.03)
        assert completion == pytest.approx(expected[1], abs=0.1)
        assert distance == pytest.approx(expected[2], abs=0.1)


def test_the_shipped_trials_recompute():
    results, problem = es.datasets.load("evacuation"), es.cases.Evacuation()
    assert (len(results), len(results.variables), len(results.objectives)) == (1000, 5, 3)
    recomputed = problem.evaluate(results.frame[results.variables].to_numpy())
    assert np.allclose(recomputed, results.frame[list(results.objectives)], rtol=0, atol=0.0011)


def test_tpe_returns_every_trial_and_a_seed_repeats():
    pytest.importorskip("optuna")
    problem = es.cases.Evacuation()
    frame = problem.solve(trials=15, seed=3).frame
    assert len(frame) == 15
    assert frame.equals(problem.solve(trials=15, seed=3).frame)
    assert (problem.evaluate(frame.iloc[:, :5].to_numpy()) == frame.iloc[:, 5:]).all(axis=None)


def test_without_optuna_the_error_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(ImportError, match=r"datasets\.load"):
        es.cases.Evacuation().solve()


@pytest.mark.parametrize("share", [-1, 101, np.nan, "half"])
def test_a_control_out_of_range_is_named(share):
    with pytest.raises(ValueError, match="south gate to west"):
        es.cases.Evacuation().simulate(60, 0, share, 0, 0)
