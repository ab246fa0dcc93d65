"""The picker of a preference: the fitted front or the lattice of radar charts, the weights, and what matters."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from evoscope.analysis.preference.assessment import Judge, Verdict
from evoscope.analysis.preference.lattice import Lattice
from evoscope.data.results import coded
from evoscope.views.base import style
from evoscope.views.base.style import dots_at, plain

_MOST_LISTED = 8
_STILL_POINTS = 5_000


def draw_preference(
    ax: Axes,
    judge: Judge,
    verdict: Verdict,
    shade: NDArray[np.float32],
    front: dict[str, Any],
    lattice: dict[str, Any] | None,
    still: bool,
) -> None:
    """Draw the picker on the left, and the weights and the variables that matter on the right."""
    ax.set_axis_off()
    style.headline(ax, verdict.headline, pad=20)
    names = list(judge.results.objectives)
    if lattice is None:
        _draw_points(ax.inset_axes((0.05, 0.04, 0.47, 0.94)), judge, verdict, shade, front["curve"], still)
    else:
        picker = ax.inset_axes((0, 0, 0.32, 1))
        _draw_lattice(picker, lattice["lattice"], shade[front["rows"]], verdict)
        picker.set_title(f"Trade-offs, placed by {lattice['placed_by']}", fontsize=8, loc="left", color=style.MUTED)
        shown = judge.trade_offs.scaled[verdict.winner] if verdict.point is None else verdict.point
        _draw_key(
            ax.inset_axes((0.33, 0.1, 0.25, 0.8)), names, shown, "Best row" if verdict.point is None else "Your pick"
        )
    listed = verdict.concentrations[:_MOST_LISTED]
    weights = [(name, weight, f"{weight:.0%}") for name, weight in zip(names, verdict.weights, strict=True)]
    split = len(listed) / (len(listed) + len(names) + 1)
    _draw_bars(ax.inset_axes((0.74, split + 0.05, 0.26, 0.93 - split)), "Weights", weights, [style.ACCENT] * len(names))
    if listed:
        bars = [(found.variable, found.strength, found.where) for found in listed]
        colours = [style.CATEGORIES[2] if found.matters else style.FAINT for found in listed]
        title = f"Where the best {verdict.group_size} rows gather"
        _draw_bars(ax.inset_axes((0.74, -0.06, 0.26, split)), title, bars, colours)


def _short(name: str, letters: int) -> str:
    return plain(name if len(name) <= letters else f"{name[: letters - 8]}…{name[-7:]}")


def _draw_bars(ax: Axes, title: str, bars: list[tuple[str, float, str]], colours: list[str]) -> None:
    ax.barh(range(len(bars)), [length for _, length, _ in bars], 0.6, color=colours)
    ax.set(xlim=(0, 1.7), ylim=(max(len(bars), 3) - 0.5, -0.5))
    ax.set_axis_off()
    ax.set_title(title, fontsize=8, loc="left", color=style.MUTED, pad=3)
    for line, (name, length, note) in enumerate(bars):
        ax.text(-0.04, line, _short(name, 24), ha="right", va="center", fontsize=7)
        ax.text(length + 0.04, line, _short(note, 26), va="center", fontsize=7)


def _spokes(count: int) -> NDArray[np.float64]:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _radar(scaled: NDArray[np.float64]) -> NDArray[np.float64]:
    return _spokes(len(scaled)) * np.clip(1 - scaled, 0, 1)[:, None]


def _draw_lattice(ax: Axes, lattice: Lattice, front_shade: NDArray[np.float32], verdict: Verdict) -> None:
    centres = (lattice.cells + 0.5) * [1, -1]
    rims = [centre + 0.45 * _spokes(lattice.means.shape[1]) for centre in centres]
    radars = [centre + 0.45 * _radar(mean) for centre, mean in zip(centres, lattice.means, strict=True)]
    colours = style.RAMP(np.bincount(lattice.cell_of, front_shade) / lattice.counts)
    ax.add_collection(PolyCollection(rims, facecolors="none", edgecolors=style.FAINT, linewidths=0.6))
    ax.add_collection(PolyCollection(radars, facecolors=colours, edgecolors=colours, alpha=0.75))
    if verdict.point is not None:
        for x, y in centres[np.isclose(lattice.means, verdict.point).all(axis=1)]:
            ax.fill(
                x + np.array([-1, 1, 1, -1]) / 2, y + np.array([-1, -1, 1, 1]) / 2, fill=False, color=style.PREFERRED
            )
    ax.set(xlim=(-0.02, lattice.side + 0.02), ylim=(-lattice.side - 0.02, 0.02), aspect="equal", anchor="NW")
    ax.set_axis_off()


def _draw_key(ax: Axes, names: list[str], scaled: NDArray[np.float64], title: str) -> None:
    spokes = _spokes(len(names))
    ax.fill(*spokes.T, fill=False, color=style.FAINT, linewidth=0.6)
    for (x, y), name in zip(spokes, names, strict=True):
        ax.plot([0, x], [0, y], color=style.FAINT, linewidth=0.6)
        side = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        label = textwrap.fill(name, 11, max_lines=3, placeholder="…")
        ax.text(1.08 * x, 1.2 * y, plain(label), ha=side, va="center", fontsize=6.5)
    ax.fill(*_radar(scaled).T, color=style.PREFERRED, alpha=0.45, zorder=3)
    ax.set(xlim=(-1.9, 1.9), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_title(f"{title}; bigger is better", fontsize=8, color=style.MUTED)
    ax.set_axis_off()


def _draw_points(
    ax: Axes, judge: Judge, verdict: Verdict, shade: NDArray[np.float32], curve: NDArray[np.float64], still: bool
) -> None:
    results, trade_offs = judge.results, judge.trade_offs
    rows = np.flatnonzero(~results.failed)
    rows = rows[np.argsort(shade[rows], kind="stable")][: _STILL_POINTS if still else None][::-1]
    points = coded(results).costs[rows] * coded(results).signs
    labels = [f"{name} ({'higher' if way == 'max' else 'lower'} is better)" for name, way in results.objectives.items()]
    if len(labels) == 1:
        points, labels = np.column_stack([rows, points]), ["row", *labels]
    scored = ~np.isnan(shade[rows])
    dots_at(ax, points[~scored], s=10, marker="x", color="#8c8c8c", linewidths=0.6, rasterized=len(rows) > 3000)
    dots_at(ax, points[scored], s=12, c=style.RAMP(shade[rows][scored]), linewidths=0, rasterized=len(rows) > 3000)
    ax.set(xlabel=plain(labels[0]), ylabel=plain(labels[1]))
    entries: list[tuple[Any, str]] = []
    if len(curve):
        ax.set(xlim=trade_offs.window[0], ylim=trade_offs.window[1])
        if beyond := int(((points < trade_offs.window[:, 0]) | (points > trade_offs.window[:, 1])).any(axis=1).sum()):
            entries.append((Line2D([], [], linestyle="none"), f"{beyond:,} beyond the chart"))
        entries.append((ax.plot(*trade_offs.unscale(curve).T, color=style.TEXT, linewidth=0.9)[0], "Fitted front"))
        line = trade_offs.unscale(verdict.level_line)
        entries.append((ax.plot(*line.T, color=style.PREFERRED, linewidth=0.9, linestyle="dashed")[0], "Equal score"))
    if verdict.point is not None and len(verdict.point) == 2:
        star: dict[str, Any] = {"marker": "*", "markersize": 12, "color": style.PREFERRED, "linestyle": "none"}
        entries.append((ax.plot(*trade_offs.unscale(verdict.point), markeredgecolor="white", **star)[0], "Your pick"))
    if not scored.all():
        entries.append((Line2D([], [], marker="x", color="#8c8c8c", linestyle="none"), "Infeasible"))
    if len(rows) < (~results.failed).sum():
        entries.append((Line2D([], [], linestyle="none"), f"The best {len(rows):,} rows"))
    if entries:
        ax.legend(*zip(*entries, strict=True), loc="lower left", bbox_to_anchor=(0, 0.98), ncols=5, borderpad=0)
