"""A run's charts, side by side."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from evoscope.views.base.labels import footnote
from evoscope.views.base.style import TEXT, headline, legend_below
from evoscope.views.runtime.scene import RuntimeScene

_GUTTER = 0.075


def draw_runtime(ax: Axes, scene: RuntimeScene, summary: str) -> None:
    """Draw the charts into `ax`."""
    ax.set_axis_off()
    looks: dict[str, Any] = {"marker": "o" if len(scene.evaluations) == 1 else "", "linewidth": 1.4, "clip_on": False}
    entries: list[tuple[Artist, str]] = []
    width = 1 / len(scene.charts)
    for at, chart in enumerate(scene.charts):
        panel = ax.inset_axes((at * width + _GUTTER, 0.16, width - _GUTTER - 0.01, 0.8))
        panel.set(xlabel="Evaluations", ylabel=chart.label, yscale="log" if chart.log else "linear")
        for (name, values), colour in zip(chart.series.items(), cycle(chart.colours or [TEXT])):
            (line,) = panel.plot(scene.evaluations, np.maximum(values, chart.low), color=colour, **looks)
            entries += [(line, name)] if chart.colours else []
        panel.set(xlim=(0, scene.end), ylim=(chart.low, chart.high))
        panel.set_yticks(chart.ticks, chart.tick_labels)
        panel.minorticks_off()
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        panel.xaxis.set_major_formatter(EngFormatter(sep=""))
    headline(ax, summary)
    legend_below(ax, entries, columns=8)
    footnote(ax, [f"{scene.scale}."])
