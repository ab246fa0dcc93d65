"""Read a table from a sheet of an Excel workbook."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import pandas as pd
import pyarrow as pa

from evoscope.data.errors import InputError, LimitError, Notice, Setting, listed, quoted
from evoscope.data.names import counted, match_name
from evoscope.data.results import check_size
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.text.cells import TypedColumns, few_notices, type_columns
from evoscope.readers.text.grid import Grid
from evoscope.readers.text.layout import (
    SAMPLE_ROWS,
    Row,
    build_table,
    ends_in_summary,
    find_layout,
    is_summary_label,
    name_columns,
)
from evoscope.readers.text.numbers import looks_absent, looks_numeric
from evoscope.readers.values import series_of

MAX_UNZIPPED_BYTES = 200_000_000


def read_workbook(file: SourceFile, options: Options) -> SourceTable:
    """Return the sheet asked for, or else the first that has the user's columns or holds numbers."""
    data = file.read()
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose on saving.
        warnings.simplefilter("ignore", UserWarning)
        with closing(_open(data, file, values=False)) as book:
            sheets = _tables(book, options)
            rows = list(_rows(book[sheets[0]]))
        formulas = [(at, column) for at, row in enumerate(rows) for column, cell in enumerate(row) if _is_formula(cell)]
        if formulas:
            with closing(_open(data, file, values=True)) as book:
                rows = list(_rows(book[sheets[0]]))
    blank = [
        (at, column) for at, column in formulas if at >= len(rows) or not any(_spelt(rows[at])[column : column + 1])
    ]
    found = _table(rows, options)
    if blank:
        found.notices.append(
            Notice(
                f"{counted(len(blank), 'formula has', 'formulas have')} no stored result, the first in line "
                f"{blank[0][0] + 1} of the sheet: read as missing. Open the workbook in a spreadsheet and save it.",
                explains=InputError,
            )
        )
    if options.sheet is None and len(sheets) > 1:
        choice = f"Read the sheet {quoted(sheets[0])}. To read {listed(sheets[1:])}, set "
        found.notices.append(Notice(choice, Setting("sheet"), "."))
    found.sheets = sheets
    return found


def _open(data: bytes, file: SourceFile, values: bool) -> Any:
    import openpyxl

    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size <= MAX_UNZIPPED_BYTES:
            return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    except Exception as error:  # openpyxl has no error class of its own for a file that it cannot read.
        raise file.error("is a document, but no Excel workbook. Save the table as .xlsx or CSV.") from error
    raise file.error(
        f"unzips to {size / 1e6:,.0f} MB; the limit for a workbook is {MAX_UNZIPPED_BYTES / 1e6:.0f} MB. "
        "Save the sheet as CSV.",
        LimitError,
    )


def _tables(book: Any, options: Options) -> list[str]:
    """Return the names of the sheets that hold a table, with the one to read first."""
    names = [sheet.title for sheet in book.worksheets]
    starts = {name: [_spelt(row) for row in islice(_rows(book[name]), SAMPLE_ROWS)] for name in names}
    numeric = [name for name in names if sum(any(map(looks_numeric, row)) for row in starts[name]) > 1]
    fitting = [name for name in names if any(map(options.wanted_among, starts[name]))]
    tables = [name for name in fitting if name in numeric] or fitting or numeric
    tables = tables or sorted(names, key=lambda name: -sum(map(len, starts[name])))[:1]
    if options.sheet is None:
        return sorted(tables, key=lambda name: book[name].sheet_state != "visible")
    by_position = isinstance(options.sheet, int) and 0 <= options.sheet < len(names)
    chosen = names[int(options.sheet)] if by_position else match_name(options.sheet, names, "sheet")
    return [chosen, *(name for name in tables if name != chosen)]


def _rows(sheet: Any) -> Iterator[list[Any]]:
    # Some writers record the wrong extent.
    sheet.reset_dimensions()
    width = 0
    try:
        for count, row in enumerate(sheet.iter_rows(values_only=True)):
            cells = [(unicodedata.normalize("NFC", c).strip() or None) if isinstance(c, str) else c for c in row]
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                width = max(width, len(cells))
                check_size(count, width)
            yield cells
    except (SyntaxError, zipfile.BadZipFile, IndexError) as error:
        raise InputError(
            f"The sheet {quoted(sheet.title)} is damaged. Open it in a spreadsheet and save it again."
        ) from error


def _is_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")


def _spelt(row: list[Any]) -> Row:
    return ["" if cell is None else str(cell) for cell in row]


def _table(rows: list[list[Any]], options: Options) -> SourceTable:
    width = max(map(len, rows), default=0)
    rows = [row + [None] * (width - len(row)) if row else [] for row in rows]
    layout = find_layout([_spelt(row) for row in rows[:SAMPLE_ROWS]], options)
    columns = list(zip(*filter(None, rows[layout.start :]), strict=True)) or [()] * width
    names, index = name_columns(layout.header, [any(cell is not None for cell in c) for c in columns], options)
    typed = _typed([columns[at] for at in names], list(names.values()), options)
    label = next((column[-1] for column in columns if column and is_summary_label(column[-1])), None)
    if label and ends_in_summary(typed.frame):
        columns = [column[:-1] for column in columns]
        typed = _typed([columns[at] for at in names], list(names.values()), options)
        typed.notices.append(f"Skipped the last row, {label!r}, which sums up the others.")
    found = build_table(typed.frame, None if index is None else series_of(columns[index]))
    found.notices, found.former_values = [*layout.notices, *typed.notices], typed.as_text
    found.unnamed = layout.header is None and options.names is None
    return found


def _typed(columns: list[tuple[Any, ...]], names: list[str], options: Options) -> TypedColumns:
    """Keep the cells' own types, but read numbers stored as text, and words for "missing" among numbers."""
    texts = {at: [cell if isinstance(cell, str) else "" for cell in cells] for at, cells in enumerate(columns)}
    texts = {at: cells for at, cells in texts.items() if any(cells)}
    among_numbers = {at for at in texts if any(type(cell) in (int, float) for cell in columns[at])}
    grid = Grid.of([pa.array(cells, pa.large_string()) for cells in texts.values()])
    wanted = [*options.wanted, *(names[at] for at in among_numbers)]
    parsed = type_columns([names[at] for at in texts], grid, options.decimal, wanted=wanted)
    typed, as_text, notices = dict(enumerate(map(series_of, columns))), {}, []
    for (at, text), (name, series) in zip(texts.items(), parsed.frame.items(), strict=True):
        row = next(row for row, cell in enumerate(text) if cell)
        if all(map(looks_absent, text)) and at in among_numbers:
            values, fact = [None] * len(text), f"{counted(sum(map(bool, text)), 'word')} read as missing"
        elif series.dtype.kind in "if":
            values, fact = series.tolist(), "numbers stored as text, read as numbers"
        else:
            continue
        sentence = f"Column {quoted(name)} has {fact}: row {row} holds {quoted(text[row])}."
        notices.append(Notice(sentence, column=names[at], row=row))
        if name in parsed.as_text:
            as_text[names[at]] = typed[at]
        typed[at] = series_of(
            new if isinstance(old, str) else old for old, new in zip(columns[at], values, strict=True)
        )
    told = few_notices(notices, {name.casefold() for name in options.wanted})
    return TypedColumns(pd.DataFrame(typed).set_axis(names, axis=1), [*parsed.notices, *told], as_text)
