"""Read a table from text: CSV, TSV, or cells between spaces."""

from functools import reduce

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evoscope.data.names import counted
from evoscope.data.results import check_size
from evoscope.readers.source_table import Options, SourceTable, shortened
from evoscope.readers.text.cells import type_columns
from evoscope.readers.text.layout import (
    SAMPLE_ROWS,
    Layout,
    Row,
    build_table,
    commonest_width,
    ends_in_summary,
    filled,
    find_layout,
    is_comment,
    is_summary_label,
    name_columns,
)
from evoscope.readers.text.splitting import SPACES, find_separator, first_rows, split


def read_delimited(text: str, options: Options) -> SourceTable:
    """Return the table in the text."""
    separator = find_separator(text, options)
    sample = first_rows(text, separator)
    layout = find_layout(sample, options)
    body = [row for row in sample[layout.start :] if row and not is_comment(row)]
    width = commonest_width(body) or len(layout.header or sample[min(layout.start, len(sample) - 1)])
    header = layout.header
    if header is not None:
        # R and pandas print no name above the row labels.
        if len(header) == width - 1 and separator in (SPACES, "\t") and all(row[-1] for row in body):
            header = ["", *header]
        width = len(header)
    _refuse_if_long(text, width)
    columns = _body(text, separator, layout, width, _least_width(header, body, width))
    columns = _without_repeats(columns, header, layout.notices)
    used = [bool(pc.any(pc.not_equal(column, "")).as_py()) for column in columns]
    names, index = name_columns(header, used, options)
    check_size(len(columns[0]), len(names))
    kept = [columns[at] for at in names]
    typed, notices = _typed(list(names.values()), kept, options.decimal, separator)
    labels = None if index is None else _labels(columns[index][: len(typed[0])])
    found = build_table(list(names.values()), typed, labels)
    found.notices = [*layout.notices, *notices]
    found.unnamed = header is None and options.names is None
    return found


def _refuse_if_long(text: str, width: int) -> None:
    """Refuse before parsing, where counting lines is enough."""
    lines = text.count("\n")
    try:
        check_size(lines - SAMPLE_ROWS, width - 2)
    except ValueError:
        check_size(lines - text.count("\n\n") - 1, width)


def _least_width(header: Row | None, body: list[Row], width: int) -> int:
    """The cells that a row must have: a separator at the very end of a line is optional."""
    ends = [max(at for at, cell in enumerate(row) if cell) + 1 for row in ([header] if header else body)]
    return min(max(ends, default=width), width)


def _body(text: str, separator: str, layout: Layout, width: int, least: int) -> list[pa.ChunkedArray]:
    """Return the data's cells by column, after checking that each row has the right number."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    remarks: list[str] = []
    seen = 0
    for rows, lines in split(text, separator):
        starts, lengths = rows.offsets.to_numpy()[:-1], np.diff(rows.offsets.to_numpy())
        keep = np.arange(seen, seen + len(rows)) >= layout.start
        keep &= np.add.reduceat(pc.binary_length(rows.values).to_numpy(), starts) > 0
        hashed = pc.starts_with(rows.values.take(starts), "#").to_numpy(zero_copy_only=False)
        for at in np.flatnonzero(keep & (hashed | (lengths != width))):
            row = rows[at].as_py()
            if is_comment(row) and (len(row) != width or _is_remark(row, separator)):
                keep[at] = False
                remarks += filter(None, [" ".join(filled(row)).strip("#`/ ")])
            elif len(row) < least or any(row[width:]):
                raise ValueError(
                    f"Line {lines[at]:,} has {counted(len(row), 'cell')}, but the table has {width:,}: "
                    f"{shortened(' | '.join(row))}. Complete or remove the line, or put quotation marks round any "
                    "cell that holds the separator."
                )
        for column, parts in enumerate(chunks):
            cells = rows.values.take(pa.array(starts[keep] + column, mask=lengths[keep] <= column))
            parts.append(pc.fill_null(cells, ""))
        seen += len(rows)
    if remarks:
        layout.notices.append(f"Skipped {counted(len(remarks), 'comment')}, starting with {shortened(remarks[0])}.")
    return [pa.chunked_array(parts, pa.string()) for parts in chunks]


def _is_remark(row: Row, separator: str) -> bool:
    """Tell a comment from data that starts with "#", where the number of cells fits both."""
    return (row[0] == "#" and separator == SPACES) or (row[0][:2] in ("#", "# ") and not any(row[1:]))


def _without_repeats(columns: list[pa.ChunkedArray], header: Row | None, notices: list[str]) -> list[pa.ChunkedArray]:
    """Leave out the copies of the header that joining files leaves."""
    if header is None or len(header) < 2:
        return columns
    repeats = reduce(pc.and_, (pc.equal(column, name) for column, name in zip(columns, header, strict=True)))
    count = pc.sum(repeats, min_count=0).as_py()
    if not count:
        return columns
    notices.append(f"Skipped {counted(count, 'repeat')} of the header.")
    return [column.filter(pc.invert(repeats)) for column in columns]


def _typed(
    names: list[str], columns: list[pa.ChunkedArray], decimal: str | None, separator: str
) -> tuple[list[pd.Series], list[str]]:
    """Type the columns, without a last row of totals."""
    last = [column[-1].as_py() for column in columns if len(column)]
    label = next((at for at, cell in enumerate(last) if is_summary_label(cell)), None)
    if label is not None and ends_in_summary(type_columns(names, columns, decimal, separator)[0]):
        typed, notices = type_columns(names, [column[:-1] for column in columns], decimal, separator)
        return typed, [f"Skipped the last row, {last[label]!r}, which sums up the others.", *notices]
    return type_columns(names, columns, decimal, separator)


def _labels(cells: pa.ChunkedArray) -> pd.Series:
    return type_columns(["index"], [cells], ".")[0][0]
