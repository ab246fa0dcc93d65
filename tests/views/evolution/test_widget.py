import io
import json

import ipywidgets
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from pymoo.problems import get_problem
from scipy.linalg import orthogonal_procrustes
from scipy.spatial.distance import pdist

import evoscope as es
from evoscope.analysis.evolution.lineage import ANCESTOR, DESCENDANT
from tests.data.test_history import family

PLACEMENTS = ["sammon", "force", "circular"]


@pytest.fixture(scope="module")
def ackley():
    return es.search.differential_evolution(get_problem("ackley", n_var=10), 50, 620, seed=1)


def positions(view, rows=None):
    nodes = view.graph.nodes
    return np.array([nodes[row]["position"] for row in (nodes if rows is None else rows)])


def population(size, generations, **columns):
    numbers = {"generation": np.repeat(range(generations), size), "individual": np.tile(range(size), generations)}
    return pd.DataFrame({**numbers, **columns})


def test_the_graph_and_the_paths_of_a_small_family():
    view = es.EvolutionNetwork(es.History(family()))
    assert set(view.graph.edges(data="weight")) == {(1, 3, 1), (2, 3, 1), (3, 8, 2)}
    assert view.graph.nodes[8].items() >= {"generation": 2, "individual": "c", "fitness": 1}.items()
    view.mode = "paths"
    assert set(view.graph.edges) == {(row, row + 3) for row in range(6)}
    view.start = 2
    assert (list(view.graph), list(view.graph.edges)) == ([6, 7, 8], [])


def test_influence_in_a_small_family():
    # Of the last three, a is half b and half c, b is itself, and c is all a.
    ranked = es.EvolutionNetwork(es.History(family())).influence
    assert ranked["children"].to_dict() == {1: 1, 2: 1, 3: 1}
    assert ranked["share"].to_dict() == pytest.approx({1: 2 / 3, 2: 1 / 3, 3: 2 / 3})


def test_influence_counts_a_survivors_children_together(ackley):
    view = es.EvolutionNetwork(ackley, start=10, count=6)
    graph, frame, children = view.graph, ackley.frame, {}
    for _, rows in frame.loc[list(graph)].groupby(ackley.variables).groups.items():
        children[min(rows)] = sum(graph.out_degree(row) for row in rows)
    assert view.influence["children"].to_dict() == {row: count for row, count in children.items() if count}
    assert view.influence["children"].is_monotonic_decreasing


@pytest.mark.parametrize("start", [0, 610])
def test_early_and_late_windows_show_their_true_stress_and_fill_the_view(ackley, start):
    view = es.EvolutionNetwork(ackley, start)
    designs = ackley.frame.loc[list(view.graph), ackley.variables].drop_duplicates()
    wanted, shown = pdist(designs), pdist(positions(view, designs.index))
    assert view.stress == pytest.approx(((wanted - shown) ** 2 / wanted).sum() / wanted.sum())
    assert view.stress < 0.15
    assert (wanted.max() < 1e-10) == (start > 0)
    assert np.ptp(view._scene.places, axis=0).min() > 0.4


@pytest.mark.parametrize("placement", PLACEMENTS[:2])
def test_neighbouring_windows_neither_flip_nor_spin(ackley, placement):
    view = es.EvolutionNetwork(ackley, placement=placement)
    for start in range(1, 12):
        shared = range(50 * start, 50 * (start + 4))
        before = positions(view, shared)
        view.start = start
        after = positions(view, shared)
        turn, _ = orthogonal_procrustes(before - before.mean(axis=0), after - after.mean(axis=0))
        np.testing.assert_allclose(turn, np.eye(2), atol=0.02)
        assert min(np.corrcoef(before[:, axis], after[:, axis])[0, 1] for axis in (0, 1)) > 0.7


def test_the_other_placements(ackley):
    view = es.EvolutionNetwork(ackley, placement="circular")
    np.testing.assert_allclose(np.hypot(*positions(view).T), 1)
    view.placement = "force"
    places, edges = positions(view), np.array(view.graph.edges)
    assert np.hypot(*(places[edges[:, 0]] - places[edges[:, 1]]).T).mean() < 0.6 * pdist(places).mean()
    assert view.stress is None


def test_a_trace_reaches_windows_far_from_the_selection(ackley):
    view = es.EvolutionNetwork(ackley, count=12)
    family_tree = view.graph
    view.mode = "paths"
    family_tree = nx.compose(family_tree, view.graph)
    view.count, view.selected = 2, [310]
    for start, kind, kin in [(3, ANCESTOR, nx.ancestors), (9, DESCENDANT, nx.descendants)]:
        view.start = start
        traced = np.flatnonzero(view._trace.relation & kind) + 50 * start
        assert set(traced) == kin(family_tree, 310) & set(view.graph) != set()


