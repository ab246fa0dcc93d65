"""The MoGram widget, driven from Python."""

import gc
import subprocess
import sys
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PolyCollection
from scipy.spatial.distance import pdist

import evoscope as es
from tests.fronts import PAPER_LINKS, curved_front, front_of, paper_mogram
from tests.tables import awkward, designs
from tests.tasks import finish_tasks


def places(view):
    return pd.DataFrame(dict(view.graph.nodes(data="position"))).T


def test_the_graph_is_the_papers():
    assert nx.get_edge_attributes(paper_mogram().graph, "similarity") == PAPER_LINKS


def test_r_and_q_prune_again_when_changed():
    view = paper_mogram()
    view.q = 2
    assert view.graph.number_of_edges() == 13


def test_flexibility_has_four_measures_by_row():
    assert paper_mogram().flexibility.loc[1].to_dict() == pytest.approx(
        {"degree": 4, "summed_similarity": 2.6, "closeness": 6 / 8, "betweenness": 11 / 15}
    )


def test_a_route_lists_its_steps_and_goes_round_an_exclusion():
    view = paper_mogram()
    assert view.route(0, 5) == [0, 1, 4, 5]
    assert view.steps.similarity.tolist() == [0.8, 0.6, 0.7]
    assert view.steps["change in cost"].tolist() == [10, 30, 10]
    assert view.steps.changes[2] == [("kind", "a", "c"), ("x", "1", "4")]
    assert "3 steps; the hardest has similarity 0.60" in repr(view)
    view.excluded = [4]
    assert view.steps[["from", "to"]].to_numpy().tolist() == [[0, 5]]
    view.excluded = [5]
    assert view.route_ends is None and view.steps.empty
    assert view.route(2, 2) == [2]


def test_two_selected_rows_show_gains_and_losses_in_each_objectives_direction():
    view = paper_mogram(selected=[1, 0])
    (move,) = view._moves
    assert [(each.name, each.amount, each.direction) for each in move.outcomes] == [
        ("cost", "−10", "better"),
        ("yield", "−1", "worse"),
    ]
    assert view.steps.summary.tolist() == ["1 of 2 variables changes"]


def test_moves_speak_of_tasks_and_tokens():
    line = es.MoGram(front_of({"weld": [1, 2], "paint": [2, 2]}), "stations", selected=[0, 1])
    assert line.steps.changes[1] == [("weld", "station 1", "station 2")]
    queries = es.MoGram(front_of({"query": ["a AND b", "a OR b OR c"]}), label="query", selected=[0, 1])
    assert queries.steps.summary[1] == "3 tokens change"
    assert queries._scene.labels == ["a AND b", "a OR b OR c"]


def test_communities_find_planted_groups_and_what_sets_them_apart():
    generator = np.random.default_rng(0)
    results = front_of({"kind": ["steel"] * 4 + ["PVC"] * 4, "a": generator.random(8), "b": generator.random(8)})
    alike = np.kron(np.eye(2), np.full((4, 4), 0.7)) + 0.1
    alike[3, 4] = alike[4, 3] = 0.2
    groups = es.MoGram(results, alike).communities
    assert groups.rows.tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]
    assert groups.variables["A"][0] == "kind is steel (100%, others 0%)"
    assert "better on cost (mean 15, others 55)" in groups.objectives["A"]
    assert "worse on yield (mean 1.5, others 5.5)" in groups.objectives["A"]


def test_excluding_keeps_the_rest_in_place_and_undo_restores_everything():
    view = es.MoGram(curved_front(80))
    before, hub = places(view), int(view.flexibility.degree.idxmax())
    view.selected = [hub]
    view.exclude()
    assert hub not in view.graph and nx.is_connected(view.graph) and view.selected == []
    moved = np.linalg.norm((places(view) - before).dropna(), axis=1)
    assert np.median(moved) < 0.03 * np.ptp(before[0])
    view.excluded += [hub + 1]
    assert len(view._scene.rows) == 78
    view.undo()
    assert view.excluded == [hub]
    view.undo()
    assert places(view).equals(before)
    assert es.MoGram(curved_front(5)).excluded == []


@pytest.mark.parametrize(
    "results",
    [
        curved_front(300),
        front_of({"x": np.arange(200.0)}),
        front_of({"x": np.zeros(60)}),
        front_of({"x": [0, 0, 0, 1e-12, 1]}),
        front_of(np.random.default_rng(0).integers(0, 2, (300, 5))),
    ],
    ids=["tree", "chain", "identical", "nearly identical", "ties"],
)
def test_no_node_hides_another(results):
    view = es.MoGram(results)
    assert pdist(view._places).min() >= 2 * view._scene.radius
    view.positions = {0: tuple(view._places[3])}
    assert tuple(view._places[0]) == view.positions[0]
    assert pdist(view._places).min() >= 2 * view._scene.radius


