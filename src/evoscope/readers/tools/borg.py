"""Read the format that Borg and MOEA Framework share: rows of values, `//Key=value` lines, and `#` after each set."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evoscope.data.names import counted
from evoscope.data.results import check_size
from evoscope.readers.source_table import Options, SourceTable, given_names, numbered
from evoscope.readers.text.cells import looks_numeric, type_columns
from evoscope.readers.text.encodings import read_text
from evoscope.readers.tools.moea_header import Header, mark_roles, parse_header
from evoscope.readers.values import frame_of

_SIGNS = re.compile(r"^//\s*\w+\s*=|^#\s*(NumberOf)?Objectives\s*=\s*\d+\s*$", re.MULTILINE)
_NAME_FILES = ("decisions", "objectives", "metrics")
_TEXT_VARIABLES = ("BinaryVariable", "Permutation", "Subset")


@dataclass
class _Block:
    """One set of solutions, each with its line number."""

    facts: dict[str, str] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)
    closed: bool = False


def is_borg_format(text: str) -> bool:
    """Tell whether the text has a runtime file's properties or MOEA Framework's header."""
    return bool(_SIGNS.search(text[:20_000]) or "\n//NFE=" in text)


def read_borg(text: str, path: Path, options: Options) -> SourceTable:
    """Return one snapshot of a runtime file, or all the sets of any other."""
    check_size(text.count("\n") - text.count("\n//") - text.count("\n#"), 1)
    comments, blocks = _blocks(text)
    notices = _drop_cut_off(blocks, text)
    rows = {line: row for block in blocks for line, row in block.rows.items()}
    if not rows:
        raise ValueError("The file has no complete set of solutions. Let the run write one, and read it again.")
    cells = _cells(rows)
    header = parse_header(comments, len(cells))
    beside = None if header else _names_beside(path, len(cells))
    default = [column.name for column in header.columns] if header else numbered("column ", len(cells))
    names = given_names(options, [name for part in beside.values() for name in part] if beside else default)
    table = _typed(names, cells, header, options, notices)
    found = SourceTable(
        table, notices=notices, nonzero_violates=not header, unnamed=not (header or beside or options.names)
    )
    if any("NFE" in block.facts for block in blocks):
        _take_snapshot(found, blocks, options.snapshot)
    elif len(blocks) > 1:
        notices.append(f"The file's {len(blocks)} sets were joined. The index is each row's set.")
        table.index = pd.Index(np.repeat(range(len(blocks)), [len(block.rows) for block in blocks]), name="set")
    if header:
        mark_roles(found, header)
    elif beside:
        variables, objectives = len(beside["decisions"]), len(beside["objectives"])
        found.variables = names[:variables]
        found.objectives = dict.fromkeys(names[variables : variables + objectives], "min")
    return found


def _blocks(text: str) -> tuple[list[str], list[_Block]]:
    comments, blocks = [], [_Block()]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        block = blocks[-1]
        if line.startswith("#"):
            comments.append(line)
            if block.rows or block.facts:
                block.closed = True
                blocks.append(_Block())
        elif line.startswith("//"):
            key, _, value = (part.strip() for part in line[2:].partition("="))
            if key in block.facts:
                blocks.append(_Block())
            blocks[-1].facts[key] = value
        elif line and not line.startswith("```"):
            block.rows[number] = line
    return comments, [block for block in blocks if block.rows or block.facts]


def _drop_cut_off(blocks: list[_Block], text: str) -> list[str]:
    """Remove the sets that a run did not finish writing, and say so."""
    uses_marks = any(block.closed for block in blocks)

    def is_whole(block: _Block) -> bool:
        if block.closed:
            return True
        if block is blocks[-1] and block.facts and not text.endswith("\n"):
            return False
        size = block.facts.get("ArchiveSize", "")
        return len(block.rows) == int(size) if size.isdigit() else bool(block.rows) and not uses_marks

    count = len(blocks)
    blocks[:] = filter(is_whole, list(blocks))
    if len(blocks) == count:
        return []
    return [f"The file is cut off in the middle of a snapshot. Read the {counted(len(blocks), 'complete one')}."]


def _cells(rows: dict[int, str]) -> list[pa.ChunkedArray]:
    split = pc.ascii_split_whitespace(pa.chunked_array([list(rows.values())], pa.large_string()))
    if len(split[0]) == 1 and "," in split[0][0].as_py():
        split = pc.split_pattern(pa.chunked_array([list(rows.values())], pa.large_string()), ",")
    widths = pc.list_value_length(split).to_numpy()
    width = int(np.bincount(widths).argmax())
    for at in np.flatnonzero(widths != width)[:1]:
        raise ValueError(
            f"Line {list(rows)[at]:,} has {counted(widths[at], 'value')}, but other solutions have {width}. "
            "Complete or remove the line."
        )
    check_size(len(rows), width)
    return [pc.list_element(split, column) for column in range(width)]


def _typed(
    names: list[str], cells: list[pa.ChunkedArray], header: Header | None, options: Options, notices: list[str]
) -> pd.DataFrame:
    """Type the columns. Bit strings and permutations are text, however much they look like numbers."""
    kinds = [column.kind for column in header.columns] if header else [""] * len(names)
    numeric = [at for at, kind in enumerate(kinds) if kind not in _TEXT_VARIABLES]
    typed, doubts = type_columns([names[at] for at in numeric], [cells[at] for at in numeric], options.decimal or ".")
    notices += doubts
    columns = dict(zip(numeric, typed, strict=True))
    series = [columns[at] if at in columns else cells[at].to_pandas() for at in range(len(names))]
    return pd.concat(series, axis=1).set_axis(names, axis=1)


def runtime_beside(path: Path) -> Path | None:
    """Return the runtime file for which this file's name says that it holds column names."""
    for part in _NAME_FILES:
        before, word, after = path.name.rpartition(part)
        if word and (runtime := path.with_name(f"{before}runtime{after}")).is_file():
            return runtime
    return None


