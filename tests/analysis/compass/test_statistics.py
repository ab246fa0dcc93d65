import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from evoscope.analysis.compass.effects import find_effects
from evoscope.analysis.compass.intervals import _fisher, estimate


def full_grid(shape):
    return np.indices(shape).reshape(len(shape), -1)


def repeats(combinations, runs):
    return np.repeat(np.arange(combinations), runs)


def test_shares_equal_those_of_nested_regressions():
    shape, random = (3, 4, 2, 1), np.random.default_rng(0)
    codes = full_grid(shape)
    y = random.normal(size=codes.shape[1])

    def explained(*terms):
        cells = [np.ravel_multi_index(codes[list(term)], [shape[at] for at in term]) for term in terms]
        design = np.hstack([np.eye(cell.max() + 1)[cell] for cell in cells])
        return (design @ np.linalg.lstsq(design, y)[0]).var() / y.var()

    effects = find_effects(codes, shape, 1e9 + y)
    for a, b in combinations(range(4), 2):
        assert effects.shares[a,] == pytest.approx(explained((a,)), abs=1e-6)
        assert effects.shares[a, b] == pytest.approx(explained((a, b)) - explained((a,), (b,)), abs=1e-6)
    assert effects.best == [y.reshape(shape).swapaxes(0, at).mean(axis=(1, 2, 3)).argmax() for at in range(3)] + [None]
    assert not effects.estimated


@pytest.mark.parametrize(
    ("shape", "kept", "noise", "slack"),
    [
        ((2,) * 5, 0.7, 0, 1e-4),
        ((5, 3, 2), 0.97, 0.5, 0.04),
        ((4,) * 6, 0.1, 0.3, 0.03),
        ((12, 10, 10), 0.5, 0.3, 0.02),
    ],
)
def test_an_incomplete_grid_gives_nearly_the_full_grids_shares(shape, kept, noise, slack):
    codes, random = full_grid(shape), np.random.default_rng(1)
    y = 3 * codes[0] / shape[0] + np.sin(codes[1]) + 1.5 * (codes[0] % 2) * (codes[2] % 2)
    y += noise * random.normal(size=len(y))
    some = random.permutation(len(y))[: int(kept * len(y))]
    effects = find_effects(codes[:, some], shape, y[some])
    assert effects.estimated and not effects.unsure
    assert effects.shares == pytest.approx(find_effects(codes, shape, y).shares, abs=slack)


def test_a_factor_gets_no_credit_for_the_company_it_keeps():
    codes = full_grid((4, 4, 3))
    codes = codes[:, (abs(codes[0] - codes[1]) <= 1)]
    assert find_effects(codes, (4, 4, 3), codes[0] * 1.0).shares[1,] < 0.001


def test_what_cannot_be_estimated_is_unsure():
    assert find_effects(np.array([[0, 1], [0, 1]]), (2, 2), np.array([1.0, 2.0])).unsure == {(0,), (1,), (0, 1)}
    codes = full_grid((40, 40))[:, 1:]
    effects = find_effects(codes, (40, 40), codes[0] * 1.0)
    assert math.isnan(effects.shares[0, 1]) and effects.unsure == {(0, 1)}
    assert effects.shares[0,] == pytest.approx(1)


def test_intervals_equal_scipys():
    y, one = np.random.default_rng(2).normal(size=20), repeats(1, 20)
    for values, aggregate, expected in [
        (y, "mean", stats.ttest_1samp(y, 0).confidence_interval()),
        (y, "median", stats.quantile_test(y).confidence_interval()),
        (1.0 * (y > 0.5), "mean", stats.binomtest(int((y > 0.5).sum()), 20).proportion_ci()),
    ]:
        found = estimate(values, one, np.arange(20), aggregate, 1)
        assert (found.low[0], found.high[0]) == pytest.approx(tuple(expected))
    assert _fisher(68, 100, 20, 40) == pytest.approx(stats.fisher_exact([[68, 32], [20, 20]], "greater").pvalue)


@pytest.mark.parametrize(
    ("aggregate", "law", "runs", "least", "most"),
    [
        ("mean", stats.norm(), 2, 0.94, 0.96),
        ("mean", stats.norm(), 10, 0.94, 0.96),
        ("mean", stats.expon(), 10, 0.88, 0.92),
        ("mean", stats.expon(), 100, 0.93, 0.96),
        ("mean", stats.bernoulli(0.03), 30, 0.95, 1),
        ("mean", stats.bernoulli(0.68), 100, 0.95, 0.98),
        ("median", stats.norm(), 3, 0.95, 0.98),
        ("median", stats.expon(), 6, 0.95, 0.98),
        ("median", stats.cauchy(), 50, 0.95, 0.98),
    ],
)
def test_coverage(aggregate, law, runs, least, most):
    found = estimate(1.0 * law.rvs(5000 * runs, random_state=3), repeats(5000, runs), None, aggregate, 1)
    truth = getattr(law, aggregate)()
    assert least <= np.mean((found.low <= truth) & (truth <= found.high)) <= most


def test_coverage_of_the_bootstrap():
    found = estimate(
        np.random.default_rng(4).normal(size=6000), repeats(200, 30), None, lambda y: y.values.std(ddof=1), 1
    )
    assert 0.88 <= np.mean((found.low <= 1) & (found.high >= 1)) <= 0.98


@pytest.mark.parametrize(
    ("aggregate", "boolean", "truth"), [("mean", False, 0), ("median", False, 0), ("mean", True, 0.5)]
)
def test_coverage_holds_when_pooled_runs_share_their_seeds(aggregate, boolean, truth):
    random = np.random.default_rng(5)
    y = random.normal(size=(3000, 10, 1)) + 0.3 * random.normal(size=(3000, 10, 8))
    seeds = np.indices(y.shape)[1].ravel()
    found = estimate(1.0 * (y.ravel() > 0) if boolean else y.ravel(), repeats(3000, 80), seeds, aggregate, 1)
    assert np.mean((found.low <= truth) & (truth <= found.high)) >= 0.935


@pytest.mark.parametrize(("aggregate", "boolean"), [("mean", False), ("median", False), ("mean", True)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_truly_best_is_marked_and_the_far_worse_are_not(aggregate, boolean, sign):
    random, groups = np.random.default_rng(6), repeats(10, 20)
    marked = []
    for _ in range(300):
        y = sign * (random.normal(size=200) * (1 + groups % 3) - 12 * (groups >= 8))
        marked.append(estimate(1.0 * (y > 0) if boolean else y, groups, None, aggregate, sign).tied)
    often = np.mean(marked, axis=0)
    assert often[:8].mean() >= 0.95 and often[8:].max() < 0.05


def test_thousands_of_combinations_with_three_runs_are_still_told_apart():
    groups = repeats(5000, 3)
    tied = estimate(np.random.default_rng(7).normal(size=15000) - groups / 100, groups, None, "mean", 1).tied
    assert tied[:100].all() and not tied[1500:].any()


def test_no_repeats_give_no_marks_and_no_noise_gives_exact_ones():
    found = estimate(np.array([3.0, 2.0]), repeats(2, 1), None, "mean", 1)
    assert np.isnan(found.low).all() and not found.tied.any()
    found = estimate(np.array([0.1] * 3 + [0.1] * 7 + [0.09] * 2), repeats(3, [3, 7, 2]), None, "mean", 1)
    assert found.value.tolist() == found.low.tolist() == [0.1, 0.1, 0.09]
    assert found.tied.tolist() == [True, True, False]
