"""Find the header and the data among the first rows of a text file or a sheet, and build the table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from evoscope.data.names import counted
from evoscope.readers.source_table import Options, SourceTable, given_names, numbered, shortened
from evoscope.readers.text.cells import looks_absent, looks_numeric

SAMPLE_ROWS = 300
_UNIT = re.compile(r"[\[(].*[\])]|[^\w\s]{1,3}|(?!(?i:err|oom|bad))°?[^\W\d]{1,3}\^?\d?(/\w+)?")
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_AGGREGATE = r"(?i:total|sum|average|mean|median|max|min)"

Row = list[str]


@dataclass
class Layout:
    """The column names, if there are any, and the position of the first row of data."""

    header: Row | None
    start: int
    notices: list[str] = field(default_factory=list)


def is_comment(row: Row) -> bool:
    """Tell whether a row starts as a comment or a code fence does. It may still be data, such as "#1"."""
    marked = bool(row) and row[0].startswith(("#", "//", "```")) and not looks_absent(row[0])
    return marked and not row[0].startswith("# of ")


def filled(row: Row) -> list[str]:
    """Return the cells that are not empty."""
    return [cell for cell in row if cell]


def commonest_width(rows: Sequence[Row]) -> int:
    """Return the commonest length of row, and among equals the greatest."""
    uses = Counter(map(len, rows))
    return max(uses, key=lambda width: (uses[width], width), default=0)


def find_layout(rows: Sequence[Row], options: Options) -> Layout:
    """Tell titles, header and units from data. `rows` has an empty list for each empty row."""
    plain = [row for row in rows if any(row) and not is_comment(row)]
    plain = plain if len(plain) > 1 else [row for row in rows if any(row)]
    if not plain:
        raise ValueError("The table has no rows. Check that the file was written completely.")
    numeric = _numeric_columns(plain[len(plain) // 2 :])
    width = commonest_width(plain[len(plain) // 2 :])

    def is_data(row: Row) -> bool:
        if not any(row) or len(row) <= max(numeric, default=0) or _is_remark(row, width):
            return False
        cells = [row[column] for column in numeric]
        numbers = sum(bool(looks_numeric(cell)) for cell in cells)
        if numbers:
            return numbers > sum(not (looks_numeric(cell) or looks_absent(cell)) for cell in cells)
        # A run that failed has a design but no numbers, and so has a title padded with separators.
        return len(filled(row)) > 1 and bool(numeric) and all(map(looks_absent, cells))

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
    header: int | None
    counts_columns = first < len(rows) and _counts_columns(rows[first], rows[first + 1 :])
    if counts_columns and len(rows[first]) > 2 and not any(map(any, rows[:first])):
        header, start = first, first + 1
    elif options.names is not None:
        header = _replaced_header(rows, first, options) if numeric else None
        start = first if numeric else next(at for at, row in enumerate(rows) if row in plain)
    else:
        header = _find_header(rows, first, width, numeric, options, is_data)
        start = first if header is None else header + 1
    layout = Layout(None if header is None else _header_cells(rows[header], width), start)
    above = [row for row in rows[: start if header is None else header] if any(row) and not row[0].startswith("```")]
    if above:
        first_words = shortened(" ".join(filled(above[0])))
        layout.notices.append(f"Skipped {counted(len(above), 'line')} above the table, starting with {first_words}.")
    if header == first < len(rows) and options.names is None and not options.wanted_among(rows[first]):
        spelt = shortened(" ".join(filled(rows[first])))
        layout.notices.append(f"The first row, {spelt}, was read as the header. If it is data, put a header above it.")
    elif header is None and counts_columns and layout.start == 0:
        layout.notices.append("The first row, '0 1', was read as data. If it only numbers the columns, remove it.")
    if header is not None and options.names is not None:
        layout.start = header + 1
        layout.notices.append(f"The names given replace the header {shortened(' '.join(filled(rows[header])))}.")
    if header is not None and header + 1 < len(rows) and _is_units(rows[header + 1], numeric):
        layout.start += 1
        layout.notices.append(f"Skipped a row of units: {shortened(' '.join(filled(rows[header + 1])))}.")
    return layout


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    width = commonest_width(rows)
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    present = [[cell for cell in column if not looks_absent(cell)] for column in columns]
    return [at for at, cells in enumerate(present) if 2 * sum(map(bool, map(looks_numeric, cells))) > len(cells)]


def _counts_columns(row: Row, below: Sequence[Row]) -> bool:
    """Tell whether a row is 0, 1, 2…, as pandas heads unnamed columns, above rows that are never whole numbers."""
    others = [other for other in below if any(other)]
    counting = len(row) > 1 and row == list(map(str, range(len(row))))
    return counting and bool(others) and all(any("." in cell or "," in cell for cell in other) for other in others)


def _is_remark(row: Row, width: int) -> bool:
    return is_comment(row) and (len(row) != width or row[0].lstrip("#/")[:1] in ("", " "))


def _header_cells(row: Row, width: int) -> Row:
    """Take off the "# " that numpy writes before a header."""
    if row[0] == "#" and len(row) > width:
        return row[1:]
    return [row[0][2:], *row[1:]] if row[0].startswith("# ") and not row[0].startswith("# of ") else row


def _replaced_header(rows: Sequence[Row], first: int, options: Options) -> int | None:
    above = [at for at in range(first) if any(rows[at]) and not is_comment(rows[at])]
    return next((at for at in above if len(filled(rows[at])) == len(options.names or ()) > 1), None)


def _find_header(
    rows: Sequence[Row], first: int, width: int, numeric: list[int], options: Options, is_data: Callable[[Row], bool]
) -> int | None:
    headers = {at: _header_cells(row, width) for at, row in enumerate(rows) if any(row)}
    fitting = [at for at, cells in headers.items() if options.wanted_among(cells) and len(cells) >= width - 1]
    if fitting and (fitting[0] <= first or not is_data(rows[fitting[0]])):
        return max((at for at in fitting if at <= max(first, fitting[0])), key=lambda at: len(filled(headers[at])))
    # A title has fewer cells than the header, and a row of groups has fewer distinct ones.
    above = [at for at in headers if at < first and (len(headers[at]) == width or not is_comment(rows[at]))]
    above = [at for at in above if 2 * len(filled(headers[at])) >= len(filled(rows[min(first, max(headers))]))]
    if above:

        def merit(at: int) -> tuple[bool, int, bool, bool]:
            followed = at + 1 < len(rows) and any(rows[at + 1])
            distinct = len(set(filled(headers[at]))) + (not headers[at][0])
            if not numeric:
                distinct = len(filled(headers[at])) + (not headers[at][0])
            return len(headers[at]) >= width - 1, distinct, not is_comment(rows[at]), followed

        return max(above, key=merit)
    row = rows[first] if first < len(rows) else []
    words = any(not (looks_numeric(row[column]) or looks_absent(row[column])) for column in numeric if row)
    counting = len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]
    # Names may be years or sizes, but a word among fractions is a spoilt cell in the first row of data.
    fractions = any(looks_numeric(cell) and not cell.isdigit() for cell in row)
    return first if (words and not fractions) or counting else None


def _is_units(row: Row, numeric: list[int]) -> bool:
    words = [cell for cell in row if not looks_absent(cell)]
    in_text = [cell for column, cell in enumerate(row) if column not in numeric and not looks_absent(cell)]
    return (
        bool(numeric and (words or set(filled(row)) == {"-"}))
        and all(_UNIT.fullmatch(cell) and not looks_numeric(cell) for cell in words)
        and all(cell[0] in "([" for cell in in_text)
    )


def name_columns(header: Row | None, used: Sequence[bool], options: Options) -> tuple[dict[int, str], int | None]:
    """Return the name of each column to keep, by position, and the position of an unnamed index if there is one."""
    cells = [*(header or []), *[""] * len(used)]
    kept = [at for at, holds_data in enumerate(used) if holds_data or cells[at]]
    if header is None and kept:
        wanted = len(options.names or ())
        kept = list(range(wanted)) if kept[-1] < wanted <= len(used) else list(range(kept[0], kept[-1] + 1))
    index = None
    if header and len(kept) > 1 and cells[kept[0]] in ("", "Unnamed: 0") and len(options.names or ()) != len(kept):
        index = kept.pop(0)
    names = [cells[at] or stand_in for at, stand_in in zip(kept, numbered("column ", len(kept)), strict=True)]
    return dict(zip(kept, given_names(options, names), strict=True)), index


def build_table(names: Sequence[str], columns: list[pd.Series], labels: pd.Series | None) -> SourceTable:
    """Join typed columns. An index that only counts the rows is left out."""
    if not columns:
        raise ValueError("The table has no rows. Check that the file was written completely.")
    frame = pd.concat(columns, axis=1).set_axis(list(names), axis=1)
    if labels is not None and not labels.equals(pd.Series(np.arange(len(frame)))):
        frame.index = pd.Index(labels)
    return SourceTable(frame)


def is_summary_label(cell: object) -> bool:
    """Tell whether a cell says "Total" or the like."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell))


def ends_in_summary(columns: Sequence[pd.Series]) -> bool:
    """Tell whether most numbers in the last row are the sum or the mean of those above."""
    for column in columns:
        # "mean" may be one level of a setting, as in pooling = max, sum or mean.
        if is_summary_label(column.iloc[-1]) and column[:-1].astype(str).str.fullmatch(_AGGREGATE).any():
            return False
    fits = [
        len(column) > 2
        and np.isclose(column.iloc[-1], [column[:-1].sum(), column[:-1].mean()], rtol=1e-3, atol=0).any()
        for column in columns
        if column.dtype.kind in "if" and pd.notna(column.iloc[-1])
    ]
    return bool(2 * sum(fits) >= len(fits) > 0)
