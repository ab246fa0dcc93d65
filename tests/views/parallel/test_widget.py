import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.analysis.scaling import axis_scale
from evoscope.data.results import coded
from evoscope.views.base.linked_view import selection_of
from tests.tables import awkward, designs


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
