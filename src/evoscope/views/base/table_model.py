"""The table that views share, and the base of the views that read it. Mirrors js/shared/table.ts."""

from typing import Any

import anywidget
import numpy as np

from evoscope.data.columns import Column, is_missing
from evoscope.data.results import Results
from evoscope.views.base.linked_view import LinkedView, checked_results
from evoscope.views.base.shared_model import SharedModel
from evoscope.views.base.wire import Scene, narrowest

FRONT, INFEASIBLE, FAILED = 1, 2, 3
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_cell(value: Any) -> str:
    """Return a value as it goes into a CSV file. An apostrophe keeps a spreadsheet from running text as a formula."""
    if is_missing(value):
        return ""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else str(value)


def row_status(results: Results) -> np.ndarray:
    """Return FRONT, INFEASIBLE, FAILED or 0 for each row."""
    status = np.where(results.failed, FAILED, np.where(results.feasible, 0, INFEASIBLE)).astype(np.uint8)
    status[results._front] = FRONT
    return status


def column_roles(results: Results) -> dict[str, str]:
    """Return each column's role, in the order that views list them. An objective's role is its direction."""
    others = {"variable": results.variables, "constraint": results.constraints, "information": results.information}
    return {**results.objectives, **{name: role for role, names in others.items() for name in names}}


def _sent(column: Column, role: str) -> dict[str, Any]:
    cells = tuple(map(spreadsheet_cell, column.levels))
    return {
        "name": column.name,
        "heading": spreadsheet_cell(column.name),
        "role": role,
        "kind": column.kind,
        "values": narrowest(column.values),
        "integer": column.integer,
        "labels": None if column.kind == "number" else column.labels,
        "cells": None if cells == column.labels else cells,
    }


class TableModel(SharedModel):
    """One `Results` in the browser."""

    _table = Scene()

    def __init__(self, results: Results) -> None:
        self.results = results
        self._table = {
            "columns": [_sent(results._column(name), role) for name, role in column_roles(results).items()],
            "index": None if results._row_labels is None else _sent(results._row_labels, "information"),
            "status": row_status(results),
            "feasible": bool(results.pareto.any()),
        }
        super().__init__()
        _open_tables[id(results)] = self

    def close(self) -> None:
        """Free the table."""
        if _open_tables.get(id(self.results)) is self:
            del _open_tables[id(self.results)]
        super().close()


_open_tables: dict[int, TableModel] = {}


class TableView(LinkedView):
    """A view that reads the shared table."""

    _table = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, results: Results, **traits: Any) -> None:
        self.results = checked_results(results, type(self).__name__)
        self._table = self._held_table = (_open_tables.get(id(results)) or TableModel(results)).acquire()
        self._notices = list(results.notices)
        super().__init__(results, **traits)

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        super().close()
        if (table := self.__dict__.pop("_held_table", None)) is not None:
            table.release()
