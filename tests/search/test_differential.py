import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

import evoscope as es

evolve = es.search.differential_evolution
PARENTS = ["parent_1", "parent_2", "parent_3"]


def by_generation(history, columns):
    values = history.frame[columns].to_numpy(dtype=float, na_value=np.nan)
    return values.reshape(len(history.generations), -1, len(columns))


@pytest.mark.parametrize("strategy", ["rand/1", "best/1"])
def test_links_exist_for_successful_trials_and_no_others(strategy):
    history = evolve(get_problem("ackley", n_var=10), 20, 30, seed=1, strategy=strategy)
    fitness = by_generation(history, ["fitness"])[..., 0]
    improved = np.flatnonzero(np.diff(fitness, axis=0) < 0) + 20
    graph = es.EvolutionNetwork(history, count=30).graph
    assert 0 < len(improved) < 29 * 20
    assert {row: weight for row, weight in graph.in_degree(weight="weight") if weight} == dict.fromkeys(improved, 3)
    assert all(child // 20 == parent // 20 + 1 for parent, child in graph.edges)
    assert (np.diff(fitness, axis=0) <= 0).all()


@pytest.mark.parametrize("strategy", ["rand/1", "best/1"])
def test_each_child_follows_the_papers_equations(strategy):
    problem = get_problem("sphere", n_var=6)
    history = evolve(problem, 12, 20, seed=2, strategy=strategy, scale=0.6, crossover_rate=0.5)
    x, parents, fitness = (by_generation(history, columns) for columns in (history.variables, PARENTS, ["fitness"]))
    crossed = []
    for step, target in np.argwhere(~np.isnan(parents[..., 0])):
        base, plus, minus = parents[step, target].astype(int)
        if strategy == "rand/1":
            assert len({target, base, plus, minus}) == 4
        else:
            assert base == fitness[step - 1].argmin()
        mutant = x[step - 1, base] + 0.6 * (x[step - 1, plus] - x[step - 1, minus])
        changed = x[step, target] != x[step - 1, target]
        inside = changed & (mutant >= problem.xl) & (mutant <= problem.xu)
        np.testing.assert_array_equal(x[step, target, inside], mutant[inside])
        crossed.append(changed.mean())
    assert 0.4 < np.mean(crossed) < 0.7
    assert ((x >= problem.xl) & (x <= problem.xu)).all()
    np.testing.assert_allclose(fitness.ravel(), problem.evaluate(x.reshape(-1, 6)).ravel())


def test_a_seed_repeats_the_run():
    first, again, other = (evolve(get_problem("sphere"), 6, 5, seed).frame for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_it_finds_a_constrained_optimum():
    last = evolve(get_problem("g6"), 30, 150, seed=0, scale=0.8).frame.iloc[-30:]
    assert (last["violation"] == 0).all()
    assert last["fitness"].min() == pytest.approx(-6961.8139, abs=0.01)


def test_integers_stay_whole_and_failed_evaluations_lose():
    class Patchy(Problem):
        def _evaluate(self, x, out, **_):
            out["F"] = np.where(x[:, 0] > 2, np.nan, (x**2).sum(axis=1))

    history = evolve(Patchy(n_var=2, xl=-9, xu=9, vtype=int), 20, 40, seed=1)
    assert (history.frame[history.variables] % 1 == 0).all(axis=None)
    assert history.frame["fitness"].iloc[:20].isna().any()
    assert history.frame["fitness"].iloc[-20:].max(skipna=False) <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": get_problem("zdt1")}, "one objective"),
        ({"problem": "ackley"}, "pymoo Problem"),
        ({"problem": Problem(n_var=2)}, "finite bounds"),
        ({"population": 3}, "population"),
        ({"generations": 0}, "generations"),
        ({"strategy": "rand/2"}, "strategy"),
        ({"crossover_rate": 1.5}, "crossover_rate"),
        ({"scale": -1}, "scale"),
        ({"population": 10**4, "generations": 10**4}, "too many"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        evolve(**{"problem": get_problem("sphere"), **options})
