"""A table in the form that the browser gets."""

from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.wording import in_words
from evoscope.data.columns import MISSING, Column, is_missing
from evoscope.data.results import Results, coded
from evoscope.views.base.wire import narrowest

FRONT, INFEASIBLE, FAILED = 1, 2, 3
STATUS_WORDS = ("", "on the front", "infeasible", "failed", "pruned", "unfinished", "superseded")
"""By status. Rows of FAILED and above have no score."""
BROWSER_CONSTANTS = {
    "FRONT": FRONT,
    "INFEASIBLE": INFEASIBLE,
    "FAILED": FAILED,
    "STATUS_WORDS": STATUS_WORDS,
    "MISSING": MISSING,
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_cell(value: Any) -> str:
    """Return a value as it goes into a CSV file. An apostrophe keeps a spreadsheet from running text as a formula."""
    if is_missing(value):
        return ""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else str(value)


def row_status(results: Results) -> np.ndarray:
    """Return each row's position in STATUS_WORDS."""
    status = np.where(results.failed, FAILED, np.where(results.feasible, 0, INFEASIBLE)).astype(np.uint8)
    for why, rows in coded(results).unfinished.items():
        status[rows] = STATUS_WORDS.index(why)
    status[coded(results).front] = FRONT
    return status


def flaws_label(status: NDArray[np.uint8]) -> str:
    """Return what a legend calls the rows that cannot be best, such as "Infeasible or pruned"."""
    flaws = [word for code, word in enumerate(STATUS_WORDS) if code > FRONT and (status == code).any()]
    return in_words(flaws, "or").capitalize() if flaws else ""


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
    naming: str | None
    """The column that names the rows, where the index does not."""
    status: NDArray[np.uint8]
    flaws: str
    """What a legend calls the rows whose status is above FRONT."""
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
    table, status = coded(results), row_status(results)
    return {
        "columns": [_sent(table.column(name), role) for name, role in column_roles(results).items()],
        "index": None if table.row_labels is None else _sent(table.row_labels, "information"),
        "naming": table.naming_column,
        "status": status,
        "flaws": flaws_label(status),
        "feasible": bool(results.pareto.any()),
        "fresh": np.empty(0, np.intp),
    }
