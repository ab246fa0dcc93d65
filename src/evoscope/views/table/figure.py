"""The first rows of a table."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from evoscope.analysis.wording import number
from evoscope.data.columns import Column
from evoscope.data.names import counted
from evoscope.views.base.style import FAINT, headline, plain, size_in_points
from evoscope.views.base.text_fitting import fitted_names, shortened, text_width

_SIZE = 7
_NAME_WIDTH, _CELL_WIDTH, _GAP = 76, 150, 10
_MAX_COLUMNS = 100


def draw_table(ax: Axes, columns: Sequence[Column], rows: NDArray[np.intp], total: int) -> None:
    """Draw `rows`, of `total` listed, with as many columns as fit. The headline says what is left out."""
    first = columns[:_MAX_COLUMNS]
    names = ["row", *fitted_names([column.name for column in first], _NAME_WIDTH, _SIZE, lines=3, bold=True)]
    cells = [[str(row) for row in rows], *([_cell(column, row) for row in rows] for column in first)]
    widths = [
        _GAP + max(text_width(name, _SIZE, bold=True), text_width("\n".join(texts), _SIZE))
        for name, texts in zip(names, cells, strict=True)
    ]
    width, height = size_in_points(ax)
    edges = np.cumsum(widths) / width
    fitting = max(2, int((edges <= 1).sum()))
    head = min(0.5, 9 * max(name.count("\n") + 1 for name in names[:fitting]) / height)
    lines = max(len(rows), 10)
    ax.set_axis_off()
    ax.set(xlim=(0, 1), ylim=(lines + 0.5, 0.3 - lines * head / (1 - head)))
    for edge, name, texts in zip(edges[:fitting], names, cells, strict=False):
        ax.text(edge, 0.3, plain(name), ha="right", va="bottom", fontsize=_SIZE, fontweight="bold")
        for line, text in enumerate(texts, 1):
            ax.text(edge, line, plain(text), ha="right", va="center", fontsize=_SIZE)
    ax.hlines(np.arange(len(rows) + 1) + 0.5, 0, edges[fitting - 1], color=FAINT, linewidth=0.5)
    listed = counted(total, "row") if total == len(rows) else f"The first {len(rows)} of {total:,} rows"
    headline(ax, listed + (f", and {fitting - 1} of {len(columns):,} columns" if fitting <= len(columns) else ""))


def _cell(column: Column, row: int) -> str:
    value = column.values[row]
    return number(value, 5) if column.kind == "number" else shortened(column.labels[int(value)], _CELL_WIDTH, _SIZE)
