"""Turn columns of text into numbers or booleans, only where that cannot change what they mean."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evoscope.data.errors import CellError, ChoiceNeeded, Notice, Part, Setting, listed, quoted
from evoscope.data.names import counted
from evoscope.readers.text.grid import Grid, Mask, is_digit, matching, true_counts
from evoscope.readers.text.numbers import ABSENT, ANY_NUMBER, BRACKETED, NUMBER, Spelling
from evoscope.readers.values import series_of

MAX_COLUMN_NOTICES = 10
_POINT, _COMMA = Setting("decimal", "."), Setting("decimal", ",")
_WITH_UNIT = r"[(\p{Sc}]? ?[-−－]?\p{Nd}[\p{Nd}.．, eE+-]*(?:[)%\p{Sc}]| \S{1,4})?"
_DATE = r"[0-9]+[-./][0-9]+[-./][0-9]+.*"


@dataclass
class TypedColumns:
    """Columns in the types that they spell, and notices of all that was not plain."""

    frame: pd.DataFrame
    notices: list[str]
    as_text: dict[str, pd.Series] = field(default_factory=dict)
    """The columns that have negatives in brackets, as they were written."""


@dataclass
class _Column:
    """One column's cells, and the decimal marks under which all of them are numbers."""

    name: str
    cells: pa.Array
    empty: Mask
    spelling: Spelling
    marks: set[str]
    notices: list[Notice] = field(default_factory=list)

    def example(self, rows: Mask) -> tuple[int, str]:
        row = int(rows.argmax())
        return row, f"row {row} holds {quoted(self.cells[row].as_py())}"

    def holding(self, mark: str) -> Mask:
        return self.spelling.present & pc.match_substring(self.cells, mark).to_numpy(zero_copy_only=False)

    def note(self, fact: str, rows: Mask, *advice: Part) -> None:
        row, example = self.example(rows)
        sentence = f"Column {quoted(self.name)} {fact} {example}."
        self.notices.append(
            Notice(sentence, *advice, column=self.name, row=row, explains=CellError if advice else None)
        )

    def text(self) -> pd.Series:
        return (pc.if_else(self.empty, None, self.cells) if self.empty.any() else self.cells).to_pandas()


def type_columns(
    names: Sequence[str], grid: Grid, decimal: str | None = None, separator: str = "", wanted: Collection[str] = ()
) -> TypedColumns:
    """Type each column of trimmed text. A `wanted` one always has its notices, and may be all negatives in brackets."""
    wanted = {name.casefold() for name in wanted}
    absent = grid.matches(ABSENT, ~(grid.empty | is_digit(grid.first)))
    present = ~grid.empty & ~absent
    counts, padded = true_counts(present), true_counts(grid.zero_padded)
    bracketed = present & (grid.first == ord("("))
    columns, numeric, as_text = [], [], {}
    for at, (name, has_brackets) in enumerate(zip(names, true_counts(bracketed), strict=True)):
        cells = grid.column(at)
        spelling = Spelling(cells if counts[at] == grid.height else cells.filter(present[at]), present[at])
        column = _Column(name, cells, grid.empty[at], spelling, set())
        if not padded[at] and (counts[at] or not absent[at].any()):
            if has_brackets and _unbracket(column, bracketed[at], decimal, separator, name.casefold() in wanted):
                as_text[name] = column.text()
            numeric.append(column)
        columns.append(column)
    _find_marks(numeric, decimal, separator)
    evident = {mark for column in columns if len(column.marks) == 1 for mark in column.marks}
    typed: dict[int, Any] = {}
    for at, (column, has_absent) in enumerate(zip(columns, true_counts(absent), strict=True)):
        if mark := _decimal_mark(column, decimal, evident, separator):
            if has_absent:
                column.note(f"has {counted(int(absent[at].sum()), 'word')} read as missing:", absent[at])
            typed[at] = column.spelling.values(mark)
        else:
            typed[at] = _words(column, grid.first[at])
    frame = _joined(typed, grid.height).set_axis(pd.Index(names), axis=1)
    return TypedColumns(
        frame, few_notices([notice for column in columns for notice in column.notices], wanted), as_text
    )


def few_notices(notices: list[Notice], wanted: Collection[str]) -> list[str]:
    """Return the notices of the first columns and of the wanted ones, and one that counts the others."""
    kept = [at < MAX_COLUMN_NOTICES or str(notice.column).casefold() in wanted for at, notice in enumerate(notices)]
    left = dict.fromkeys(notice.column for notice, keep in zip(notices, kept, strict=True) if not keep)
    more = f"There are notices like these for {counted(len(left), 'more column')}: {listed(left, 4)}."
    return [*(notice for notice, keep in zip(notices, kept, strict=True) if keep), *([more] if left else [])]


