"""Find the header and the data among the first rows of a text file or a sheet, and build the table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from evoscope.data.errors import ColumnError, NoRows, Notice, quoted
from evoscope.data.names import counted
from evoscope.readers.source_table import Options, SourceTable, given_names, numbered
from evoscope.readers.text.numbers import looks_absent, looks_numeric

SAMPLE_ROWS = 300
_UNIT = re.compile(r"[\[(].*[\])]|[^\w\s]{1,3}|(?!(?i:err|oom|bad))°?[^\W\d]{1,3}\^?\d?(/\w+)?")
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_AGGREGATE = r"(?i:total|sum|average|mean|median|max|min)"
_TRIAL_GROUPS = {
    "values",
    "params",
    "distributions",
    "user_attrs",
    "system_attrs",
    "intermediate_values",
    "constraints",
}
_TRIAL_FIELDS = {"number", "trial_id", "value", "datetime_start", "datetime_complete", "duration", "state", "last_step"}

Row = list[str]


@dataclass
class Layout:
    """The column names, if there are any, and the position of the first row of data."""

    header: Row | None
    start: int
    commented: bool = False
    """Whether the header is a comment, as numpy writes it."""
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
        raise NoRows("The table has no rows. Check that the file was written completely.")
    if options.names is None and (joined := _two_level_header(rows)):
        return Layout(joined, 2)
    numeric = _numeric_columns(plain[len(plain) // 2 :])
    width = commonest_width(plain[len(plain) // 2 :])

    def is_data(row: Row) -> bool:
        if not any(row) or len(row) <= max(numeric, default=0) or _is_remark(row, width):
            return False
        if numeric == [0] and row is plain[0] and _heads_an_index(row, plain[1:]):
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
    layout.commented = header is not None and is_comment(rows[header])
    above = [row for row in rows[: start if header is None else header] if any(row) and not row[0].startswith("```")]
    if above:
        first_words = quoted(" ".join(filled(above[0])))
        skipped = f"Skipped {counted(len(above), 'line')} above the table, starting with {first_words}."
        layout.notices.append(Notice(skipped, explains=ColumnError))
    if header == first < len(rows) and options.names is None and not options.wanted_among(rows[first]):
        spelt = quoted(" ".join(filled(rows[first])))
        layout.notices.append(f"The first row, {spelt}, was read as the header. If it is data, put a header above it.")
    elif header is None and counts_columns and layout.start == 0:
        layout.notices.append("The first row, '0 1', was read as data. If it only numbers the columns, remove it.")
    if header is not None and options.names is not None:
        layout.start = header + 1
        layout.notices.append(f"The names given replace the header {quoted(' '.join(filled(rows[header])))}.")
    if header is not None and header + 1 < len(rows) and _is_units(rows[header + 1], numeric):
        layout.start += 1
        layout.notices.append(f"Skipped a row of units: {quoted(' '.join(filled(rows[header + 1])))}.")
    return layout


def _two_level_header(rows: Sequence[Row]) -> Row | None:
    """Join the two rows that pandas writes for Optuna's `multi_index=True`. A sheet has each group's name only once."""
    if len(rows) < 2 or len(rows[0]) != len(rows[1]):
        return None
    groups = set(filled(rows[0]))
    if not (groups & _TRIAL_GROUPS and groups <= _TRIAL_GROUPS | _TRIAL_FIELDS):
        return None
    names, group = [], ""
    for upper, lower in zip(rows[0], rows[1], strict=True):
        group = upper or (group if lower else "")
        if bool(lower) != (group in _TRIAL_GROUPS) and (group != "value" or looks_numeric(lower)):
            return None
        names.append("_".join(filled([group, lower])))
    # A table of its own may have columns called "params" and "values", and numbers below them.
    return (
        names
        if "params" in groups and not looks_numeric(rows[1][rows[0].index("params")]) and _counts_values(names)
        else None
    )


def _counts_values(names: Row) -> bool:
    numbers = [name.removeprefix("values_") for name in names if name.startswith("values_")]
    return numbers == list(map(str, range(len(numbers)))) or not any(map(looks_numeric, numbers))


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


def _heads_an_index(row: Row, below: Sequence[Row]) -> bool:
    """Tell whether a row lacks only its first cell, above rows that are counted from 0, as pandas writes them."""
    counting = [other[0] for other in below] == list(map(str, range(len(below))))
    return counting and not row[0] and all(row[1:]) and not any(set(row[1:]) & set(other) for other in below)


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
    # Below a full header, a row whose numbers are all in place is data, even if a wanted name is one of its words.
    if first in fitting and first - 1 in headers and len(set(filled(headers[first - 1]))) >= width:
        worded = [cell for column, cell in enumerate(rows[first]) if column not in numeric]
        fitting = [at for at in fitting if at != first] if options.wanted_among(worded) else fitting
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
        and all(map(_UNIT.fullmatch, words))
        # (1000) may be a unit beside (kg), and (1) (2) numbers the columns, but (2.5) alone is a negative.
        and (not words or not all(map(looks_numeric, words)) or _numbers_columns(words))
        and all(cell[0] in "([" for cell in in_text)
    )


def _numbers_columns(words: list[str]) -> bool:
    return len(words) > 1 and words == [f"({number})" for number in range(1, len(words) + 1)]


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


def build_table(frame: pd.DataFrame, labels: pd.Series | None) -> SourceTable:
    """Return typed columns as a table under the user's names. An index that only counts the rows is left out."""
    if not frame.shape[1]:
        raise NoRows("The table has no rows. Check that the file was written completely.")
    if labels is not None and not labels.equals(pd.Series(np.arange(len(frame)))):
        frame.index = pd.Index(labels.rename(None))
    return SourceTable(frame, names_applied=True)


def is_summary_label(cell: object) -> bool:
    """Tell whether a cell says "Total" or the like."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell))


def ends_in_summary(frame: pd.DataFrame) -> bool:
    """Tell whether most numbers in the last row are the sum or the mean of those above."""
    columns = [column for _, column in frame.items()]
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
