"""How numbers are spelt, and the values of a column of them."""

import re
from collections.abc import Callable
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
_TELLING = b".,(eEnN"
_PROBES = {".": 1, ",": 8}
_TO_FLOAT = pc.CastOptions.safe(pa.float64())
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


class Spelling:
    """The cells of one column that are neither empty nor a word for "missing", and where they stand in it.

    Arrow's parser settles most columns. A pattern is tried only on what it refuses.
    """

    def __init__(self, cells: pa.Array, present: Mask) -> None:
        self.cells, self.present = cells, present
        text = self._text()
        self._characters = {character for character in _TELLING if character in text}
        self._fits: dict[str, bool] = {}
        self._parsed: dict[str, NDArray[np.float64]] = {}

    def has(self, characters: bytes) -> bool:
        """Tell whether any cell has any of these, out of the characters that tell kinds of number apart."""
        return not self._characters.isdisjoint(characters)

    def fits(self, mark: str) -> bool:
        """Tell whether every cell is a number under a decimal mark."""
        if mark not in self._fits:
            # Arrow and the pattern both go on past a cell that fails, so try a few first.
            few = self.cells.slice(0, _PROBES[mark]).to_pylist()
            self._fits[mark] = all(map(_FITS[mark], few)) and (
                self._parse(mark) or bool(matching(self.cells, NUMBER[mark]).all())
            )
        return self._fits[mark]

    def values(self, mark: str) -> Any:
        """Return the column in the narrowest type that holds each value exactly."""
        if mark not in self._parsed and not self._parse(mark):
            cells = pc.replace_substring_regex(self.cells, f"[{_GAPS}{'.' if mark == ',' else ','}]", "")
            plain = pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")
            return _exact(Spelling(plain, self.present), _floats(plain))
        return _exact(self, self._parsed[mark])

    def _text(self) -> bytes:
        offsets, data = text_buffers(self.cells)
        return data[offsets[0] : offsets[-1]].tobytes()

    def _parse(self, mark: str) -> bool:
        """Read the cells as they are, or with commas for points, and tell whether all are numbers."""
        # Arrow also takes "nan(1)".
        if self.has(b",(" if mark == "." else b".("):
            return False
        cells = self.cells
        if self.has(b","):
            offsets, points = text_buffers(cells)[0], pa.py_buffer(self._text().replace(b",", b"."))
            cells = pa.Array.from_buffers(cells.type, len(cells), [None, pa.py_buffer(offsets - offsets[0]), points])
        elif self._parsed:
            self._parsed[mark] = next(iter(self._parsed.values()))
            return True
        try:
            self._parsed[mark] = _floats(cells)
        except pa.ArrowInvalid:
            return False
        return True


def _floats(cells: pa.Array) -> NDArray[np.float64]:
    return np.asarray(pc.call_function("cast", [cells], _TO_FLOAT).to_numpy())


def _exact(spelling: Spelling, values: NDArray[np.float64]) -> Any:
    huge = np.abs(values) >= EXACT_INTEGERS
    if (any_huge := huge.any()) and matching(spelling.cells.filter(huge), _WHOLE).any():
        exact = np.full(len(spelling.present), None, dtype=object)
        spelt = zip(spelling.cells.to_pylist(), values.tolist(), matching(spelling.cells, _WHOLE), strict=True)
        exact[spelling.present] = np.array([int(cell) if whole else value for cell, value, whole in spelt], object)
        return series_of(exact)
    if len(values) == len(spelling.present):
        return values if any_huge or spelling.has(b".,eEnN") else values.astype(np.int64)
    column = np.full(len(spelling.present), np.nan)
    column[spelling.present] = values
    return column
