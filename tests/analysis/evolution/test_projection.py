import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_info

import evoscope as es
from evoscope.analysis.evolution.bundling import bundle, loosened, straight
from evoscope.analysis.evolution.projection import aligned, project


def equation_7(points, places):
    wanted, shown = pdist(points), pdist(places)
    return ((wanted - shown) ** 2 / wanted).sum() / wanted.sum()


def cloud(size=40, dimensions=5, seed=0):
    return np.random.default_rng(seed).normal(size=(size, dimensions))


def test_the_stress_is_the_papers_and_is_a_minimum():
    points = cloud(25)
    places, stress = project(points)
    assert stress == pytest.approx(equation_7(points, places))
    polished = minimize(lambda flat: equation_7(points, flat.reshape(-1, 2)), places.ravel())
    assert stress < 1.01 * polished.fun


def test_a_tetrahedron_becomes_a_square():
    # A square of side s has stress (4(1 − s)² + 2(1 − s√2)²) / 6, which is least at s = (2 + √2) / 4.
    side = (2 + np.sqrt(2)) / 4
    assert project(np.eye(4))[1] == pytest.approx((4 * (1 - side) ** 2 + 2 * (1 - side * 2**0.5) ** 2) / 6, rel=1e-3)


@pytest.mark.parametrize(("dimensions", "size"), [(1, 20), (2, 20), (2, 310)])
def test_a_line_or_a_plane_keeps_every_distance(dimensions, size):
    points = cloud(size, dimensions) @ cloud(dimensions, size, seed=1)
    np.testing.assert_allclose(pdist(es.analysis.sammon(points)), pdist(points), atol=1e-9)


def test_duplicates_share_a_place_and_change_nothing():
    points = cloud()
    before, threads = points.copy(), [pool["num_threads"] for pool in threadpool_info()]
    places = es.analysis.sammon(np.vstack([points, points[:9]]))
    np.testing.assert_array_equal(places[40:], places[:9])
    np.testing.assert_array_equal(places[:40], es.analysis.sammon(points))
    np.testing.assert_array_equal(points, before)
    assert [pool["num_threads"] for pool in threadpool_info()][: len(threads)] == threads


@pytest.mark.parametrize(("scale", "offset"), [(1e-12, 1), (1e-200, 0), (1e200, 0)])
def test_size_does_not_matter(scale, offset):
    places = es.analysis.sammon(cloud() * scale + offset)
    assert equation_7(cloud(), places / scale) == pytest.approx(project(cloud())[1], rel=0.05)


@pytest.mark.parametrize("size", [0, 1, 5])
def test_equal_points_lie_at_the_origin(size):
    np.testing.assert_array_equal(es.analysis.sammon(np.ones((size, 3))), np.zeros((size, 2)))


@pytest.mark.parametrize(
    ("points", "message"),
    [([1, 2], "shape"), ([[1, 2], [np.nan, 0]], "Row 1"), ([["a"]], "numbers"), (cloud(10_001, 3), "10,000")],
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(ValueError, match=message):
        es.analysis.sammon(points)


def test_alignment_undoes_a_turn_and_a_flip():
    places = cloud(20, 2)
    reference = np.vstack([places[:12], np.full((8, 2), np.nan)])
    np.testing.assert_allclose(aligned(places @ np.array([[0.6, 0.8], [0.8, -0.6]]), reference), places, atol=1e-12)


def test_parallel_links_join_whichever_way_they_run_and_a_crossing_one_stays_straight():
    starts = np.array([[0, 0], [1, 0.1], [0.5, -0.5]])
    ends = np.array([[1, 0], [0, 0.1], [0.5, 0.5]])
    curves = bundle(starts, ends)
    assert np.hypot(*(curves[0, 8] - curves[1, 8])) < 0.02
    np.testing.assert_allclose(curves[2], straight(starts, ends)[2], atol=1e-6)
    np.testing.assert_allclose(loosened(curves, 0), straight(starts, ends))


@pytest.mark.parametrize("squash", [(1, 1), (1, 0), (0, 0), (1e-12, 1e-12)])
def test_bundled_links_end_exactly_on_their_nodes(squash):
    starts, ends = cloud(60, 2) * squash, cloud(60, 2, seed=1) * squash
    ends[:5] = starts[:5]
    curves = loosened(bundle(starts, ends), 0.7)
    assert np.isfinite(curves).all()
    np.testing.assert_array_equal(curves[:, 0], starts)
    np.testing.assert_array_equal(curves[:, -1], ends)
