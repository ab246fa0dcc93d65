"""A moGram as a matplotlib figure."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from evoscope.analysis.mogram.community_traits import Community
from evoscope.analysis.mogram.differences import Difference
from evoscope.views.base.labels import Labeller, fit_to_axes, footnote
from evoscope.views.base.style import (
    ACCENT,
    CATEGORIES,
    MUTED,
    PREFERRED,
    TEXT,
    dots_at,
    headline,
    legend_below,
)
from evoscope.views.base.text_fitting import fitted_names, shortened
from evoscope.views.mogram.scene import MEASURE_NAMES, Groups, MoGramScene

_LINK, _PLAIN_NODE = "#8c8c8c", "#a9b4bf"
_FAINT = 0.3
_MAX_STEPS_LISTED = 12
_MAX_LABELS = 150


@dataclass(frozen=True, eq=False)
class Marks:
    """What the user's choices add to a scene. Rows are positions in the table."""

    headline: str
    selected: list[int] | None
    preferred: int | None
    best: list[int]
    route: Sequence[Difference]
    groups: Groups | None
    size_by: str | None
    sizes: NDArray | None
    coloured: bool

    @property
    def communities(self) -> Sequence[Community]:
        return self.groups.communities if self.groups else ()


def draw_mogram(ax: Axes, scene: MoGramScene, marks: Marks) -> None:
    """Draw the network, with its legend and any route or communities listed below."""
    places, scale = fit_to_axes(ax, scene.places, margin=26, max_scale=1.0)
    headline(ax, marks.headline)
    if not len(places):
        return
    radius = min(13.0, scene.radius * scale)
    radii = np.full(len(places), radius)
    if marks.sizes is not None and np.ptp(marks.sizes):
        radii *= 0.45 + 0.7 * np.sqrt((marks.sizes - marks.sizes.min()) / np.ptp(marks.sizes))
    chain = np.searchsorted(scene.rows, [step.start for step in marks.route] + [step.end for step in marks.route[-1:]])
    selected = np.isin(scene.rows, marks.selected or [])
    focused = selected.copy() if marks.route or marks.selected is not None else np.ones(len(places), dtype=bool)
    focused[chain] = True
    if len(marks.selected or ()) == 1:
        focused[scene.links[selected[scene.links].any(axis=1)]] = True

    _draw_communities(ax, scene, marks.communities, places, radius)
    low, high = scene.strength_range
    widths = 0.5 + np.clip((scene.strengths - low) / (high - low), 0, 1) * np.clip(0.45 * radius, 0.6, 3.5)
    colours = _tinted(_LINK, np.where(focused[scene.links].all(axis=1), 1, _FAINT))
    ax.add_collection(LineCollection(list(places[scene.links]), colors=colours, linewidths=widths, zorder=2))
    ax.plot(*places[chain].T, color=ACCENT, linewidth=np.clip(0.5 * radius, 1.8, 4), zorder=3)
    _draw_nodes(ax, scene, marks.coloured, places, radii, np.where(focused, 1, _FAINT))
    entries = _legend(scene, marks) + _draw_rings(ax, scene, marks, places, radii, selected)

    labeller = Labeller(ax, places, radii, places[scene.links])
    for group in marks.communities:
        nodes = np.searchsorted(scene.rows, group.rows)
        central = nodes[np.argsort(np.linalg.norm(places[nodes] - places[nodes].mean(axis=0), axis=1))]
        any(labeller.write(group.name, places[node], radius + 5, size=11, bold=True) for node in central)
    marked = (selected & (selected.sum() <= 10)) | (scene.rows == marks.preferred)
    marked[chain] = True
    order = np.lexsort((-scene.measures["near_designs"], ~marked))
    for node in order[(marked | focused & (radius >= 4))[order]][:_MAX_LABELS]:
        texts = (shortened(scene.labels[node], room, size=7) for room in (170, 70))
        any(labeller.write(text, places[node], radii[node] + 1, bold=bool(marked[node])) for text in texts)
    for ends, strength in zip(scene.links, scene.strengths, strict=True) if radius >= 4 else ():
        if focused[ends].all() and np.linalg.norm(places[ends[0]] - places[ends[1]]) > 2 * radius + 22:
            labeller.write(f"{strength:.{scene.digits}f}", places[ends].mean(axis=0), 0, size=6, colour=MUTED)

    legend_below(ax, entries)
    footnote(ax, _notes(scene, marks))


def _tinted(colour: str, opacities: NDArray) -> NDArray:
    """A colour laid over white, so that nothing shows through it."""
    return 1 - opacities[:, None] * (1 - np.array(to_rgb(colour)))


def _sector_colour(at: int) -> str:
    return CATEGORIES[at % len(CATEGORIES)]


