"""A table's cells as text, held so that one operation looks at all of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


class Grid:
    """Cells in one Arrow array, column after column. Each matrix here has a row for each column of the table."""

    def __init__(self, cells: pa.Array, width: int) -> None:
        self.cells, self.width = cells, width
        self.height = len(cells) // max(width, 1)

    @classmethod
    def of(cls, columns: Sequence[pa.Array | pa.ChunkedArray]) -> Self:
        """Join columns of the same length."""
        text = pa.large_string()
        columns = [column if column.type == text else column.cast(text) for column in columns]
        parts = [part for column in columns for part in getattr(column, "chunks", [column])]
        return cls(pa.concat_arrays(parts) if parts else pa.array([], text), len(columns))

    def column(self, at: int) -> pa.Array:
        """Return one column's cells."""
        return self.cells.slice(at * self.height, self.height)

    def row(self, at: int) -> list[str]:
        """Return one row's cells."""
        return list(self.cells.take(np.arange(self.width) * self.height + at % self.height).to_pylist())

    def with_columns(self, kept: Sequence[int]) -> "Grid":
        """Return the grid of some columns, given in rising order."""
        if len(kept) == self.width:
            return self
        if kept and kept[-1] - kept[0] == len(kept) - 1:
            return Grid(self.cells.slice(kept[0] * self.height, len(kept) * self.height), len(kept))
        return Grid.of([self.column(at) for at in kept])

    def with_rows(self, kept: Mask) -> "Grid":
        """Return the grid of some rows."""
        return Grid(self.cells.filter(np.tile(kept, self.width)), self.width)

    def trimmed(self) -> "Grid":
        """Return the grid without spaces round its cells."""
        offsets, data = text_buffers(self.cells)
        # As signed bytes, spaces and all that is not ASCII are at most 32.
        if data[offsets[0] : offsets[-1]].view(np.int8).min(initial=127) > 32:
            return self
        suspect = ~self.empty & ((self.first.view(np.int8) <= 32) | (self._bytes(offsets[1:] - 1).view(np.int8) <= 32))
        cells = self.cells.filter(suspect.ravel()) if suspect.any() else self.cells[:0]
        if pc.utf8_trim_whitespace(cells).equals(cells):
            return self
        return Grid(pc.utf8_trim_whitespace(self.cells), self.width)

    @cached_property
    def empty(self) -> Mask:
        """Which cells hold nothing."""
        offsets = text_buffers(self.cells)[0]
        return np.reshape(offsets[1:] == offsets[:-1], (self.width, self.height))

    @cached_property
    def first(self) -> NDArray[np.uint8]:
        """Each cell's first byte. For an empty cell it means nothing."""
        return self._bytes(text_buffers(self.cells)[0][:-1])

    @cached_property
    def second(self) -> NDArray[np.uint8]:
        """The byte after each cell's first. For a cell of one byte, it is the next cell's."""
        return self._bytes(text_buffers(self.cells)[0][:-1], 1)

    @cached_property
    def zero_padded(self) -> Mask:
        """Which cells start as 007 does."""
        padded = (self.first == ord("0")) & is_digit(self.second)
        offsets, at = text_buffers(self.cells)[0], np.flatnonzero(padded)
        padded.ravel()[at] = offsets[at + 1] - offsets[at] > 1
        return padded

    def matches(self, pattern: str, among: Mask) -> Mask:
        """Return which of some cells match a pattern whole. Each distinct cell is tried once."""
        found = np.zeros(among.shape, dtype=bool)
        if among.any():
            coded = self.cells.filter(among.ravel()).dictionary_encode()
            found[among] = matching(coded.dictionary, pattern)[coded.indices.to_numpy()]
        return found

    def _bytes(self, positions: NDArray[np.int64], shift: int = 0) -> NDArray[np.uint8]:
        data = text_buffers(self.cells)[1][shift:]
        picked = data.take(positions, mode="clip") if len(data) else np.zeros(len(positions), np.uint8)
        return picked.reshape(self.width, self.height)


def text_buffers(cells: pa.Array) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """Return where each cell of a large_string array starts, and the last ends, and the bytes that they lie in."""
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.int64, len(cells) + 1, cells.offset * 8) if len(cells) else np.zeros(1, np.int64)
    return ends, np.frombuffer(data or b"", np.uint8)


def matching(cells: pa.Array, pattern: str) -> Mask:
    """Return which cells match a pattern whole."""
    return np.asarray(pc.match_substring_regex(cells, f"^(?:{pattern})$").to_numpy(zero_copy_only=False))


def true_counts(matrix: Mask) -> list[int]:
    """Return how many cells of each column a matrix marks. numpy counts a flat array far faster than along an axis."""
    return list(map(np.count_nonzero, matrix))


def is_digit(codes: NDArray[np.uint8]) -> Mask:
    """Return which bytes are digits."""
    return (codes >= ord("0")) & (codes <= ord("9"))
