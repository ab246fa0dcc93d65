"""The table that views share, and the base of the views that read it."""

from typing import Any

import anywidget
import numpy as np

from evoscope.data.results import Results, coded
from evoscope.views.base.hosts.shared_model import SharedModel
from evoscope.views.base.linked_view import LinkedView, checked_results
from evoscope.views.base.sent_table import (
    SentTable,
    sent_table,
)
from evoscope.views.base.table_patch import TablePatch, table_patch
from evoscope.views.base.traits import Scene

MAX_PATCHES = 60


class TableModel(SharedModel):
    """One `Results` in the browser: whole, or as the changes to the model of a shorter table.

    No model ever changes, so a page that opens late, or is saved, needs nothing more from Python.
    """

    _table = Scene[SentTable | None]()
    _patch = Scene[TablePatch | None]()
    _previous = anywidget.WidgetTrait().tag(sync=True, optional=True)

    def __init__(self, results: Results, previous: "TableModel | None" = None) -> None:
        self.results: Results | None = results
        self.sent: SentTable | None = sent_table(results)
        self.patches = self.successors = 0
        patch = None
        if previous is not None and previous.results is not None and previous.sent is not None:
            before = coded(previous.results).failed
            finished = np.flatnonzero(before & ~results.failed[: len(before)])
            self.sent["fresh"] = np.concatenate([finished, np.arange(len(before), len(results))])
            patch = table_patch(previous.sent, self.sent) if previous.patches < MAX_PATCHES else None
        if previous is None or patch is None:
            self._table = self.sent
        else:
            self._patch, self._previous, self.patches = patch, previous.acquire(), previous.patches + 1
            previous.successors += 1
        super().__init__()
        _open_tables[id(results)] = self

    def release(self) -> None:
        """Count one user fewer. A model that only its successors need keeps nothing but what it sent."""
        super().release()
        if self._users == self.successors:
            self._forget()

    def close(self) -> None:
        """Free the table."""
        self._forget()
        previous = self._previous if self.comm is not None else None
        super().close()
        if previous is not None:
            previous.successors -= 1
            previous.release()

    def _forget(self) -> None:
        if _open_tables.get(id(self.results)) is self:
            del _open_tables[id(self.results)]
        self.results = self.sent = None


_open_tables: dict[int, TableModel] = {}


def shared_table(results: Results, previous: TableModel | None = None) -> TableModel:
    """Return the one model of a table, not yet acquired. `previous` is the model of the table that it grew from."""
    table = _open_tables.get(id(results))
    return table if table is not None and table.within_reach else TableModel(results, previous)


class TableView(LinkedView):
    """A view that reads the shared table."""

    _table = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, results: Results, **traits: Any) -> None:
        self._hold(checked_results(results, type(self).__name__))
        super().__init__(results, **traits)

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        super().close()
        if (table := self.__dict__.pop("_held_table", None)) is not None:
            table.release()

    def _take(self, results: Results) -> None:
        super()._take(results)
        self._hold(results)

    def _hold(self, results: Results) -> None:
        previous = self.__dict__.get("_held_table")
        self._table = self._held_table = shared_table(results, previous).acquire()
        self.results, self._notices = results, list(results.notices)
        if previous is not None:
            previous.release()