def _draw_nodes(ax: Axes, scene: MoGramScene, coloured: bool, places: NDArray, radii: NDArray, fade: NDArray) -> None:
    def arcs(start: float, turn: float) -> NDArray:
        # The first sector starts at nine o'clock and runs clockwise, so that of two it is the upper half.
        angles = np.pi + 2 * np.pi * np.linspace(start, start + turn, 3 + int(turn * (40 if radii.max() > 4 else 12)))
        return places[:, None] + radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])

    count = len(scene.sectors)
    for at in range(count if coloured else 0):
        wedges = np.concatenate([places[:, None], arcs(at / count, 1 / count)], axis=1)
        colours = _tinted(_sector_colour(at), scene.opacities[:, at] * fade)
        ax.add_collection(PolyCollection(wedges, facecolors=colours, linewidths=0, zorder=4))  # type: ignore[arg-type]
    outlines = PolyCollection(arcs(0, 1), linewidths=min(0.6, radii.max() / 8), zorder=5)  # type: ignore[arg-type]
    outlines.set(edgecolor=_tinted(MUTED, fade), facecolor="none" if coloured else _tinted(_PLAIN_NODE, fade))
    ax.add_collection(outlines)


def _draw_communities(
    ax: Axes, scene: MoGramScene, groups: Sequence[Community], places: NDArray, radius: float
) -> None:
    for at, group in enumerate(groups):
        inside = np.isin(scene.rows, group.rows)
        spine = list(places[scene.links[inside[scene.links].all(axis=1)]])
        edge, fill = _tinted(_sector_colour(len(scene.sectors) + at), np.array([0.7, 0.13]))
        for colour, width in ((edge, 2.6 * radius + 6.5), (fill, 2.6 * radius + 5)):
            ax.add_collection(LineCollection(spine, colors=[colour], linewidths=width, capstyle="round", zorder=1))
            dots_at(ax, places[inside], s=width**2, color=colour, linewidths=0, zorder=1)


def _draw_rings(
    ax: Axes, scene: MoGramScene, marks: Marks, places: NDArray, radii: NDArray, selected: NDArray
) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    for nodes, colour, text in (
        (np.isin(scene.rows, marks.best), PREFERRED, "Among your best"),
        (selected, TEXT, "Selected"),
    ):
        if nodes.any():
            dots_at(ax, places[nodes], s=(2 * radii[nodes] + 2) ** 2, facecolors="none", edgecolors=colour, zorder=6)
            entries.append((Line2D([], [], marker="o", color=colour, markerfacecolor="none", linestyle=""), text))
    if scene.fresh.any():
        corner = places[scene.fresh] + radii[scene.fresh, None] * (-0.8, -0.8)
        dots_at(ax, corner, s=16, marker="D", color=ACCENT, edgecolors="white", linewidths=0.5, zorder=7)
        entries.append((Line2D([], [], marker="D", markersize=4, color=ACCENT, linestyle=""), "New"))
    if (preferred := scene.rows == marks.preferred).any():
        corner = places[preferred] + radii[preferred, None] * (0.8, -0.8)
        dots_at(ax, corner, s=110, marker="*", color=PREFERRED, edgecolors="white", linewidths=0.5, zorder=7)
        entries.append((Line2D([], [], marker="*", markersize=8, color=PREFERRED, linestyle=""), "Your pick"))
    return entries


def _legend(scene: MoGramScene, marks: Marks) -> list[tuple[Artist, str]]:
    names = fitted_names([sector.name for sector in scene.sectors], 230)
    entries: list[tuple[Artist, str]] = [
        (Patch(color=_sector_colour(at)), f"{names[at]}: solid at {sector.best}, clear at {sector.worst}")
        for at, sector in enumerate(scene.sectors if marks.coloured else ())
    ]
    low, high = (f"{end:.{scene.digits}f}" for end in scene.strength_range)
    entries.append((Line2D([], [], color=_LINK, linewidth=2), f"Similarity: thin at {low}, thick at {high}"))
    if marks.route:
        entries.append((Line2D([], [], color=ACCENT, linewidth=3), "Route"))
    if marks.size_by:
        entries.append(
            (Line2D([], [], marker="o", color=MUTED, linestyle=""), f"Size: {MEASURE_NAMES[marks.size_by].lower()}")
        )
    return entries


def _notes(scene: MoGramScene, marks: Marks) -> list[str]:
    if len(scene.rows) < 2:
        return []
    notes = [f"Similarity: {scene.measure}. Nearby: {scene.near}."]
    notes += [f"{marks.groups.sentence}."] if marks.groups else []
    for group in marks.communities:
        traits = "; ".join(trait.text for trait in (*group.objectives[:2], *group.variables[:2]))
        notes.append(f"{group.name} ({len(group.rows):,}): {traits or 'nothing sets it apart'}.")
    for count, step in enumerate(marks.route[:_MAX_STEPS_LISTED], 1):
        gains = ", ".join(
            f"{shortened(outcome.name, 110)} {outcome.amount}"
            for outcome in step.outcomes
            if outcome.direction != "same"
        )
        line = f"{count}. Row {step.start} → {step.end}, similarity {step.similarity:.{scene.digits}f}: {step.summary}"
        notes.append(textwrap.shorten(f"{line}; {gains}." if gains else f"{line}.", 300))
    if len(marks.route) > _MAX_STEPS_LISTED:
        notes.append(f"… and {len(marks.route) - _MAX_STEPS_LISTED:,} more.")
    return notes
