"""Small bqplot charts that look like the rest of a view."""

from collections.abc import Sequence
from typing import Any

import bqplot
import ipywidgets


def small_chart(marks: Sequence[Any], x_label: str, y_label: str, height: int = 160, **options: Any) -> bqplot.Figure:
    """Return a quiet chart whose axes are those of the first mark. `options` go to `bqplot.Figure`."""
    quiet = {"grid_lines": "none", "tick_style": {"font-size": 10}, "num_ticks": 4}
    scales = marks[0].scales
    axes = [
        bqplot.Axis(scale=scales["x"], label=x_label, label_offset="30px", **quiet),
        bqplot.Axis(scale=scales["y"], label=y_label, label_offset="46px", side="left", **quiet),
    ]
    # bqplot 0.12 needs this, and 0.13 warns when it is given to the constructor.
    axes[1].orientation = "vertical"
    settings = {
        "fig_margin": {"top": 8, "bottom": 36, "left": 60, "right": 16},
        "layout": ipywidgets.Layout(width="100%", height=f"{height}px"),
        "background_style": {"fill": "transparent"},
        **options,
    }
    return bqplot.Figure(marks=list(marks), axes=axes, **settings)


def close_chart(chart: Any) -> None:
    """Close a chart and everything in it. ipywidgets keeps every widget alive until it is closed."""
    if isinstance(chart, dict | list | tuple):
        for part in list(chart.values() if isinstance(chart, dict) else chart):
            close_chart(part)
    elif isinstance(chart, ipywidgets.Widget) and chart.comm is not None:
        parts = [getattr(chart, name) for name in chart.keys]
        chart.close()
        close_chart(parts)
