"""The first rows of a table."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from evoscope.analysis.wording import number
from evoscope.data.columns import Column
from evoscope.data.names import counted
from evoscope.views.base.style import FAINT, headline, plain, size_in_points

_LETTER_WIDTH = 4.6


def draw_table(ax: Axes, columns: Sequence[Column], rows: NDArray[np.intp], total: int) -> None:
    """Draw `rows`, of `total` listed, with as many columns as fit. The headline says what is left out."""
    texts = [("row", [str(row) for row in rows])]
    for column in columns:
        values = column.values[rows]
        cells = [number(v, 5) if column.kind == "number" else column.labels[int(v)][:40] for v in values]
        texts.append((textwrap.fill(column.name, 14, max_lines=2, placeholder="…"), cells))
    widths = [_LETTER_WIDTH * (2 + max(map(len, [*name.splitlines(), *cells, ""]))) for name, cells in texts]
    edges = np.cumsum(widths) / size_in_points(ax)[0]
    fitting = max(2, int((edges <= 1).sum()))
    ax.set_axis_off()
    ax.set(xlim=(0, 1), ylim=(max(len(rows), 10) + 0.5, -1.5))
    for edge, (name, cells) in zip(edges[:fitting], texts, strict=False):
        ax.text(edge, 0.2, plain(name), ha="right", va="bottom", fontsize=7, fontweight="bold")
        for line, cell in enumerate(cells, 1):
            ax.text(edge, line, plain(cell), ha="right", va="center", fontsize=7)
    ax.hlines(np.arange(len(rows) + 1) + 0.5, 0, edges[fitting - 1], color=FAINT, linewidth=0.5)
    listed = counted(total, "row") if total == len(rows) else f"The first {len(rows)} of {total:,} rows"
    headline(ax, listed + (f", and {fitting - 1} of {len(columns)} columns" if fitting <= len(columns) else ""))
