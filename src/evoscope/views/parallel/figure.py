"""Parallel coordinates."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from evoscope.analysis.brushing import Span
from evoscope.analysis.preference.concentration import Concentration
from evoscope.analysis.scaling import AxisScale
from evoscope.analysis.wording import distinct_numbers, number
from evoscope.data.names import counted
from evoscope.views.base import style
from evoscope.views.base.style import plain

MOST_LINES = 20_000
_MOST_VECTOR_LINES = 3_000
_MOST_LABELS = 14
_GREY = "#8c8c8c"
_HALO = [withStroke(linewidth=2.2, foreground="white")]


@dataclass(frozen=True, eq=False)
class Lines:
    """How each row is drawn."""

    kept: NDArray[np.bool_]
    standing: NDArray[np.bool_]
    """In colour; the other kept rows are faint context."""
    muted: NDArray[np.bool_]
    """Infeasible or failed."""
    picked: Sequence[int]
    preferred: int | None
    colour: AxisScale | NDArray[np.float32]
    """A column's scale, or a preference's shades."""


def draw_parallel(
    ax: Axes,
    scales: Sequence[AxisScale],
    objectives: Mapping[str, str],
    lines: Lines,
    brushes: Mapping[str, list[Span]],
    marks: Sequence[Concentration],
    most_lines: int | None = None,
) -> None:
    """Draw the axes from left to right. Past `most_lines`, draw the best and an even sample of the rest, and say so."""
    ax.set_axis_off()
    plot = ax.inset_axes((0, 0.15, 1, 0.72), xlim=(-0.6, len(scales) - 0.5), ylim=(-0.03, 1.03))
    plot.set_axis_off()
    entries, thinned = _draw_lines(ax, plot, scales, objectives, lines, most_lines or MOST_LINES)
    room = style.size_in_points(plot)[0] / (len(scales) + 0.1)
    marked = {mark.variable: mark for mark in marks}
    for x, scale in enumerate(scales):
        name = scale.column.name
        _draw_axis(plot, x, scale, objectives.get(name), room)
        _draw_spans(plot, x, scale, brushes.get(name, ()), facecolor=(0, 0, 0, 0.14), edgecolor=style.TEXT)
        if name in marked:
            _draw_spans(plot, x, scale, marked[name].spans, facecolor=(0, 0.62, 0.45, 0.45), edgecolor="none")
    if any(scale.column.name in marked for scale in scales):
        entries.append((Patch(facecolor=(0, 0.62, 0.45, 0.45)), "Where the best rows gather"))
    if brushes:
        entries.append((Patch(facecolor=(0, 0, 0, 0.14), edgecolor=style.TEXT), "Brush"))
    if entries:
        handles, labels = [handle for handle, _ in entries], [plain(label) for _, label in entries]
        ax.legend(handles, labels, loc="upper right", bbox_to_anchor=(1, 0.07), ncols=4, borderpad=0)
    shown, total = int(lines.standing.sum()), int(lines.kept.sum())
    text = counted(total, "row") if shown == total else f"{shown:,} of {total:,} rows in colour"
    style.headline(ax, text + (f"; {thinned:,} lines are drawn" if thinned else ""), pad=4)


def _draw_lines(
    ax: Axes, plot: Axes, scales: Sequence[AxisScale], objectives: Mapping[str, str], lines: Lines, most: int
) -> tuple[list[tuple[Any, str]], int]:
    def add(rows: NDArray[np.intp], **looks: Any) -> None:
        heights = np.column_stack([scale.place(scale.column.values[rows]) for scale in scales])
        across = np.arange(len(scales)) if len(scales) > 1 else np.array([-0.2, 0.2])
        points = np.stack(np.broadcast_arrays(across, heights), axis=-1)
        plot.add_collection(LineCollection(list(points), rasterized=len(rows) > _MOST_VECTOR_LINES, **looks))

    shade, entries = _colour_key(ax, lines, objectives)
    coloured = np.flatnonzero(lines.standing & ~lines.muted)
    by_category = isinstance(lines.colour, AxisScale) and lines.colour.column.kind == "category"
    if not by_category:
        coloured = coloured[np.argsort(shade[coloured], kind="stable")]
    faint = lines.kept & ~lines.standing & ~lines.muted
    groups = [np.flatnonzero(faint), np.flatnonzero(lines.kept & lines.muted), coloured]
    context, muted, coloured = (_thin(rows, most) for rows in groups)
    add(context, colors=_GREY, linewidths=0.5, alpha=float(np.clip(3 / np.sqrt(len(context) + 1), 0.03, 0.22)))
    add(
        muted,
        colors=_GREY,
        linewidths=0.7,
        alpha=float(np.clip(3 / np.sqrt(len(muted) + 1), 0.05, 0.6)),
        linestyles="dashed",
    )
    drawn = coloured[::-1]
    if by_category:
        colours = to_rgba_array(style.CATEGORIES)[shade[drawn].astype(int) % len(style.CATEGORIES)]
    else:
        colours = np.where(np.isnan(shade[drawn, None]), to_rgba_array(_GREY), style.RAMP(shade[drawn]))
    add(drawn, colors=colours, linewidths=0.9, alpha=float(np.clip(10 / np.sqrt(len(drawn) + 1), 0.25, 0.9)))
    if 0 < len(lines.picked) <= 20:
        add(np.array(lines.picked), colors=style.TEXT, linewidths=1.6, path_effects=_HALO)
        entries.append((Line2D([], [], color=style.TEXT, linewidth=1.6), "Selected"))
    if lines.preferred is not None:
        add(np.array([lines.preferred]), colors=style.PREFERRED, linewidths=1.8, path_effects=_HALO)
        entries.append((Line2D([], [], color=style.PREFERRED, linewidth=1.8), "Your pick"))
    if len(muted):
        entries.append((Line2D([], [], color=_GREY, linestyle="dashed"), "Infeasible or failed"))
    if len(context):
        entries.append((Line2D([], [], color=style.FAINT), "Other rows"))
    count = len(context) + len(muted) + len(coloured)
    return entries, count if count < lines.kept.sum() else 0


def _thin(rows: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    if len(rows) <= most:
        return rows
    return rows[
        np.concatenate([np.arange(most // 4), np.linspace(most // 4, len(rows) - 1, most - most // 4, dtype=int)])
    ]


def _colour_key(ax: Axes, lines: Lines, objectives: Mapping[str, str]) -> tuple[NDArray[Any], list[tuple[Any, str]]]:
    bounds = (0.08, 0.01, 0.16, 0.025)
    if not isinstance(lines.colour, AxisScale):
        style.colour_bar(ax, bounds, "Score", ("best", "worst"))
        return lines.colour, []
    scale, column = lines.colour, lines.colour.column
    if column.kind == "category":
        pairs = zip(style.CATEGORIES, column.labels, strict=False)
        return column.values, [(Line2D([], [], color=colour), f"{column.name}: {label}") for colour, label in pairs]
    heights = scale.place(column.values)
    shade = np.clip(((1 - heights if scale.flipped else heights) - scale.start) / (scale.end - scale.start), 0, 1)
    shade[np.isnan(column.values)] = np.nan
    ends = [column.labels[0], column.labels[-1]] if column.labels else distinct_numbers([scale.low, scale.high])
    if objectives.get(column.name) == "max":
        shade, ends = 1 - shade, ends[::-1]
    style.colour_bar(ax, bounds, column.name, (ends[0], ends[1]))
    return shade, []


def _ticks(scale: AxisScale) -> tuple[NDArray[np.float64], list[str]]:
    column = scale.column
    if column.kind != "number":
        codes = np.arange(0, len(column.labels), -(-len(column.labels) // _MOST_LABELS))
        return codes.astype(float), [column.labels[code] for code in codes]
    if not scale.high > scale.low:
        return (np.empty(0), []) if np.isnan(scale.low) else (np.array([scale.low]), [number(scale.low, 6)])
    low, high = np.log10([scale.low, scale.high]) if scale.log else (scale.low, scale.high)
    values = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10], integer=scale.log or column.integer).tick_values(low, high))
    values = values[(values >= low) & (values <= high)]
    values = np.array([scale.low, scale.high]) if len(values) < 2 else 10**values if scale.log else values
    return values, distinct_numbers(values.tolist(), 4)


def _draw_axis(plot: Axes, x: int, scale: AxisScale, direction: str | None, room: float) -> None:
    ends = [1 - end if scale.flipped else end for end in (scale.start, scale.end)]
    plot.plot([x, x], ends, color=style.TEXT, linewidth=1.2 if direction else 0.6, zorder=3)
    values, labels = _ticks(scale)
    slots = [1 - height if scale.flipped else height for height in scale.slots.values()]
    letters = max(5, int(room / 4.6))
    for height, label in zip([*scale.place(values), *slots], [*labels, *scale.slots], strict=True):
        text = label if scale.column.kind != "category" or len(label) <= letters else f"{label[: letters - 1]}…"
        tick = plot.annotate(plain(text), (x, height), (-3, 0), textcoords="offset points", ha="right", va="center")
        tick.set(fontsize=6.5 if room > 30 else 5, path_effects=_HALO, zorder=5, in_layout=x == 0)
    plot.plot([x] * len(slots), slots, "o", markersize=3, color=style.TEXT, markerfacecolor="white", zorder=4)
    name = scale.column.name + (" (log)" if scale.log else "")
    looks: dict[str, Any] = {"va": "bottom", "fontweight": "bold" if direction else "normal", "fontsize": 7.5}
    if room < 42:
        short = name if len(name) < 24 else f"{name[:13]}…{name[-9:]}"
        plot.text(x, 1.04, plain(short), rotation=30, rotation_mode="anchor", **{**looks, "fontsize": 6.5})
    else:
        plot.text(x, 1.04, plain(textwrap.fill(name, letters, max_lines=3, placeholder="…")), ha="center", **looks)
    if direction:
        plot.axvspan(x - 0.5, x + 0.5, color=style.ACCENT, alpha=0.06, linewidth=0, zorder=0)
        arrow = "↑" if (direction == "max") != scale.flipped else "↓"
        plot.text(x, -0.05, f"{arrow} better" if room > 34 else arrow, ha="center", va="top", color=style.ACCENT)


def _draw_spans(plot: Axes, x: int, scale: AxisScale, spans: Sequence[Span], **looks: Any) -> None:
    pad = 0.008 if scale.column.kind == "number" else 0.4 / len(scale.column.levels)
    half = 5 * np.ptp(plot.get_xlim()) / style.size_in_points(plot)[0]
    for span in spans:
        bottom, top = np.sort(scale.place(np.array(span, dtype=float)))
        plot.fill_between([x - half, x + half], bottom - pad, top + pad, linewidth=0.7, zorder=4, **looks)
