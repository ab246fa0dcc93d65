"""Read JSON Lines, or one JSON array of records."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from evoscope.data.results import check_size
from evoscope.readers.values import frame_of, series_of


def read_json(text: str) -> pd.DataFrame:
    """Return a row for each record. Nested keys are joined with a dot."""
    records = list(json_records(text))
    if len(records) == 1 and records[0] and all(isinstance(value, list) for value in records[0].values()):
        if len({len(value) for value in records[0].values()}) > 1:
            raise ValueError("The lists in the JSON file differ in length. Give each column a value for every row.")
        return pd.DataFrame({name: series_of(values) for name, values in records[0].items()})
    return frame_of([_unique(list(_flattened(record))) for record in records])


def json_records(text: str) -> Iterator[dict[str, Any]]:
    """Yield the objects in the text, whether they come one a line or in an array."""
    decoder = json.JSONDecoder(object_pairs_hook=_unique)
    if text.lstrip()[:1] != "[":
        check_size(text.count("\n{"), 1)
    at = 0
    while at < len(text):
        if text[at] in " \t\n,":
            at += 1
        elif text.startswith(("//", "```"), at):
            at = text.find("\n", at) + 1 or len(text)
        else:
            try:
                value, end = decoder.raw_decode(text, at)
            except (ValueError, RecursionError) as error:
                line = getattr(error, "lineno", text.count("\n", 0, at) + 1)
                reason = getattr(error, "msg", error)
                raise ValueError(f"Line {line:,} is not valid JSON: {reason}. Correct or remove it.") from error
            for record in value if isinstance(value, list) else [value]:
                if not isinstance(record, dict):
                    line = text.count("\n", 0, at) + 1
                    raise ValueError(f'Line {line:,} holds no record. Write each row as {{"cost": 1.5, "size": 2}}.')
                yield record
            at = end


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"A record has duplicate keys named {max(keys, key=keys.count)!r}")
    return record


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