def _names_beside(path: Path, width: int) -> dict[str, list[str]] | None:
    """Read run_decisions.txt, run_objectives.txt and run_metrics.txt beside run_runtime.txt, if they fit."""
    before, word, after = path.name.rpartition("runtime")
    files = {part: path.with_name(f"{before}{part}{after}") for part in _NAME_FILES} if word else {}
    names = {
        part: [name.strip() for name in re.split("[,\n]", read_text(file)) if name.strip()]
        for part, file in files.items()
        if file.is_file()
    }
    return names if {"decisions", "objectives"} <= set(names) and sum(map(len, names.values())) == width else None


def _take_snapshot(found: SourceTable, blocks: list[_Block], snapshot: int | None) -> None:
    edges = np.cumsum([0, *(len(block.rows) for block in blocks)])
    found.archives = [found.frame.iloc[start:end].reset_index(drop=True) for start, end in pairwise(edges)]
    found.runtime = frame_of([{key: _fact(value) for key, value in block.facts.items()} for block in blocks])
    if not isinstance(snapshot, int | np.integer | None) or not -len(blocks) <= (snapshot or 0) < len(blocks):
        raise ValueError(
            f"snapshot must be a position from 0 to {len(blocks) - 1}, or -1 for the last: not {snapshot!r}."
        )
    found.frame = found.archives[-1 if snapshot is None else snapshot]
    if not len(found.frame):
        raise ValueError("This snapshot's archive is empty, as when nothing is feasible yet. Set snapshot to another.")
    if not found.runtime["NFE"].is_monotonic_increasing:
        found.notices.append("NFE falls back, so the file holds several runs. Set snapshot to read an earlier one.")


def _fact(text: str) -> int | float | str:
    try:
        return (int(text) if text.isdigit() else float(text)) if looks_numeric(text) else text
    except ValueError:
        return text
