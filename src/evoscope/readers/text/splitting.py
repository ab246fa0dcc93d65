"""Work out what separates the cells of a text file, and split it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from evoscope.data.errors import InputError
from evoscope.data.results import MAX_COLUMNS, check_size
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options
from evoscope.readers.text.grid import Grid
from evoscope.readers.text.layout import SAMPLE_ROWS, Row, commonest_width, filled, is_comment
from evoscope.readers.text.numbers import looks_numeric

SPACES = "spaces"
_WIDE_SPACES = "two or more spaces"
_NONE = "\x1f"
# In order of preference. One space differs from a run of them in that it can mark an empty cell.
_SEPARATORS = ("\t", ";", ",", "|", SPACES, _WIDE_SPACES, " ")
_CHUNK_CHARACTERS = 4_000_000
_CHUNK_ROWS = 20_000
_JUDGED_CELLS = 100
# Small blocks stay in the cache, but each costs a little for every column.
_BLOCK_BYTES, _BLOCK_BYTES_PER_COLUMN = 1 << 20, 1 << 13
_LONG_LINE, _MIN_LONG_LINES = 1000, 12


def find_separator(text: str, options: Options) -> str:
    """Return the separator under which the start of the text looks most like a table."""
    start = _start(text)
    merits = {separator: _merit(start, separator, options) for separator in (*_SEPARATORS, _NONE)}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] else _NONE


def first_rows(text: str, separator: str) -> tuple[list[Row], list[int]]:
    """Return the trimmed cells of the first rows, with an empty list for an empty row, and the line of each."""
    chunks = split(_start(text), separator, strict=False)
    rows = list(
        islice((row for chunk, lines in chunks for row in zip(chunk.to_pylist(), lines, strict=True)), SAMPLE_ROWS)
    )
    return [row if any(row) else [] for row, _ in rows], [int(line) for _, line in rows]


def refuse_if_wide(file: SourceFile) -> None:
    """Refuse a table of too many columns from its first lines, before the rest is read."""
    with file.open() as stream:
        first_lines = [stream.readline(_CHUNK_CHARACTERS) for _ in range(5)]
    lines = [line for line in first_lines if len(line) > MAX_COLUMNS or re.search(rb"[,;\t|]", line)]
    if not lines or len(lines[0]) <= MAX_COLUMNS or re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*([\[{#]|//)", lines[0]):
        return
    bare = re.sub(rb'"[^"]*"', b"x", lines[0].replace(b"\0", b"").splitlines()[0]).strip(b", ;\t")
    counts = [bare.count(mark) + 1 for mark in (b"\t", b";", b",", b"|") if mark in bare] or [len(bare.split())]
    # Words without separators may be a title, and an index or a last separator is not a column.
    if counts[0] > MAX_COLUMNS + 2 and (len(counts) == 1 or min(counts) > MAX_COLUMNS):
        check_size(0, counts[0])


def split_regular(text: str, separator: str, first_line: int, width: int) -> Grid | None:
    """Split with Arrow's CSV reader, or return None if any line needs a closer look, as a comment does."""
    from pyarrow import csv as arrow_csv

    if separator == _WIDE_SPACES or (separator == SPACES and "\t" in text):
        return None
    start = 0
    for _ in range(first_line - 1):
        start = text.index("\n", start) + 1
    quotes = text.find('"', start) >= 0
    if quotes and separator in (SPACES, " "):
        return None
    names = list(map(str, range(width)))
    parsing = arrow_csv.ParseOptions(
        delimiter=" " if separator == SPACES else separator, newlines_in_values=quotes, ignore_empty_lines=False
    )
    converting = arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.large_string()))
    block = max(_BLOCK_BYTES, width * _BLOCK_BYTES_PER_COLUMN)
    reading = arrow_csv.ReadOptions(column_names=names, block_size=block, use_threads=False)
    # The text goes straight into Arrow's memory, with one line end after the last row.
    data = pa.array([text, "\n"], pa.large_string()).buffers()[2]
    ends = len(tail := text[-1000:]) - len(tail.rstrip("\n"))
    body = data[len(text[:start].encode()) : data.size - ends]
    try:
        written = Grid.of(arrow_csv.read_csv(pa.BufferReader(body), reading, parsing, converting).columns)
    except pa.ArrowInvalid:
        return None
    grid = written.trimmed()
    blank = grid.empty.any() if separator == SPACES else grid.empty.all(axis=0).any()
    if blank or not grid.height or (~grid.empty[0] & (grid.first[0] == ord("#"))).any():
        return None
    # Arrow keeps a quotation mark that follows a space, and lets the last one stay open.
    if quotes and ((grid is not written and (grid.first == ord('"')).any()) or "\n" in written.row(-1)[-1]):
        return None
    return grid


