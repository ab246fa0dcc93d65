"""How numbers are spelt, and the values of a column of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from evoscope.data.columns import EXACT_INTEGERS
from evoscope.readers.text.grid import Mask, matching, text_buffers
from evoscope.readers.values import series_of

_GAPS = "\u00a0\u202f\u2009'’"
_WHOLE = r"[-+]?[0-9]{1,1000}"
_PROBES = 4
ABSENT = r"(?i:n/?a|<na>|n\.a\.|null|none|missing|[-–—?]|#(?:n/a|div/0!|value!|num!|ref!|name\?|null!))"


def _size_pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_GAPS}][0-9]{{3}})+)"
    return rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+−]?[0-9]+)?"


_SIZE = {".": _size_pattern(".", ","), ",": _size_pattern(",", ".")}
NUMBER = {mark: rf"[-+−]?(?:{size}|(?i:inf|infinity|nan))" for mark, size in _SIZE.items()}
"""What a number looks like under each decimal mark."""
BRACKETED = {mark: rf"\((?:{size})\)" for mark, size in _SIZE.items()}
"""A negative as accountants write it."""
ANY_NUMBER = "|".join(NUMBER.values())
_FITS: dict[str, Callable[[str], Any]] = {mark: re.compile(pattern).fullmatch for mark, pattern in NUMBER.items()}
looks_numeric = re.compile("|".join([ANY_NUMBER, *BRACKETED.values()])).fullmatch
looks_absent = re.compile(f"|{ABSENT}").fullmatch


@dataclass
class Spelling:
    """The cells of one column that are neither empty nor a word for "missing", and where they stand in it.

    Arrow's parser settles most columns. A pattern is tried only on what it refuses, or where a mark is in doubt.
    """

    cells: pa.Array
    present: Mask
    _parsed: dict[str, NDArray[np.float64]] = field(default_factory=dict)

    @cached_property
    def _text(self) -> bytes:
        offsets, data = text_buffers(self.cells)
        return data[offsets[0] : offsets[-1]].tobytes()

    def has(self, characters: bytes) -> bool:
        """Tell whether any cell has any of these characters."""
        return any(character in self._text for character in characters)

    def marks(self) -> set[str]:
        """Return the decimal marks under which every cell is a number."""
        probes = self.cells.slice(0, _PROBES).to_pylist()
        possible = [mark for mark, fits in _FITS.items() if all(map(fits, probes))]
        marks = {mark for mark in possible if mark in self._parsed or self._parse(mark)}
        return marks | {mark for mark in possible if mark not in marks and matching(self.cells, NUMBER[mark]).all()}

    def values(self, mark: str) -> Any:
        """Return the column in the narrowest type that holds each value exactly."""
        if mark not in self._parsed:
            cells = pc.replace_substring_regex(self.cells, f"[{_GAPS}{'.' if mark == ',' else ','}]", "")
            plain = Spelling(pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-"), self.present)
            plain._parsed["."] = plain.cells.cast(pa.float64()).to_numpy()
            return plain.values(".")
        values, complete = self._parsed[mark], len(self.cells) == len(self.present)
        whole = not self.has(b".,eEnN")
        if (
            len(huge := np.flatnonzero(np.abs(values) >= EXACT_INTEGERS))
            and matching(self.cells.take(huge), _WHOLE).any()
        ):
            exact = np.full(len(self.present), None, dtype=object)
            spelt = zip(self.cells.to_pylist(), values.tolist(), matching(self.cells, _WHOLE), strict=True)
            exact[self.present] = [int(cell) if is_whole else value for cell, value, is_whole in spelt]
            return series_of(exact)
        if complete:
            return values.astype(np.int64) if whole and not len(huge) else values
        column = np.full(len(self.present), np.nan)
        column[self.present] = values
        return column

    def _parse(self, mark: str) -> bool:
        """Read the cells as they are, or with commas for points, and tell whether all are numbers."""
        # Arrow also takes "nan(1)".
        if self.has(b",(" if mark == "." else b".("):
            return False
        cells = self.cells
        if self.has(b","):
            offsets, points = text_buffers(cells)[0], pa.py_buffer(self._text.replace(b",", b"."))
            cells = pa.Array.from_buffers(cells.type, len(cells), [None, pa.py_buffer(offsets - offsets[0]), points])
        try:
            self._parsed[mark] = cells.cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            return False
        if not self.has(b".,"):
            self._parsed = dict.fromkeys(NUMBER, self._parsed[mark])
        return True
