"""The key beside a compass: each ring's levels, and each factor's share. Mirrors js/views/compass/panel.ts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from evoscope.views.base.style import FAINT, MUTED, plain, size_in_points
from evoscope.views.compass.scene import CompassScene, Ring, outcome_labels

FAILED = "#e8590c"
_MOST_CHIPS = 12
_LETTER = 0.6

Ends = tuple[float, float] | None


def grey(scene: CompassScene, value: float, ends: Ends) -> str:
    """Return an outcome's grey, darker for better. `ends` are the best and the worst outcome that are drawn."""
    if scene.classes:
        rising = int(np.searchsorted(scene.cuts, value, side="right")) / max(1, len(scene.cuts))
        merit = rising if scene.goal == "max" else 1 - rising
    else:
        merit = (value - ends[1]) / (ends[0] - ends[1]) if ends and ends[0] != ends[1] else 0.5
    return "#" + f"{round(232 - 196 * merit):02x}" * 3


def clipped(text: str, room: float, size: float) -> str:
    """Cut the middle out of text that is wider than `room` points."""
    text, most = " ".join(text.split()), max(3, int(room / size / _LETTER))
    return text if len(text) <= most else f"{text[: most - 1 - most // 3]}…{text[len(text) - most // 3 :]}"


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
            self.share(ring.name, ring.share, ring.share_label, ring.hue, weight="bold")
            labels = [f"{label} ★" if at == ring.best else label for at, label in enumerate(ring.labels)]
            if len(labels) <= _MOST_CHIPS:
                self.chips(ring.colours, labels)
            else:
                best = "" if ring.best is None else labels[ring.best]
                self.strip(ring.colours, f"{ring.labels[0]} to {ring.labels[-1]}", best)
        measure = f" ({scene.measure})" if scene.measure else ""
        self.text(0, clipped(scene.outcome + measure, self.width / 1.1, 1), weight="bold")
        self.y += 1.5
        if scene.classes:
            step = -1 if scene.goal == "max" else 1
            greys = [grey(scene, value, ends) for value in (-np.inf, *scene.cuts)]
            self.chips(greys[::step], scene.classes[::step])
        elif ends:
            best, worst = outcome_labels(ends, scene.percent)
            self.strip([grey(scene, value, ends) for value in np.linspace(*ends, 40)], f"{best} (best)", worst)
        self.y += 0.4
        for name, share, label in scene.others:
            self.share(name, share, label, "#8a8a8a", color=MUTED)

    def text(self, x: float, words: str, **style: Any) -> None:
        self.texts.append((x, self.y, words, style))

    def box(self, x: float, width: float, height: float, colour: str | None) -> None:
        style: Any = {"facecolor": colour or "#f4f4f4", "edgecolor": colour or FAINT, "linewidth": 0.4}
        self.boxes.append(Rectangle((x, self.y - height / 2), width, height, **style))

    def share(self, name: str, share: float, label: str, colour: str, **style: Any) -> None:
        length = 0.2 * self.width
        start = self.width - 3.2 - length
        self.text(0, clipped(name, (start - 0.5) / (1.1 if "weight" in style else 0.92), 1), **style)
        self.box(start, length, 0.7, "#eeeeee")
        if share:
            self.box(start, length * share, 0.7, colour)
        self.text(self.width, label, ha="right")
        self.y += 1.5

    def chips(self, colours: Sequence[str | None], labels: Sequence[str]) -> None:
        x = 0.0
        for colour, whole in zip(colours, labels, strict=True):
            label = clipped(whole, self.width - 1.4, 1)
            room = 1.4 + _LETTER * len(label)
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
        self.text(0, clipped(first, self.width / 2.1, 1))
        self.text(self.width, clipped(last, self.width / 2.1, 1), ha="right")
        self.y += 2.1
