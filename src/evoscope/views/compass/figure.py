"""The compass plot in matplotlib."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from evoscope.analysis.wording import ordinal
from evoscope.views.base.style import ACCENT, FAINT, MUTED, TEXT, headline, legend_below, plain, size_in_points
from evoscope.views.base.text_fitting import shortened, text_width
from evoscope.views.compass.figure_key import draw_key, grey
from evoscope.views.compass.scene import (
    FAILED,
    MAX_LABELLED,
    MAX_OUTLINED,
    MAX_SLICES,
    SECTORS,
    CompassScene,
    Ring,
    outcome_labels,
)

_HOLE, _RIM, _TRACK = 0.17, 0.84, 0.875
_EXTENT = 1.1


def draw_compass(
    ax: Axes, scene: CompassScene, order: Sequence[str], top: int | None, selected: Sequence[int] | None
) -> None:
    """Draw the dial, with the factors and their effects beside it. `selected` rows stand out from the others."""
    ax.set_axis_off()
    rings = sorted(scene.rings, key=lambda ring: order.index(ring.name))
    width, height = size_in_points(ax)
    side = min(height, 0.64 * width)
    inner = ax.inset_axes((0, (1 - side / height) / 2, side / width, side / height))
    dial = _Dial(inner, scene, min(top or math.inf, len(rings[0].codes)), side / 2 / _EXTENT)
    pitch = (_RIM - _HOLE) / (len(rings) + 1)
    gutter = 8 / dial.points if pitch * dial.points >= 17 else 0.004
    for at, ring in enumerate([*rings, None]):
        start, end = _HOLE + at * pitch, _HOLE + (at + 1) * pitch
        if ring:
            dial.factor(ring, start + gutter, end)
        else:
            dial.outcome(start + gutter, end)
        if gutter > 0.004:
            dial.curved(ring.name if ring else scene.outcome, start + gutter / 2, ring.hue if ring else TEXT)
    dial.track()
    if selected is not None:
        dial.dim(np.isin(np.arange(dial.count), scene.slice_of[list(selected)]), _RIM - pitch)
    dial.captions()
    left = side / width + 0.02
    draw_key(ax.inset_axes((left, 0, 1 - left, 1)), scene, rings, dial.ends)
    headline(ax, scene.headline)
    marks: list[tuple[Any, str]] = [
        (
            Patch(facecolor=MUTED, alpha=0.3) if np.isfinite(scene.low).any() else Line2D([], [], color=MUTED),
            scene.track_label,
        ),
        (Line2D([], [], color=ACCENT, linewidth=3), scene.tied_label),
        (Patch(color=FAILED), "Failed runs" if scene.failed.any() else ""),
        (Patch(facecolor="white", edgecolor=FAINT), "Not run" if dial.count > len(scene.value) else ""),
        (Patch(facecolor="white", edgecolor=MUTED), scene.faded_label),
        (Patch(color="none"), "Each sector shows the mix of levels among neighbouring ranks" * dial.grouped),
    ]
    legend_below(ax, [mark for mark in marks if mark[1]], columns=2)


class _Dial:
    """Draws on a circle of radius 1. A place around it is a rank, counter-clockwise from 12 o'clock."""

    def __init__(self, ax: Axes, scene: CompassScene, count: float, points: float) -> None:
        ax.set(xlim=(-_EXTENT, _EXTENT), ylim=(-_EXTENT, _EXTENT), aspect="equal")
        ax.set_axis_off()
        self.ax, self.scene, self.count, self.points = ax, scene, int(count), points
        self.ranked, self.grouped = min(scene.ranked, self.count), count > MAX_SLICES
        sectors = SECTORS if self.grouped else self.count
        self.edges = np.arange(sectors + 1) * self.count // sectors
        self.sector_of = np.repeat(np.arange(sectors), np.diff(self.edges))
        self.ends = (scene.value[0], scene.value[self.ranked - 1]) if self.ranked else None

    def xy(self, place: Any, radius: Any) -> NDArray[np.float64]:
        angle = 2 * np.pi * np.asarray(place) / self.count
        return np.stack(np.broadcast_arrays(-radius * np.sin(angle), radius * np.cos(angle)), axis=-1)

    def cells(self, starts: Any, ends: Any, inner: Any, outer: Any, **style: Any) -> None:
        starts, ends, inner, outer = (part[:, None] for part in np.broadcast_arrays(starts, ends, inner, outer))
        steps = 2 + int(120 * np.max(ends - starts, initial=0) / self.count)
        places = starts + (ends - starts) * np.linspace(0, 1, steps)
        outline = np.concatenate([self.xy(places, outer), self.xy(places[:, ::-1], inner)], axis=1)
        style = {"edgecolor": "face" if self.count > MAX_OUTLINED else "white", "linewidth": 0.4, **style}
        self.ax.add_collection(PolyCollection(list(outline), **style), autolim=False)

    def mean(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Return each sector's mean of the values that it has."""
        values = values[: self.count].astype(float)
        known, sectors = np.isfinite(values), len(self.edges) - 1
        within = self.sector_of[: len(values)][known]
        with np.errstate(invalid="ignore"):
            return np.bincount(within, values[known], sectors) / np.bincount(within, minlength=sectors)

    def factor(self, ring: Ring, inner: float, outer: float) -> None:
        levels, sectors = len(ring.labels), len(self.edges) - 1
        uses = np.bincount(self.sector_of * levels + ring.codes[: self.count], minlength=sectors * levels)
        mix = uses.reshape(sectors, levels) / np.diff(self.edges)[:, None] * (outer - inner)
        sector, level = np.nonzero(mix)
        tops = inner + mix.cumsum(axis=1)[sector, level]
        colours = np.array([to_rgb(colour or "#f4f4f4") for colour in ring.colours])
        faded = np.where((self.edges[sector] >= len(self.scene.value))[:, None], 0.75, 0)
        fills = colours[level] + (1 - colours[level]) * faded
        self.cells(self.edges[sector], self.edges[sector + 1], tops - mix[sector, level], tops, facecolor=fills)
        if self.count <= MAX_LABELLED and None not in ring.colours and (outer - inner) * self.points >= 9:
            self._level_labels(ring, (inner + outer) / 2, colours)

    def _level_labels(self, ring: Ring, radius: float, colours: NDArray[np.float64]) -> None:
        codes = ring.codes[: min(self.count, len(self.scene.value))].astype(int)
        breaks = np.flatnonzero(np.diff(codes, prepend=-1, append=-1))
        for start, end in pairwise(breaks):
            label, middle = ring.labels[codes[start]], (start + end) / 2
            room = min(2 * np.pi * (end - start) / self.count, 0.7) * radius * self.points
            if text_width(label, 6) + 4 <= room:
                colour = TEXT if colours[codes[start]] @ (0.3, 0.59, 0.11) > 0.56 else "white"
                turn = (360 * middle / self.count + 90) % 180 - 90
                backing = {"facecolor": colours[codes[start]], "edgecolor": "none", "pad": 0.3}
                x, y = self.xy(middle, radius)
                self.text(x, y, label, color=colour, size=6, rotation=turn, bbox=backing)

    def outcome(self, inner: float, outer: float) -> None:
        scene, starts, ends = self.scene, self.edges[:-1], self.edges[1:]
        fills = [grey(scene, value, self.ends) if np.isfinite(value) else "white" for value in self.mean(scene.value)]
        self.cells(starts, ends, inner, outer, facecolor=fills)
        empty = starts >= len(scene.value)
        self.cells(starts[empty], ends[empty], inner, outer, facecolor="none", edgecolor=FAINT)
        lost = np.nan_to_num(self.mean(scene.failed / scene.runs))
        some = lost > 0
        self.cells(
            starts[some], ends[some], inner, inner + (outer - inner) * np.maximum(lost[some], 0.1), facecolor=FAILED
        )
        tied = np.nan_to_num(self.mean(scene.tied)) > 0
        self.cells(starts[tied], ends[tied], outer + 0.008, outer + 0.024, facecolor=ACCENT)

    def track(self) -> None:
        """Draw each outcome and its interval as a distance from the rim: further out is better."""
        if not self.ranked:
            return
        value, low, high = (self.mean(part) for part in (self.scene.value, self.scene.low, self.scene.high))
        least, most = np.nanmin(value), np.nanmax(value)
        reach = (most - least) / 2 or np.inf
        least, most = max(np.nanmin([value, low]), least - reach), min(np.nanmax([value, high]), most + reach)

        def radius(values: NDArray[np.float64]) -> NDArray[np.float64]:
            along = np.clip((values - least) / ((most - least) or 1), 0, 1)
            return _TRACK + (1 - _TRACK) * (along if self.scene.goal == "max" else 1 - along)

        circle = self.xy(np.linspace(0, self.count, 181), radius(value[:1]))
        self.ax.plot(*circle.T, color=FAINT, linewidth=0.6, linestyle=(0, (3, 2)), zorder=0.5)
        colours = np.where(np.nan_to_num(self.mean(self.scene.tied)) > 0, ACCENT, MUTED)
        inset = 0 if self.grouped else 0.14
        starts, ends, at = self.edges[:-1] + inset, self.edges[1:] - inset, radius(value)
        for inner, outer, alpha in ((radius(low), radius(high), 0.3), (at - 0.0025, at + 0.0025, 1)):
            known = np.isfinite(inner)
            if known.any():
                parts = (part[known] for part in (starts, ends, inner, outer))
                self.cells(*parts, facecolor=colours[known], edgecolor="none", alpha=alpha)

    def dim(self, lit: NDArray[np.bool_], factors_end: float) -> None:
        """Fade what is not lit, but for the outcome ring: a faded grey would read as another outcome."""
        share = self.mean(lit)
        veil = [(1, 1, 1, 0.78 * (1 - math.sqrt(part))) for part in share]
        for band in ((_HOLE, factors_end), (_RIM, 1.02)):
            self.cells(self.edges[:-1], self.edges[1:], *band, facecolor=veil, edgecolor="none", zorder=3.5)

    def curved(self, name: str, radius: float, hue: str) -> None:
        """Write a ring's name along its inner edge, at the top."""
        name, font = shortened(name, 2.4 * radius * self.points, 6), FontProperties(size=6)
        widths = np.array(
            [text_to_path.get_text_width_height_descent(f"|{letter}|", font, False)[0] for letter in name]
        )
        widths -= text_to_path.get_text_width_height_descent("||", font, False)[0]
        base = radius - 2 / self.points
        for letter, angle in zip(
            name, (widths.cumsum() - widths / 2 - widths.sum() / 2) / base / self.points, strict=True
        ):
            at = base * math.sin(angle), base * math.cos(angle)
            self.text(
                *at,
                letter,
                size=6,
                rotation=-math.degrees(angle),
                va="baseline",
                zorder=4,
                color=0.7 * np.array(to_rgb(hue)),
            )

    def captions(self) -> None:
        self.ax.plot([0, 0], [_RIM, 1.07], color=TEXT, linewidth=0.8)
        self.text(-0.015, 1.05, "← best", ha="right", weight="bold")
        self.text(0.015, 1.05, ordinal(self.count) if self.count == self.ranked else "", ha="left", color=MUTED)
        if self.ends:
            whole = len(self.scene.rings[0].codes)
            self.text(
                0, 0.03, outcome_labels(self.ends, self.scene.percent)[0], weight="bold", size=min(9, self.points / 16)
            )
            self.text(0, -0.05, f"best of {self.scene.ranked:,}", color=MUTED, size=min(6, self.points / 26))
            if self.count < whole:
                self.text(-_EXTENT, 1.05, f"The best {self.count:,}", ha="left", color=MUTED)

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.ax.text(x, y, plain(words), **{"ha": "center", "va": "center", "rotation_mode": "anchor", **style})
