"""The WaterMap widget, driven from Python."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from evoscope.views.water_map.scene import make_map
from tests.fronts import hanoi_designs


def title(view):
    return view.figure().axes[0].get_title("left")


def test_the_best_known_design_has_its_published_lowest_pressure():
    view = es.WaterMap(*hanoi_designs(), selected=[0])
    assert view.pressures[0].idxmin() == "13" and view.pressures[0].min() == pytest.approx(30.006, abs=1e-3)
    assert view.diameters[0][["1", "15"]].tolist() == [1016, 304.8]
    assert title(view) == "Row 0: the lowest pressure is 30.0 m, at junction 13"


def test_a_design_that_lacks_pressure_says_where():
    view = es.WaterMap(*hanoi_designs(), selected=[1])
    pressures = view.pressures[1]
    assert f"junction {pressures.idxmin()} is {30 - pressures.min():.1f} m short" in title(view)
    assert "Lacks pressure" in [text.get_text() for text in view.figure().axes[0].get_legend().texts]


def test_two_selected_rows_are_compared_in_the_order_chosen():
    view = es.WaterMap(*hanoi_designs(), selected=[0, 1])
    assert title(view) == "Row 0 → row 1: 1 pipe wider, 2 narrower"
    assert "305→508" in [text.get_text() for text in view.figure().axes[0].texts]
    view.selected = [1, 0]
    assert repr(view) == "<WaterMap: Row 1 → row 0: 2 pipes wider, 1 narrower>"


def test_the_map_follows_the_preference_until_something_is_selected():
    results = es.datasets.load("hanoi_many")
    view, preference = es.WaterMap(es.water.hanoi("many"), results), es.Preference(results, embedding="pca")
    assert view.shown == [results.frame.cost.idxmin()]
    es.link(preference, view)
    preference.prefer(100)
    assert view.shown == view._designs.rows.tolist() == [preference.scores.argmin()]
    preference.selected = [5, 60, 150]
    assert view.shown == [min(preference.selected, key=lambda row: preference.scores[row])]
    assert view.pressures.min().item() == pytest.approx(results.frame["lowest pressure (m)"][view.shown[0]], abs=0.01)


def test_a_growing_table_keeps_the_selection_and_may_lack_diameters():
    problem, results = hanoi_designs()
    view = es.WaterMap(problem, results, selected=[1])
    added = results.frame.iloc[[0, 0]].assign(cost=[1.0, np.nan], **{"pipe 3": [304.8, np.nan]})
    selection_of(view).replace_table(
        es.Results(pd.concat([results.frame, added], ignore_index=True), problem.objectives)
    )
    assert view.shown == [1] and not view._error
    view.selected = []
    assert view.shown == [3] and view.diameters[3]["3"] == 304.8
    view.selected = [0, 4]
    assert title(view) == "Row 0 → row 4: the table lacks its diameters" and view.pressures[4].isna().all()


@pytest.mark.parametrize(
    ("periods", "said"),
    [("start", "at the start of the simulation"), ("peak", "at peak demand (2:00)"), ("all", "worst time in 2 h")],
)
def test_the_map_says_which_period_it_shows(tmp_path, periods, said):
    (tmp_path / "a.inp").write_text(
        "[JUNCTIONS]\nA 0 20\n[RESERVOIRS]\nR 60\n[PIPES]\nP R A 900 150 120\n[PATTERNS]\n1 0.4 1 2\n"
        "[TIMES]\nDuration 2:00\n[OPTIONS]\nUnits LPS"
    )
    problem = es.water.DesignProblem(tmp_path / "a.inp", {150: 1}, 0, periods=periods)
    view = es.WaterMap(problem, es.Results(pd.DataFrame({"cost": [1], "pipe P": 150}), "cost"))
    assert said in repr(view) and f"{said}: the lowest pressure is {problem.pressures([0])[0]:.1f} m" in title(view)


def test_results_that_do_not_fit_the_problem_are_refused():
    problem, results = hanoi_designs()
    with pytest.raises(ValueError, match=r"WaterMap\(problem, results\)"):
        es.WaterMap(results, problem)
    with pytest.raises(ValueError, match="pipe 7"):
        es.WaterMap(problem, es.Results(results.frame.drop(columns="pipe 7"), problem.objectives))
    with pytest.raises(ValueError, match="'pipe 7' holds 3 in row 0"):
        es.WaterMap(problem, es.Results(results.frame.assign(**{"pipe 7": 3}), problem.objectives))


@pytest.mark.parametrize(
    ("absent", "notice"), [(slice(None), "a sketch"), ([4, 11, 12], "3 nodes have no coordinates")]
)
def test_missing_coordinates_are_made_up_and_owned_up_to(absent, notice):
    problem = es.water.hanoi()
    coordinates = problem.layout.coordinates.copy()
    coordinates[absent] = np.nan
    scene, notices = make_map(replace(problem.layout, coordinates=coordinates), problem.pipes, [100.0])
    assert notice in notices[0] and pdist(scene.places).min() > 1


def test_pipes_between_the_same_nodes_are_drawn_apart():
    problem = es.water.hanoi()
    ends = problem.layout.ends.copy()
    ends[1] = ends[2, ::-1]
    scene, _ = make_map(replace(problem.layout, ends=ends), problem.pipes, [100.0])
    assert pdist(scene.middles).min() > 5


def test_a_saved_page_says_when_it_holds_only_some_designs(monkeypatch):
    monkeypatch.setattr("evoscope.views.water_map.widget.MAX_SAVED_PRESSURES", 62)
    state = es.WaterMap(*hanoi_designs(), selected=[2])._page_state()
    assert state["_designs"].rows[0] == 2 and "holds 2 of the 3 designs" in state["_notices"][-1]


def test_a_large_public_network_draws_with_few_labels(public_data):
    problem = es.water.DesignProblem(public_data / "water/BIN.inp", {285: 45.39, 581.8: 215.85}, 20)
    frame = pd.DataFrame({"cost": [1], **{f"pipe {name}": 581.8 for name in problem.pipes}})
    ax = es.WaterMap(problem, es.Results(frame, ["cost"])).figure().axes[0]
    assert len(ax.collections[0].get_segments()) == 454 and len(ax.texts) < 10
