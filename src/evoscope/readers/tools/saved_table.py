"""The Parquet file that a dashboard's `save_table` writes. docs/following.md describes its format."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import is_missing
from evoscope.data.errors import InputError
from evoscope.data.results import Results, coded
from evoscope.readers.source_table import SourceTable
from evoscope.sweeps.values import decode, encode

KEY, VERSION = b"evoscope", 1


def table_as_parquet(results: Results) -> bytes:
    """Return a file that holds the table's values, types and roles."""
    import pyarrow as pa
    from pyarrow import parquet

    table, frame, label = coded(results), results.frame.reset_index(drop=True), None
    if table.row_labels is not None:
        label = "_" * max(map(len, frame.columns)) + " index"
        frame[label] = results.frame.index.to_flat_index().to_series().array
    mixed = [name for name, column in frame.items() if column.dtype == object and not _is_text(column)]
    for name in mixed:
        frame[name] = [None if is_missing(cell) else json.dumps(_encoded(cell)) for cell in frame[name]]
    place = {name: at for at, name in enumerate(frame.columns)}
    described = {
        "version": VERSION,
        "objectives": [[place[name], way] for name, way in results.objectives.items()],
        **{role: [place[name] for name in getattr(results, role)] for role in ("variables", "constraints", "log")},
        "bounds": [[place[name], *ends] for name, ends in results.bounds.items()],
        "json": [place[name] for name in mixed],
        "index": None if label is None else [place[label], results.frame.index.name and str(results.frame.index.name)],
        "unfinished": {why: np.flatnonzero(rows).tolist() for why, rows in table.unfinished.items()},
        "notices": list(table.source_notices),
    }
    stored, file = pa.Table.from_pandas(frame, preserve_index=False), io.BytesIO()
    parquet.write_table(stored.replace_schema_metadata({**stored.schema.metadata, KEY: json.dumps(described)}), file)
    return file.getvalue()


def mark_table(found: SourceTable) -> bool:
    """Restore what such a file says about its columns."""
    if KEY not in found.metadata:
        return False
    try:
        described = json.loads(found.metadata[KEY])
        if described["version"] == VERSION:
            _restore(found, described)
            return True
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise InputError("The roles in this saved table do not fit its columns. Save it again.") from error
    raise InputError(f"The table has format version {described['version']!r}, not {VERSION}. Upgrade evoscope.")


def _restore(found: SourceTable, described: dict[str, Any]) -> None:
    frame, names = found.frame, found.frame.columns.tolist()
    for name in (names[at] for at in described["json"]):
        cells = [None if is_missing(cell) else decode(json.loads(cell)) for cell in frame[name]]
        frame[name] = pd.Series(cells, dtype=object)
    if described["index"]:
        at, title = described["index"]
        frame.index = pd.Index(frame.pop(names[at]), name=title).rename(title)
    found.objectives = {names[at]: way for at, way in described["objectives"]}
    found.variables, found.constraints, found.log = (
        [names[at] for at in described[role]] for role in ("variables", "constraints", "log")
    )
    found.bounds = {names[at]: (low, high) for at, low, high in described["bounds"]}
    found.unfinished = {why: np.isin(np.arange(len(frame)), rows) for why, rows in described["unfinished"].items()}
    found.notices += described["notices"]


def _is_text(column: pd.Series) -> bool:
    return all(isinstance(cell, str) or is_missing(cell) for cell in column)


def _encoded(cell: Any) -> Any:
    """A value that JSON has no form for is kept as its text, which is how categories are told apart anyway."""
    try:
        return encode(cell)
    except (TypeError, ValueError):
        return str(cell)
