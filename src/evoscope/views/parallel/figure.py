"""Parallel coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from evoscope.analysis.brushing import Span
from evoscope.analysis.scaling import AxisScale
from evoscope.views.base import row_figures, style
from evoscope.views.base.brushed_view import MAX_PINNED, RowStyles
from evoscope.views.base.row_figures import GREY, HALO, DrawnRows, Entries
from evoscope.views.base.sent_table import flaws_label
from evoscope.views.base.style import plain
from evoscope.views.base.text_fitting import fitted_names, text_width

_MAX_LEVELS = 14
_NAME_SIZE = 7.5
_SLANTED_LENGTH = 130
_BRUSH: dict[str, Any] = {"facecolor": (0, 0, 0, 0.14), "edgecolor": style.TEXT}
_GATHERED: dict[str, Any] = {"facecolor": (0, 0.62, 0.45, 0.45), "edgecolor": "none"}
_LIMIT: dict[str, Any] = {"color": style.NOTICE, "linewidth": 2}


def draw_parallel(
    ax: Axes, scales: Sequence[AxisScale], styles: RowStyles, brushes: Mapping[str, list[Span]], columns: int
) -> None:
    """Draw the axes from left to right. `columns` counts those that are folded away too."""
    ax.set_axis_off()
    width, height = style.size_in_points(ax)
    room = width / (len(scales) + 0.1)
    names, slanted = _names(scales, room)
    head = max(text_width(name, 6.5) for name in names) * 0.6 if slanted else 9 * max(n.count("\n") + 1 for n in names)
    foot, top = min(0.3, 44 / height), max(0.55, 1 - (head + 12) / height)
    plot = ax.inset_axes((0, foot, 1, top - foot), xlim=(-0.6, len(scales) - 0.5), ylim=(-0.03, 1.03))
    plot.set_axis_off()
    rows = row_figures.drawn_rows(styles, "line")
    entries = row_figures.colour_key(ax, (50 / width, 0, 100 / width, 6 / height), styles)
    bar_room = 0 if entries else 200
    entries += _draw_lines(plot, scales, styles, rows)
    marked = {mark.variable: mark.spans for mark in (styles.ranking.marks if styles.ranking else ())}
    for x, (scale, name) in enumerate(zip(scales, names, strict=True)):
        direction = styles.objectives.get(scale.column.name)
        _draw_axis(plot, x, scale, direction, room)
        _draw_name(plot, x, name, slanted, bool(direction))
        _draw_spans(plot, x, scale, brushes.get(scale.column.name, ()), _BRUSH)
        _draw_spans(plot, x, scale, marked.get(scale.column.name, ()), _GATHERED)
    limits = [(x, y) for x, scale in enumerate(scales) if (y := row_figures.limit_place(scale, styles)) is not None]
    for x, y in limits:
        plot.plot([x - 8 / room, x + 8 / room], [y, y], zorder=6, **_LIMIT)
    extras = [
        (any(scale.column.name in marked for scale in scales), Patch(**_GATHERED), "Where the best rows gather"),
        (bool(brushes), Patch(**_BRUSH), "Brush"),
        (bool(limits), Line2D([], [], **_LIMIT), "Limit"),
    ]
    entries += [(handle, label) for drawn, handle, label in extras if drawn]
    key = ax.inset_axes((min(0.5, bar_room / width), 0, max(0.5, 1 - bar_room / width), foot / 2))
    key.set_axis_off()
    style.legend_below(key, entries, columns=5, drop=-1)
    style.headline(ax, rows.headline + (f"; {len(scales)} of {columns:,} axes" if len(scales) < columns else ""), pad=4)


def _names(scales: Sequence[AxisScale], room: float) -> tuple[list[str], bool]:
    """Return the axes' names, and whether they are slanted: they stand upright wherever they read well that way."""
    names = [scale.column.name + (" (log)" if scale.log else "") for scale in scales]
    if room >= 56 or all(text_width(name, _NAME_SIZE, bold=True) <= room - 4 for name in names):
        return fitted_names(names, room - 6, _NAME_SIZE, lines=4, bold=True), False
    return fitted_names(names, _SLANTED_LENGTH, 6.5, bold=True), True


