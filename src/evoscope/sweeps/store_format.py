"""A sweep's finished runs on disk: JSON Lines, one line that names the sweep and then one line a run.

A run is written whole with its line end, so a kill can only leave the last line short. A later line replaces an earlier
one for the same run. Readers ignore keys that they do not know; any other change needs a new version.
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from evoscope.data.errors import NoRows
from evoscope.sweeps.calls import Record
from evoscope.sweeps.table import run_table, typed_column
from evoscope.sweeps.values import decode

FORMAT = "evoscope-sweep"
VERSION = 1
DAMAGE = (ValueError, KeyError, TypeError, AttributeError, IndexError)


def is_store(text: str) -> bool:
    """Tell whether a text claims to be a store."""
    return bool(re.search(rf'"format"\s*:\s*"{FORMAT}"', text[:10_000]))


def stored_runs(text: str, path: Path) -> tuple[pd.DataFrame, list[str], list[int]]:
    """Return the table of a store's runs, its factors, and the numbers of the lines that could not be read."""
    first, *lines = text.split("\n")
    factors = store_header(path, first)["factors"]
    runs, damaged = {}, []
    for number, written in enumerate(lines, start=2):
        try:
            line = json.loads(written)
            settings = [line["settings"][name] for name in factors]
            runs[json.dumps([settings, line["seed"]])] = decode(settings), int(line["seed"]), stored_record(line)
        except DAMAGE:
            if written.strip():
                damaged.append(number)
    if not runs:
        raise NoRows(f"The store {path} holds no runs yet. Wait for the first to finish.")
    levels, seeds, records = zip(*runs.values(), strict=True)
    columns = {name: typed_column([settings[at] for settings in levels]) for at, name in enumerate(factors)}
    return run_table(columns, typed_column(list(seeds)), records), factors, damaged


def store_header(path: Path, first: bytes | str) -> dict[str, Any]:
    """Return a store's first line, after checking its format and version."""
    header = None
    with suppress(ValueError):
        header = json.loads(first)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise ValueError(f"{path} is not a sweep's store, and was left as it is. Choose another path.")
    if header.get("version") != VERSION:
        raise ValueError(
            f"The store {path} has format version {header.get('version')!r}, and this evoscope reads "
            f"version {VERSION}. Upgrade evoscope, or use a new store."
        )
    factors = header.get("factors")
    if not isinstance(factors, list) or not all(isinstance(name, str) for name in factors):
        raise ValueError(f'The first line of the store {path} has no list of "factors". Correct it.')
    return header


def stored_record(line: dict[str, Any]) -> Record:
    """Return how the run on one line ended."""
    return Record({name: decode(value) for name, value in line["outcomes"].items()}, line["error"])
