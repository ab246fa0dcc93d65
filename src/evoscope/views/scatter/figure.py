"""The scatter plot, or the matrix of the objectives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle
from numpy.typing import ArrayLike, NDArray

from evoscope.analysis.brushing import Span
from evoscope.analysis.scaling import AxisScale
from evoscope.data.names import counted
from evoscope.views.base import row_figures, style
from evoscope.views.base.brushed_view import MAX_PINNED, RowStyles
from evoscope.views.base.row_figures import GREY, DrawnRows
from evoscope.views.base.sent_table import FRONT, flaws_label
from evoscope.views.base.style import plain
from evoscope.views.base.text_fitting import fitted_names, text_width, wrapped
from evoscope.views.scatter.scene import JITTER, JITTER_STEPS, ScatterScene

_MARGIN = 0.04
_SHAPE: dict[str, Any] = {"facecolor": (0, 0, 0, 0.06), "edgecolor": style.TEXT, "linewidth": 0.8}
Legend = dict[str, Artist]


@dataclass(frozen=True)
class Shapes:
    """What the view selects by."""

    brushes: Mapping[str, list[Span]]
    lasso: Mapping[str, list[float]]


def draw_scatter(ax: Axes, scales: Sequence[AxisScale], styles: RowStyles, shapes: Shapes, scene: ScatterScene) -> None:
    """Draw each scale against those before it: one plot for two scales, and a triangle of plots for more."""
    ax.set_axis_off()
    width, height = style.size_in_points(ax)
    cells, rows = len(scales) - 1, row_figures.drawn_rows(styles, "point")
    left, foot, gap = min(0.2, 45 / width), min(0.4, 85 / height), 8
    across, up = (1 - left + gap / width) / cells, (1 - foot + gap / height) / cells
    legend: Legend = {}
    plots = []
    for line in range(cells):
        for column in range(line + 1):
            bounds = (left + column * across, foot + (cells - 1 - line) * up, across - gap / width, up - gap / height)
            plots.append(plot := ax.inset_axes(bounds, xlim=(-_MARGIN, 1 + _MARGIN), ylim=(-_MARGIN, 1 + _MARGIN)))
            x, y = scales[column], scales[line + 1]
            _draw_axis(plot, "x", x, styles, labelled=line == cells - 1)
            _draw_axis(plot, "y", y, styles, labelled=column == 0)
            legend |= _draw_points(plot, x, y, styles, rows, scene.front_label, 1 / cells**0.7)
            legend |= _draw_guides(plot, x, y, styles, scene) | _draw_shapes(plot, x, y, shapes)
    # The key goes under the axes' labels, however many lines they take.
    lowest = min((plot.get_tightbbox() or plot.bbox).transformed(ax.transAxes.inverted()).y0 for plot in plots[-cells:])
    entries = row_figures.colour_key(ax, (45 / width, lowest - 36 / height, 90 / width, 6 / height), styles)
    start = 0 if entries else min(0.5, 190 / width)
    key = ax.inset_axes((start, lowest - 10 / height, 1 - start, 1 / height))
    key.set_axis_off()
    style.legend_below(key, [*entries, *((handle, label) for label, handle in legend.items())])
    notes = (
        [f"{counted(count, 'value')} off the scale"] if (count := sum(s.outliers(styles.kept) for s in scales)) else []
    )
    if cells > 1 and len(scales) < len(styles.objectives):
        notes.append(f"the first {len(scales)} of {len(styles.objectives)} objectives")
    style.headline(ax, "; ".join([rows.headline, *notes]))


def _places(scale: AxisScale, rows: ArrayLike, direction: int) -> NDArray[np.float64]:
    at = np.asarray(rows, dtype=np.intp)
    places = scale.place(scale.column.values[at])
    if scale.column.kind == "category":
        places += (at * JITTER_STEPS[direction] % 1 - 0.5) * JITTER / len(scale.column.levels)
    return places


def _draw_axis(plot: Axes, which: str, scale: AxisScale, styles: RowStyles, labelled: bool) -> None:
    axis, length = (plot.xaxis, plot.yaxis)[which == "y"], style.size_in_points(plot)[which == "y"]
    places, labels = row_figures.ticks(scale, max(2, int(length / 50)), int(length / (40 if which == "x" else 11)))
    if scale.column.kind == "category":
        labels = fitted_names(labels, length / len(labels) - 4 if which == "x" else 90, 7)
    elif which == "x":
        places, labels = _apart(places, labels, length)
    axis.set_ticks(places, [plain(label) if labelled else "" for label in labels], fontsize=7)
    axis.grid(color=style.FAINT, linewidth=0.4)
    plot.set_axisbelow(True)
    if labelled:
        better = {"min": "lower is better", "max": "higher is better"}.get(styles.objectives.get(scale.column.name, ""))
        notes = ", ".join(filter(None, [better, "log" * scale.log]))
        joint = " " if text_width(f"{scale.column.name} ({notes})") < length else "\n"
        axis.set_label_text(plain(wrapped(scale.column.name, length) + (f"{joint}({notes})" if notes else "")))
    if (limit := row_figures.limit_place(scale, styles)) is not None:
        worse = 1 + _MARGIN if styles.objectives[scale.column.name] == "min" else -_MARGIN
        (plot.axvspan if which == "x" else plot.axhspan)(limit, worse, color=style.NOTICE, alpha=0.08, linewidth=0)


def _apart(places: list[float], labels: list[str], length: float) -> tuple[list[float], list[str]]:
    """Leave out ticks whose labels would touch. Slots come last, and are served first."""
    kept: list[tuple[float, str]] = []
    for place, label in reversed(list(zip(places, labels, strict=True))):
        if all(abs(place - at) * length > text_width(label + other, 7) / 2 + 6 for at, other in kept):
            kept.append((place, label))
    return [place for place, _ in kept], [label for _, label in kept]


def _draw_points(
    plot: Axes, x: AxisScale, y: AxisScale, styles: RowStyles, rows: DrawnRows, front_label: str, zoom: float
) -> Legend:
    legend: Legend = {}

    def add(label: str, which: Any, area: float, **looks: Any) -> None:
        if len(which):
            many = len(which) > row_figures.MAX_VECTOR_ROWS
            plot.scatter(_places(x, which, 0), _places(y, which, 1), area * zoom, rasterized=many, **looks)
        if len(which) and label:
            plain_looks: dict[str, Any] = {**looks, "alpha": None, **({"c": GREY} if "c" in looks else {})}
            legend[label] = plot.scatter([], [], max(area, 14), **plain_looks)

    area = float(np.clip(900 / np.sqrt(styles.kept.sum()), 2, 16))
    front = styles.status[rows.coloured] == FRONT
    add("Not selected", rows.context, area, color=style.FAINT, linewidths=0)
    add(flaws_label(styles.status[rows.flawed]), rows.flawed, area, color=GREY, marker="x", linewidths=0.6, alpha=0.7)
    add("", rows.coloured[~front], area, c=rows.colours[~front], linewidths=0, alpha=0.75)
    add(front_label, rows.coloured[front], 1.2 * area + 8, c=rows.colours[front], edgecolors=style.TEXT, linewidths=0.6)
    ring: dict[str, Any] = {"facecolors": "none", "linewidths": 1.4, "zorder": 4}
    add("Selected", styles.picked if len(styles.picked) <= MAX_PINNED else [], 70, edgecolors=style.TEXT, **ring)
    add("Best for you", row_figures.best_row(styles), 110, edgecolors=style.ACCENT, marker="D", **ring)
    add("Your pick", row_figures.preferred_row(styles), 150, edgecolors=style.PREFERRED, **ring)
    return legend


def _draw_guides(plot: Axes, x: AxisScale, y: AxisScale, styles: RowStyles, scene: ScatterScene) -> Legend:
    legend: Legend = {}
    for line in scene.best_so_far:
        if (line.x, line.y) == (x.column.name, y.column.name) and len(line.rows):
            across, up = _places(x, line.rows, 0), _places(y, line.rows, 1)
            steps = plot.step([*across, x.end], [*up, up[-1]], where="post", color=style.ACCENT, linewidth=1.4)
            legend["Best so far"] = steps[0]
    if any(row_figures.limit_place(scale, styles) is not None for scale in (x, y)):
        legend["Past a limit"] = Rectangle((0, 0), 1, 1, color=style.NOTICE, alpha=0.12, linewidth=0)
    return legend


def _draw_shapes(plot: Axes, x: AxisScale, y: AxisScale, shapes: Shapes) -> Legend:
    legend: Legend = {}
    names = x.column.name, y.column.name
    if any(name in shapes.brushes for name in names):
        for left, right in _extents(x, shapes):
            for low, high in _extents(y, shapes):
                legend["Box"] = plot.add_patch(Rectangle((left, low), right - left, high - low, **_SHAPE))
    if set(names) == set(shapes.lasso):
        # Sides are straight in the data's units, so they bend on a log scale.
        steps = np.linspace(0, 1, 12, endpoint=False)
        corners = [np.array(shapes.lasso[name]) for name in names]
        sides = [(at[:, None] + steps * (np.roll(at, -1) - at)[:, None]).ravel() for at in corners]
        outline = np.column_stack([x.place(sides[0]), y.place(sides[1])])
        legend["Lasso"] = plot.add_patch(Polygon(outline, **_SHAPE))
    return legend


def _extents(scale: AxisScale, shapes: Shapes) -> list[tuple[float, float]]:
    if scale.column.name not in shapes.brushes:
        return [(-_MARGIN, 1 + _MARGIN)]
    pad = 0.004 if scale.column.kind == "number" else 0.4 / len(scale.column.levels)
    ends = [np.sort(scale.place(np.array(span, dtype=float))) for span in shapes.brushes[scale.column.name]]
    return [(low - pad, high + pad) for low, high in ends]
