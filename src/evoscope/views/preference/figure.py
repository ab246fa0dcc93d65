"""The picker of a preference: the front or the lattice of radar charts, the best row, and what matters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from evoscope.analysis.preference.assessment import Assessment
from evoscope.analysis.preference.concentration import Settings
from evoscope.analysis.preference.scoring import TradeOffs
from evoscope.analysis.wording import number
from evoscope.views.base import style
from evoscope.views.base.style import dots_at, plain, size_in_points
from evoscope.views.base.text_fitting import fitted_names, shortened, wrapped
from evoscope.views.preference.scene import Front, PlacedLattice

_MAX_LISTED, _MAX_OBJECTIVES = 8, 20
_STILL_POINTS = 5_000
_UNSCORED, _BEST, _GATHERED = "#8c8c8c", style.ACCENT, style.CATEGORIES[2]


@dataclass(frozen=True, eq=False)
class Picker:
    """What the figure shows."""

    trade_offs: TradeOffs
    assessment: Assessment
    settings: Settings
    shade: NDArray[np.float32]
    front: Front
    lattice: PlacedLattice | None

    @property
    def pick(self) -> NDArray[np.float64] | None:
        """The pick, scaled."""
        values = self.assessment.scoring.pick
        return None if values is None else self.trade_offs.scale.scale(values)


def draw_preference(ax: Axes, picker: Picker, still: bool) -> None:
    """Draw the picker on the left, and the best row's values and the variables that matter on the right."""
    found = picker.assessment
    ax.set_axis_off()
    why = wrapped(f"{found.scoring.reason} {found.stability_text}".strip(), size_in_points(ax)[0], size=7)
    style.headline(ax, found.headline, pad=34 + 9 * why.count("\n"))
    looks: dict[str, Any] = {"fontsize": 7, "color": style.MUTED, "va": "bottom"}
    ax.annotate(plain(why), (0, 1), (0, 20), "axes fraction", "offset points", **looks)
    if picker.lattice is None:
        _draw_points(ax.inset_axes((0.05, 0.04, 0.5, 0.94)), picker, still)
    else:
        _draw_lattice(ax.inset_axes((0, 0, 0.32, 1)), picker, picker.lattice)
        _draw_key(ax.inset_axes((0.32, 0.05, 0.26, 0.9)), picker)
    lines = min(len(found.scoring.weights), _MAX_OBJECTIVES) + 1
    listed = picker.settings.concentrations[: _MAX_LISTED if lines < 10 else 3]
    line = 1 / max(lines + len(listed) + 3, 15)
    _draw_values(ax.inset_axes((0.6, 1.04 - lines * line, 0.4, lines * line)), picker)
    if listed and found.winner is not None:
        bars = ax.inset_axes((0.74, 1.04 - (lines + 2 + len(listed)) * line, 0.26, len(listed) * line))
        _draw_settings(bars, picker.settings, len(listed))


def _draw_values(ax: Axes, picker: Picker) -> None:
    found, objectives = picker.assessment, picker.trade_offs.results.objectives
    row = found.relaxations[0].row if found.winner is None else found.winner
    columns = {f"Row {row}": [number(value, 5) for value in picker.trade_offs.values_of(row)]}
    if found.scoring.pick is not None:
        columns["Your pick"] = [number(value, 5) for value in found.scoring.pick]
    if found.limits:
        columns["Limit"] = [
            f"{'≤' if way == 'min' else '≥'} {number(found.limits[name], 5)}" if name in found.limits else ""
            for name, way in objectives.items()
        ]
    columns["Weight"] = [f"{weight:.0%}" for weight in found.scoring.weights]
    shown = min(len(objectives), _MAX_OBJECTIVES)
    ends = 1 - np.array([0, 0.13, 0.32, 0.51])[: len(columns)][::-1]
    size = min(7, size_in_points(ax)[1] / (shown + 1) - 1.5)
    names = fitted_names(list(objectives)[:shown], (ends[0] - 0.19) * size_in_points(ax)[0], size)
    # One text a column is far quicker to draw than one a cell.
    looks: dict[str, Any] = {"fontsize": size, "va": "top", "linespacing": 1.45}
    more = [f"and {len(objectives) - shown} more"] * (shown < len(objectives))
    ax.text(0, 1, plain("\n".join(["Objective", *names, *more])), color=style.MUTED, **looks)
    for end, (heading, cells) in zip(ends, columns.items(), strict=True):
        ax.text(end, 1, "\n".join([heading, *cells[:shown]]), ha="right", **looks)
    ax.set_axis_off()


