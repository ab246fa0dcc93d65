"""What has changed in a table, so that the browser is sent only that."""

from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from evoscope.views.base.sent_table import SentColumn, SentTable


class ValuePatch(TypedDict):
    """New values for some positions of an array, which may lie past its end."""

    rows: NDArray[np.intp]
    values: NDArray[Any]


class TextPatch(TypedDict):
    """What follows the first `kept` texts of a list."""

    kept: int
    rest: tuple[str, ...]


class ColumnPatch(TypedDict):
    """The changes to one column."""

    values: ValuePatch
    integer: bool
    labels: TextPatch | None
    cells: TextPatch | None


class TablePatch(TypedDict):
    """The changes to a table whose columns are the same."""

    size: int
    columns: list[ColumnPatch]
    index: ColumnPatch | None
    naming: str | None
    status: ValuePatch
    flaws: str
    feasible: bool
    fresh: NDArray[np.intp]


def table_patch(old: SentTable, new: SentTable) -> TablePatch | None:
    """Return what turns one table into the other, or None where their columns differ."""
    if _shape(old) != _shape(new):
        return None
    return {
        "size": len(new["status"]),
        "columns": [_column_patch(*pair) for pair in zip(old["columns"], new["columns"], strict=True)],
        "index": old["index"] and new["index"] and _column_patch(old["index"], new["index"]),
        "naming": new["naming"],
        "status": _value_patch(old["status"], new["status"]),
        "flaws": new["flaws"],
        "feasible": new["feasible"],
        "fresh": new["fresh"],
    }


def _shape(table: SentTable) -> list[tuple[str, str, str] | None]:
    return [
        column and (column["name"], column["role"], column["kind"]) for column in [*table["columns"], table["index"]]
    ]


def _column_patch(old: SentColumn, new: SentColumn) -> ColumnPatch:
    return {
        "values": _value_patch(old["values"], new["values"]),
        "integer": new["integer"],
        "labels": _text_patch(old["labels"], new["labels"]),
        "cells": _text_patch(old["cells"], new["cells"]),
    }


def _value_patch(old: NDArray[Any], new: NDArray[Any]) -> ValuePatch:
    same = (old == new[: len(old)]) | (np.isnan(old) & np.isnan(new[: len(old)]))
    rows = np.concatenate([np.flatnonzero(~same), np.arange(len(old), len(new))])
    return {"rows": rows, "values": new[rows]}


def _text_patch(old: tuple[str, ...] | None, new: tuple[str, ...] | None) -> TextPatch | None:
    if new is None:
        return None
    pairs = enumerate(zip(old or (), new, strict=False))
    kept = next((at for at, (before, now) in pairs if before != now), min(len(old or ()), len(new)))
    return {"kept": kept, "rest": new[kept:]}
