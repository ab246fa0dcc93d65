"""A sortable table of the selected rows."""

from typing import TYPE_CHECKING, Any

import numpy as np
import traitlets

from evoscope.data.names import match_name
from evoscope.data.results import Results, coded
from evoscope.views.base.sent_table import column_roles
from evoscope.views.base.table_model import TableView

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Table(TableView):
    """The selected rows, or all rows when none is, with a CSV download.

    Parameters
    ----------
    results : Results
        The table to show.
    **traits
        Any trait's first value.

    Examples
    --------
    >>> import evoscope as es
    >>> view = es.Table(es.datasets.load("hanoi_many"), sort="cost")
    >>> view.selected = [3, 7]
    >>> len(view.chosen)
    2
    >>> view.selected = []
    """

    _bundle = "table"
    _choices = ("sort", "descending")

    sort = traitlets.Unicode(None, allow_none=True).tag(sync=True)
    """The column to sort by. None means a linked preference's score, or else the rows' own order."""
    descending = traitlets.Bool(False).tag(sync=True)
    """Whether the sorted column's highest value comes first."""
    page_size = traitlets.Int(10, min=1, max=500).tag(sync=True)
    """How many rows show at once. A table that is given a height shows as many as fit."""

    def __init__(self, results: Results, **traits: Any) -> None:
        super().__init__(results, **traits)

    @property
    def _inches(self) -> tuple[float, float]:  # type: ignore[override]
        return 11.0, max(3.0, 0.8 + 0.17 * min(self.page_size, len(self.results)))

    @traitlets.validate("sort")
    def _check_sort(self, proposal: traitlets.Bunch) -> str | None:
        return None if proposal.value is None else match_name(proposal.value, self.results.frame.columns)

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.table.figure import draw_table

        selection = self._selection
        rows = np.sort(np.array(self.selected, dtype=np.intp)) if selection.active else np.arange(len(self.results))
        if self.sort is not None:
            values = coded(self.results).column(self.sort).values[rows]
            rows = rows[np.argsort(-values if self.descending else values, kind="stable")]
        elif selection.ranking is not None:
            order = selection.ranking.order
            rows = np.concatenate([order[np.isin(order, rows)], np.setdiff1d(rows, order)])
        columns = [coded(self.results).column(name) for name in column_roles(self.results)]
        draw_table(ax, columns, rows[: self.page_size], len(rows))
