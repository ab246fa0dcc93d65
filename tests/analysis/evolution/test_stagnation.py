import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem

import evoscope as es

evolve = es.search.differential_evolution
RASTRIGIN = get_problem("rastrigin", n_var=10)


def stalls(history):
    return es.EvolutionNetwork(history, count=1).stalls.to_numpy().tolist()


def scripted(level, width, **options):
    """Ten individuals spread over `width`, with fitness just above `level`."""
    spread = np.outer(width, np.linspace(0, 1, 10))
    table = {
        "generation": np.repeat(np.arange(len(level)), 10),
        "individual": np.tile(np.arange(10), len(level)),
        "x": (spread + np.array(level)[:, None]).ravel(),
    }
    return es.History(pd.DataFrame(table).eval("fitness = x"), **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "rate"), [("ackley", 0.9), ("sphere", 0.9), ("rastrigin", 0.1)])
def test_a_healthy_run_is_not_marked(name, rate, seed):
    assert stalls(evolve(get_problem(name, n_var=10), 40, 150, seed, crossover_rate=rate)) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_greedy_run_converges_prematurely(seed):
    history = evolve(RASTRIGIN, 20, 120, seed, strategy="best/1")
    kind, first, last = stalls(history)[-1]
    best = history.frame.groupby("generation")["fitness"].min()
    assert (kind, last) == ("premature convergence", 119)
    assert 1 < best[first] < 1.05 * best[last]
    assert first < 70


@pytest.mark.parametrize("seed", range(3))
def test_a_run_whose_steps_are_too_long_stagnates(seed):
    found = stalls(evolve(RASTRIGIN, 20, 150, seed, scale=2, crossover_rate=1))
    assert {kind for kind, _, _ in found} == {"stagnation"}
    assert sum(last - first for _, first, last in found) > 60


def test_reaching_the_optimum_is_not_premature():
    view = es.EvolutionNetwork(evolve(get_problem("ackley", n_var=10), 50, 330, seed=1))
    assert view.stalls["kind"].tolist() == ["convergence"]
    assert view.timeline["best"].iloc[-1] < 1e-5


def test_a_plateau_is_marked_from_its_start_once_it_has_lasted_twenty_generations():
    level = [*range(100, 70, -1), *[70] * 31, *range(69, 40, -1)]
    assert stalls(scripted(level, np.ones(90))) == [["stagnation", 30, 60]]
    assert stalls(scripted(level[:50], np.ones(50))) == []
    assert stalls(scripted(level[:51], np.ones(51))) == [["stagnation", 30, 50]]


@pytest.mark.parametrize(("optimum", "kind"), [(None, "convergence"), (5, "convergence"), (0, "premature convergence")])
def test_only_the_optimum_tells_premature_convergence_from_success(optimum, kind):
    assert stalls(scripted([5] * 60, 0.5 ** np.arange(60), optimum=optimum))[-1][::2] == [kind, 59]


def test_shifting_scaling_or_negating_fitness_changes_nothing():
    table = evolve(RASTRIGIN, 20, 100, 0, scale=2, crossover_rate=1).frame
    turned = es.History(table.assign(fitness=1000 - table["fitness"] / 64), {"fitness": "max"})
    assert stalls(turned) == stalls(es.History(table)) != []


def test_the_timeline_agrees_with_the_table():
    history = evolve(get_problem("ackley", n_var=4), 30, 25, seed=1)
    groups, timeline = history.frame.groupby("generation"), es.EvolutionNetwork(history).timeline
    np.testing.assert_array_equal(timeline["best"], groups["fitness"].min())
    np.testing.assert_allclose(timeline["diversity"], groups[history.variables].var(ddof=0).sum(axis=1) ** 0.5)
    np.testing.assert_allclose(timeline["success"][1:], groups["parent_1"].count()[1:] / 30)