def _draw_name(plot: Axes, x: int, name: str, slanted: bool, bold: bool) -> None:
    looks: dict[str, Any] = {"rotation": 35, "rotation_mode": "anchor"} if slanted else {"ha": "center"}
    size, weight = 6.5 if slanted else _NAME_SIZE, "bold" if bold else "normal"
    plot.text(x, 1.04, plain(name), va="bottom", fontsize=size, fontweight=weight, **looks)


def _draw_lines(plot: Axes, scales: Sequence[AxisScale], styles: RowStyles, rows: DrawnRows) -> Entries:
    def add(which: ArrayLike, **looks: Any) -> None:
        at = np.asarray(which, dtype=np.intp)
        heights = np.column_stack([scale.place(scale.column.values[at]) for scale in scales])
        across = np.arange(len(scales)) if len(scales) > 1 else np.array([-0.2, 0.2])
        points = np.stack(np.broadcast_arrays(across, heights), axis=-1)
        plot.add_collection(LineCollection(list(points), rasterized=len(at) > row_figures.MAX_VECTOR_ROWS, **looks))

    def opacity(count: int, strength: float, low: float, high: float) -> float:
        return float(np.clip(strength / np.sqrt(count + 1), low, high))

    add(rows.context, colors=GREY, linewidths=0.5, alpha=opacity(len(rows.context), 3, 0.03, 0.22))
    add(rows.flawed, colors=GREY, linewidths=0.7, alpha=opacity(len(rows.flawed), 3, 0.05, 0.6), linestyles="dashed")
    add(rows.coloured, colors=rows.colours, linewidths=0.9, alpha=opacity(len(rows.coloured), 10, 0.25, 0.9))
    entries: Entries = []
    for label, which, colour in (
        ("Selected", styles.picked if len(styles.picked) <= MAX_PINNED else [], style.TEXT),
        ("Best for you", row_figures.best_row(styles), style.ACCENT),
        ("Your pick", row_figures.preferred_row(styles), style.PREFERRED),
    ):
        if which:
            add(which, colors=colour, linewidths=1.8, path_effects=HALO)
            entries.append((Line2D([], [], color=colour, linewidth=1.8), label))
    if len(rows.flawed):
        entries.append((Line2D([], [], color=GREY, linestyle="dashed"), flaws_label(styles.status[rows.flawed])))
    if len(rows.context):
        entries.append((Line2D([], [], color=style.FAINT), "Other rows"))
    return entries


def _draw_axis(plot: Axes, x: int, scale: AxisScale, direction: str | None, room: float) -> None:
    ends = [1 - end if scale.flipped else end for end in (scale.start, scale.end)]
    plot.plot([x, x], ends, color=style.TEXT, linewidth=1.2 if direction else 0.6, zorder=3)
    size, height = 6.5 if room > 34 else 5, style.size_in_points(plot)[1]
    places, labels = row_figures.ticks(scale, 5, min(_MAX_LEVELS, int(height / (size + 2))))
    if scale.column.kind == "category":
        labels = fitted_names(labels, max(20, min(room - 7, 120)), size)
    for place, label in zip(places, labels, strict=True):
        tick = plot.annotate(plain(label), (x, place), (-3, 0), textcoords="offset points", ha="right", va="center")
        tick.set(fontsize=size, path_effects=HALO, zorder=5, in_layout=x == 0)
    if slots := places[len(places) - len(scale.slots) :]:
        plot.plot([x] * len(slots), slots, "o", markersize=3, color=style.TEXT, markerfacecolor="white", zorder=4)
    if direction:
        plot.axvspan(x - 0.5, x + 0.5, color=style.ACCENT, alpha=0.06, linewidth=0, zorder=0)
        arrow = "↑" if (direction == "max") != scale.flipped else "↓"
        plot.text(x, -0.05, f"{arrow} better" if room > 38 else arrow, ha="center", va="top", color=style.ACCENT)


def _draw_spans(plot: Axes, x: int, scale: AxisScale, spans: Sequence[Span], looks: dict[str, Any]) -> None:
    for span in spans:
        pad = 0.008 if scale.column.kind == "number" else 0.4 / len(scale.column.levels)
        half = 5 * np.ptp(plot.get_xlim()) / style.size_in_points(plot)[0]
        bottom, top = np.sort(scale.place(np.array(span, dtype=float)))
        plot.fill_between([x - half, x + half], bottom - pad, top + pad, linewidth=0.7, zorder=4, **looks)
