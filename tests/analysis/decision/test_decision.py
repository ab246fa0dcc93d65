import numpy as np
import pytest

from evoscope.analysis.decision.acceptability import acceptability
from evoscope.analysis.decision.knees import knees
from evoscope.analysis.decision.stability import weight_stability


def bowl(rows, objectives, seed):
    return 1 - np.sqrt(np.random.default_rng(seed).dirichlet(np.ones(objectives), rows))


def broken_line(*corners, count=101):
    x = np.linspace(0, 1, count)
    return np.column_stack([x, np.interp(x, *zip((0, 1), *corners, (1, 0), strict=True))])


def knee_points(points):
    return points[knees(points, np.argsort(-acceptability(points)))]


def test_acceptability_of_three_rows_a_hollow_and_a_copy():
    assert acceptability(np.array([[0, 1], [0.3, 0.3], [1, 0]])) == pytest.approx([0.3, 0.4, 0.3])
    assert acceptability(np.array([[0, 1], [0.7, 0.7], [1, 0]])) == pytest.approx([0.5, 0, 0.5])
    assert acceptability(np.array([[0.3, 0.3], [0, 1], [0.3, 0.3], [1, 0]])) == pytest.approx([0.2, 0.3, 0.2, 0.3])


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_acceptability_is_the_share_of_weightings_won(objectives):
    points = bowl(25, objectives, seed=objectives)
    weightings = np.random.default_rng(9).dirichlet(np.ones(objectives), 100_000)
    won = np.bincount((weightings @ points.T).argmin(axis=1), minlength=25) / len(weightings)
    assert acceptability(points) == pytest.approx(won, abs=0.008)
    assert acceptability(points).sum() == pytest.approx(1)


def test_knees_are_the_corners_the_sharpest_first():
    assert knee_points(broken_line((0.1, 0.3), (0.6, 0.02))) == pytest.approx(np.array([[0.1, 0.3], [0.6, 0.02]]))
    assert knee_points(broken_line((0.02, 0.02), count=5001)) == pytest.approx(np.array([[0.02, 0.02]]), abs=0.003)
    assert knee_points(np.array([[0, 1], [0.3, 0.3], [1, 0]])).tolist() == [[0.3, 0.3]]


def test_an_even_bend_has_one_knee_in_its_middle():
    angles = np.linspace(0, np.pi / 2, 101)
    arc = 1 - np.column_stack([np.cos(angles), np.sin(angles)])
    assert knee_points(arc) == pytest.approx(arc[[50]])
    assert knee_points(bowl(600, 3, seed=1)) == pytest.approx(np.full((1, 3), 1 - 3**-0.5), abs=0.05)


def test_a_row_that_juts_out_of_a_plane_is_its_knee():
    points = np.vstack([np.random.default_rng(0).dirichlet(np.ones(3), 200), np.eye(3), [[0.15, 0.2, 0.25]]])
    assert knee_points(points).tolist() == [[0.15, 0.2, 0.25]]


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("rows", [3, 12, 300])
@pytest.mark.parametrize("power", [1, 0.5, 0.125])
def test_flat_and_concave_fronts_have_no_knee(objectives, rows, power):
    assert not len(knee_points(np.random.default_rng(rows).dirichlet(np.ones(objectives), rows) ** power))


@pytest.mark.parametrize("summed", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_stability_is_where_a_moving_weight_changes_the_winner(seed, summed):
    count = 2 + seed % 3
    points, weights = bowl(15, count, seed) + 0.01, np.random.default_rng(seed).dirichlet(np.ones(count))

    def winner(objective, weight):
        moved = weights * (1 - weight) / (1 - weights[objective])
        moved[objective] = weight
        return ((points * moved).sum(axis=1) if summed else (points * moved).max(axis=1)).argmin()

    best = winner(0, weights[0])
    found = weight_stability(points, np.arange(15), points[best], weights, summed)
    grid = np.linspace(0.0005, 0.9995, 1000)
    for objective in range(count):
        kept = grid[[winner(objective, weight) == best for weight in grid]]
        if len(kept):
            assert (found.low[objective], found.high[objective]) == pytest.approx((kept[0], kept[-1]), abs=0.001)
    past = weights[found.objective] + (found.margin + 1e-9) * (1 if found.rises else -1)
    assert winner(found.objective, past) == found.rival != best
