"""Each operator's children are compared with the distribution that its paper defines."""

import numpy as np
import pytest
from scipy import stats

from evoscope._lanes import aligned, padded
from evoscope.search import multiparent, variation
from evoscope.search.draws import make_stream

LEVEL = 1e-3


def rows_of(points):
    points = np.atleast_2d(points)
    rows = aligned(len(points), padded(points.shape[1]))
    rows[:, : points.shape[1]] = points
    return rows


def crossed(one, other, index, length=20_000):
    genes = rows_of([[one] * length, [other] * length])
    variation.sbx(make_stream(1), genes, 0, 1, length, float(index), variation.sbx_scratch())
    return genes[:, :length]


def spread_cdf(beta, index):
    return np.where(beta <= 1, 0.5 * beta ** (index + 1), 1 - 0.5 * np.maximum(beta, 1) ** -(index + 1.0))


@pytest.mark.parametrize("index", [1, 15])
def test_sbx_spreads_half_the_genes_as_deb_and_agrawal_say_cut_off_at_the_bounds(index):
    children = crossed(0.1, 0.4, index)
    changed = children[0] != 0.1
    assert changed.mean() == pytest.approx(0.5, abs=0.015)
    assert (children[1, ~changed] == 0.4).all()
    assert (children[0, changed] > 0.25).mean() == pytest.approx(0.5, abs=0.02)
    low, high = np.sort(children[:, changed], axis=0)
    for beta, most in (((0.25 - low) / 0.15, 0.25 / 0.15), ((high - 0.25) / 0.15, 0.75 / 0.15)):
        assert stats.kstest(spread_cdf(beta, index) / spread_cdf(most, index), "uniform").pvalue > LEVEL


def test_sbx_leaves_equal_genes_alone():
    assert (crossed(0.3, 0.3, 1, length=100) == 0.3).all()


@pytest.mark.parametrize("index", [1, 20])
def test_polynomial_mutation_follows_the_polynomial_on_each_side(index):
    genes = rows_of([0.2] * 40_000)
    variation.polynomial_mutation(make_stream(2), genes, 0, 40_000, variation.gap_scale(0.25), float(index))
    steps = genes[0, genes[0] != 0.2] - 0.2
    assert len(steps) == pytest.approx(10_000, rel=0.03)
    assert (steps > 0).mean() == pytest.approx(0.5, abs=0.02)
    for side, room in ((-steps[steps < 0], 0.2), (steps[steps > 0], 0.8)):
        share = (1 - (1 - side) ** (index + 1)) / (1 - (1 - room) ** (index + 1))
        assert stats.kstest(share, "uniform").pvalue > LEVEL


@pytest.mark.parametrize("rate", [0, 0.1, 1])
def test_uniform_mutation_redraws_genes_at_its_rate(rate):
    genes, stream = rows_of(np.full((3000, 10), 0.5)), make_stream(3)
    for row in range(3000):
        variation.uniform_mutation(stream, genes, row, 10, variation.gap_scale(rate))
    changed = genes[:, :10] != 0.5
    assert changed.mean(axis=0) == pytest.approx(rate, abs=0.02 if rate == 0.1 else 0)
    assert not genes[:, 10:].any()
    if rate:
        assert stats.kstest(genes[:, :10][changed], "uniform").pvalue > LEVEL


def test_differential_evolution_crosses_a_tenth_of_the_genes_and_always_one():
    parents = rows_of(np.repeat([[0.9], [0.6], [0.2], [0.3]], 10, axis=1))
    child, stream, found = rows_of(np.zeros(10)), make_stream(4), []
    for _ in range(5000):
        variation.differential(stream, parents, child, 10, variation.gap_scale(0.1), 0.5)
        found.append(child[0, :10].copy())
    mutant = np.isclose(found, 0.3 + 0.5 * (0.6 - 0.2))
    assert (mutant | (np.array(found) == 0.9)).all()
    assert mutant.any(axis=1).all()
    assert mutant.mean(axis=0) == pytest.approx(0.1 + 0.9 / 10, abs=0.02)


LENGTH = 20
PARENTS = 0.5 + 0.02 * np.random.default_rng(5).normal(size=(10, LENGTH))


def offspring(operator, *settings, parents=PARENTS, pairs=4000):
    length = parents.shape[1]
    stream, space, found = make_stream(6), multiparent.make_space(length), []
    given, rows, children = rows_of(parents), rows_of(parents), rows_of(parents[:2])
    for _ in range(pairs):
        rows[:] = given
        operator(stream, rows, children, space, *settings)
        found.append(children.copy())
    found = np.vstack(found)
    assert not found[:, length:].any()
    return found[:, :length]


def assert_standard_normal(samples):
    assert np.cov(samples.T) == pytest.approx(np.eye(samples.shape[1]), abs=5.5 / np.sqrt(len(samples)))
    assert stats.kstest(samples.ravel(), "norm").pvalue > LEVEL


def test_spx_is_uniform_in_the_expanded_simplex():
    centre = PARENTS.mean(axis=0)
    corners = centre + np.sqrt(11) * (PARENTS - centre)
    children = offspring(multiparent.spx, np.sqrt(11))
    weights = np.linalg.lstsq(corners.T, children.T)[0].T
    assert weights @ corners == pytest.approx(children)
    assert weights.sum(axis=1) == pytest.approx(1)
    for corner in range(10):
        assert stats.kstest(weights[:, corner], stats.beta(1, 9).cdf).pvalue > LEVEL


def test_undx_is_normal_within_the_plane_of_nine_parents_and_off_it():
    centre = PARENTS[:9].mean(axis=0)
    _, lengths, axes = np.linalg.svd(PARENTS[:9] - centre)
    distance = np.linalg.norm(axes[8:] @ (PARENTS[9] - centre))
    deviations = np.r_[0.5 * lengths[:8], np.full(LENGTH - 8, 0.07 * distance)]
    assert_standard_normal((offspring(multiparent.undx, 0.5, 0.07) - centre) @ axes.T / deviations)


def test_pcx_is_normal_around_each_parent_along_and_across_its_line():
    offsets = PARENTS - PARENTS.mean(axis=0)
    children = offspring(multiparent.pcx, 0.1, 0.05)
    nearest = np.linalg.norm(children[:, None] - PARENTS, axis=2).argmin(axis=1)
    assert stats.chisquare(np.bincount(nearest)).pvalue > LEVEL
    for parent, line in enumerate(offsets):
        across = offsets - np.outer(offsets @ line / (line @ line), line)
        distance = np.linalg.norm(across, axis=1).sum() / 9
        axes, steps = np.linalg.svd(across)[2][:8], children[nearest == parent] - PARENTS[parent]
        along = steps @ line / (line @ line)
        assert steps == pytest.approx(np.outer(along, line) + steps @ axes.T @ axes)
        assert_standard_normal(np.column_stack([along / 0.1, steps @ axes.T / (0.05 * distance)]))


@pytest.mark.parametrize(
    ("operator", "settings"), [(multiparent.pcx, (0.1, 0.1)), (multiparent.undx, (0.5, 0.1)), (multiparent.spx, (3.0,))]
)
def test_alike_parents_give_themselves_and_few_variables_stay_within_bounds(operator, settings):
    assert offspring(operator, *settings, parents=np.full((10, 3), 0.7), pairs=5) == pytest.approx(0.7)
    children = offspring(operator, *settings, parents=np.random.default_rng(7).random((10, 1)), pairs=200)
    assert ((children >= 0) & (children <= 1)).all()
