"""A run's hypervolume and operator probabilities, side by side."""

from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from evoscope.analysis.runtime import Runtime
from evoscope.views.base.style import CATEGORIES, TEXT, headline, legend_below


def draw_runtime(ax: Axes, run: Runtime) -> None:
    """Draw both charts into `ax`, or only the hypervolume where the file records no operators."""
    ax.set_axis_off()
    marker = "o" if len(run.evaluations) == 1 else ""
    growth = _panel(ax, 0.05, 0.41 if run.operators else 0.95, "Hypervolume")
    (line,) = growth.plot(run.evaluations, run.hypervolume, color=TEXT, marker=marker, linewidth=1.4)
    growth.set_ylim(bottom=0)
    entries = [(line, "Hypervolume")]
    if run.operators:
        shares = _panel(ax, 0.57, 0.43, "Operator probability")
        for (name, values), colour in zip(run.operators.items(), cycle(CATEGORIES)):
            entries.append((shares.plot(run.evaluations, values, color=colour, marker=marker, linewidth=1.4)[0], name))
        shares.set_ylim(0, 1)
        shares.yaxis.set_major_formatter(PercentFormatter(1))
    headline(ax, run.summary)
    legend_below(ax, entries, columns=8)


def _panel(ax: Axes, left: float, width: float, label: str) -> Axes:
    panel = ax.inset_axes((left, 0.16, width, 0.8), xlabel="Evaluations", ylabel=label)
    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return panel
