"""A window of generations, beside the charts of the whole run."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from evoscope.analysis.evolution.bundling import loosened
from evoscope.analysis.evolution.lineage import ANCESTOR, DESCENDANT, SELECTED, traced
from evoscope.analysis.evolution.progress import Progress
from evoscope.analysis.evolution.stalls import CONVERGENCE, PREMATURE, STAGNATION
from evoscope.analysis.evolution.window import FAILED, FEASIBLE, INFEASIBLE, Shading, Window
from evoscope.views.base.labels import footnote
from evoscope.views.base.style import (
    ACCENT,
    CATEGORIES,
    MUTED,
    RAMP,
    TEXT,
    colour_bar,
    dots_at,
    headline,
    legend_below,
    plain,
    size_in_points,
)
from evoscope.views.base.text_fitting import shortened, wrapped
from evoscope.views.evolution.scene import LINK_NAMES

_KIN = {ANCESTOR: ("Ancestors", CATEGORIES[1]), DESCENDANT: ("Descendants", CATEGORIES[2])}
_STALLS = {STAGNATION: CATEGORIES[0], PREMATURE: CATEGORIES[5], CONVERGENCE: CATEGORIES[2]}
_PLACEMENT_NAMES = {"force": "Force-directed layout", "circular": "Circular layout, a sector for each individual"}


def draw_evolution(
    ax: Axes,
    window: Window,
    progress: Progress,
    mode: str,
    strength: float,
    colour: str | None,
    relation: NDArray[np.uint8],
) -> None:
    """Draw the network on the left and the timeline on the right. `relation` is from `lineage.trace`."""
    ax.set_axis_off()
    network = ax.inset_axes((0, 0.09, 0.6, 0.91))
    network.set_axis_off()
    shading = next((found for found in window.shadings if found.name == colour), window.shadings[0])
    _links(network, window, mode, strength, relation)
    _nodes(network, window, shading, relation)
    width, height = size_in_points(network)
    across, up = np.maximum(np.ptp(window.places, axis=0), 0.01)
    scale = 0.93 * min(width / across, height / up)
    network.set(xlim=np.array([-0.5, 0.5]) * width / scale, ylim=np.array([-0.5, 0.5]) * height / scale)

    stress = window.placed.stress
    placed = _PLACEMENT_NAMES.get(window.placed.placement) or f"Sammon's mapping, stress {stress:.3f}"
    ax.text(0, 0.02, placed, color=MUTED, va="center", transform=ax.transAxes)
    colour_bar(ax, (0.4, 0.01, 0.12, 0.02), f"{shortened(shading.name, 150)}, best to worst", shading.ends)
    _timeline(ax, window, progress)
    headline(ax, window.headline)
    entries = _legend(window, progress, mode, relation)
    legend_below(ax, entries, columns=5, drop=0.03)
    footnote(ax, [f"{progress.scale}."] if progress.scale else [])


def _links(ax: Axes, window: Window, mode: str, strength: float, relation: NDArray[np.uint8]) -> None:
    links = window.links[mode]
    curves = window.curves(mode) if strength else None
    lines = window.places[links.pairs] if curves is None else loosened(curves, strength)
    rest = traced(links.pairs, relation) == 0
    alpha = float(np.clip(5 / np.sqrt(len(lines) + 1), 0.08, 0.55)) * (0.45 if relation.any() else 1)
    widths = 0.7 * np.sqrt(links.weights[rest])
    ax.add_collection(LineCollection(list(lines[rest]), colors=MUTED, linewidths=widths, alpha=alpha, zorder=1))
    for name, among in window.links.items():
        kinds = traced(among.pairs, relation)
        for kind, (_, colour) in _KIN.items():
            straight = list(window.places[among.pairs[kinds == kind]])
            style = "solid" if name == mode else "dashed"
            alpha = float(np.clip(7 / np.sqrt(np.count_nonzero(kinds) + 1), 0.25, 0.9))
            ax.add_collection(LineCollection(straight, colors=colour, lw=1, linestyles=style, alpha=alpha, zorder=3))


def _nodes(ax: Axes, window: Window, shading: Shading, relation: NDArray[np.uint8]) -> None:
    areas, colours = (1.35 * window.sizes) ** 2, RAMP(shading.shade)

    def mark(nodes: NDArray[np.intp], **looks: Any) -> None:
        if len(nodes):
            dots_at(ax, window.places[nodes], **{"s": areas[nodes], "linewidths": 1, "clip_on": False, **looks})

    context = (relation == 0) & relation.any()
    older, newer = window.links["paths"].pairs.T
    # A survivor covers its older selves. Other small nodes go on top, where they can be seen.
    order = np.setdiff1d(np.arange(len(areas)), older[window.covered & (context[older] == context[newer])])[::-1]
    for faint in (True, False):
        group = order[context[order] == faint]
        looks = {"alpha": 0.25 if faint else 1, "zorder": 2 if faint else 4}
        whole, hollow, failed = (group[window.status[group] == status] for status in (FEASIBLE, INFEASIBLE, FAILED))
        mark(whole, c=colours[whole], edgecolors="white", linewidths=0.3, **looks)
        mark(hollow, c="white", edgecolors=colours[hollow], **looks)
        mark(failed, c=MUTED, marker="x", **looks)
    ring = (1.35 * window.sizes.max() + 5) ** 2
    mark(np.flatnonzero(relation & SELECTED), s=ring, c="none", edgecolors=TEXT, linewidths=1.3, zorder=5)


def _timeline(ax: Axes, window: Window, progress: Progress) -> None:
    numbers = progress.generations
    room, pitch = max(100, 0.3 * size_in_points(ax)[0]), 0.82 / len(progress.series)
    ax.text(
        0.7, 1, plain(wrapped(progress.summary, room, bold=True)), va="top", fontweight="bold", transform=ax.transAxes
    )
    for place, series in enumerate(progress.series):
        chart = ax.inset_axes((0.7, 0.9 - pitch * (place + 1), 0.3, pitch - 0.065))
        # Heights are scaled here, because matplotlib's own logarithmic axes are slow to draw.
        values = np.concatenate([[series.low, series.high], np.maximum(series.values, series.low)])
        low, high, *heights = np.log(values) if series.log else values
        chart.plot(numbers, (np.array(heights) - low) / (high - low), color=ACCENT, lw=1.1)
        for stall in progress.stalls:
            span = numbers[stall.first] - 0.5, numbers[stall.last] + 0.5
            chart.axvspan(*span, color=_STALLS[stall.kind], alpha=0.18, lw=0)
        span = numbers[window.step] - 0.5, numbers[window.step + window.count - 1] + 0.5
        chart.axvspan(*span, color=MUTED, alpha=0.3, lw=0.6)
        chart.set(xlim=(numbers[0] - 0.5, numbers[-1] + 0.5), ylim=(-0.05, 1.05))
        chart.set_yticks([0, 1], series.ends)
        chart.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        chart.tick_params(labelbottom=series is progress.series[-1], length=2, colors=MUTED)
        title = shortened(series.name, room - 45 * series.log) + " (log scale)" * series.log
        chart.text(0, 1.04, plain(title), va="bottom", transform=chart.transAxes)
    chart.set_xlabel("Generation", color=MUTED, labelpad=1)


def _legend(window: Window, progress: Progress, mode: str, relation: NDArray[np.uint8]) -> list[tuple[Artist, str]]:
    def dot(size: float, **looks: Any) -> Line2D:
        return Line2D([], [], ls="", ms=size, **{"marker": "o", "color": MUTED, **looks})

    entries: list[tuple[Artist, str]] = [(Line2D([], [], color=MUTED, lw=0.8), LINK_NAMES[mode])]
    if window.count > 1:
        first, last = progress.generations[[window.step, window.step + window.count - 1]]
        entries += [(dot(3), f"Generation {first:,}"), (dot(7), f"Generation {last:,}")]
    if (window.status == INFEASIBLE).any():
        entries.append((dot(6, mfc="white"), "Breaks a constraint"))
    if (window.status == FAILED).any():
        entries.append((dot(6, marker="x"), "Failed"))
    if (relation & SELECTED).any():
        entries.append((dot(9, mfc="none", color=TEXT), "Selected"))
    if relation.any():
        entries += [
            (Line2D([], [], color=colour), name) for kind, (name, colour) in _KIN.items() if (relation & kind).any()
        ]
        other = next(name for name in LINK_NAMES if name != mode)
        entries.append((Line2D([], [], color=MUTED, ls="dashed", lw=0.8), LINK_NAMES[other]))
    entries.append((Patch(color=MUTED, alpha=0.3, lw=0), "This window"))
    kinds = dict.fromkeys(stall.kind for stall in progress.stalls)
    return entries + [(Patch(color=_STALLS[kind], alpha=0.18, lw=0), kind.capitalize()) for kind in kinds]
