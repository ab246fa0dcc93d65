"""What all figures share: colours, type, and the rule that users' text stays text."""

import io
import json
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from evoscope.views.base.text_fitting import text_width, wrapped

_PALETTE = json.loads(Path(__file__).with_name("palette.json").read_text(encoding="utf-8"))
RAMP = LinearSegmentedColormap.from_list("evoscope", _PALETTE["ramp"])
CATEGORIES: list[str] = _PALETTE["categories"]
ACCENT: str = _PALETTE["accent"]
PREFERRED: str = _PALETTE["preferred"]
TEXT, MUTED, FAINT, NOTICE = "#212121", "#5f5f5f", "#d6d6d6", "#8a4b00"
# A legend entry's mark and gaps, in points.
_LEGEND_KEY = 38

# matplotlib's settings are global: two threads' contexts would overlap, and leave ours in place for good.
_STYLE_LOCK = threading.RLock()
_SETTINGS: Any = {
    "font.size": 8,
    "text.usetex": False,
    "text.parse_math": True,
    "text.color": TEXT,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "evoscope",
}


class _NotebookFigure(Figure):
    """A figure that shows itself in a notebook, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return encode(self, "png", dpi=110)


@contextmanager
def house_style() -> Iterator[None]:
    """Return a context in which matplotlib uses evoscope's settings."""
    with _STYLE_LOCK, mpl.rc_context(_SETTINGS):
        yield


def new_axes(inches: tuple[float, float]) -> Axes:
    """Return the axes of a new figure, leaving a margin for a headline above and a legend below."""
    figure = _NotebookFigure(figsize=inches, facecolor="white")
    FigureCanvasAgg(figure)
    return figure.add_axes((0.04, 0.06, 0.92, 0.86))


def encode(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """Return a figure as the bytes of a "png", "svg" or "pdf" file."""
    file = io.BytesIO()
    with house_style():
        figure.savefig(file, format=kind, dpi=dpi, bbox_inches="tight", pad_inches=0.12)
    return file.getvalue()


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics. Pass every name and cell through this."""
    return str(text).replace("$", r"\$")


def size_in_points(ax: Axes) -> tuple[float, float]:
    """Return the width and height of axes, in the unit of font sizes."""
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def headline(ax: Axes, text: str, pad: float = 8) -> None:
    """Write what the picture shows above it, wrapped to its width."""
    lines = wrapped(text, max(180, size_in_points(ax)[0]), size=10, lines=5, bold=True)
    ax.set_title(plain(lines), loc="left", fontsize=10, fontweight="bold", pad=pad)


def dots_at(ax: Axes, places: NDArray[Any], **looks: Any) -> PathCollection:
    """Draw a marker at each row of an (n, 2) array."""
    return ax.scatter(places[:, 0], places[:, 1], **looks)


def legend_below(ax: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 4, drop: float = 0.0) -> None:
    """Put a legend under the axes, `drop` of their height below, in as many of `columns` as there is room for."""
    if entries:
        room = max(140, size_in_points(ax)[0])
        labels = [wrapped(label, room - _LEGEND_KEY, lines=2) for _, label in entries]
        widths = np.array([text_width(label) + _LEGEND_KEY for label in labels])
        columns = min(columns, len(labels))
        while columns > 1 and sum(part.max() for part in np.array_split(widths, columns)) > room:
            columns -= 1
        where: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -drop), "ncols": columns, "borderpad": 0}
        ax.legend([handle for handle, _ in entries], [plain(label) for label in labels], **where)


def notices_below(ax: Axes, notices: Sequence[str]) -> None:
    """Write notices under everything that has been drawn, since they change what the picture means."""
    if notices:
        drawn = (ax.get_tightbbox() or ax.bbox).transformed(ax.transAxes.inverted())
        lines = "\n".join(wrapped(notice, max(140, size_in_points(ax)[0]), lines=12) for notice in notices)
        ax.annotate(
            plain(lines), (0, min(drawn.y0, 0)), (0, -8), "axes fraction", "offset points", va="top", color=NOTICE
        )


def colour_bar(
    ax: Axes, bounds: tuple[float, float, float, float], title: str, ends: tuple[str, str], colours: Colormap = RAMP
) -> None:
    """Draw a horizontal colour key with a label at each end. `bounds` are in fractions of the axes."""
    bar = ax.inset_axes(bounds)
    bar.imshow([range(256)], cmap=colours, aspect="auto", extent=(0, 1, 0, 1))
    bar.set_axis_off()
    title = wrapped(title, max(130, 1.6 * size_in_points(ax)[0] * bounds[2]), lines=2)
    bar.text(0.5, 1.3, plain(title), ha="center", va="bottom", transform=bar.transAxes)
    for x, side, label in ((-0.03, "right", ends[0]), (1.03, "left", ends[1])):
        bar.text(x, 0.5, plain(label), ha=side, va="center", color=MUTED, transform=bar.transAxes)
