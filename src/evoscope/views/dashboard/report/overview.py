"""The figure that shows where the shortlist lies among all the rows."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from evoscope.analysis.scaling import suits_log
from evoscope.analysis.wording import number
from evoscope.data.results import Results, coded
from evoscope.views.base.style import ACCENT, FAINT, PREFERRED, house_style, plain
from evoscope.views.base.text_fitting import shortened

MAX_PLOTS = 9
_ACROSS, _WIDTH, _PLOT_HEIGHT = 3, 9.0, 2.7
_LABEL_PLACES = [(6, 5), (6, -11), (-6, 5), (-6, -11), (0, 12), (0, -18)]
_MARKER_POINTS = 4.5


def overview(results: Results, rows: Sequence[int], decision: int | None) -> Figure:
    """Plot each objective against the first or, with only one, against the rows' order."""
    first, *others = results.objectives
    pairs: list[tuple[str | None, str]] = [(first, other) for other in others[:MAX_PLOTS]]
    pairs = pairs or [(None, first)]
    across, down = min(len(pairs), _ACROSS), -(-len(pairs) // _ACROSS)
    with house_style():
        figure = Figure((_WIDTH, _PLOT_HEIGHT * down + 0.6), layout="constrained", facecolor="white")
        FigureCanvasAgg(figure)
        for at, pair in enumerate(pairs, 1):
            ax = figure.add_subplot(down, across, at)
            _plot(ax, results, pair, rows, decision, 60 * _WIDTH / across)
        figure.legend(*ax.get_legend_handles_labels(), loc="outside lower left", ncols=5)
        if len(others) > MAX_PLOTS:
            figure.suptitle(f"The first {MAX_PLOTS + 1} of {len(others) + 1} objectives", x=0, ha="left")
        figure.draw_without_rendering()
        for ax, pair in zip(figure.axes, pairs, strict=True):
            _name(ax, np.column_stack([_values(results, name) for name in pair]), rows)
    return figure


def _values(results: Results, name: str | None) -> NDArray[np.float64]:
    if name is None:
        return np.arange(len(results), dtype=float)
    at = list(results.objectives).index(name)
    return coded(results).costs[:, at] * coded(results).signs[at]


def _plot(
    ax: Axes, results: Results, pair: tuple[str | None, str], rows: Sequence[int], decision: int | None, room: float
) -> None:
    x, y = (_values(results, name) for name in pair)
    usable = ~results.failed
    front = "Pareto front" if pair[0] else "Best"
    groups: list[tuple[str, NDArray[np.intp] | list[int], dict]] = [
        ("Infeasible", np.flatnonzero(usable & ~results.feasible), {"c": FAINT, "marker": "x", "s": 10}),
        ("Other rows", np.flatnonzero(usable & results.feasible & ~results.pareto), {"c": "#c4c4c4", "s": 9}),
        (front, np.flatnonzero(results.pareto), {"c": "#8a8a8a", "s": 11}),
        ("Shortlist", [row for row in rows if row != decision], {"c": ACCENT, "s": 46, "edgecolors": "white"}),
        ("Decision", [row for row in rows if row == decision], {"c": PREFERRED, "s": 70, "marker": "D"}),
    ]
    for label, members, looks in groups:
        if len(members):
            ax.scatter(x[members], y[members], label=label, linewidths=0.6, **looks)
    for axis, set_scale, name, width in (
        (ax.xaxis, ax.set_xscale, pair[0], room),
        (ax.yaxis, ax.set_yscale, pair[1], 150),
    ):
        if name and suits_log(coded(results).column(name)) and (_values(results, name)[usable] > 0).all():
            set_scale("log")
        else:
            axis.set_major_locator(MaxNLocator(4, integer=name is None))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 12)))
        aim = "" if name is None else f"\n{'lower' if results.objectives[name] == 'min' else 'higher'} is better"
        axis.set_label_text(plain(shortened(name or "row", width)) + aim)


def _name(ax: Axes, points: NDArray[np.float64], rows: Sequence[int]) -> None:
    """Number the rows, each where it covers no other number and no marker. One with no such place goes without."""
    placed = [row for row in rows if np.isfinite(points[row]).all()]
    reach = _MARKER_POINTS * ax.figure.dpi / 72
    taken = [Bbox([centre - reach, centre + reach]) for centre in ax.transData.transform(points[placed])]
    for row in placed:
        for offset in _LABEL_PLACES:
            side = "left" if offset[0] > 0 else "right" if offset[0] else "center"
            label = ax.annotate(str(row), points[row], offset, textcoords="offset points", ha=side, fontweight="bold")
            label.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
            if not (box := label.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            label.remove()
