"""A pipe network's map as a matplotlib figure."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from evoscope.analysis.wording import distinct_numbers, number
from evoscope.views.base.labels import Labeller, fit_to_axes
from evoscope.views.base.style import (
    FAINT,
    MUTED,
    PREFERRED,
    TEXT,
    colour_bar,
    dots_at,
    headline,
    legend_below,
    notices_below,
    size_in_points,
)
from evoscope.views.base.text_fitting import fitted_names, shortened
from evoscope.views.water_map.scene import Designs, MapScene, map_headline

_PIPE = "#66717d"
_MAX_LABELS = 200
_NAME_WIDTH = 70


def draw_water_map(ax: Axes, scene: MapScene, designs: Designs, labels: str) -> None:
    """Draw one design, or the change from the first of two to the second."""
    points, scale = fit_to_axes(ax, np.vstack([scene.places, scene.middles]), margin=24)
    places, middles = np.split(points, [len(scene.nodes)])
    headline(ax, map_headline(scene, designs))
    radius = float(np.clip(scene.spacing * scale / 5, 1.8, 5.5))
    paths = np.stack([places[scene.ends[:, 0]], middles, places[scene.ends[:, 1]]], axis=1)
    diameters = designs.diameters(scene)
    entries = _draw_pipes(ax, scene, paths, diameters, radius)
    entries += _draw_nodes(ax, scene, designs, places, radius)
    if labels != "none":
        labeller = Labeller(ax, places, np.full(len(places), radius), np.vstack([paths[:, :2], paths[:, 1:]]))
        _label(labeller, scene, designs, points, labels == "names", roomy=scene.spacing * scale >= 22)
    columns = max(1, int(size_in_points(ax)[0] // 125))
    legend_below(ax, entries, columns=columns, drop=30 / size_in_points(ax)[1])
    names = fitted_names(list(designs.objectives), size_in_points(ax)[0] / 2)
    values = (" → ".join(distinct_numbers(each.tolist(), 4)) for each in designs.objectives.values())
    notices_below(ax, ["; ".join(f"{name} {value}" for name, value in zip(names, values, strict=True))])
    ax.texts[-1].set_color(MUTED)


def _draw_pipes(
    ax: Axes, scene: MapScene, paths: NDArray, diameters: NDArray, radius: float
) -> list[tuple[Artist, str]]:
    def width(diameter: NDArray) -> NDArray:
        share = (diameter - scene.sizes[0]) / (np.ptp(scene.sizes) or 1.0)
        return 0.7 + 1.3 * radius * np.clip(np.nan_to_num(share), 0, 1)

    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=_PIPE, linewidth=float(width(size))), f"{number(size)} mm")
        for size in np.unique(scene.sizes[[0, -1]])
    ]
    before, after = diameters[0], diameters[-1]
    groups = [(np.ones(len(paths), dtype=bool), _PIPE if len(diameters) == 1 else FAINT)]
    if len(diameters) == 2:
        less, _, more = scene.change_colours
        for changed, colour, text in ((after > before, more, "wider"), (after < before, less, "narrower")):
            groups.append((changed, colour))
            entries.append((Line2D([], [], color=colour, linewidth=3), text))
    for layer, (links, colour) in enumerate(groups):
        # Where junctions crowd together they would hide the few pipes that change.
        order = 7 if layer and radius < 3 else 2
        widths = np.maximum(width(after[links]), 1.6 if layer else 0)
        ax.add_collection(
            LineCollection(list(paths[links]), colors=colour, linewidths=widths, capstyle="round", zorder=order)
        )
    for kind, marker in (("pump", "^"), ("valve", "D")):
        if (links := np.array(scene.link_kinds) == kind).any():
            dots_at(ax, paths[links, 1], s=36, marker=marker, color=TEXT, zorder=3)
            entries.append((Line2D([], [], marker=marker, color=TEXT, linestyle=""), kind.capitalize()))
    return entries


def _draw_nodes(
    ax: Axes, scene: MapScene, designs: Designs, places: NDArray, radius: float
) -> list[tuple[Artist, str]]:
    junctions, sources = np.split(places, [len(scene.required)])
    dots_at(ax, sources, s=(2 * radius + 4) ** 2, marker="s", color=TEXT, edgecolors="white", zorder=5)
    entries: list[tuple[Artist, str]] = [(Line2D([], [], marker="s", color=TEXT, linestyle=""), "Reservoir or tank")]
    dots = dots_at(ax, junctions, s=(2 * radius) ** 2, color="white", edgecolors=MUTED, linewidths=0.5, zorder=4)
    if designs.pressures is None or np.isnan(designs.pressures).any():
        return entries
    values, stops, title = designs.pressures[-1], scene.pressure_colours, "Pressure (m)"
    low = np.floor(scene.required.min())
    high = max(np.ceil(values.max()), low + 1)
    if len(designs.rows) == 2:
        values, stops, title = values - designs.pressures[0], scene.change_colours, "Change in pressure (m)"
        high = max(np.abs(values).max(), 0.01)
        low = -high
    colours = LinearSegmentedColormap.from_list(title, stops)
    dots.set_facecolor(colours((values - low) / (high - low)).tolist())
    tall = size_in_points(ax)[1]
    colour_bar(ax, (0.07, -20 / tall, 0.25, 6 / tall), title, (number(low, 3), number(high, 3)), colours)
    if (short := designs.pressures[-1] < scene.required).any():
        dots_at(
            ax,
            junctions[short],
            s=(2 * radius) ** 2,
            facecolors="none",
            edgecolors=PREFERRED,
            linewidths=radius / 2.5,
            zorder=6,
        )
        ring = Line2D([], [], marker="o", color=PREFERRED, markerfacecolor="none", linestyle="")
        entries.append((ring, "Lacks pressure"))
    return entries


def _label(labeller: Labeller, scene: MapScene, designs: Designs, points: NDArray, names: bool, roomy: bool) -> None:
    places, middles = np.split(points, [len(scene.nodes)])
    for node in range(len(scene.required), len(places)):
        labeller.write(
            shortened(f"{scene.node_kinds[node]} {scene.nodes[node]}", 110, bold=True), places[node], 8, bold=True
        )
    diameters, compared = designs.diameters(scene), len(designs.rows) == 2
    changed = scene.sized[designs.sizes[0] != designs.sizes[-1]]
    links = changed if compared else np.flatnonzero(np.isfinite(diameters[0]))
    for link in links[:_MAX_LABELS] if roomy or (compared and len(links) <= 20) else ():
        text = (
            shortened(scene.links[link], _NAME_WIDTH, 6.5)
            if names
            else "→".join(number(size, 3) for size in diameters[:, link])
        )
        labeller.write(text, middles[link], 3, size=6.5, colour=TEXT if compared else MUTED)
    pressures = np.full((1, len(scene.required)), np.nan) if designs.pressures is None else designs.pressures
    for turn, node in enumerate(np.argsort(pressures[-1] - scene.required)[: _MAX_LABELS if roomy else 1]):
        value = pressures[-1, node] - (pressures[0, node] if compared else 0)
        text = f"{value:{'+' * compared},.1f} m".replace("-", "−")
        if names or (np.isfinite(value) and not (compared and abs(value) < 0.05)):
            labeller.write(
                shortened(scene.nodes[node], _NAME_WIDTH, 6.5) if names else text,
                places[node],
                6,
                size=6.5,
                bold=turn == 0 and not compared,
            )