def test_a_front_of_ties_keeps_every_link_but_draws_few():
    view = es.MoGram(front_of({"x": np.zeros(200)}))
    assert view.graph.number_of_edges() == 19_900 and len(view._scene.links) == 1_000
    assert nx.is_connected(nx.Graph(view._scene.links.tolist()))
    assert "Of 19,900 links, 1,000 are drawn" in view._notices[0]


def test_a_subset_holds_the_extremes_the_selection_and_a_routes_ends():
    results = curved_front(1_000)
    view = es.MoGram(results, max_nodes=40)
    costs = results.frame[list(results.objectives)]
    assert len(view.graph) == 40 and {*costs.idxmin(), *costs.idxmax()} <= set(view.graph)
    assert "Showing 40 of the front's 1,000" in view._notices[0]
    a, b, c = sorted(set(range(1_000)) - set(view.graph))[:3]
    view.selected = [a]
    assert a in view._scene.rows
    assert view.route(b, c)[0] == b and len(view.graph) == 43


def test_a_large_selection_joins_in_the_background_and_says_what_is_left_out():
    view = es.MoGram(curved_front(700), max_nodes=50)
    view.selected = range(700)
    finish_tasks()
    assert len(view._scene.rows) == 550 and not view._busy and not view._error
    assert "leaves out 150" in view._notices[1]


def test_a_linked_preference_names_the_most_flexible_of_its_best():
    results = designs()
    view, preference = es.MoGram(results), es.Preference(results, embedding="pca", top=5)
    es.link(preference, view)
    preference.prefer(int(np.flatnonzero(results.pareto)[3]))
    favoured = [row for row in view.most_flexible if row in preference.best(5).index]
    assert f"best: row {favoured[0]}, with {view.near_designs[favoured].max()} design" in repr(view)


@pytest.mark.parametrize(
    ("results", "nodes"),
    [
        *((front_of({"x": range(count)}), count) for count in (1, 2, 3)),
        (es.Results(pd.DataFrame({"x": [1, 2, 3], "f": [1, 1, 2]}), ["f"]), 2),
        (es.Results(pd.DataFrame({"x": [1, 2], "f": [np.nan, np.inf]}), ["f"]), 0),
        (es.Results(pd.DataFrame({"x": [1, 2], "f": [1, 2], "g": [3, 1]}), ["f"], constraints=["g"]), 1),
        (awkward(), 2),
    ],
)
def test_odd_fronts_draw_and_save(results, nodes, tmp_path):
    view = es.MoGram(results, size_by="betweenness", show_communities=True)
    assert len(view.graph) == len(view.flexibility) == view.communities["size"].sum() == nodes
    for name in ("a.html", "a.svg"):
        view.save(tmp_path / name)
    assert view._headline[:12] in (tmp_path / "a.svg").read_text()


def test_the_figure_gives_the_first_objective_an_orange_upper_half_that_is_solid_at_its_best():
    ax = paper_mogram().figure().axes[0]
    upper, lower, _ = (each for each in ax.collections if isinstance(each, PolyCollection))
    assert upper.get_facecolor()[[0, 6], :3] == pytest.approx(np.array([[230 / 255, 159 / 255, 0], [1, 1, 1]]))
    assert lower.get_facecolor()[[0, 6], :3] == pytest.approx(np.array([[1, 1, 1], [0, 114 / 255, 178 / 255]]))
    centre, *rim = ax.transData.transform(upper.get_paths()[0].vertices)
    assert min(y for _, y in rim) >= centre[1] - 1e-6
    assert {"0.50", "0.60", "0.65"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("excluded", [7], "rows are 0 to 6"),
        ("excluded", range(7), "every solution"),
        ("positions", {0: (1, np.nan)}, "row 0"),
        ("positions", [(1, 2)], "must be a dict"),
        ("route_ends", (1, 1), "two different rows"),
        ("size_by", "degre", "Did you mean 'degree'"),
        ("similarity_range", (0.9, 0.2), "low < high"),
        ("label", "kinds", "Did you mean 'kind'"),
        ("scaling", "bound", "Did you mean 'bounds'"),
        ("grouping", None, "grouping"),
        ("r", 0, "r must be"),
        ("q", 1.5, "q must be"),
        ("max_nodes", 10_000, "2000"),
    ],
)
def test_a_bad_choice_raises_at_once(name, value, message):
    with pytest.raises(ValueError, match=message):
        setattr(paper_mogram(), name, value)


def test_a_route_needs_rows_that_have_nodes():
    with pytest.raises(ValueError, match="Row 3 is excluded"):
        paper_mogram(excluded=[3]).route(0, 3)
    with pytest.raises(ValueError, match="Row 2 is not on the front"):
        es.MoGram(awkward()).route(0, 2)


def test_closing_frees_the_network():
    view = paper_mogram()
    network = weakref.ref(view._network)
    view.close()
    gc.collect()
    assert network() is None


def test_a_first_picture_needs_nothing_compiled_and_no_networkx():
    script = (
        "import sys, evoscope as es; es.MoGram(es.datasets.load('hanoi_many'))._repr_mimebundle_();"
        "assert not {'numba', 'networkx'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
