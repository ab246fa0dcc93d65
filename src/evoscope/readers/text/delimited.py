"""Read a table from text: CSV, TSV, or cells between spaces."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from evoscope.data.errors import ColumnError, InputError, LimitError, Notice, quoted
from evoscope.data.names import counted
from evoscope.data.results import check_size
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.text.cells import TypedColumns, type_columns
from evoscope.readers.text.grid import Grid, Mask, true_counts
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
from evoscope.readers.text.splitting import SPACES, find_separator, first_rows, split, split_regular


def read_delimited(text: str, options: Options) -> SourceTable:
    """Return the table in the text."""
    separator = find_separator(text, options)
    sample, lines = first_rows(text, separator)
    check_size(0, commonest_width(sample[len(sample) // 2 :]) - 2)
    layout = find_layout(sample, options)
    body = [row for row in sample[layout.start :] if row and not is_comment(row)]
    width = commonest_width(body) or len(layout.header or sample[min(layout.start, len(sample) - 1)])
    header = layout.header
    if header is not None:
        # R and pandas print no name above the row labels.
        if len(header) == width - 1 and separator in (SPACES, "\t") and all(row[-1] for row in body):
            header = ["", *header]
        width = len(header)
    _refuse_if_long(text, width, body)
    first = next((line for row, line in zip(sample[layout.start :], lines[layout.start :], strict=True) if row), None)
    if first and (grid := split_regular(text, separator, first, width)):
        blocks = np.zeros(grid.height, dtype=np.intp)
    else:
        grid, blocks = _body(text, separator, layout, width, _least_width(header, body, width))
    if (repeats := _header_repeats(grid, header)).any():
        layout.notices.append(
            Notice(f"Skipped {counted(int(repeats.sum()), 'repeat')} of the header.", explains=ColumnError)
        )
        grid, blocks = grid.with_rows(~repeats), blocks[~repeats]
    names, index = name_columns(header, [count < grid.height for count in true_counts(grid.empty)], options)
    check_size(grid.height, len(names))
    typed = _typed(list(names.values()), grid.with_columns(list(names)), options, separator)
    labels = None if index is None else type_columns(["index"], grid.with_columns([index]), ".").frame["index"]
    found = build_table(typed.frame, None if labels is None else labels[: len(typed.frame)])
    found.notices, found.former_values = [*layout.notices, *typed.notices], typed.as_text
    found.unnamed = header is None and options.names is None
    if header is None or layout.commented or separator == SPACES:
        _number_runs(found, blocks[: len(found.frame)])
    return found


def _refuse_if_long(text: str, width: int, sample: list[Row]) -> None:
    """Refuse before parsing, where counting lines is enough. They are counted if the first suggest a need."""
    shortest = min((len("".join(row)) + len(row) for row in sample), default=1)
    if _is_too_large(len(text) // shortest, width) and _is_too_large(
        (lines := text.count("\n")) - SAMPLE_ROWS, width - 2
    ):
        check_size(lines - text.count("\n\n") - 1, width)


def _is_too_large(rows: int, columns: int) -> bool:
    try:
        check_size(rows, columns)
    except LimitError:
        return True
    return False


def _least_width(header: Row | None, body: list[Row], width: int) -> int:
    """The cells that a row must have: a separator at the very end of a line is optional."""
    ends = [max(at for at, cell in enumerate(row) if cell) + 1 for row in ([header] if header else body)]
    return min(max(ends, default=width), width)


def _body(text: str, separator: str, layout: Layout, width: int, least: int) -> tuple[Grid, NDArray[np.intp]]:
    """Return the data's cells, after checking that each row has the right number, and the breaks before each row."""
    chunks, remarks, breaks, kept = [], [], [], []
    seen = 0
    for rows, lines in split(text, separator):
        starts, lengths = rows.offsets.to_numpy()[:-1], np.diff(rows.offsets.to_numpy())
        sizes = np.add.reduceat(pc.binary_length(rows.values).to_numpy(), starts)
        keep = (np.arange(seen, seen + len(rows)) >= layout.start) & (sizes > 0)
        hashed = pc.starts_with(rows.values.take(starts), "#").to_numpy(zero_copy_only=False)
        for at in np.flatnonzero(keep & (hashed | (lengths != width))):
            row = rows[at].as_py()
            if is_comment(row) and (len(row) != width or _is_remark(row, separator)):
                keep[at] = False
                remarks += [remark] if (remark := " ".join(filled(row)).strip("#`/ ")) else []
            elif len(row) < least or any(row[width:]):
                raise InputError(
                    f"Line {lines[at]:,} has {counted(len(row), 'cell')}, but the table has {width:,}: "
                    f"{quoted(' | '.join(row))}. Complete or remove the line, or put quotation marks round any "
                    "cell that holds the separator.",
                    line=int(lines[at]),
                )
        columns = np.arange(width)[:, None]
        places = pa.array((starts[keep] + columns).ravel(), mask=(lengths[keep] <= columns).ravel())
        chunks.append(Grid.of([pc.fill_null(rows.values.take(places), "")]).cells)
        # Borg ends each set with a "#" on a line of its own.
        breaks.append((lengths == 1) & (sizes == hashed))
        kept.append(keep)
        seen += len(rows)
    if remarks:
        skipped = f"Skipped {counted(len(remarks), 'comment')}, starting with {quoted(remarks[0])}."
        layout.notices.append(Notice(skipped, explains=ColumnError))
    parts = [Grid(chunk, width) for chunk in chunks]
    grid = parts[0] if len(parts) == 1 else Grid.of([part.column(at) for at in range(width) for part in parts])
    return Grid(grid.cells, width), np.cumsum(np.concatenate(breaks))[np.concatenate(kept)]


def _is_remark(row: Row, separator: str) -> bool:
    """Tell a comment from data that starts with "#", where the number of cells fits both."""
    return (row[0] == "#" and separator == SPACES) or (row[0][:2] in ("#", "# ") and not any(row[1:]))


def _header_repeats(grid: Grid, header: Row | None) -> Mask:
    """Return the copies of the header that joining files leaves."""
    repeats = np.full(grid.height, header is not None and len(header) > 1)
    for at, name in enumerate(header or ()):
        if not repeats.any():
            break
        repeats &= pc.equal(grid.column(at), name).to_numpy(zero_copy_only=False)
    return repeats


def _typed(names: list[str], grid: Grid, options: Options, separator: str) -> TypedColumns:
    """Type the columns, without a last row of totals."""
    typed = type_columns(names, grid, options.decimal, separator, options.wanted)
    label = next(filter(is_summary_label, grid.row(-1) if grid.height else []), None)
    if label is not None and ends_in_summary(typed.frame):
        above = grid.with_rows(np.arange(grid.height) < grid.height - 1)
        typed = type_columns(names, above, options.decimal, separator, options.wanted)
        typed.notices.insert(0, f"Skipped the last row, {label!r}, which sums up the others.")
    return typed


def _number_runs(found: SourceTable, blocks: NDArray[np.intp]) -> None:
    """Optimisers write each run's front as bare numbers, with a blank line after it. One after every row is spacing."""
    runs = pd.factorize(blocks)[0] + 1
    if 1 < runs.max(initial=0) < len(runs) and all(dtype.kind in "if" for dtype in found.frame.dtypes):
        name = found.add_column("run", runs)
        found.notices.append(
            Notice(
                f"Blank lines divide the file into {runs.max():,} runs. The column {quoted(name)} says which each row "
                "is from, and the front is that of all together.",
                column=name,
            )
        )
