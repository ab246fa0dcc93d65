"""The form on which a visitor names the columns and gives each a role."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evoscope.app.advice import for_page
from evoscope.app.request import Request
from evoscope.app.scenes import ColumnPreview, Form, Mark
from evoscope.app.sources import Source
from evoscope.data.columns import holds_numbers, is_missing
from evoscope.data.durations import as_seconds
from evoscope.data.errors import ColumnError, OptionError, quoted
from evoscope.data.names import counted, match_names
from evoscope.data.results import others
from evoscope.readers.source_table import Options, renamed

_PREVIEW_ROWS = 4
_LONGEST_CELL = 80


def first_marks(source: Source, request: Request) -> list[Mark]:
    """Return the roles that the request gives, and otherwise those that the source records."""
    found, columns = source.found, list(source.found.frame.columns)
    factors = request.factors or source.factors
    variables = request.variables if request.variables is not None or request.factors else found.variables
    unclaimed = [] if request.factors else others(columns, found.information)
    roles: dict[str, Any] = dict.fromkeys(unclaimed if variables is None else variables, "variable")
    roles |= dict.fromkeys([*found.objectives, *found.undirected], "information" if request.objectives else "")
    roles |= dict.fromkeys(found.constraints if request.constraints is None else request.constraints, "constraint")
    roles |= dict.fromkeys(factors, "factor")
    roles |= request.objectives or found.objectives
    roles = dict(zip(match_names(roles, columns), roles.values(), strict=True))
    return [{"name": name, "role": roles.get(name, "information")} for name in columns]


def as_marked(source: Source, marks: list[Mark], view: str) -> tuple[Source, Request]:
    """Return the table under the visitor's names, and the request that their marks amount to."""
    names = [mark["name"].strip() for mark in marks]
    roles: dict[str, str] = {}
    for at, (name, mark) in enumerate(zip(names, marks, strict=True)):
        if not name:
            raise ColumnError(f"Column {at + 1} has no name. Give it one.", option="names")
        if name in roles:
            raise ColumnError(f"Two columns are named {quoted(name)}. Rename one of them.", column=name, option="names")
        roles[name] = mark["role"]

    def having(role: str) -> list[str]:
        return [name for name in names if roles[name] == role]

    goals = {name: role for name, role in roles.items() if role in ("min", "max")}
    if not goals:
        raise OptionError("Mark at least one column to minimise or maximise.", option="objectives")
    request = Request(None, None, view, goals, having("variable"), having("constraint"), having("factor"))
    return replace(source, found=renamed(source.found, Options(names)), factors=[]), request


def describe(source: Source, request: Request) -> Form:
    """Return what the form shows of a table."""
    found, frame = source.found, source.found.frame
    rows, columns = frame.shape
    runtime = found.runtime if found.runtime is not None and found.archives else {"NFE": []}
    return {
        "size": f"{counted(rows, 'row')}, {counted(columns, 'column')}",
        "about": source.about,
        "unnamed": found.unnamed,
        "notices": list(map(for_page, found.notices)),
        "columns": [_column(frame[name]) for name in frame],
        "file": request.file is not None,
        "sheets": sorted(found.sheets),
        "snapshots": [f"after {_cell(count)} evaluations" for count in runtime["NFE"]],
        "options": {
            "decimal": request.decimal,
            "encoding": request.encoding,
            "sheet": found.sheets[0] if found.sheets else None,
            "snapshot": (-1 if request.snapshot is None else request.snapshot) % max(len(found.archives), 1),
        },
    }


def _column(series: pd.Series) -> ColumnPreview:
    numeric = holds_numbers(series)
    present = series.dropna()
    if not len(present):
        summary = "empty"
    elif numeric:
        least, most = present.min(), present.max()
        summary = f"always {_cell(least)}" if least == most else f"{_cell(least)} to {_cell(most)}"
    else:
        summary = counted(present.astype(str).nunique(), "category", "categories")
    if 0 < len(present) < len(series):
        summary += f"; {len(series) - len(present):,} missing"
    cells = list(map(_cell, series.iloc[:_PREVIEW_ROWS]))
    measurable = numeric or series.dtype.kind == "b" or as_seconds(series) is not None
    return {"numeric": measurable, "summary": summary, "cells": cells}


def _cell(value: Any) -> str:
    """Spell a value with no thousands mark, so that a misread decimal mark stands out."""
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        size = abs(float(value))
        return f"{value:.0f}" if 1e5 <= size < 1e15 else f"{value:.{6 if size >= 1 else 4}g}"
    text = str(value)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
