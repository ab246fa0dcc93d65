import itertools

import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.analysis.scaling import axis_scale
from evoscope.data.results import coded
from evoscope.views.base.linked_view import selection_of
from tests.tables import awkward, designs, wide


@pytest.mark.parametrize("seed", range(10))
def test_brushes_agree_with_pandas(seed):
    results = designs(seed=seed)
    frame, (a, b, c, d) = results.frame, np.sort(np.random.default_rng(seed).choice(results.frame.x0, 4))
    view = es.ParallelCoordinates(results, brushes={"x0": [(a, b), (c, d)], "material": ["PVC", "steel"]})
    assert (
        view.selected
        == frame.index[(frame.x0.between(a, b) | frame.x0.between(c, d)) & (frame.material != "iron")].tolist()
    )


@pytest.mark.parametrize(
    ("brushes", "rows"),
    [
        ({"x": [(3, 3)]}, [4]),
        ({"x": [(4, None)]}, [1, 3]),
        ({"x": [None]}, [2]),
        ({"rate": [(0, 1e-4)]}, [0, 1]),
        ({"cost": [(1e9 + 1, 1e9 + 1)]}, [1]),
        ({"seed": [(2**53 + 1, 2**53 + 1)]}, [1]),
        ({"flag": [False]}, [1, 3]),
        ({"mixed": [0]}, [1, 4]),
        ({"mixed": ["0", None]}, [0, 2]),
        ({"pop": [(0, 1)]}, []),
    ],
)
def test_awkward_columns_are_brushed_exactly(brushes, rows):
    assert es.ParallelCoordinates(awkward(), brushes=brushes).selected == rows


def test_odd_values_get_slots_and_the_range_comes_from_the_rest():
    results = awkward()

    def heights(name, log=False):
        column = coded(results).column(name)
        return axis_scale(column, np.ones(5, dtype=bool), log, False).place(column.values).tolist()

    assert heights("pop") == [0.5] * 5
    assert heights("x") == pytest.approx([0.07, 0.93, 0, 1, 0.5])
    assert heights("rate", log=True) == pytest.approx([0, 0.07, 0.535, 1, 0.3025])


def test_a_column_that_spans_decades_starts_on_a_log_scale():
    frame = pd.DataFrame({"f": [1, 2, 3], "rate": [1e-4, 1e-2, 1]})
    assert es.ParallelCoordinates(es.Results(frame, ["f"])).log_scaled == ["rate"]


def test_keep_and_exclude():
    view = es.ParallelCoordinates(awkward(), brushes={"flag": [True]})
    view.keep()
    assert (view.excluded, view.brushes, view.selected) == ([1, 3], {}, [])
    view.selected = [0]
    view.exclude()
    view.brushes = {"pop": [(50, 50)]}
    assert (view.excluded, view.selected) == ([0, 1, 3], [2, 4])
    with pytest.raises(ValueError, match="every row"):
        view.exclude()


@pytest.mark.parametrize(
    ("trait", "value", "message"),
    [
        ("brushes", {"cots": [(1, 2)]}, "'cost'"),
        ("brushes", {"x": [(2, 1)]}, "lower end first"),
        ("brushes", {"mixed": ["atuo"]}, "no value 'atuo'"),
        ("log_scaled", ["flag"], "categories"),
        ("selected", [5], "rows are 0 to 4"),
        ("selected", [0.5], "row positions"),
        ("colour", "cost", "'color'"),
    ],
)
def test_a_bad_option_is_refused(trait, value, message):
    with pytest.raises(ValueError, match=message):
        es.ParallelCoordinates(awkward(), **{trait: value})


def test_linked_views_intersect_their_brushes_and_clear_together():
    results = awkward()
    first = es.ParallelCoordinates(results, brushes={"flag": [True]})
    second = es.ParallelCoordinates(results, brushes={"mixed": [0]})
    table = es.Table(results)
    es.link(first, second)
    es.link(table, second)
    assert first.selected == second.selected == table.selected == [4]
    second.close()
    assert table.selected == [0, 2, 4]
    table.selected = []
    assert (first.brushes, first.selected) == ({}, [])


def test_views_of_different_tables_cannot_be_linked():
    with pytest.raises(ValueError, match="different tables"):
        es.link(es.Table(designs(seed=1)), es.Table(designs(seed=2)))


