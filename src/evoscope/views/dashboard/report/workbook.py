"""A report as a workbook: a sheet for each section, and one of the shortlisted rows. Numbers stay numbers."""

import io
import math
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.drawing.image import Image as Drawing
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from evoscope.data.columns import is_missing, is_number
from evoscope.views.dashboard.comparison import Cell
from evoscope.views.dashboard.figure import EFFECT_COLOURS
from evoscope.views.dashboard.report.document import Block, Document, Grid, Image, Text, printable

_COLUMNS, _COLUMN_LETTERS, _TEXT_COLUMNS = 8, 24, 5
_IMAGE_PIXELS, _ROW_PIXELS, _ROW_POINTS, _MAX_ROW_POINTS = 860, 20, 15, 409
# A spreadsheet keeps 15 digits of a number.
_EXACT_BELOW = 10**15


def write(document: Document) -> bytes:
    """Return the workbook."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for count, (title, blocks) in enumerate(document.sections.items()):
        sheet, row = _sheet(book, title, _COLUMNS), 1
        sheet.sheet_view.showGridLines = False
        for block in blocks if count else [Text(document.title, "heading"), Text(document.subtitle), *blocks]:
            row += _block(sheet, row, block) + 1
    if len(document.rows):
        sheet = _sheet(book, "Shortlisted rows", document.rows.shape[1])
        sheet.freeze_panes = "B2"
        for column, (name, values) in enumerate(document.rows.items(), 1):
            _put(sheet, 1, column, name).font = Font(bold=True)
            for row, value in enumerate(values.tolist(), 2):
                _put(sheet, row, column, value)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet(book: Workbook, title: str, columns: int) -> Worksheet:
    sheet = book.create_sheet(title)
    for column in range(1, columns + 1):
        sheet.column_dimensions[get_column_letter(column)].width = _COLUMN_LETTERS
    return sheet


def _put(sheet: Worksheet, row: int, column: int, value: Any) -> Any:
    cell = sheet.cell(row, column)
    cell.alignment = Alignment("left", "top", wrap_text=True)
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if is_missing(value) or (isinstance(value, str) and not value):
        return cell
    long_integer = isinstance(value, int) and abs(value) >= _EXACT_BELOW
    if isinstance(value, bool) or (is_number(value) and not long_integer and math.isfinite(value)):
        cell.value = value
    else:
        cell.value = printable(str(value))
        # openpyxl would take "=1+1" for a formula, and "#N/A" for an error.
        cell.data_type, cell.quotePrefix = "s", True
    return cell


def _block(sheet: Worksheet, row: int, block: Block) -> int:
    """Write from `row` down, and return how many rows that took."""
    if isinstance(block, Grid):
        return _grid(sheet, row, block)
    if isinstance(block, Image):
        drawing = Drawing(io.BytesIO(block.png))
        scale = _IMAGE_PIXELS * block.share / max(drawing.width, drawing.height)
        drawing.width, drawing.height = drawing.width * scale, drawing.height * scale
        sheet.add_image(drawing, f"A{row + 1}")
        return _block(sheet, row, Text(block.caption)) + math.ceil(drawing.height / _ROW_PIXELS)
    cell = _put(sheet, row, 1, block.text)
    cell.font = Font(bold=block.style == "heading", italic=block.style == "note")
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=_TEXT_COLUMNS)
    # A spreadsheet does not fit a row's height to merged cells.
    lines = sum(1 + len(line) // (_TEXT_COLUMNS * _COLUMN_LETTERS) for line in block.text.split("\n"))
    sheet.row_dimensions[row].height = min(_MAX_ROW_POINTS, _ROW_POINTS * lines)
    return 1


def _grid(sheet: Worksheet, top: int, grid: Grid) -> int:
    table: list[Any] = [grid.headings, *grid.lines] if grid.headings else grid.lines
    column = 1
    for cells in zip(*table, strict=True):
        # Gains and losses get a column of their own, so that the values stay numbers.
        remarks = any(isinstance(cell, Cell) and cell.remark for cell in cells)
        for row, cell in enumerate(cells, top):
            written = _put(sheet, row, column, cell if isinstance(cell, str) else cell.value)
            written.font = Font(bold=bool(grid.headings) and row == top)
            if isinstance(cell, Cell) and cell.remark:
                _put(sheet, row, column + 1, cell.remark).font = Font(color=EFFECT_COLOURS[cell.effect][1:])
            elif isinstance(cell, Cell) and cell.differs:
                written.fill = PatternFill("solid", fgColor="E3EEFA")
        column += 1 + remarks
    return len(table)