def test_several_objectives_are_followed_by_hypervolume():
    history = es.record(get_problem("zdt1", n_var=4), NSGA2(20), ("n_gen", 120), seed=1)
    view = es.EvolutionNetwork(history)
    tables = [es.Results(table, ["f1", "f2"]) for _, table in history.frame.groupby("generation")]
    fronts = [results.frame.loc[results.pareto, ["f1", "f2"]].to_numpy() for results in tables]
    final = fronts[-1]
    expected = HV(ref_point=np.full(2, 1.1))((fronts[30] - final.min(axis=0)) / np.ptp(final, axis=0)) / 1.21
    assert view.timeline["hypervolume"][30] == pytest.approx(expected) != 0
    assert view.stalls["first"].min() > 20
    distance = view.timeline["distance"]
    assert distance[0] > distance[5] > distance[30] > distance[119] == 0
    stalls = view.stalls
    view.reference_point = {"f1": 2, "f2": 12}
    assert view.timeline["hypervolume"][0] == pytest.approx(HV(ref_point=np.array([2, 12]))(fronts[0]))
    assert view._hypervolume_chart.marks[0].y[0] == view.timeline["hypervolume"][0] and view.stalls.equals(stalls)


def summary(history):
    return es.EvolutionNetwork(history, count=1)._progress.summary


def moving_front(offset, **columns):
    """Ten points on a line, `offset` behind the best front."""
    x, behind = np.tile(np.linspace(0, 1, 10), len(offset)), np.repeat(offset, 10)
    table = {"generation": np.repeat(np.arange(len(offset)), 10), "individual": np.tile(np.arange(10), len(offset))}
    return es.History(pd.DataFrame(table).assign(x=x, y=behind, f=x + behind, g=1 - x + behind, **columns), ["f", "g"])


def test_a_front_that_is_closing_in_from_far_away_has_not_stalled():
    assert stalls(moving_front(1_000 * 0.9 ** np.arange(100))) == []


def test_sentences_about_a_front():
    falling = np.linspace(1, 0, 30)
    finished = moving_front(np.r_[falling, np.zeros(40)])
    assert summary(finished) == "The front has gained under 0.1% since generation 29: finished, or stuck"
    assert summary(moving_front(np.r_[np.full(30, 5), falling])) == "Stalled in generations 0–29, then improved"
    assert "worse than an earlier one" in summary(moving_front(np.r_[falling, np.linspace(0, 0.3, 40)]))
    assert summary(moving_front(np.ones(30), violation=1)).startswith("Nothing is feasible, and the violation has")


def test_sentences_name_the_generation_at_which_it_happened():
    level, wide = np.r_[np.arange(10, 0, -1), np.zeros(70)], np.ones(80)
    assert summary(scripted(level, wide, optimum=0)) == "Reached the optimum at generation 10"
    assert summary(scripted(level, wide)) == "Stagnant since generation 10: still diverse, but no longer improving"
    collapsing = scripted(level, np.r_[wide[:50], wide[50:] / 1e3], optimum=-2)
    assert summary(collapsing).startswith("Converged prematurely at generation 50, and ended 2 short")
    assert "has only gone from 1 to 0.995" in summary(scripted(np.linspace(1, 0.995, 80), wide))


def test_a_stall_that_ends_is_not_always_an_improvement():
    level, width = np.zeros(70), np.r_[np.ones(40), np.linspace(1, 0.1, 30)]
    assert summary(scripted(level, width)).endswith("and has found nothing better since")


def test_a_lone_individual_has_not_converged_and_failures_are_named():
    alone = pd.DataFrame({"generation": range(30), "individual": 0, "x": 1.0, "fitness": 2.0})
    assert summary(es.History(alone)) == "Stagnant since generation 0: no longer improving"
    assert summary(es.History(alone.assign(fitness=np.nan))) == "Every evaluation failed"
    with pytest.raises(ValueError, match="this run has one"):
        es.EvolutionNetwork(es.History(alone), reference_point=[1])
