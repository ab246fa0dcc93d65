"""Read JSON Lines, an array of records, and each layout that pandas writes."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from evoscope.data.errors import InputError, quoted
from evoscope.data.results import check_size
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable, numbered
from evoscope.readers.values import flattened, frame_from_columns, frame_of, series_of

_START = re.compile(r'(?:\s*(?://|```).*\n)*\s*(?:(?:\[\s*)?\{\s*["}]|\[\s*\[\s*(?:[-\d"]|null|true|false|NaN))')
_BETWEEN = re.compile(r"(?:[ \t\n,]+|(?://|```).*)*")
_ROW_LABEL = re.compile(r"-?\d{1,18}")

Document = tuple[int, Any]
"""A JSON value, and the line on which it starts."""


def looks_like_json(text: str, file: SourceFile) -> bool:
    """Tell whether a text starts as a table in JSON does, or its file's name says that it is one."""
    return bool(_START.match(text[:10_000])) or file.suffix in (".json", ".jsonl", ".ndjson")


def json_documents(text: str) -> Iterator[Document]:
    """Yield the values in the text, whether there is one or one a line."""
    decoder = json.JSONDecoder(object_pairs_hook=_unique)
    if text.lstrip()[:1] != "[":
        check_size(text.count("\n{"), 1)
    at, line = 0, 1
    while (start := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", at, start)
        try:
            value, at = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            line, reason = getattr(error, "lineno", line), str(getattr(error, "msg", error))[:150]
            raise InputError(f"Line {line:,} is not valid JSON: {reason}. Correct or remove it.", line=line) from error
        # A record on a line of its own is a row, so one that is too wide need not wait for the others.
        if isinstance(value, dict) and text.startswith("\n{", at):
            check_size(0, len(value))
        yield line, value
        line += text.count("\n", start, at)


def json_table(documents: Sequence[Document], options: Options) -> SourceTable:
    """Return a row for each record. Nested keys are joined with a dot."""
    if len(documents) == 1 and (found := _whole_table(documents[0][1], options)):
        return found
    records = []
    for line, value in documents:
        for record in value if isinstance(value, list) else [value]:
            if not isinstance(record, dict):
                message = f'Line {line:,} holds no record. Write each row as {{"cost": 1.5, "size": 2}}.'
                raise InputError(message, line=line)
            records.append(record)
    return SourceTable(_records(records))


def _whole_table(document: Any, options: Options) -> SourceTable | None:
    """Recognise the layouts in which one value holds the whole table."""
    if _is_list_of(document, list):
        return SourceTable(_rows(document, numbered("column ", len(document[0]))), unnamed=True)
    if _is_list_of(document, dict) and len(document) == 1:
        document = document[0] if _is_list_of(list(document[0].values()), list) else None
    if not isinstance(document, dict) or not document:
        return None
    data: Any = document.get("data")
    if {"columns", "data"} <= set(document) <= {"columns", "data", "index"} and (data == [] or _is_list_of(data, list)):
        names = [tuple(name) if isinstance(name, list) else name for name in document["columns"]]
        return SourceTable(_labelled(_rows(data, names), document.get("index", [])))
    if isinstance(document.get("schema"), dict) and isinstance(data, list) and all(isinstance(r, dict) for r in data):
        return SourceTable(_described(_records(data), document["schema"]))
    values = list(document.values())
    if _is_list_of(values, list):
        if len(set(map(len, values))) > 1:
            raise InputError("The lists in the JSON file differ in length. Give each column a value for every row.")
        return SourceTable(frame_from_columns(document))
    return _nested(document, options) if _is_list_of(values, dict) else None


def _nested(document: dict[str, dict[str, Any]], options: Options) -> SourceTable | None:
    """Read {column: {row: value}} or {row: {column: value}}, which only their keys and types tell apart."""
    outer, inner = list(document), list(dict.fromkeys(key for part in document.values() for key in part))
    first = outer[0]
    # One record of nested parts is a table of one row, whose columns are named "part.key".
    if any(name.startswith(f"{key}.") and name not in document for name in options.wanted for key in outer):
        return None
    regular = all(len(part) == len(inner) for part in document.values())
    signs = [
        (options.wanted_among(outer), options.wanted_among(inner)),
        (all(map(_ROW_LABEL.fullmatch, inner)), all(map(_ROW_LABEL.fullmatch, outer))),
    ]
    if regular and len(outer) * len(inner) > 1:
        by_row = [[part[key] for part in document.values()] for key in inner]
        signs.append((all(_one_type(part.values()) for part in document.values()), all(map(_one_type, by_row))))
    by_column = next((columns for columns, rows in signs if columns != rows), None)
    if by_column is None and not regular:
        return None
    notices = []
    if by_column is None:
        notices.append(f"The JSON file's outer keys, such as {quoted(first)}, were read as its columns.")
    elif not by_column:
        return SourceTable(_labelled(_records(list(document.values())), outer))
    check_size(len(inner), len(outer))
    columns = {name: [part.get(key) for key in inner] for name, part in document.items()}
    return SourceTable(_labelled(frame_from_columns(columns), inner), notices=notices)


def _one_type(values: Any) -> bool:
    return len({type(value) for value in values if value is not None}) <= 1


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, kind) for part in value)


def _rows(rows: list[list[Any]], names: Sequence[Any]) -> pd.DataFrame:
    check_size(len(rows), len(names))
    for at, row in enumerate(rows):
        if len(row) != len(names):
            raise InputError(f"Row {at} has {len(row):,} values, but the table has {len(names):,}. Correct it.", row=at)
    frame = pd.DataFrame({at: series_of(row[at] for row in rows) for at in range(len(names))})
    return frame.set_axis(pd.Index(names, tupleize_cols=False), axis=1)


def _records(records: list[dict[str, Any]]) -> pd.DataFrame:
    try:
        return frame_of([_unique(list(flattened(record))) for record in records])
    except RecursionError as error:
        raise InputError("The JSON file's records are nested too deeply. Write each row flat.") from error


def _described(frame: pd.DataFrame, schema: dict[str, Any]) -> pd.DataFrame:
    """Take out the columns that pandas wrote its index to."""
    keys = [key for key in schema.get("primaryKey") or [] if key in frame] if "pandas_version" in schema else []
    if keys == ["index"]:
        return _labelled(frame.drop(columns=keys), frame["index"].tolist())
    return frame.set_index(keys) if keys else frame


def _labelled(frame: pd.DataFrame, labels: Any) -> pd.DataFrame:
    """Return the table with these row labels, unless they only count the rows."""
    if not isinstance(labels, list) or len(labels) != len(frame):
        return frame
    if all(isinstance(label, str) and _ROW_LABEL.fullmatch(label) and str(int(label)) == label for label in labels):
        labels = list(map(int, labels))
    if labels == list(range(len(frame))):
        return frame
    labels = [tuple(label) if isinstance(label, list) else label for label in labels]
    return frame.set_axis(pd.Index(labels, tupleize_cols=False), axis=0)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        ((repeated, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"A record has duplicate keys named {quoted(repeated)}", column=repeated)
    return record
