"""The timeline's bqplot charts. The browser draws their labels and the window over them."""

import bqplot
import ipywidgets
import numpy as np

from evoscope.analysis.evolution.progress import Series


def timeline_chart(series: Series) -> bqplot.Figure:
    """Return a line that fills its figure, from the first generation on the left to the last on the right."""
    steps = len(series.values)
    # Each generation has a cell of the timeline, and its value stands in the middle.
    across = bqplot.LinearScale(min=-0.5, max=steps - 0.5, allow_padding=False)
    kind = bqplot.LogScale if series.log else bqplot.LinearScale
    line = bqplot.Lines(
        x=np.arange(steps),
        scales={"x": across, "y": kind()},
        colors=["var(--es-accent)"],
        stroke_width=1.5,
        labels=[series.name],
    )
    figure = bqplot.Figure(
        marks=[line],
        fig_margin=dict.fromkeys(("top", "bottom", "left", "right"), 0),
        padding_y=0.05,
        min_aspect_ratio=0.01,
        max_aspect_ratio=1000,
        background_style={"fill": "transparent"},
        layout=ipywidgets.Layout(width="100%", height="100%", margin="0"),
    )
    plot(figure, series)
    return figure


def plot(figure: bqplot.Figure, series: Series) -> None:
    """Put a series' values on its chart."""
    (line,) = figure.marks
    line.y = np.maximum(series.values, series.low)
    line.scales["y"].min, line.scales["y"].max = series.low, series.high
