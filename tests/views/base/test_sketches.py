"""What stands in for a bqplot figure."""

import bqplot
import numpy as np
import pytest

from evoscope.views.base.charts import close_chart, small_chart
from evoscope.views.base.sketches import sketch_of


def sketched(mark, **options):
    chart = small_chart([mark], "across", "up", padding_y=0, **options)
    chart.axes[1].tick_format = ".0%"
    sketch = sketch_of(chart)
    close_chart(chart)
    return sketch


def test_each_line_is_placed_on_its_scales_and_keeps_its_gaps():
    scales = {"x": bqplot.LinearScale(min=0, max=10), "y": bqplot.LogScale(min=0.01, max=1)}
    lines = bqplot.Lines(x=[0, 5, 10], y=[[0.01, 0.1, 1], [1, np.nan, 0.1]], scales=scales, colors=["red", "blue"])
    first, second = sketched(lines).marks
    assert (first.kind, first.colour, second.colour) == ("line", "red", "blue")
    assert first.x == pytest.approx([0, 0.5, 1])
    assert first.y == pytest.approx([0, 0.5, 1])
    assert second.y == pytest.approx([1, np.nan, 0.5], nan_ok=True)


def test_bars_stand_in_the_middle_of_their_categories_under_labelled_axes():
    scales = {"x": bqplot.OrdinalScale(), "y": bqplot.LinearScale(min=0)}
    sketch = sketched(bqplot.Bars(x=["a", "b"], y=[0.3, 0.6], scales=scales, padding=0.2))
    [bars], (across, up) = sketch.marks, sketch.axes
    assert (bars.x.tolist(), bars.y.tolist(), bars.width) == ([0.25, 0.75], [0.5, 1], 0.4)
    assert (across.label, across.vertical, across.ticks) == ("across", False, [(0.25, "a"), (0.75, "b")])
    assert [text for _, text in up.ticks] == ["0%", "20%", "40%", "60%"]


def test_a_chart_without_values_is_empty():
    assert sketched(bqplot.Bars(scales={"x": bqplot.OrdinalScale(), "y": bqplot.LinearScale()})).marks == []