def _draw_settings(ax: Axes, settings: Settings, count: int) -> None:
    listed, width = settings.concentrations[:count], size_in_points(ax)[0]
    colours = [_GATHERED if found.matters else style.FAINT for found in listed]
    ax.barh(range(count), [found.strength for found in listed], 0.6, color=colours)
    ax.set(xlim=(0, 1.7), ylim=(count - 0.5, -0.5))
    ax.set_axis_off()
    title = f"Where the best {settings.group_size} rows gather; grey may not matter"
    ax.set_title(title, fontsize=8, loc="right", color=style.MUTED, pad=3)
    names = fitted_names([found.variable for found in listed], width / 2, size=7)
    for line, (name, found) in enumerate(zip(names, listed, strict=True)):
        ax.text(-0.04, line, plain(name), ha="right", va="center", fontsize=7)
        where = shortened(found.where, width * (1.66 - found.strength) / 1.7, size=7)
        ax.text(found.strength + 0.04, line, plain(where), va="center", fontsize=7)


def _spokes(count: int) -> NDArray[np.float64]:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _radar(scaled: NDArray[np.float64]) -> NDArray[np.float64]:
    return _spokes(len(scaled)) * np.clip(1 - scaled, 0, 1)[:, None]


def _draw_lattice(ax: Axes, picker: Picker, placed: PlacedLattice) -> None:
    lattice, shade = placed.lattice, picker.shade[picker.front.rows]
    centres = (lattice.cells + 0.5) * [1, -1]
    rims = [centre + 0.45 * _spokes(lattice.means.shape[1]) for centre in centres]
    radars = [centre + 0.45 * _radar(mean) for centre, mean in zip(centres, lattice.means, strict=True)]
    scored = np.bincount(lattice.cell_of, ~np.isnan(shade))
    colours = style.RAMP(np.bincount(lattice.cell_of, np.nan_to_num(shade)) / np.maximum(scored, 1))
    colours[scored == 0] = (0.8, 0.8, 0.8, 1)
    ax.add_collection(PolyCollection(rims, facecolors="none", edgecolors=style.FAINT, linewidths=0.6))
    ax.add_collection(PolyCollection(radars, facecolors=colours, edgecolors=colours, alpha=0.75))
    if picker.pick is not None:
        own = lattice.cell_of[picker.front.rows == picker.assessment.scoring.row]
        x, y = centres[own[0] if len(own) else np.linalg.norm(lattice.means - picker.pick, axis=1).argmin()]
        ax.fill(x + np.array([-1, 1, 1, -1]) / 2, y + np.array([-1, -1, 1, 1]) / 2, fill=False, color=style.PREFERRED)
    ax.set(xlim=(-0.02, lattice.side + 0.02), ylim=(-lattice.side - 0.02, 0.02), aspect="equal", anchor="NW")
    past = "" if scored.all() else "; grey is past a limit"
    ax.set_title(f"Trade-offs, placed by {placed.placed_by}{past}", fontsize=8, loc="left", color=style.MUTED)
    ax.set_axis_off()


