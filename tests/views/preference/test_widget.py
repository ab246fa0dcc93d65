import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.analysis.preference.front_surface import fit_surface
from tests.tables import awkward, designs


def hyperbola(objectives):
    """The front ∏(f + 0.1) = 1.1 × 0.1^(m − 1), whose corners are the unit vectors."""
    shares = np.vstack([np.eye(objectives), np.random.default_rng(0).dirichlet(np.ones(objectives), 200)])
    return pd.DataFrame(0.1 * 11**shares - 0.1, columns=list("abc")[:objectives])


def quarter_circle():
    angles = np.linspace(0, np.pi / 2, 41)
    return es.Results(pd.DataFrame({"a": np.cos(angles), "b": np.sin(angles)}), ["a", "b"])


@pytest.mark.parametrize(
    ("point", "weights"), [((0.1, 0.45), (0.7333, 0.2667)), ((0.1, 0.1, 0.175), (0.3667, 0.3667, 0.2667))]
)
def test_weights_are_the_normal_of_a_known_front(point, weights):
    frame = hyperbola(len(point))
    preference = es.Preference(es.Results(frame, list(frame)))
    preference.prefer(dict(zip(frame, point, strict=True)))
    assert list(preference.weights.values()) == pytest.approx(weights, abs=1e-4)
    assert preference.scores == pytest.approx(frame.to_numpy() @ weights, abs=1e-3)
    assert (preference.rank, preference.fit_error) == (1, pytest.approx(0, abs=1e-6))


def test_units_direction_and_column_order_do_not_change_the_weights():
    frame = hyperbola(2)
    results = es.Results(pd.DataFrame({"b": 5 - 3 * frame.b, "a": 1e6 + 2e6 * frame.a}), {"b": "max", "a": "min"})
    preference = es.Preference(results)
    preference.prefer({"a": 1.2e6, "b": 5 - 3 * 0.45})
    assert preference.weights == pytest.approx({"a": 0.7333, "b": 0.2667}, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_projection_is_the_nearest_point_of_the_curve(seed):
    point = np.random.default_rng(seed).uniform(-0.05, 0.3, 2)
    x = np.geomspace(0.02, 5, 400_000) - 0.1
    curve = np.column_stack([x, 0.11 / (x + 0.1) - 0.1])
    nearest = curve[((curve - point) ** 2).sum(axis=1).argmin()]
    assert fit_surface(hyperbola(2).to_numpy()).nearest(point) == pytest.approx(nearest, abs=1e-4)


def test_only_chebyshev_can_favour_the_middle_of_a_concave_front():
    preference = es.Preference(quarter_circle(), "tangent", pick=20)
    assert preference.rank == 41
    assert preference._trade_offs.hollow_share > 0.8
    preference.method = "chebyshev"
    for row in range(41):
        preference.prefer(row)
        assert (preference.rank, preference.best(1).index[0]) == (1, row)


def test_a_convex_front_gets_no_notice():
    assert es.Preference(es.Results(hyperbola(3), list("abc")))._trade_offs.hollow_share == 0


def test_weights_override_the_pick_and_sum_to_one():
    preference = es.Preference(designs(), pick=3)
    preference.weights = {"f1": 3, "f3": 1}
    assert (preference.weights, preference.pick, preference.rank) == ({"f1": 0.75, "f2": 0, "f3": 0.25}, None, None)
    preference.weights = {"f2": 1}
    assert preference.best(5).equals(preference.results.frame.nsmallest(5, "f2"))


def test_the_variables_that_matter_lead_and_their_range_is_true():
    results = designs(2000, objectives=2)
    preference = es.Preference(results, weights={"f1": 1, "f2": 1})
    found = preference.importance
    assert set(found.index[found.matters]) == set(preference.parallel.order[2:4]) == {"x0", "x2"}
    (((low, high),),) = [one.spans for one in preference._settings.concentrations if one.variable == "x2"]
    assert low < 0.5 < high
    assert found.best_share["x2"] == pytest.approx(preference.best(30).x2.between(low, high).mean())
    assert found.all_share["x2"] == pytest.approx(results.frame.x2.between(low, high).mean())


def test_moving_an_axis_stops_the_sorting():
    preference = es.Preference(designs())
    preference.parallel.order = ["noise"]
    order = preference.parallel.order
    preference.prefer(7)
    assert (preference.sort_axes, preference.parallel.order) == (False, order)


def test_failed_and_infeasible_rows_are_never_best():
    preference = es.Preference(awkward())
    assert np.isinf(preference.scores).tolist() == [False, False, True, True, False]
    assert len(preference.best(30)) == 3


@pytest.mark.parametrize("rows", [1, 2, 3])
@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_tiny_fronts_give_finite_weights_without_umap(rows, objectives):
    frame = pd.DataFrame(np.eye(3)[:rows, :objectives], columns=list("abc")[:objectives])
    preference = es.Preference(es.Results(frame, list(frame)), pick=0)
    preference.wait()
    assert preference._placer is None or preference._placer.thread is None
    assert sum(preference.weights.values()) == pytest.approx(1)
    assert np.isfinite(preference.scores).all()


def test_a_constant_objective_has_no_weight():
    preference = es.Preference(es.Results(hyperbola(2).assign(c=7), list("abc")))
    preference.prefer({"a": 0.1, "b": 0.45, "c": 7})
    assert preference.weights == pytest.approx({"a": 0.7333, "b": 0.2667, "c": 0}, abs=1e-4)


def test_each_radar_is_the_mean_of_its_rows():
    results = designs()
    front = results.frame.loc[results.pareto, ["f1", "f2", "f3"]]
    lattice = es.Preference(results)._lattice.lattice
    expected = ((front - front.min()) / (front.max() - front.min())).groupby(lattice.cell_of).mean()
    assert lattice.means == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize(
    ("trait", "value", "message"),
    [
        ("pick", 99, "row 99"),
        ("pick", 2, "missing or infinite"),
        ("pick", {"cost": 1}, "'reliability' too"),
        ("weights", {"cots": 1}, "'cost'"),
        ("weights", {"cost": -1, "reliability": 2}, "negative"),
        ("limits", {"cots": 1}, "'cost'"),
        ("limits", {"cost": "cheap"}, "finite number"),
        ("limits", {"cost": np.nan}, "finite number"),
        ("limits", [1], "worst acceptable"),
        ("method", "linear", "chebyshev"),
    ],
)
def test_a_bad_choice_is_refused_and_changes_nothing(trait, value, message):
    preference = es.Preference(awkward(), pick=1)
    before = preference.weights
    with pytest.raises(ValueError, match=message):
        setattr(preference, trait, value)
    assert (preference.pick, preference.weights, preference.limits) == (1, before, {})
