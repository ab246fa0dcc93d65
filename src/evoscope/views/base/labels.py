"""Fit a network to its axes, and label it as room allows."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from evoscope.views.base.style import MUTED, TEXT, plain, size_in_points
from evoscope.views.base.text_fitting import text_width, wrapped

_CELL = 2.0
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (0.75, -0.75), (-0.75, -0.75), (0.75, 0.75), (-0.75, 0.75))


def fit_to_axes(ax: Axes, places: NDArray, margin: float, max_scale: float = np.inf) -> tuple[NDArray, float]:
    """Make the axes count points from their top left, and return the places centred there, with their scale."""
    size = np.array(size_in_points(ax))
    ax.set(xlim=(0, size[0]), ylim=(size[1], 0))
    ax.set_axis_off()
    if not len(places):
        return places, 1.0
    low, high = places.min(axis=0), places.max(axis=0)
    room = np.maximum(size - 2 * margin, size / 2)
    scale = min(max_scale, float((room / np.maximum(high - low, 1e-9)).min()))
    return (places - (low + high) / 2) * scale + size / 2, scale


def footnote(ax: Axes, lines: list[str], drop: float | None = None) -> None:
    """Write some lines under the axes, wrapped to their width: `drop` points down, or else just below the legend."""
    if not lines:
        return
    if drop is None:
        legend = ax.get_legend()
        drop = 4 + (0 if legend is None else (ax.bbox.y0 - legend.get_window_extent().y0) * 72 / ax.figure.dpi)
    width = max(140, size_in_points(ax)[0] - 10)
    text = "\n".join(wrapped(line, width, size=7.5, lines=6).replace("\n", "\n    ") for line in lines)
    where = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top", "linespacing": 1.5}
    ax.annotate(plain(text), (0, 0), (0, -drop), color=MUTED, fontsize=7.5, **where)  # type: ignore[arg-type]


class Labeller:
    """Writes labels where they cover no node and no other label, and as few links as they can."""

    def __init__(self, ax: Axes, places: NDArray, radii: NDArray, segments: NDArray) -> None:
        self.ax = ax
        shape = (np.array(size_in_points(ax)) // _CELL).astype(int) + 1
        self.taken, self.crossed = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
        for (x, y), radius in zip(places.tolist(), radii.tolist(), strict=True):
            self.taken[self._cells(x, y, 1.7 * radius, 1.7 * radius)] = True
        along = np.linspace(0, 1, 40)[:, None, None]
        cells = ((segments[:, 0] * along + segments[:, 1] * (1 - along)).reshape(-1, 2) // _CELL).astype(int)
        self.crossed[tuple(np.clip(cells, 0, shape - 1).T)] = True

    def write(
        self, text: str, at: NDArray, clear: float, size: float = 7, colour: str = TEXT, bold: bool = False
    ) -> bool:
        """Write beside a point, `clear` away from it, or on it when `clear` is 0. Tell whether there was room."""
        width, height = text_width(text, size, bold) + 1, size
        limit = np.array(self.taken.shape) * _CELL
        free: list[tuple[int, int, float, float]] = []
        for across, down in _SIDES if clear else ((0, 0),):
            x = at[0] + across * (clear + _CELL) + np.sign(across) * width / 2
            y = at[1] + down * (clear + _CELL) + np.sign(down) * height / 2
            inside = width / 2 <= x <= limit[0] - width / 2 and height / 2 <= y <= limit[1] - height / 2
            cells = self._cells(x, y, width, height)
            if inside and not self.taken[cells].any():
                free.append((int(self.crossed[cells].sum()), len(free), x, y))
        if free:
            *_, x, y = min(free)
            self.taken[self._cells(x, y, width + 2, height)] = True
            looks = {"fontsize": size, "color": colour, "fontweight": "bold" if bold else "normal", "zorder": 9}
            label = self.ax.text(x, y, plain(text), looks, ha="center", va="center_baseline")
            # An outline would turn the text into shapes in an SVG or PDF file, so only labels on a link get a backing.
            if not clear:
                label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.5})
        return bool(free)

    @staticmethod
    def _cells(x: float, y: float, width: float, height: float) -> tuple[slice, ...]:
        return tuple(
            slice(max(0, int((middle - span / 2) // _CELL)), max(0, int((middle + span / 2) // _CELL) + 1))
            for middle, span in ((x, width), (y, height))
        )