def test_the_selection_sets_and_reports_the_linked_brushes():
    results = awkward()
    table, first = es.Table(results), es.ParallelCoordinates(results)
    second = es.ParallelCoordinates(results, brushes={"x": [(2, 9), None], "mixed": [0, "0"]})
    assert selection_of(table).brush is None
    es.link(table, first, second)
    selection_of(table).brush({"x": [(0, 3), None], "mixed": [0]})
    assert first.brushes == {"x": [(0, 3), None], "mixed": [0]}
    assert selection_of(table).brushes == {"x": [(2, 3), None], "mixed": [0]}
    first.close()
    second.close()
    assert (selection_of(table).brush, selection_of(table).brushes) == (None, {})


def test_under_a_preference_only_the_variables_that_matter_and_the_brushed_ones_show():
    view = es.Preference(wide(), embedding="pca").parallel
    axes, folded = view._axes()
    assert (axes[:2], set(axes[2:4]), len(axes), folded) == (["f1", "f2"], {"x28", "x29"}, 10, 22)
    assert (view.hidden, len(view.order)) == ([], 32)
    view.brushes = {view.order[-1]: (0, 0.5)}
    assert view._axes()[0] == [*axes, view.order[-1]]
    assert "11 of 32 axes" in view.figure().axes[0].get_title("left")


def test_a_program_sees_every_column_that_it_names_or_does_not_hide():
    view = es.Preference(wide(), embedding="pca").parallel
    view.set_state({"hidden": ["x3"]})
    assert view.max_variables == 8
    view.order = named = [f"x{i}" for i in range(10, 22)]
    assert view._axes()[0] == [*named, "f1", "f2", "x28", "x29"]
    view.hidden = ["x3"]
    assert len(view._axes()[0]) == 31
    assert es.ParallelCoordinates(wide())._axes()[1] == 0


@pytest.mark.parametrize("direction", ["min", "max"])
def test_colours_resist_a_bad_outlier_but_reach_the_best_row(direction):
    values = np.array([*np.linspace(1, 2, 40), 1e9])
    scale = es.ParallelCoordinates(es.Results(pd.DataFrame({"f": -values}), {"f": direction}))._row_styles(9).colour
    assert (scale.low, scale.high) == (-1e9 if direction == "min" else -2, -1)


def test_a_growing_table_keeps_the_choices_and_gains_its_new_columns():
    frame = pd.DataFrame({"f": [3, 2, 1, 0], "x": [1, 2, 3, 2], "kind": list("bcab"), "note": list("wxyz")})
    view = es.ParallelCoordinates(es.Results(frame.iloc[:2, :3], ["f"]), order=["kind"], excluded=[0])
    view.brushes = {"kind": ["b", "c"], "x": (2, 3)}
    table = es.Table(view.results, sort="x")
    es.link(view, table)
    selection_of(view).replace_table(es.Results(frame, ["f"], ["x", "kind"]))
    assert (view.order, view.hidden, view.excluded) == (["kind", "f", "x", "note"], ["note"], [0])
    assert (view.selected, table.chosen.f.tolist(), table.sort) == ([1, 3], [2, 0], "x")
    view.log_scaled = ["x"]
    selection_of(view).replace_table(es.Results(pd.concat([frame, frame.assign(x="auto")]), ["f"], ["x", "kind"]))
    assert (list(view.brushes), view.log_scaled) == (["kind"], [])
    assert "brush on 'x' was removed" in view._error


@pytest.mark.slow
@pytest.mark.parametrize("variables", [3, 12, 40])
def test_long_names_stay_apart_and_distinct_in_a_figure(variables):
    frame = wide(variables).frame.add_prefix("config/model.encoder.attention_dropout_probability_of_layer_")
    figure = es.ParallelCoordinates(es.Results(frame, list(frame.columns[-2:]))).figure()
    figure.canvas.draw()
    names = [text for text in figure.axes[0].child_axes[0].texts if text.get_position()[1] == 1.04]
    assert len({name.get_text() for name in names}) == variables + 2
    boxes = [name.get_window_extent() for name in names]
    assert max(box.y1 for box in boxes) <= figure.axes[0].bbox.y1
    assert names[0].get_rotation() or all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