def test_older_nodes_are_smaller_and_colour_follows_fitness(ackley):
    scene = es.EvolutionNetwork(ackley)._scene
    assert (np.diff(scene.sizes[::50]) > 0).all()
    assert (np.diff(scene.shadings[0].shade[np.argsort(ackley.frame["fitness"][:250])]) >= 0).all()


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_fully_converged_population_still_draws(placement):
    history = es.History(population(6, 30, x=1.0, y=2.0, fitness=3.0))
    view = es.EvolutionNetwork(history, placement=placement, bundled=True, selected=[7])
    assert len(view.graph) == 30
    assert np.isfinite(positions(view)).all()
    assert view.stress in (0, None)
    assert "every individual is the same design" in repr(view)
    assert view.stalls.to_numpy().tolist() == [["convergence", 0, 29]]
    view.figure().savefig(io.BytesIO(), dpi=30)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "table",
    [
        population(1, 1, x=1, fitness=2),
        population(2, 25, x=range(50), fitness=np.nan),
        population(2, 25, x=range(50), fitness=[np.inf, 1] * 25, violation=1.0),
        population(3, 2, x=[1, np.nan, np.inf] * 2, kind=["a", None, 0] * 2, fitness=range(6)),
    ],
)
def test_awkward_runs_draw(table, tmp_path):
    view = es.EvolutionNetwork(es.History(table, optimum=0), bundled=True)
    assert np.isfinite(positions(view)).all()
    view.figure().savefig(io.BytesIO(), dpi=30)
    view.save(tmp_path / "page.html")


def test_variables_in_different_units_count_alike():
    history = es.History(population(4, 1, metres=[0, 0, 1e4, 1e4], rate=[0, 1e-3, 0, 1e-3], fitness=range(4)))
    np.testing.assert_allclose(sorted(pdist(positions(es.EvolutionNetwork(history)))), [1] * 4 + [2**0.5] * 2)


def test_a_long_run_sends_one_window_and_a_large_window_is_thinned():
    random = np.random.default_rng(0)
    history = es.History(population(200, 1000, x=random.random(200_000), fitness=random.random(200_000)))
    view = es.EvolutionNetwork(history)
    buffers = []
    text = json.dumps(view.get_state(), default=lambda buffer: buffers.append(buffer.nbytes))
    assert len(text) + sum(buffers) < 200_000
    view.count = 100
    individuals = pd.Series(dict(view.graph.nodes(data="individual")))
    assert individuals.value_counts().tolist() == [100] * 40
    assert history.frame["fitness"][:20_000].idxmin() in view.graph
    assert "4,000 of its 20,000 nodes" in view._notices[-1]


def test_start_is_a_generations_own_number():
    view = es.EvolutionNetwork(es.History(family().eval("generation = 10 + 10 * generation")), count=1)
    assert (view.start, list(view.graph)) == (10, [0, 1, 2])
    view.start = 11
    assert (view.start, list(view.graph)) == (20, [3, 4, 5])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("start", value) for value in (-1, 3, 1.5, "1")],
        *[("count", value) for value in (0, 1001)],
        *[("strength", value) for value in (2, np.nan)],
        *[(name, "tree") for name in ("mode", "placement", "color", "layout")],
        ("selected", [9]),
    ],
)
def test_a_bad_choice_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        es.EvolutionNetwork(es.History(family()), **{name: value})


def test_only_a_history_is_taken():
    with pytest.raises(ValueError, match=r"History\(table\)"):
        es.EvolutionNetwork(family())


def test_the_figure_bundles_all_but_the_selected_links(ackley):
    view = es.EvolutionNetwork(ackley, bundled=True, selected=[3])
    ax = Figure().add_subplot()
    assert view.figure(ax) is ax.figure
    rest, ancestors, descendants, *_ = (c for c in ax.child_axes[0].collections if isinstance(c, LineCollection))
    kin = {3, *ackley.descendants(3)}
    assert len(descendants.get_segments()) == sum(parent in kin for parent, _ in view.graph.edges) > 0
    assert len(rest.get_segments()) + len(descendants.get_segments()) == view.graph.number_of_edges()
    assert [{len(line) for line in links.get_segments()} for links in (rest, ancestors, descendants)] == [
        {17},
        set(),
        {2},
    ]


def test_names_stay_text_in_a_figure(tmp_path):
    history = es.History(family().rename(columns={"fitness": "$x_1$ in $"}), "$x_1$ in $")
    es.EvolutionNetwork(history).save(tmp_path / "figure.svg")
    assert (tmp_path / "figure.svg").read_text().count("$x_1$ in $") >= 3


def test_closing_frees_the_charts():
    before = set(ipywidgets.widgets.widget._instances)
    es.EvolutionNetwork(es.History(family())).close()
    assert set(ipywidgets.widgets.widget._instances) == before
