from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evoscope as es
from evoscope.analysis.compass.cells import Cells
from evoscope.analysis.compass.intervals import estimate
from evoscope.analysis.compass.significance import chances_of_terms


def grid(shape, runs=1):
    cells = pd.DataFrame(np.indices(shape).reshape(len(shape), -1).T, columns=list("abcde")[: len(shape)])
    table = cells.loc[cells.index.repeat(runs)]
    return table.assign(seed=table.groupby(level=0).cumcount()).reset_index(drop=True)


def noise(table, seed=0):
    return np.random.default_rng(seed).normal(size=len(table))


def compass(table, y, **traits):
    return es.Compass(table.assign(y=y), [name for name in table if name != "seed"], "y", **traits)


def chances(table, y, seeds=None):
    factors = table.drop(columns="seed")
    codes, groups = np.unique(factors.to_numpy(), axis=0, return_inverse=True)
    found = estimate(np.asarray(y), groups, seeds, "mean", 1)
    return chances_of_terms(Cells(codes.T, list(codes.max(axis=0) + 1), found.value, found.repeats)).p


def regression_f(table, y, term, smaller, whole):
    """The F test of a term added to a smaller model, against what the whole model leaves, by plain least squares."""

    def left(terms):
        design = np.hstack([pd.get_dummies(table.groupby(list(each)).ngroup()).to_numpy(float) for each in terms])
        return ((y - design @ np.linalg.lstsq(design, y)[0]) ** 2).sum(), len(y) - np.linalg.matrix_rank(design)

    (before, more), (after, fewer), (error, free) = left(smaller), left([*smaller, term]), left(whole)
    return stats.f.sf((before - after) / (more - fewer) / (error / free), more - fewer, free)


def test_without_repeats_it_is_the_type_two_analysis_of_variance():
    table = grid((4, 3, 5)).drop([3, 17, 40])
    y, terms = noise(table) + table.a / 3, [*combinations("abc", 1), *combinations("abc", 2)]
    for term, p in chances(table, y).items():
        named = tuple("abc"[at] for at in term)
        others = [other for other in terms if not set(named) <= set(other)]
        assert p == pytest.approx(regression_f(table, y, named, others, terms))


@pytest.mark.parametrize("blocks", [False, True])
def test_with_repeats_it_is_the_classic_test_in_blocks_of_seeds(blocks):
    table = grid((2, 2), 6)
    y = np.random.default_rng(1).random(24) + table.a / 4 + blocks * table.seed
    whole = [("a", "b"), *[("seed",)] * blocks]
    found = chances(table, y, table.seed.to_numpy() if blocks else None)
    assert found[0,] == pytest.approx(regression_f(table, y, ("a",), [("b",)], whole))
    assert found[0, 1] == pytest.approx(regression_f(table, y, ("a", "b"), [("a",), ("b",)], whole))


def test_runs_that_share_their_noise_count_once():
    table = grid((2, 4, 3), 7)
    draws = np.random.default_rng(2).normal(size=(2, 7))
    found = chances(table, draws[table.a, table.seed], table.seed.to_numpy())
    assert found[0,] == pytest.approx(stats.ttest_rel(*draws).pvalue) and found[1,] == 1


def test_the_headline_says_when_nothing_can_be_told():
    table = grid((2, 2), 5)
    view = compass(table, noise(table, 3))
    assert view.summary == "No effect of a factor or pair on y can be told from noise."
    assert [ring.best for ring in view._scene.rings] == [None, None] and view._scene.faded_label
    assert compass(grid((2,)), [1, 2]).summary == "Too few runs to tell any effect on y from noise."


def test_an_interaction_is_tested_without_repeats():
    table = grid((8, 8))
    view = compass(table, (table.a - 3.5) * (table.b - 3.5) + noise(table, 1))
    assert view.effects.significant.tolist() == [False, False, True]


def test_a_best_level_that_is_not_clear_is_hedged():
    table = grid((3,), 10)
    assert "and may be best at" in compass(table, noise(table) + 3 * (table.a > 0)).summary
    assert "and is best at 2" in compass(table, noise(table) + 3 * table.a).summary


@pytest.mark.parametrize("runs", [[60, 60, 1, 60, 60, 1], [60, 1, 60, 60, 60, 60], [60, 60, 1, 60, 0, 1]])
def test_a_lone_wild_run_does_not_take_the_lead(runs):
    table = grid((2, 3), runs)
    lone = table.groupby(["a", "b"]).a.transform("size") == 1
    view = compass(table, 0.7 * table.a + noise(table).clip(-3, 3) * ~lone + 2 * lone)
    assert view.effects.share.idxmax() == "a" and view.summary.startswith("a explains")