def split(text: str, separator: str, strict: bool = True) -> Iterator[tuple[pa.ListArray, NDArray[np.intp]]]:
    """Yield rows of trimmed cells, some thousands at a time, and the line on which each row starts."""
    for rows, lines in _split(text, separator, strict):
        yield pa.ListArray.from_arrays(rows.offsets, pc.utf8_trim_whitespace(rows.values)), lines


def _start(text: str) -> str:
    """Return the first lines: fewer of them where nearly all are very long."""
    end = long = 0
    for count in range(1, SAMPLE_ROWS + 1):
        start, end = end, text.find("\n", end) + 1
        if not end:
            return text
        long += end - start > _LONG_LINE
        if long >= max(_MIN_LONG_LINES, 0.75 * count) and not text.count('"', 0, end) % 2:
            break
    return text[:end]


def _merit(text: str, separator: str, options: Options) -> float:
    """Score rows of one length, cells that are numbers, and a first row that could be the header."""
    if len(separator) == 1 and separator != _NONE and separator not in text:
        return 0
    if separator in (SPACES, _WIDE_SPACES) and not any(space in text for space in " \t\v\f"):
        return 0
    rows = [row for row in first_rows(text, separator)[0] if row]
    rows = [row for row in rows if not is_comment(row)] or rows
    width = commonest_width([row for row in rows if len(row) > 1 or separator == _NONE])
    if not width:
        return 0
    rows = rows[next(at for at, row in enumerate(rows) if len(row) == width) :]
    cells = [cell for row in (rows[1:] or rows)[:40] for cell in filled(row)[:_JUDGED_CELLS]]
    numeric = sum(map(bool, map(looks_numeric, cells))) / len(cells)
    regular = sum(len(row) == width for row in rows) / len(rows)
    if separator == _NONE and numeric <= 0.5:
        return 0
    if options.names is not None:
        headed = len(options.names) == width
    else:
        loose = separator not in _SEPARATORS[:4] and any(mark in cell for cell in rows[0] for mark in ",;\t")
        headed = options.wanted_among(rows[0]) or not (loose or any(map(looks_numeric, rows[0])))
    # Under the wrong separator, quotation marks are left inside the names.
    return regular + numeric + headed - 0.5 * any('"' in cell for cell in rows[0])


def _pieces(text: str) -> Iterator[str]:
    """Yield the text in pieces that end where a line does."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(text)
        yield text[start:end]
        start = end


def _split(text: str, separator: str, strict: bool) -> Iterator[tuple[pa.ListArray, NDArray[np.intp]]]:
    """Split with Arrow until a quotation mark needs a real parser, which is several times slower."""
    line, pieces = 1, _pieces(text)
    for piece in pieces:
        lines = pc.split_pattern(pa.array([piece.removesuffix("\n")]), "\n").values
        if separator == SPACES:
            rows = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines))
        elif separator == _WIDE_SPACES:
            rows = pc.split_pattern_regex(pc.utf8_trim_whitespace(lines), r"\s{2,}")
        else:
            rows = pc.split_pattern(lines, separator)
        if '"' in piece and separator != _WIDE_SPACES:
            rows = None if separator in (SPACES, " ") else _unquoted(rows)
        if rows is None:
            yield from _split_quoted(chain([piece], pieces), line, separator, strict)
            return
        yield rows, np.arange(line, line + len(rows))
        line += len(rows)


def _unquoted(rows: pa.ListArray) -> pa.ListArray | None:
    """Take the quotation marks off whole cells. Return None if any stands elsewhere, as when it guards a separator."""
    quoted = pc.match_substring(rows.values, '"')
    if not pc.all(pc.match_substring_regex(rows.values.filter(quoted), r'^ *"[^"]*" *$')).as_py():
        return None
    return pa.ListArray.from_arrays(rows.offsets, pc.replace_substring(rows.values, '"', ""))


def _split_quoted(
    pieces: Iterator[str], first_line: int, separator: str, strict: bool
) -> Iterator[tuple[pa.ListArray, NDArray[np.intp]]]:
    exhausted = False

    def lines() -> Iterator[str]:
        nonlocal exhausted
        for piece in pieces:
            for line in io.StringIO(piece):
                yield line.replace("\t", " ").strip() + "\n" if separator == SPACES else line
        exhausted = True

    def records() -> Iterator[tuple[Row, int]]:
        reader = csv.reader(
            lines(), delimiter=" " if separator == SPACES else separator, skipinitialspace=separator != " "
        )
        line = first_line
        try:
            for row in reader:
                if exhausted and strict:
                    raise csv.Error
                yield row or [""], line
                line = reader.line_num + first_line
        except csv.Error as error:
            if strict:
                raise InputError(
                    f"Line {line:,} opens a quotation mark that is not closed. Close or remove it.", line=line
                ) from error

    numbered_rows = records()
    while chunk := list(islice(numbered_rows, _CHUNK_ROWS)):
        rows, numbers = zip(*chunk, strict=True)
        yield pa.array(rows, pa.list_(pa.string())), np.array(numbers)
