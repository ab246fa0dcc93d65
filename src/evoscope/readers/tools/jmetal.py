"""Read jMetal's pair of files: variables in VAR, and objectives in FUN."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from evoscope.data.errors import InputError, Notice
from evoscope.data.results import check_size
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable, numbered
from evoscope.readers.text.delimited import read_delimited
from evoscope.readers.text.encodings import decode
from evoscope.readers.values import series_of

_PART = re.compile(r"(?<![A-Z])(VAR|FUN)(?![A-Za-z])")
_BINARY_TEXT = re.compile(r"(?:[01\s,;\[\]]++|True|False)++")
_BINARY_VARIABLE = re.compile(r"\[[^\[\]]*\]|\w+")
_BITS = {"True": "1", "False": "0"}


def from_text(text: str, file: SourceFile, options: Options) -> SourceTable | None:
    """Return the pair that a file's name says it is half of, unless it is a whole table itself."""
    names = paired_names(file.name)
    if not names or not (objectives := file if file.name == names[1] else file.beside(names[1])):
        return None
    alone = _half(text, Options(decimal=options.decimal), binary=file.name == names[0])
    if not alone.unnamed or len(options.names or ()) == alone.frame.shape[1] - len(alone.added):
        return None
    return _read_pair(file if file.name == names[0] else file.beside(names[0]), objectives, options)


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return the table in two paths, given in either order."""
    if not (isinstance(source, list | tuple) and len(source) == 2):
        return None
    if not all(isinstance(path, str | os.PathLike) for path in source):
        return None
    first, second = (SourceFile.at(Path(path).expanduser()).decompressed() for path in source)
    swapped = (paired_names(first.name) or ("", ""))[1] == first.name
    return _read_pair(second, first, options) if swapped else _read_pair(first, second, options)


def companions(name: str) -> list[str]:
    """Return the VAR file of a FUN file."""
    names = paired_names(name)
    return [names[0]] if names and name == names[1] else []


def paired_names(name: str) -> tuple[str, str] | None:
    """Return the VAR and FUN names that a file's name implies, whether or not both exist."""
    parts = list(_PART.finditer(name))
    if not parts:
        return None
    before, after = name[: parts[-1].start()], name[parts[-1].end() :]
    return f"{before}VAR{after}", f"{before}FUN{after}"


def _read_pair(variables: SourceFile | None, objectives: SourceFile, options: Options) -> SourceTable:
    """Return the two tables side by side. jMetal minimises, and stores a maximised objective negated."""
    files = {"f": objectives} if variables is None else {"x": variables, "f": objectives}
    parts, found = {}, SourceTable(pd.DataFrame())
    for prefix, file in files.items():
        text = decode(file.read(), options.encoding)[0]
        half = _half(text, replace(options, names=None, wanted=()), binary=prefix == "x")
        frame = half.frame.drop(columns=half.added).reset_index(drop=True)
        names = numbered(prefix, frame.shape[1]) if half.unnamed else list(frame)
        parts[prefix], new = frame.set_axis(names, axis=1), dict(zip(frame, names, strict=True))
        found.former_values |= {new[name]: values for name, values in half.former_values.items()}
        told = [notice for notice in half.notices if prefix == "f" or getattr(notice, "column", None) not in half.added]
        found.notices += [Notice(f"{file.name}: ", notice) for notice in told]
    if variables is None:
        found.notices.append(f"There is no VAR file beside {objectives.name}, so the table has no variables.")
    elif len(parts["x"]) != len(parts["f"]):
        raise InputError(
            f"{variables.name} has {len(parts['x']):,} rows, but {objectives.name} has {len(parts['f']):,}. "
            "Give the two files of one run.",
            file=variables.name,
        )
    found.frame = pd.concat(parts.values(), axis=1)
    found.objectives, found.variables = dict.fromkeys(parts["f"], "min"), list(parts.get("x", []))
    for name in half.added:
        found.add_column(name, half.frame[name].to_numpy())
    return found


def _half(text: str, options: Options, binary: bool) -> SourceTable:
    return (_binary_variables(text) if binary else None) or read_delimited(text, options)


def _binary_variables(text: str) -> SourceTable | None:
    """jMetal writes a bit string as 0110. jMetalPy writes a word for each bit, and once wrote [True, False]."""
    if not _BINARY_TEXT.fullmatch(text):
        return None
    rows = [_BINARY_VARIABLE.findall(line) for line in text.splitlines() if line.strip()]
    if not rows or not rows[0] or len(set(map(len, rows))) > 1:
        return None
    check_size(len(rows), len(rows[0]))
    columns, former = {}, {}
    for name, cells in zip(numbered("column ", len(rows[0])), zip(*rows, strict=True), strict=True):
        if set(cells) <= set(_BITS):
            columns[name] = pd.Series([cell == "True" for cell in cells])
            continue
        strings = ["".join(_BITS.get(word, word) for word in re.findall(r"\w+", cell)) for cell in cells]
        padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
        # 10 and 11 may be integers.
        if len(set(map(len, strings))) > 1 or not (padded or len(cells[0]) > 2):
            return None
        columns[name] = pd.Series(strings)
        if not padded and all(cell.isdigit() and len(cell) <= 1000 for cell in cells):
            former[name] = series_of(map(int, cells))
    return SourceTable(pd.DataFrame(columns), unnamed=True, former_values=former)