def _draw_key(ax: Axes, picker: Picker) -> None:
    names, winner = list(picker.trade_offs.results.objectives), picker.assessment.winner
    spokes, room = _spokes(len(names)), size_in_points(ax)[0] * 0.22
    ax.fill(*spokes.T, fill=False, color=style.FAINT, linewidth=0.6)
    ax.plot(*np.hstack([spokes, 0 * spokes]).reshape(-1, 2).T, color=style.FAINT, linewidth=0.6)
    step = 1 + (len(names) - 1) // _MAX_OBJECTIVES
    for (x, y), name in zip(spokes[::step], names[::step], strict=True):
        side = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        label = wrapped(
            name, room * (1 if abs(x) >= 0.1 or len(names) > 8 else 3), size=6.5, lines=3 if len(names) < 9 else 1
        )
        level = "center" if abs(x) >= 0.1 else "bottom" if y > 0 else "top"
        ax.text(1.08 * x, 1.12 * y, plain(label), ha=side, va=level, fontsize=6.5)
    entries: list[tuple[Any, str]] = []
    if picker.pick is not None:
        entries.append((ax.fill(*_radar(picker.pick).T, color=style.PREFERRED, alpha=0.35, zorder=3)[0], "Your pick"))
    if winner is not None:
        best = ax.fill(*_radar(picker.trade_offs.scaled[winner]).T, fill=False, color=_BEST, linewidth=1.4, zorder=4)
        entries.append((best[0], "Best row"))
    if entries:
        ax.legend(*zip(*entries, strict=True), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, borderpad=0)
    ax.set(xlim=(-1.9, 1.9), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_title("A longer spoke is better", fontsize=8, color=style.MUTED)
    ax.set_axis_off()


def _draw_points(ax: Axes, picker: Picker, still: bool) -> None:
    trade_offs, found, shade = picker.trade_offs, picker.assessment, picker.shade
    results, scale, window = trade_offs.results, trade_offs.scale, trade_offs.window
    rows = np.flatnonzero(~results.failed)
    rows = rows[np.argsort(shade[rows], kind="stable")][: _STILL_POINTS if still else None][::-1]
    values, single = trade_offs.values_of(rows), len(window) == 1
    points, scored = np.column_stack([rows, values]) if single else values, ~np.isnan(shade[rows])
    dots_at(ax, points[~scored], s=10, marker="x", color=_UNSCORED, linewidths=0.6, rasterized=len(rows) > 3000)
    dots_at(ax, points[scored], s=12, c=style.RAMP(shade[rows][scored]), linewidths=0, rasterized=len(rows) > 3000)
    ax.set_xlabel("row")
    for i, ((name, way), side) in enumerate(zip(results.objectives.items(), "y" if single else "xy", strict=True)):
        if scale.log[i]:
            kind = {"value": "symlog", "linthresh": scale.offset[i]} if scale.offset[i] else {"value": "log"}
            getattr(ax, f"set_{side}scale")(**kind)
        label = f"{shortened(name, 150)} ({'higher' if way == 'max' else 'lower'} is better)"
        ax.set(**{f"{side}lim": window[i], f"{side}label": plain(label)})
        if name in found.limits:
            ends = np.clip([found.limits[name], window[i][int(way == "min")]], *window[i])
            (ax.axvspan if side == "x" else ax.axhspan)(*ends, color=_UNSCORED, alpha=0.14, linewidth=0)
    entries: list[tuple[Any, str]] = []
    if beyond := int(((values < window[:, 0]) | (values > window[:, 1])).any(axis=1).sum()):
        entries.append((Line2D([], [], linestyle="none"), f"{beyond:,} beyond the chart"))
    fitted = not found.robust or (found.scoring.method == "tangent" and found.scoring.pick is not None)
    if len(picker.front.curve) and fitted:
        entries.append((ax.plot(*scale.unscale(picker.front.curve).T, color=style.TEXT, lw=0.9)[0], "Fitted front"))
    if len(found.level_line):
        # The line's far ends would overflow a log scale.
        middle = found.level_line[1]
        line = scale.unscale(middle + (found.level_line - middle) / 100)
        entries.append((ax.plot(*line.T, color=style.PREFERRED, linewidth=0.9, linestyle="dashed")[0], "Equal score"))
    if found.winner is not None:
        at = [*[found.winner] * single, *trade_offs.values_of(found.winner)]
        entries.append((ax.plot(*at, "o", markersize=9, markerfacecolor="none", color=_BEST)[0], "Best row"))
    if found.scoring.pick is not None and not single:
        star: dict[str, Any] = {"marker": "*", "markersize": 10, "color": style.PREFERRED, "linestyle": "none"}
        entries.append((ax.plot(*found.scoring.pick, markeredgecolor="white", **star)[0], "Your pick"))
    if found.limits:
        entries.append((Patch(color=_UNSCORED, alpha=0.14, linewidth=0), "Past a limit"))
    if not trade_offs.usable[rows].all():
        entries.append((Line2D([], [], marker="x", color=_UNSCORED, linestyle="none"), "Infeasible"))
    if len(rows) < (~results.failed).sum():
        entries.append((Line2D([], [], linestyle="none"), f"The best {len(rows):,} rows"))
    if entries:
        looks: dict[str, Any] = {"ncols": 8, "borderpad": 0, "columnspacing": 0.8, "handletextpad": 0.3, "fontsize": 7}
        ax.legend(*zip(*entries, strict=True), loc="lower left", bbox_to_anchor=(0, 0.99), **looks)
