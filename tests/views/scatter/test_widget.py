import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from tests.tables import awkward, designs, trials


def texts(figure):
    return [text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))]


def test_it_starts_on_the_objectives_or_on_the_trials_in_order():
    view = es.Scatter(designs(), y="MATERIAL")
    assert (view.x, view.y) == ("f1", "material")
    view.y = None
    assert view.y == "f2"
    view = es.Scatter(trials())
    assert (view.x, view.y) == ("number", "loss")
    assert es.Scatter(es.Results(pd.DataFrame({"f": [2, 1], "row": [5, 5]}), ["f"])).x == "row_"


@pytest.mark.parametrize("seed", range(5))
def test_a_lasso_agrees_with_matplotlib_and_meets_the_box(seed):
    results, corners = designs(400), np.random.default_rng(seed).random((3 + 4 * seed, 2))
    view = es.Scatter(results, lasso={"x0": corners[:, 0], "x1": corners[:, 1]})
    inside = Path(corners).contains_points(results.frame[["x0", "x1"]])
    assert view.selected == np.flatnonzero(inside).tolist()
    view.brushes = {"material": ["PVC"]}
    assert view.selected == np.flatnonzero(inside & (results.frame.material == "PVC")).tolist()
    view.selected = []
    assert (view.lasso, view.brushes) == ({}, {})


def test_linked_views_read_the_box_and_the_bounds_of_the_lasso_but_not_positions():
    results = designs()
    lines = es.ParallelCoordinates(results, brushes={"x0": (0.3, 1)})
    view = es.Scatter(results, brushes={"row": (0, 59)}, lasso={"x0": [0.1, 0.8, 0.8, 0.1], "x1": [0, 0, 0.5, 0.5]})
    es.link(lines, view)
    assert selection_of(lines).brushes == {"x0": [(0.3, 0.8)], "x1": [(0, 0.5)]}
    assert lines.selected == results.frame.head(60).query("0.3 <= x0 <= 0.8 and x1 <= 0.5").index.tolist()


@pytest.mark.parametrize("direction", ["min", "max"])
def test_the_best_so_far_counts_only_feasible_finished_trials_in_their_own_order(direction):
    frame = trials().frame.sample(frac=1, random_state=0).reset_index(drop=True)
    frame["g"] = (frame.number % 3 == 0) - 0.5
    view = es.Scatter(es.Results(frame, {"loss": direction}, ["rate"], ["g"]), excluded=[7])
    for line, ordered in zip(view._scene.best_so_far, (frame.sort_values("number"), frame), strict=True):
        losses = ordered.drop(7).query("g <= 0").loss.dropna()
        assert line.rows.tolist() == getattr(losses, f"cum{direction}")().drop_duplicates().index.tolist()


def test_one_bad_trial_stands_off_the_scale_and_is_said_to():
    view = es.Scatter(trials())
    assert {"150 rows; 1 value off the scale", "higher", "missing", "Best so far"} <= set(texts(view.figure()))
    assert view._row_styles(10).colour.high < 0.5
    view.whole_range = True
    assert {"150 rows", "1M"} <= set(texts(view.figure()))


def test_a_bad_trial_is_off_a_log_scale_too():
    losses = [*10 ** np.random.default_rng(0).uniform(-3, 1, 59), 1e6]
    scale = es.Scatter(es.Results(pd.DataFrame({"loss": losses}), ["loss"]))._row_styles(10).colour
    assert (scale.log, scale.low, scale.high) == (True, min(losses), max(losses[:-1]))


def test_it_starts_on_objectives_that_conflict():
    frame = pd.DataFrame(
        {"a": [1, 2, 3, 4], "twin": [4, 3, 2, 1], "fixed": 0, "some": [2, 4, 1, 0], "rival": [4, 3, 2, 1]}
    )
    assert es.Scatter(es.Results(frame, dict.fromkeys(frame, "min") | {"twin": "max"})).y == "rival"


def test_the_front_is_never_off_the_scale():
    frame = pd.DataFrame({"a": [*np.linspace(1, 2, 30), 1e6], "b": [*np.linspace(2, 1, 30), 0.99]})
    assert "higher" not in texts(es.Scatter(es.Results(frame, ["a", "b"])).figure())


@pytest.mark.parametrize(
    ("trait", "value", "message"),
    [
        ("x", "cots", "'cost'"),
        ("matrix", True, "three or more"),
        ("lasso", [(0, 0), (1, 1), (1, 0)], "two columns"),
        ("lasso", {"x": [0, 1, 2]}, "two columns"),
        ("lasso", {"x": [0, 1], "rate": [0, 1]}, "3 to 2,000"),
        ("lasso", {"x": [0, 1, np.nan], "rate": [0, 1, 2]}, "finite"),
        ("lasso", {"x": [0, 1, 2], "rate": [0, 1, 2, 3]}, "every corner"),
        ("lasso", {"x": [0, 1, 2], "flag": [0, 1, 2]}, "categories"),
    ],
)
def test_a_bad_option_is_refused(trait, value, message):
    with pytest.raises(ValueError, match=message):
        es.Scatter(awkward(), **{trait: value})


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_every_kind_of_column_can_be_drawn():
    names = list(awkward().frame.columns)
    for x, y in zip(names, [*names[1:], "row"], strict=True):
        figure = es.Scatter(awkward(), x, y, color=x).figure()
        figure.canvas.draw()
        points = figure.axes[0].child_axes[0].collections
        assert sum(len(drawn.get_offsets()) for drawn in points) == 5
        assert all(np.isfinite(np.asarray(drawn.get_offsets())).all() for drawn in points)


def test_the_matrix_has_a_plot_for_each_pair():
    figure = es.Scatter(designs(), matrix=True).figure()
    assert sum(bool(plot.collections) for plot in figure.axes[0].child_axes) == 3


def test_a_growing_table_keeps_the_shapes_and_extends_the_line():
    whole = trials()
    view = es.Scatter(es.Results(whole.frame.head(20), ["loss"], whole.variables), brushes={"loss": (None, -0.3)})
    view.lasso = {"row": [-1, 200, 200, -1], "loss": [-1, -1, 0, 0]}
    selection_of(view).replace_table(whole)
    assert view.selected == whole.frame.query("loss <= -0.3").index.tolist()
    assert view._scene.best_so_far[0].rows[-1] == whole.frame.loss.idxmin()
