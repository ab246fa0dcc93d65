"""A moGram whose table grows."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from tests.fronts import curved_front, front_of
from tests.tasks import finish_tasks
from tests.views.mogram.test_widget import places

GOALS = ["f0", "f1", "f2"]


def head(results, rows):
    return es.Results(results.frame[:rows], results.objectives)


def grow(view, results):
    selection_of(view).replace_table(results)
    assert not view._error


def test_old_nodes_stay_put_new_ones_are_marked_and_choices_are_kept():
    results = curved_front(100)
    view = es.MoGram(head(results, 80), excluded=[5], positions={7: (0, 0)}, route_ends=(1, 2), selected=[3])
    before = places(view)
    grow(view, results)
    moved = np.linalg.norm((places(view) - before).dropna(), axis=1)
    assert np.median(moved) < 0.02 * np.ptp(before[0])
    assert view._scene.rows[view._scene.fresh].tolist() == list(range(80, 100))
    assert nx.utils.edges_equal(view.graph.edges, es.MoGram(results, excluded=[5]).graph.edges)
    assert (view.positions, view.route_ends, view.selected) == ({7: (0, 0)}, (1, 2), [3])
    assert pdist(view._scene.places).min() >= 2 * view._scene.radius


def test_rows_that_change_nothing_move_nothing():
    results = curved_front(40)
    view = es.MoGram(results)
    before = places(view)
    grow(view, es.Results(pd.concat([results.frame, results.frame[:3].assign(f0=9)], ignore_index=True), GOALS))
    assert places(view).equals(before) and not view._scene.fresh.any()


def test_a_front_that_is_replaced_takes_its_route_with_it():
    results = curved_front(30)
    view = es.MoGram(results, route_ends=(1, 2), show_communities=True)
    better = results.frame.assign(**{name: results.frame[name] - 2 for name in GOALS})
    grow(view, es.Results(pd.concat([results.frame, better], ignore_index=True), GOALS))
    assert sorted(view.graph) == list(range(30, 60)) and view.route_ends is None


def test_a_table_grows_from_nothing_and_gains_a_column():
    frame = pd.DataFrame({"x": [1.0, 2, 3], "f": [np.nan, 2, 3], "g": [np.nan, 2, 1]})
    view = es.MoGram(es.Results(frame[:1], ["f", "g"]))
    grow(view, es.Results(frame[:2], ["f", "g"]))
    grow(view, es.Results(frame.fillna({"f": 1, "g": 3}).assign(kind=[None, None, "a"]), ["f", "g"]))
    assert view._scene.fresh.tolist() == [True, False, True] and "Gower" in view.similarity_used


def test_a_large_front_grows_in_the_background_and_its_subset_stays_steady():
    results = curved_front(600)
    view = es.MoGram(head(results, 550), max_nodes=60)
    before = set(view.graph)
    grow(view, results)
    finish_tasks()
    assert len(before & set(view._scene.rows.tolist())) >= 50 and not view._busy
    assert "60 of the front's 600" in view._notices[0]


def test_a_matrix_cannot_grow_and_says_so():
    view = es.MoGram(front_of({"x": range(3)}), np.eye(3))
    selection_of(view).replace_table(front_of({"x": range(4)}))
    assert "does not cover the new rows" in view._error and len(view.graph) == 3
    with pytest.raises(ValueError, match="Row 3 has no node"):
        view.route(0, 3)
