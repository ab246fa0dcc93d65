"""What the figures of the parallel coordinates and the scatter plot share: ticks, colours, and which rows are drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from evoscope.analysis.scaling import AxisScale
from evoscope.analysis.wording import tick_labels
from evoscope.data.names import counted
from evoscope.views.base import style
from evoscope.views.base.brushed_view import RowStyles
from evoscope.views.base.sent_table import FRONT
from evoscope.views.base.text_fitting import shortened

GREY = "#8c8c8c"
HALO = [withStroke(linewidth=2.2, foreground="white")]
MAX_VECTOR_ROWS = 3_000
Entries = list[tuple[Artist, str]]
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class DrawnRows:
    """The rows that a figure draws, each kind from the bottom layer up."""

    context: Rows
    flawed: Rows
    """Infeasible, or without a score."""
    coloured: Rows
    colours: NDArray[np.float64]
    headline: str


def drawn_rows(styles: RowStyles, mark: str) -> DrawnRows:
    """Sort the kept rows into their kinds. `mark` is what a row is drawn as: "line" or "point"."""
    shade, flawed = _shades(styles), styles.status > FRONT
    coloured = np.flatnonzero(styles.in_focus & ~flawed)
    if not _by_category(styles):
        coloured = coloured[np.argsort(shade[coloured], kind="stable")]
    if mark == "point":
        coloured = coloured[np.argsort(styles.status[coloured] != FRONT, kind="stable")]
    kinds = np.flatnonzero(styles.kept & ~styles.in_focus & ~flawed), np.flatnonzero(styles.kept & flawed), coloured
    context, muted, coloured = (_thinned(rows, styles.max_rows)[::-1] for rows in kinds)
    if _by_category(styles):
        colours = to_rgba_array([*style.CATEGORIES, GREY])[
            np.minimum(shade[coloured], len(style.CATEGORIES)).astype(int)
        ]
    else:
        colours = np.where(np.isnan(shade[coloured, None]), to_rgba_array(GREY), style.RAMP(shade[coloured]))
    shown, total, drawn = int(styles.in_focus.sum()), int(styles.kept.sum()), len(context) + len(muted) + len(coloured)
    headline = counted(total, "row") if shown == total else f"{shown:,} of {total:,} rows in colour"
    if total < len(styles.kept):
        headline += f"; {len(styles.kept) - total:,} excluded"
    if drawn < total:
        headline += f"; {drawn:,} {mark}s are drawn"
    return DrawnRows(context, muted, coloured, colours, headline)


def best_row(styles: RowStyles) -> list[int]:
    """Return the row that a linked preference ranks first, if there is one to draw."""
    if styles.ranking is None or len(styles.objectives) == 1:
        return []
    return [row for row in styles.ranking.order[:1].tolist() if styles.kept[row]]


def preferred_row(styles: RowStyles) -> list[int]:
    """Return the row that the user prefers, if there is one to draw."""
    row = None if styles.ranking is None else styles.ranking.preferred
    return [] if row is None or not styles.kept[row] else [row]


def limit_place(scale: AxisScale, styles: RowStyles) -> float | None:
    """Return where the preference's limit lies on an objective's axis, or None if it has none there."""
    limit = None if styles.ranking is None else styles.ranking.limits.get(scale.column.name)
    if limit is None or scale.column.kind != "number" or not scale.low <= limit <= scale.high:
        return None
    return float(scale.place(np.array([limit]))[0])


def colour_key(ax: Axes, bounds: tuple[float, float, float, float], styles: RowStyles) -> Entries:
    """Draw a colour bar or, for categories, return their legend entries."""
    scale = styles.colour
    if not isinstance(scale, AxisScale):
        style.colour_bar(ax, bounds, "Score", ("best", "worst"))
        return []
    column = scale.column
    if column.kind == "category":
        labels, more = column.labels[: len(style.CATEGORIES)], len(column.labels) - len(style.CATEGORIES)
        pairs = [*zip(style.CATEGORIES, labels, strict=False), *([(GREY, f"{more:,} more")] if more > 0 else [])]
        name = shortened(column.name, 90)
        return [(Line2D([], [], color=c, linewidth=4), f"{name}: {shortened(label, 90)}") for c, label in pairs]
    low, high = (column.labels[0], column.labels[-1]) if column.labels else tick_labels([scale.low, scale.high])
    ends = ("≤ " * ("lower" in scale.slots) + low, "≥ " * ("higher" in scale.slots) + high)
    style.colour_bar(ax, bounds, column.name, ends[::-1] if styles.objectives.get(column.name) == "max" else ends)
    return []


def ticks(scale: AxisScale, count: int, max_levels: int) -> tuple[list[float], list[str]]:
    """Return the places and labels of about `count` round values, or of categories, and then of the slots."""
    column = scale.column
    if column.kind != "number":
        values = np.arange(0, len(column.labels), -(-len(column.labels) // max(1, max_levels)), dtype=np.float64)
        labels = [column.labels[int(code)] for code in values]
    else:
        values = _round_values(scale, count)
        labels = tick_labels(values.tolist())
    slots = [1 - place if scale.flipped else place for place in scale.slots.values()]
    return [*scale.place(values), *slots], [*labels, *scale.slots]


def _round_values(scale: AxisScale, count: int) -> NDArray[np.float64]:
    if not scale.high > scale.low:
        return np.array([] if np.isnan(scale.low) else [scale.low])
    spans = [(np.log10(scale.low), np.log10(scale.high), True)] if scale.log else []
    spans.append((scale.low, scale.high, False))
    for low, high, log in spans if np.isfinite(10 * (scale.high - scale.low)) else []:
        locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=log or scale.column.integer)
        values = np.asarray(locator.tick_values(low, high))
        values = values[(values >= low) & (values <= high)]
        if len(values) >= 2:
            return 10**values if log else values
    return np.array([scale.low, scale.high])


def _by_category(styles: RowStyles) -> bool:
    return isinstance(styles.colour, AxisScale) and styles.colour.column.kind == "category"


def _shades(styles: RowStyles) -> NDArray[Any]:
    scale = styles.colour
    if not isinstance(scale, AxisScale):
        return scale
    values = scale.column.values
    if _by_category(styles):
        return values
    shade = np.where(np.isnan(values), np.nan, scale.along(values))
    return 1 - shade if styles.objectives.get(scale.column.name) == "max" else shade


def _thinned(rows: Rows, most: int) -> Rows:
    if len(rows) <= most:
        return rows
    first = most // 4
    return rows[np.concatenate([np.arange(first), np.linspace(first, len(rows) - 1, most - first, dtype=int)])]
