"""The key beside a compass: each ring's levels, and each factor's share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from evoscope.views.base.style import FAINT, MUTED, TEXT, plain, size_in_points
from evoscope.views.base.text_fitting import shortened, text_width, wrapped
from evoscope.views.compass.scene import MAX_CHIPS, CompassScene, Ring, Share, outcome_labels

# Text is measured at this size, and then scaled.
_POINTS = 8

Ends = tuple[float, float] | None


def grey(scene: CompassScene, value: float, ends: Ends) -> str:
    """Return an outcome's grey, darker for better. `ends` are the best and the worst outcome that are drawn."""
    if scene.classes:
        rising = int(np.searchsorted(scene.cuts, value, side="right")) / max(1, len(scene.cuts))
        merit = rising if scene.goal == "max" else 1 - rising
    else:
        merit = (value - ends[1]) / (ends[0] - ends[1]) if ends and ends[0] != ends[1] else 0.5
    return "#" + f"{round(232 - 196 * merit):02x}" * 3


def _clipped(text: str, room: float) -> str:
    return shortened(text, room * _POINTS, _POINTS)


def draw_key(ax: Axes, scene: CompassScene, rings: Sequence[Ring], ends: Ends) -> None:
    """Fill the axes with the key, in type as large as will fit."""
    ax.set_axis_off()
    width, height = size_in_points(ax)
    for size in np.arange(8, 2, -0.5):
        key = _Key(width / size)
        key.fill(scene, rings, ends)
        if key.y * size <= height and width / size >= 22:
            break
    spare = (height / size - key.y) / 2
    ax.set(xlim=(0, width / size), ylim=(key.y + spare, -spare))
    for box in key.boxes:
        ax.add_patch(box)
    for x, y, text, style in key.texts:
        ax.text(x, y, plain(text), size=size, va="center", **style)


class _Key:
    """Lays the key out from the top, in units of its type size."""

    def __init__(self, width: float) -> None:
        self.width, self.y = width, 0.5
        self.boxes: list[Rectangle] = []
        self.texts: list[tuple[float, float, str, dict[str, Any]]] = []

    def fill(self, scene: CompassScene, rings: Sequence[Ring], ends: Ends) -> None:
        self.text(0, "From the centre (★ best)", color=MUTED)
        self.text(self.width, "Share", color=MUTED, ha="right")
        self.y += 2
        for ring in rings:
            self.share(ring.effect, ring.hue, weight="bold")
            labels = [f"{label} ★" if at == ring.best else label for at, label in enumerate(ring.labels)]
            if len(labels) <= MAX_CHIPS:
                self.chips(ring.colours, labels)
            else:
                best = "" if ring.best is None else labels[ring.best]
                self.strip(ring.colours, f"{ring.labels[0]} to {ring.labels[-1]}", best)
        measure = f" ({scene.measure})" if scene.measure else ""
        self.name(scene.outcome + measure, self.width, weight="bold")
        self.y += 1.5
        if scene.classes:
            step = -1 if scene.goal == "max" else 1
            greys = [grey(scene, value, ends) for value in (-np.inf, *scene.cuts)]
            self.chips(greys[::step], scene.classes[::step])
        elif ends:
            best, worst = outcome_labels(ends, scene.percent)
            self.strip([grey(scene, value, ends) for value in np.linspace(*ends, 40)], f"{best} (best)", worst)
        self.y += 0.4
        for other in scene.others:
            self.share(other, "#8a8a8a", color=MUTED)

    def text(self, x: float, words: str, **style: Any) -> None:
        self.texts.append((x, self.y, words, style))

    def box(self, x: float, width: float, height: float, colour: str | None) -> None:
        style: Any = {"facecolor": colour or "#f4f4f4", "edgecolor": colour or FAINT, "linewidth": 0.4}
        self.boxes.append(Rectangle((x, self.y - height / 2), width, height, **style))

    def name(self, words: str, room: float, **style: Any) -> None:
        first, *rest = wrapped(words, room * _POINTS, _POINTS, lines=3, bold="weight" in style).split("\n")
        self.text(0, first, **style)
        for line in rest:
            self.y += 1.2
            self.text(0, line, **style)

    def share(self, effect: Share, colour: str, **style: Any) -> None:
        length = 0.2 * self.width
        start = self.width - 3.8 - length
        self.box(start, length, 0.7, "#eeeeee")
        if effect.share:
            self.box(start, length * effect.share, 0.7, colour)
            if effect.faded:
                self.boxes[-1].set(facecolor="white", linewidth=0.7)
        self.text(self.width, effect.label, ha="right", color=MUTED if effect.faded else TEXT)
        self.name(effect.name, start - 0.5, **style)
        self.y += 1.5

    def chips(self, colours: Sequence[str | None], labels: Sequence[str]) -> None:
        x = 0.0
        for colour, whole in zip(colours, labels, strict=True):
            label = _clipped(whole, self.width - 1.4)
            room = 1.4 + text_width(label, _POINTS) / _POINTS
            if x and x + room > self.width:
                x, self.y = 0.0, self.y + 1.4
            self.box(x, 1, 1, colour)
            self.text(x + 1.4, label)
            x += room + 1.2
        self.y += 2.3

    def strip(self, colours: Sequence[str | None], first: str, last: str) -> None:
        picks = np.unique(np.linspace(0, len(colours) - 1, 40).round().astype(int))
        for place, at in enumerate(picks):
            self.box(self.width * place / len(picks), self.width / len(picks), 0.8, colours[at])
        self.y += 1.2
        self.text(0, _clipped(first, self.width / 2.1))
        self.text(self.width, _clipped(last, self.width / 2.1), ha="right")
        self.y += 2.1
