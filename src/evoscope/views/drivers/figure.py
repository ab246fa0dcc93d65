"""The drivers in matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from evoscope.views.base.style import (
    ACCENT,
    CATEGORIES,
    FAINT,
    MUTED,
    TEXT,
    headline,
    legend_below,
    plain,
    size_in_points,
)
from evoscope.views.base.text_fitting import fitted_names, shortened, text_width, wrapped
from evoscope.views.drivers.axes import Tick
from evoscope.views.drivers.scene import DriverRow, DriversScene

_MAX_BARS = 14
_MAX_EFFECTS = 4
_WANTED, _DOT, _CHANCE = CATEGORIES[0], "#9a9a9a", "#c4c4c4"
_LINE = 11.5


def draw_message(ax: Axes, text: str) -> None:
    """Say why there is nothing to draw."""
    ax.set_axis_off()
    headline(ax, text)


def draw_drivers(
    ax: Axes, scene: DriversScene, first: str | None, offered: Sequence[int], selected: Sequence[int] | None
) -> None:
    """Draw the shares, the strongest effects beside them, and the `offered` rules below."""
    draw_message(ax, scene.headline)
    if not scene.drivers:
        return
    width, height = size_in_points(ax)
    rules = [f"{scene.rules[at].text}: {scene.rules[at].sentence}" for at in offered]
    lines = [wrapped(text, width, lines=3) for text in rules or ["None holds up on held-out rows."]]
    foot = wrapped(f"{scene.left_out}. {scene.footnote}" if scene.left_out else scene.footnote, width, lines=3)
    text_height = _LINE * (2 + sum(text.count("\n") + 1 for text in [*lines, foot]))
    bottom = min(0.6, (text_height + 34) / height)
    _bars(ax, scene.drivers, (0, bottom, 0.36, 1 - bottom), width, height)
    shown = sorted(scene.drivers, key=lambda driver: driver.name != first)
    shown = shown[: max(1, min(_MAX_EFFECTS, sum(d.significant or d.name == first for d in shown)))]
    across, down = (1, 1) if len(shown) == 1 else (2, (len(shown) + 1) // 2)
    focus = np.ones(len(scene.rows), dtype=bool) if selected is None else np.isin(scene.rows, selected)
    left, gap = 0.4 + (22 + max(text_width(tick.label, 7) for tick in scene.ticks)) / width, 34 / height
    wide, tall = (1 - left + 0.02) / across, (1 - bottom + gap) / down
    for at, driver in enumerate(shown):
        box = left + at % across * wide, 1 + gap - (at // across + 1) * tall, wide - 0.02, tall - gap
        _effect(ax.inset_axes(box), scene, driver, focus, labelled=at % across == 0)
    y = text_height
    styled: list[tuple[str, dict[str, Any]]] = [
        (scene.rules_title, {"weight": "bold"}),
        *((line, {}) for line in lines),
        (foot, {"color": MUTED}),
    ]
    for text, style in styled:
        y -= _LINE / 2 * (text is foot)
        ax.text(0, y / height, plain(text), va="top", transform=ax.transAxes, linespacing=1.4, **style)
        y -= _LINE * (text.count("\n") + 1)
    dot: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": ""}
    marks = [
        (Patch(color=ACCENT), "Share, with its 95% interval"),
        (Patch(color=_CHANCE), "Cannot be told from chance"),
        (Line2D([], [], color=ACCENT), "Effect, the others averaged out"),
        (Line2D([], [], color=_DOT, **dot), scene.dots_label),
        (Line2D([], [], color=_WANTED, **dot), scene.wanted_label),
    ]
    legend_below(ax, marks, columns=5)


def _bars(ax: Axes, drivers: Sequence[DriverRow], box: tuple[float, ...], width: float, height: float) -> None:
    shown = drivers[: max(3, min(_MAX_BARS, int(box[3] * height / 13) - 1))]
    names = fitted_names([driver.name for driver in shown], 0.5 * box[2] * width, 8, 2 if len(shown) <= 8 else 1)
    margin = (max(text_width(line) for name in names for line in name.split("\n")) + 6) / width
    bars = ax.inset_axes((margin, box[1], box[2] - margin, box[3]))
    most = max(driver.high for driver in shown)
    for at, (driver, name) in enumerate(zip(shown, names, strict=True)):
        colour = TEXT if driver.significant else MUTED
        bars.barh(at, driver.share, 0.55, color=ACCENT if driver.significant else _CHANCE)
        bars.plot([driver.low, driver.high], [at, at], color=TEXT, linewidth=0.8)
        for text, x, offset, side in ((name, 0, -5, "right"), (driver.label, driver.high, 4, "left")):
            bars.annotate(
                plain(text), (x, at), (offset, 0), textcoords="offset points", ha=side, va="center", color=colour
            )
    if rest := drivers[len(shown) :]:
        bars.text(0, len(shown), f"{len(rest)} more: {sum(d.share for d in rest):.0%} in all", va="center", color=MUTED)
    bars.set(xlim=(0, most * 1.22), ylim=(max(len(shown) + bool(rest), 7) - 0.5, -0.5))
    bars.set_axis_off()


def _effect(ax: Axes, scene: DriversScene, driver: DriverRow, focus: np.ndarray, labelled: bool) -> None:
    width, height = size_in_points(ax)
    for part, colour in ((~focus, FAINT), (focus & ~scene.wanted, _DOT), (focus & scene.wanted, _WANTED)):
        ax.scatter(driver.dots[part], scene.heights[part], s=6, color=colour, alpha=0.6, linewidths=0)
    starts = [at for at, point in enumerate(driver.points) if not point.joined]
    for start, end in zip(starts, [*starts[1:], len(driver.points)], strict=False):
        x, y, low, high = np.array([(p.x, p.y, p.low, p.high) for p in driver.points[start:end]]).T
        if len(x) > 1:
            ax.fill_between(x, low, high, color=ACCENT, alpha=0.2, linewidth=0)
        else:
            ax.vlines(x, low, high, color=ACCENT, linewidth=1.2)
        ax.plot(x, y, color=ACCENT, linewidth=1.4, marker="o", markersize=2.5 if len(x) > 1 else 4.5)
    ticks = _spaced(driver.ticks, width / 1.1)
    ax.set_xticks([tick.place for tick in ticks], [plain(tick.label) for tick in ticks])
    ax.set_yticks([tick.place for tick in scene.ticks], [tick.label if labelled else "" for tick in scene.ticks])
    ax.set(xlim=(-0.05, 1.05), ylim=(-0.04, 1.04))
    ax.tick_params(labelsize=7, length=2, color=MUTED, pad=2)
    ax.set_xlabel(plain(shortened(driver.axis, width)), labelpad=2)
    if labelled:
        ax.set_ylabel(plain(wrapped(scene.axis, height, lines=2)), labelpad=3)


def _spaced(ticks: Sequence[Tick], width: float) -> list[Tick]:
    kept: list[Tick] = []
    for tick in ticks:
        label = shortened(tick.label, max(40, width / len(ticks) - 4), 7)
        half = text_width(label, 7) / 2 + 3
        if all(abs(tick.place - other.place) * width >= half + text_width(other.label, 7) / 2 for other in kept):
            kept.append(Tick(tick.place, label))
    return kept
