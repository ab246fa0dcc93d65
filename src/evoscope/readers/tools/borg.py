"""Read the format that Borg and MOEA Framework share: rows of values, `//Key=value` lines, and `#` after each set."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evoscope.data.errors import InputError, NoRows, Notice, OptionError, Setting, quoted
from evoscope.data.names import counted
from evoscope.data.results import check_size
from evoscope.readers.containers.json_tables import looks_like_json
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable, given_names, numbered
from evoscope.readers.text.cells import type_columns
from evoscope.readers.text.encodings import decode
from evoscope.readers.text.grid import Grid
from evoscope.readers.text.numbers import looks_numeric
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


def from_text(text: str, file: SourceFile, options: Options) -> SourceTable | None:
    """Return the table in a file of this format, or in the runtime file whose columns this one names."""
    if is_borg_format(text) and not looks_like_json(text, file):
        return read_borg(text, file, options)
    if len(text) > 1_000_000 or "\n" in text.strip() or not (runtime := _runtime_beside(file)):
        return None
    content, guesses = decode(runtime.read(), options.encoding)
    found = read_borg(content, runtime, options)
    found.notices = [*guesses, *found.notices, f"{file.name} holds only names, so the table comes from {runtime.name}."]
    return found


def companions(name: str) -> list[str]:
    """Return the files that name the columns of a runtime file."""
    before, word, after = name.rpartition("runtime")
    return [f"{before}{part}{after}" for part in _NAME_FILES] if word else []


def is_borg_format(text: str) -> bool:
    """Tell whether the text has a runtime file's properties or MOEA Framework's header."""
    return bool(_SIGNS.search(text[:20_000]) or ("=" in text and "\n//NFE=" in text))


def read_borg(text: str, file: SourceFile, options: Options) -> SourceTable:
    """Return one snapshot of a runtime file, or all the sets of any other."""
    check_size(text.count("\n") - text.count("\n//") - text.count("\n#"), 1)
    comments, blocks = _blocks(text)
    notices = _drop_cut_off(blocks, text)
    rows = {line: row for block in blocks for line, row in block.rows.items()}
    if not rows:
        raise NoRows("The file has no complete set of solutions. Let the run write one, and read it again.")
    cells = _cells(rows)
    header = parse_header(comments, len(cells))
    beside = None if header else _names_beside(file, len(cells))
    default = [column.name for column in header.columns] if header else numbered("column ", len(cells))
    names = given_names(options, [name for part in beside.values() for name in part] if beside else default)
    table = _typed(names, cells, header, options, notices)
    found = SourceTable(
        table,
        notices=notices,
        nonzero_violates=not header,
        unnamed=not (header or beside or options.names),
        names_applied=True,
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
        raise InputError(
            f"Line {list(rows)[at]:,} has {counted(widths[at], 'value')}, but other solutions have {width}. "
            "Complete or remove the line.",
            line=list(rows)[at],
        )
    check_size(len(rows), width)
    return [pc.list_element(split, column) for column in range(width)]


def _typed(
    names: list[str], cells: list[pa.ChunkedArray], header: Header | None, options: Options, notices: list[str]
) -> pd.DataFrame:
    """Type the columns. Bit strings and permutations are text, however much they look like numbers."""
    kinds = [column.kind for column in header.columns] if header else [""] * len(names)
    numeric = [at for at, kind in enumerate(kinds) if kind not in _TEXT_VARIABLES]
    grid = Grid.of([cells[at] for at in numeric])
    typed = type_columns([names[at] for at in numeric], grid, options.decimal or ".", wanted=options.wanted)
    notices += typed.notices
    texts = pd.DataFrame({at: cells[at].to_pandas() for at, kind in enumerate(kinds) if kind in _TEXT_VARIABLES})
    joined = pd.concat([typed.frame.set_axis(numeric, axis=1), texts], axis=1)
    return joined.sort_index(axis=1).set_axis(names, axis=1)


def _runtime_beside(file: SourceFile) -> SourceFile | None:
    """Return the runtime file for which this file's name says that it holds column names."""
    for part in _NAME_FILES:
        before, word, after = file.name.rpartition(part)
        if word and (runtime := file.beside(f"{before}runtime{after}")):
            return runtime
    return None


def _names_beside(file: SourceFile, width: int) -> dict[str, list[str]] | None:
    """Read run_decisions.txt, run_objectives.txt and run_metrics.txt beside run_runtime.txt, if they fit."""
    names = {
        part: [name.strip() for name in re.split("[,\n]", decode(other.read())[0]) if name.strip()]
        for part, other in zip(_NAME_FILES, map(file.beside, companions(file.name)), strict=False)
        if other
    }
    return names if {"decisions", "objectives"} <= set(names) and sum(map(len, names.values())) == width else None


def _take_snapshot(found: SourceTable, blocks: list[_Block], snapshot: int | None) -> None:
    edges = np.cumsum([0, *(len(block.rows) for block in blocks)])
    found.archives = [found.frame.iloc[start:end].reset_index(drop=True) for start, end in pairwise(edges)]
    found.runtime = frame_of([{key: _fact(value) for key, value in block.facts.items()} for block in blocks])
    if not isinstance(snapshot, int | np.integer | None) or not -len(blocks) <= (snapshot or 0) < len(blocks):
        raise OptionError(
            Setting("snapshot"),
            f" must be a position from 0 to {len(blocks) - 1}, or -1 for the last: not {quoted(snapshot)}.",
        )
    found.frame = found.archives[-1 if snapshot is None else snapshot]
    if not len(found.frame):
        raise NoRows(
            "This snapshot's archive is empty, as when nothing is feasible yet. Set ",
            Setting("snapshot"),
            " to another.",
        )
    if not found.runtime["NFE"].is_monotonic_increasing:
        found.notices.append(
            Notice(
                "NFE falls back, so the file holds several runs. Set ", Setting("snapshot"), " to read an earlier one."
            )
        )


def _fact(text: str) -> int | float | str:
    try:
        return (int(text) if text.isdigit() else float(text)) if looks_numeric(text) else text
    except ValueError:
        return text