def _joined(columns: dict[int, Any], height: int) -> pd.DataFrame:
    """Hand pandas the columns of one type as one block, which is far quicker for a wide table."""
    groups: dict[Any, list[int]] = {}
    for at, column in columns.items():
        groups.setdefault(column.dtype if isinstance(column, np.ndarray) else "others", []).append(at)
    parts = [pd.DataFrame({at: columns[at] for at in groups.pop("others", [])}, index=pd.RangeIndex(height))]
    parts += [
        pd.DataFrame(np.stack([columns[at] for at in kept]).T, columns=kept, copy=False) for kept in groups.values()
    ]
    return pd.concat(parts, axis=1).sort_index(axis=1)


def _find_marks(columns: list[_Column], decimal: str | None, separator: str) -> None:
    """Find the marks under which each column is numbers. In most tables nothing speaks for a decimal comma."""
    commas = decimal == "," or separator == ";"
    for spelling in (column.spelling for column in columns):
        commas = commas or (spelling.has(b",") if spelling.fits(".") else spelling.fits(","))
    for column in columns:
        column.marks = set(filter(column.spelling.fits, ".," if commas else "."))


def _unbracket(column: _Column, rows: Mask, decimal: str | None, separator: str, wanted: bool) -> bool:
    """Read (2.5) as -2.5, where it cannot be a tuple such as (64,32) or a label such as (1)."""
    spelling = column.spelling
    mixed = bool((spelling.present & ~rows).any())
    for mark in decimal or ("." if separator == "," or not mixed else ".,"):
        negative = matching(spelling.cells, BRACKETED[mark])
        if not (negative | matching(spelling.cells, NUMBER[mark])).all() or matching(spelling.cells, r".*,\)").any():
            continue
        if mixed or spelling.has(mark.encode()) or (wanted and not spelling.has(b",")):
            signed = pc.replace_substring_regex(spelling.cells, r"^\((.*)\)$", r"-\1")
            column.spelling = Spelling(signed, spelling.present)
            column.note("has negatives in brackets:", rows)
            return True
    return False


def _decimal_mark(column: _Column, asked: str | None, evident: set[str], separator: str) -> str | None:
    """Return the mark to read a column with, or None to keep it as text."""
    if not column.marks or column.marks == {"."}:
        return "." if column.marks else None
    comma = column.spelling.has(b",")
    if column.marks == {","}:
        if asked or not comma:
            return "," if asked == "," else None
        # Beside decimal points, "64,32" is more likely a pair than a number.
        if "." in evident:
            advice = " If that is a decimal comma, set ", _COMMA, "."
            column.note("is kept as text, because", column.holding(","), *advice)
            return None
        if separator == ",":
            column.note("was read with decimal commas:", column.holding(","), " To keep it as text, set ", _POINT, ".")
        return ","
    if asked or not (comma or column.spelling.has(b".")):
        return asked or "."
    if evident == {","} and separator != ",":
        if not comma:
            column.note(
                "was read with thousands points:", column.holding("."), " For decimal points, set ", _POINT, "."
            )
        return ","
    if not comma and "," not in evident:
        if separator == ";" and not evident:
            advice = " If they mark thousands, set ", _COMMA, "."
            column.note("was read with decimal points:", column.holding("."), *advice)
        return "."
    if evident == {"."} and separator != ";":
        column.note("was read with thousands commas:", column.holding(","), " For decimal commas, set ", _COMMA, ".")
        return "."
    row, example = column.example(column.holding("," if comma else "."))
    raise ChoiceNeeded(
        f"Column {quoted(column.name)} is ambiguous: {example}, where the {'comma' if comma else 'point'} could mark "
        "decimals or thousands. Set ",
        *(_COMMA, " if the file has decimal commas, or ", _POINT, " if it has decimal points."),
        choices={".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5"},
        column=column.name,
        row=row,
    )


def _words(column: _Column, first_bytes: Any) -> Any:
    cells, filled = column.cells, ~column.empty
    if cells[int(filled.argmax())].as_py().lower() in ("true", "false"):
        spelt = cells.dictionary_encode()
        words = [word.lower() for word in spelt.dictionary.to_pylist()]
        if set(words) <= {"true", "false", ""}:
            flags = np.array([word == "true" if word else None for word in words])[spelt.indices.to_numpy()]
            return flags if filled.all() else series_of(flags)
    # Say why a column that is mostly numbers, or numbers with units, is text. None of those starts with a letter.
    lettered = (first_bytes >= ord("A")) & (first_bytes <= ord("z"))
    if not column.marks and 2 * (filled & ~lettered).sum() >= filled.sum():
        nearly = matching(cells, _WITH_UNIT) & ~matching(cells, _DATE)
        if 2 * nearly.sum() >= filled.sum():
            reasons = (
                filled & ~matching(cells, f"{ANY_NUMBER}|{ABSENT}"),
                matching(cells, "0[0-9].*"),
                column.holding(","),
            )
            column.note("is kept as text, because", next((rows for rows in reasons if rows.any()), filled))
    return column.text()
