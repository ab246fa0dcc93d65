"""The dashboard's panels one above another, and the comparison of its shortlist."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from evoscope.views.base.style import FAINT, MUTED, TEXT, headline, notices_below, plain, size_in_points
from evoscope.views.base.text_fitting import fitted_names, shortened
from evoscope.views.base.view import View, panel_of
from evoscope.views.dashboard.comparison import Line

MAX_ROWS_ACROSS = 6
MAX_LINES = 24
EFFECT_COLOURS = {"better": "#00694b", "worse": "#a83c00", "": TEXT}
_PANEL_GAP, _HEADLINE_ROOM, _LINE_INCHES = 1.3, 0.7, 0.19


def stack_inches(heights: Sequence[float]) -> float:
    """Return the height of a figure for panels of these heights."""
    return sum(height + _PANEL_GAP for height in heights)


def comparison_inches(lines: Sequence[Line]) -> float:
    """Return the height that `draw_comparison` needs."""
    return (min(len(lines), MAX_LINES) + 1.5) * _LINE_INCHES


class Stack:
    """Hands out the room in `ax` from the top down."""

    def __init__(self, ax: Axes, inches: float) -> None:
        ax.set_axis_off()
        self._ax, self._inches, self._top = ax, inches, 1.0
        self._last: Axes | None = None

    def next(self, inches: float) -> Axes:
        """Return axes below all that has been drawn. Legends and notices hang under a panel by as much as they need."""
        if self._last is not None:
            drawn = (self._last.get_tightbbox() or self._last.bbox).transformed(self._ax.transAxes.inverted())
            self._top = min(drawn.y0, self._top) - _HEADLINE_ROOM / self._inches
        self._top -= inches / self._inches
        self._last = self._ax.inset_axes((0, self._top, 1, inches / self._inches))
        return self._last

    def add(self, view: View, shown_elsewhere: Sequence[str]) -> None:
        """Draw a view, with the notices that are its own."""
        ax = self.next(panel_of(view).inches[1])
        panel_of(view).draw(ax)
        # A view may find its notices only as it draws.
        notices_below(ax, [notice for notice in panel_of(view).notices if notice not in shown_elsewhere])


def draw_comparison(ax: Axes, titles: Sequence[str], lines: Sequence[Line]) -> None:
    """Draw the shortlist side by side. The headline says what did not fit."""
    shown, across = lines[:MAX_LINES], min(len(titles), MAX_ROWS_ACROSS)
    step = 0.8 / max(across, 3)
    width = size_in_points(ax)[0]
    ax.set_axis_off()
    ax.set(xlim=(0, 1), ylim=(len(shown) + 0.5, -1))
    for at, title in enumerate(titles[:across]):
        ax.text(
            0.2 + step * at, 0, plain(shortened(title, width * step - 8, bold=True)), va="center", fontweight="bold"
        )
    names = fitted_names([line.name for line in shown], width * 0.2 - 8)
    for y, (name, line) in enumerate(zip(names, shown, strict=True), 1):
        ax.text(0, y, plain(name), va="center")
        for at, cell in enumerate(line.cells[:across]):
            colour = EFFECT_COLOURS[cell.effect] if cell.differs or not at else MUTED
            text = plain(shortened(cell.with_remark, width * step - 6, 7.5))
            ax.text(0.2 + step * at, y, text, va="center", color=colour, fontsize=7.5)
    ax.hlines([y + 0.5 for y in range(len(shown) + 1)], 0, 0.2 + step * across, color=FAINT, linewidth=0.5)
    left_out = [f"the first {across} of {len(titles)} rows"] * (across < len(titles))
    left_out += [f"{len(shown)} of the {len(lines)} columns that differ"] * (len(shown) < len(lines))
    headline(ax, "The shortlist" + (f": {', and '.join(left_out)}" if left_out else ""))
