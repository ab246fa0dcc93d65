"""The best row is the one that was asked for, whatever the front's shape and scale."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import evoscope as es
from tests.tables import designs

X = np.linspace(0, 1, 21)


def preference(*arguments, **columns):
    return es.Preference(es.Results(pd.DataFrame(columns), list(columns)), *arguments, embedding="pca")


def test_auto_is_the_tangent_on_a_convex_front_and_chebyshev_on_a_concave_one():
    convex, concave = preference(f=X, g=0.11 / (X + 0.1) - 0.1), preference(f=X, g=1 - X**2)
    for view, method, why in ((convex, "tangent", "honours"), (concave, "chebyshev", "a weighted sum would favour")):
        view.prefer(8)
        assert (view.method, view.method_used, view.best(1).index[0]) == ("auto", method, 8)
        assert why in " ".join(view.summary)
        assert any(why in text.get_text() for text in view.figure().findobj(Text))


def test_weights_by_hand_are_a_weighted_sum_unless_chebyshev_is_asked_for():
    view = preference(f=X, g=1 - X**2)
    view.prefer(8)
    view.weights = {"f": 1, "g": 3}
    assert view.method_used == "tangent"
    assert view.scores == pytest.approx(0.25 * X + 0.75 * (1 - X**2))
    view.method = "chebyshev"
    assert view.scores == pytest.approx(np.maximum(0.25 * (X + 0.01), 0.75 * (1.01 - X**2)))


def test_a_named_method_says_when_it_misses():
    view = preference("tangent", f=X, g=1 - X**2)
    view.prefer(8)
    assert (view.method_used, view._assessment.scoring.missed) == ("tangent", True)
    assert "misses your pick" in " ".join(view.summary)
    # The ray from the ideal through this point passes the nearest row by.
    view = preference("chebyshev", f=[0, 0.12, 1], g=[1, 0.5, 0])
    view.prefer({"f": 0.02, "g": 0.5})
    assert (view.best(1).index[0], view._assessment.scoring.missed) == (0, True)
    view.method = "auto"
    assert (view.best(1).index[0], view._assessment.scoring.missed) == (1, False)


@pytest.mark.parametrize("wild", [[1e4], [50, 1e6], [sys.float_info.max]])
def test_wild_rows_neither_spoil_a_pick_nor_set_the_scale(wild):
    view = preference(f=[*X, *-np.arange(1, len(wild) + 1) / 1000], g=[*(1 - X) ** 2, *wild])
    assert view.best(1).index[0] == 10
    assert "far out in g" in view._notices[0]
    for row in range(21 + len(wild)):
        view.prefer(row)
        assert abs(np.argmin(view.scores) - row) <= (row < 21)


@pytest.mark.parametrize("goal", ["min", "max"])
def test_an_objective_that_spans_decades_is_scored_by_its_log(goal):
    loss = np.geomspace(1e-8, 1, 21)
    frame = pd.DataFrame({"loss": loss if goal == "min" else 1 / loss, "time": (1 - X) ** 2})
    view = es.Preference(es.Results(frame, {"loss": goal, "time": "min"}))
    assert view.scores == pytest.approx((X + (1 - X) ** 2) / 2)
    assert view._notices == ["Scored on a log scale: loss."]
    view.prefer({"loss": frame.loss[4], "time": frame.time[4]})
    assert view.best(1).index[0] == 4
    view.method = "tangent"
    assert view._notices == []


def test_an_objective_marked_as_log_may_have_zeros():
    frame = pd.DataFrame({"gap": [0, 1, 3, 7], "time": [3, 2, 1, 0]})
    view = es.Preference(es.Results(frame, ["gap", "time"], log=["gap"]), weights={"gap": 1})
    assert view.scores == pytest.approx([0, 1 / 3, 2 / 3, 1])


def test_a_beaten_pick_gives_a_row_that_is_no_worse():
    results = designs()
    values, view = results.frame[["f1", "f2", "f3"]].to_numpy(), es.Preference(results)
    for row in np.flatnonzero(~results.pareto)[:25]:
        view.prefer(row)
        best = view.best(1).index[0]
        assert results.pareto[best]
        assert (values[best] <= values[row] + 0.05 * np.ptp(values[results.pareto], axis=0)).all()


@pytest.mark.parametrize("method", ["auto", "tangent", "chebyshev"])
@pytest.mark.parametrize("weights", [{"a": 1}, {"a": 1, "b": 1}, {"a": 1, "b": 1, "c": 1}])
def test_ties_ignore_row_order_and_never_favour_a_beaten_row(method, weights):
    frame = pd.DataFrame(np.random.default_rng(0).integers(0, 5, (90, 3)), columns=list("abc"))
    frame = frame[frame.sum(axis=1) >= 5] / 10
    orders = []
    for seed in range(3):
        shuffled = frame.sample(frac=1, random_state=seed)
        view = es.Preference(es.Results(shuffled, list("abc")), method, weights=weights)
        orders.append(view.best(90).to_numpy())
        assert (shuffled.to_numpy()[np.argmin(view.scores)] == orders[-1][0]).all()
    assert np.array_equal(orders[0], orders[1]) and np.array_equal(orders[0], orders[2])
    for place, row in enumerate(orders[0]):
        later = orders[0][place + 1 :]
        assert not ((later <= row).all(axis=1) & (later < row).any(axis=1)).any()


def test_equal_weights_on_a_straight_front_give_its_middle():
    assert preference(f=X, g=1 - X).best(1).index[0] == 10


def test_the_order_of_many_rows_is_that_of_their_scores():
    view = es.Preference(designs(5000), pick=3)
    assert view.best(5000).index.tolist() == np.argsort(view.scores).tolist()


@pytest.mark.parametrize("was", json.loads(Path(__file__).with_name("released_pictures.json").read_text()))
def test_choices_of_release_2275b9e_give_its_picture(was):
    view = es.Preference(es.datasets.load(was["data"]))
    for name, value in was["choices"].items():
        setattr(view, name, value)
    assert view.weights == pytest.approx(was["choices"]["weights"], abs=1e-6)
    assert (view._headline, view.best(8).index.tolist()) == (was["headline"], was["best"])
    assert view.parallel.order[:10] == was["axes"]
    assert view._selection.ranking.shade[:8] == pytest.approx(was["shade"], abs=1e-4)
    assert (view._lattice and view._lattice.lattice.counts.tolist()) == was["cells"]
