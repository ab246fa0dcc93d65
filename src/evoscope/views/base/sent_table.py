"""A table in the form that the browser gets."""

from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import MISSING, Column, is_missing
from evoscope.data.results import Results, coded
from evoscope.views.base.wire import narrowest

FRONT, INFEASIBLE, FAILED = 1, 2, 3
BROWSER_CONSTANTS = {"FRONT": FRONT, "INFEASIBLE": INFEASIBLE, "FAILED": FAILED, "MISSING": MISSING}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_cell(value: Any) -> str:
    """Return a value as it goes into a CSV file. An apostrophe keeps a spreadsheet from running text as a formula."""
    if is_missing(value):
        return ""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else str(value)


def row_status(results: Results) -> np.ndarray:
    """Return FRONT, INFEASIBLE, FAILED or 0 for each row."""
    status = np.where(results.failed, FAILED, np.where(results.feasible, 0, INFEASIBLE)).astype(np.uint8)
    status[coded(results).front] = FRONT
    return status


def column_roles(results: Results) -> dict[str, str]:
    """Return each column's role, in the order that views list them. An objective's role is its direction."""
    others = {"variable": results.variables, "constraint": results.constraints, "information": results.information}
    return {**results.objectives, **{name: role for role, names in others.items() for name in names}}


class SentColumn(TypedDict):
    """One column as the browser gets it."""

    name: str
    heading: str
    """The name as it goes into a spreadsheet."""
    role: Literal["min", "max", "variable", "constraint", "information"]
    kind: Literal["number", "category", "ordinal"]
    values: NDArray[Any]
    """The numbers themselves or, with `labels`, each row's level."""
    integer: bool
    labels: tuple[str, ...] | None
    cells: tuple[str, ...] | None
    """The levels as they go into a spreadsheet, where that differs from `labels`."""


class SentTable(TypedDict):
    """One `Results` as the browser gets it."""

    columns: list[SentColumn]
    index: SentColumn | None
    status: NDArray[np.uint8]
    feasible: bool
    """False when the "front" is only the rows that violate least."""
    fresh: NDArray[np.intp]
    """The rows that the last update added or filled in."""


def _sent(column: Column, role: Any) -> SentColumn:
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


def sent_table(results: Results) -> SentTable:
    """Return a table as binary columns, each in the narrowest type that holds it exactly."""
    table = coded(results)
    return {
        "columns": [_sent(table.column(name), role) for name, role in column_roles(results).items()],
        "index": None if table.row_labels is None else _sent(table.row_labels, "information"),
        "status": row_status(results),
        "feasible": bool(results.pareto.any()),
        "fresh": np.empty(0, np.intp),
    }