def test_proportional_runs_give_the_shares_among_the_runs():
    table = grid((2, 3), [2, 10, 30, 4, 20, 60])
    y = (table.a + table.b**2 + table.a * table.b) * 1.0
    wobble = np.resize([0.1, -0.1], len(table))
    effects = compass(table, y + wobble).effects
    for name in "ab":
        assert effects.share[name] == pytest.approx(y.groupby(table[name]).transform("mean").var() / y.var())
    assert effects.share.sum() == pytest.approx(1)


def test_factors_under_one_budget_have_one_share():
    table = grid((3, 2), 3)
    y = 2 * table.a + table.b + noise(table) / 10
    alone, view = compass(table, y).effects, compass(table.assign(c=6000 // (20 + table.a)), y)
    effects = view.effects
    assert effects.aliases[["a", "b", "c", "a × b"]].tolist() == [("c",), (), ("a",), ("b × c",)]
    assert effects.share[["a", "c"]].sum() == pytest.approx(alone.share["a"]) and effects.unsure[["a", "c"]].all()
    assert effects.share["b"] == pytest.approx(alone.share["b"]) and effects.best["c"] == 6000 // 22
    assert view.summary.startswith("a or c explains 9") and view._notices[-1].endswith("told apart: a and c.")
    assert view._scene.rings[0].effect.label.startswith("≤9")


def test_a_fractional_factorial_names_its_aliases():
    table = grid((2, 2, 2), 4).assign(d=lambda t: (t.a + t.b + t.c) % 2)
    view = compass(table, 3 * (table.a == table.b) + noise(table) / 5)
    assert view.effects.aliases["a × b"] == ("c × d",) and view.effects.significant[["a × b", "c × d"]].all()
    assert view.summary.startswith("The pair a × b or c × d")


def test_bins_on_a_grid_only_draw():
    table = grid((8, 2), 2)
    y = table.a % 2 + table.b / 3 + noise(table) / 10
    assert compass(table, y, bins={"a": 2}).effects.share.equals(compass(table, y).effects.share)


@pytest.mark.slow
def test_continuous_factors_get_ishigamis_shares():
    x = pd.DataFrame(np.random.default_rng(0).uniform(-np.pi, np.pi, (2000, 3)), columns=list("abc"))
    effects = compass(x, np.sin(x.a) * (1 + 0.1 * x.c**4) + 7 * np.sin(x.b) ** 2).effects
    assert effects.share.tolist() == pytest.approx([0.314, 0.442, 0, 0, 0.244, 0], abs=0.05)
    assert list(effects.index[effects.significant]) == ["a", "b", "a × c"]


def test_a_driver_that_has_no_ring_lends_its_effect_to_none():
    random = np.random.default_rng(4)
    x = random.random(150)
    table = pd.DataFrame({"x": x, "kind": np.where(x + random.normal(size=150) / 4 > 0.5, "p", "q"), "y": x**2})
    assert not es.Compass(es.read(table, ["y"]), ["kind"]).effects.significant.any()


def test_an_optuna_export_is_ranked_by_value_and_pruned_is_not_failed(tmp_path):
    optuna = pytest.importorskip("optuna")
    optuna.logging.set_verbosity("ERROR")

    def loss(trial):
        depth = trial.suggest_int("depth", 1, 3)
        trial.report(-5, 0)
        if trial.number % 4 == 0:
            raise optuna.TrialPruned
        return depth / (trial.number != 1)

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(loss, 24, catch=[ZeroDivisionError])
    study.trials_dataframe().to_csv(tmp_path / "trials.csv", index=False)
    for source in (tmp_path / "trials.csv", study, es.read(study)):
        view = es.Compass(source, goal="min")
        assert view.outcome == "value" and view.ranking.value.tolist() == [1, 2, 3] and view.ranking.failed.sum() == 1
        assert view._notices[0].startswith("1 of 24 runs failed or gave no value, and 6 were pruned")


def test_a_growing_table_is_ranked_anew():
    from evoscope.views.base.linked_view import selection_of

    table = grid((3, 2), 2).drop(columns="seed").eval("y = a * 1.0 - b")
    view = es.Compass(es.read(table.head(8), ["y"]), highlight={"b": [1]})
    selection_of(view).replace_table(es.read(table, ["y"]))
    assert len(view.ranking) == 6 and view.selected == np.flatnonzero(table.b).tolist() and not view._error
