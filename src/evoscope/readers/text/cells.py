"""Turn columns of text into numbers or booleans, only where that cannot change what they mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evoscope.data.columns import EXACT_INTEGERS
from evoscope.data.names import counted
from evoscope.readers.source_table import ChoiceNeeded, shortened
from evoscope.readers.values import series_of

_GAPS = "\u00a0\u202f\u2009'’"
_ABSENT = r"(?i:n/?a|<na>|n\.a\.|null|none|missing|[-–—?]|#(?:n/a|div/0!|value!|num!|ref!|name\?|null!))"


def _number_pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_GAPS}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return rf"[-+−]?(?:{digits}(?:[eE][-+−]?[0-9]+)?|(?i:inf|infinity|nan))"


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_ANY_NUMBER = "|".join(_NUMBER.values())
looks_numeric = re.compile(_ANY_NUMBER).fullmatch
looks_absent = re.compile(f"|{_ABSENT}").fullmatch


@dataclass
class _Column:
    """Cells, with null for an empty one, and the decimal marks under which all of them are numbers."""

    name: str
    cells: pa.ChunkedArray
    numbers: pa.ChunkedArray
    marks: set[str]
    plain: bool = False


def type_columns(
    names: Sequence[str], columns: Sequence[pa.ChunkedArray], decimal: str | None = None, separator: str = ""
) -> tuple[list[pd.Series], list[str]]:
    """Return each column of trimmed text in the type that it spells, and notices of all that was not plain."""
    examined = [_examine(name, cells) for name, cells in zip(names, columns, strict=True)]
    evident = {mark for column in examined if len(column.marks) == 1 for mark in column.marks}
    typed: list[pd.Series] = []
    notices: list[str] = []
    for column in examined:
        mark = _decimal_mark(column, decimal, evident, separator, notices)
        typed.append(_numbers(column, mark, notices) if mark else _words(column, notices))
    return typed, notices


def _matches(cells: pa.ChunkedArray, pattern: str) -> pa.ChunkedArray:
    return pc.match_substring_regex(cells, f"^(?:{pattern})$")


def _all(cells: pa.ChunkedArray, pattern: str) -> bool:
    """Tell whether every cell that is not empty matches. The first few usually settle it."""
    return all(pc.all(_matches(part, pattern), min_count=0).as_py() for part in (cells[:64], cells))


def _first(cells: pa.ChunkedArray, mask: pa.ChunkedArray) -> str:
    """Describe the first cell under a mask, or return "" if there is none."""
    row = pc.index(mask, True).as_py()
    return f"row {row} holds {shortened(cells[row].as_py())}" if row >= 0 else ""


def _examine(name: str, cells: pa.ChunkedArray) -> _Column:
    cells = _blanked(cells, pc.equal(cells, ""))
    if pc.any(pc.match_substring_regex(cells, r"^0[0-9]")).as_py():
        return _Column(name, cells, cells, set())
    if _all(cells, r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"):
        return _Column(name, cells, cells, {".", ","} if _all(cells, _NUMBER[","]) else {"."}, plain=True)
    numbers = _blanked(cells, _matches(cells, _ABSENT))
    marks = {mark for mark, pattern in _NUMBER.items() if _all(numbers, pattern)}
    return _Column(name, cells, numbers, marks if numbers.null_count < len(numbers) else set())


def _blanked(cells: pa.ChunkedArray, mask: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.if_else(mask, None, cells) if pc.any(mask).as_py() else cells


def _decimal_mark(
    column: _Column, asked: str | None, evident: set[str], separator: str, notices: list[str]
) -> str | None:
    """Return the mark to read a column with, or None to keep it as text."""
    if not column.marks or column.marks == {"."}:
        return "." if column.marks else None
    comma = _first(column.cells, pc.match_substring(column.numbers, ","))
    about = f"Column {column.name!r}"
    if column.marks == {","}:
        if asked or not comma:
            return "," if asked == "," else None
        # Beside decimal points, "64,32" is more likely a pair than a number.
        if "." in evident:
            notices.append(f'{about} is kept as text, because {comma}. If that is a decimal comma, set decimal=",".')
            return None
        if separator == ",":
            notices.append(f'{about} was read with decimal commas: {comma}. To keep it as text, set decimal=".".')
        return ","
    doubt = comma or _first(column.cells, pc.match_substring(column.numbers, "."))
    if asked or not doubt:
        return asked or "."
    if evident == {","} and separator != ",":
        if not comma:
            notices.append(f'{about} was read with thousands points: {doubt}. For decimal points, set decimal=".".')
        return ","
    if not comma and "," not in evident:
        if separator == ";" and not evident:
            notices.append(f'{about} was read with decimal points: {doubt}. If they mark thousands, set decimal=",".')
        return "."
    if evident == {"."} and separator != ";":
        notices.append(f'{about} was read with thousands commas: {doubt}. For decimal commas, set decimal=",".')
        return "."
    raise ChoiceNeeded(
        f"{about} is ambiguous: {doubt}, where the {'comma' if comma else 'point'} could mark decimals or thousands. "
        'Set decimal="," if the file has decimal commas, or decimal="." if it has decimal points.',
        option="decimal",
        choices={".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5"},
    )


def _numbers(column: _Column, mark: str, notices: list[str]) -> pd.Series:
    cells = column.numbers
    if absent := cells.null_count - column.cells.null_count:
        example = _first(column.cells, pc.and_(pc.is_null(cells), pc.is_valid(column.cells)))
        notices.append(f"Column {column.name!r} has {counted(absent, 'word')} read as missing: {example}.")
    if not column.plain or mark == ",":
        cells = pc.replace_substring_regex(cells, f"[{_GAPS}{'.' if mark == ',' else ','}]", "")
        cells = pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")
    values = pc.cast(cells, pa.float64()).to_numpy()
    huge = np.flatnonzero(np.abs(values) >= EXACT_INTEGERS)
    whole = r"[-+]?[0-9]{1,1000}"
    if _all(cells, whole):
        if not len(huge):
            return pd.Series(values if cells.null_count else values.astype(np.int64))
        return series_of([None if cell is None else int(cell) for cell in cells.to_pylist()])
    if len(huge) and pc.any(_matches(cells.take(huge), whole)).as_py():
        spelt = zip(cells.to_pylist(), values.tolist(), strict=True)
        return series_of([int(cell) if cell and re.fullmatch(whole, cell) else value for cell, value in spelt])
    return pd.Series(values)


def _words(column: _Column, notices: list[str]) -> pd.Series:
    cells = column.cells
    if _all(cells, "(?i:true|false)"):
        flags: list[Any] = pc.equal(pc.utf8_lower(cells), "true").to_pylist()
        return series_of(flags)
    # Say why a column that is mostly numbers, or numbers with units, is text.
    nearly = _matches(
        cells, rf"[(\p{{Sc}}]? ?[-−－]?\p{{Nd}}[\p{{Nd}}.．, eE+-]*(?:[)%\p{{Sc}}]| \S{{1,4}})?|{_ABSENT}"
    )
    nearly = pc.and_(nearly, pc.invert(_matches(cells, rf"[0-9]+[-./][0-9]+[-./][0-9]+.*|{_ABSENT}")))
    if not column.marks and pc.mean(nearly).as_py() >= 0.5:
        reasons = (
            pc.invert(_matches(cells, f"{_ANY_NUMBER}|{_ABSENT}")),
            pc.match_substring_regex(cells, "^0[0-9]"),
            pc.match_substring(cells, ","),
        )
        reason = next(filter(None, (_first(cells, mask) for mask in reasons)))
        notices.append(f"Column {column.name!r} is kept as text, because {reason}.")
    return cells.to_pandas()
