"""Read the whole lines that have been added to a file."""

import codecs
import os
import re
import zlib
from pathlib import Path
from typing import BinaryIO

from evoscope.following.feed import Interrupted
from evoscope.readers.source_file import MAX_BYTES

_COMPARED_BYTES = 4096
_MAX_REHASHED_BYTES = 1_000_000
_QUOTED_CELL = re.compile(rb'(?<![^,;\t|\r\n])"[^"]*+(?:""[^"]*+)*+("|\Z)')
_WIDE_LINE_ENDS = {codecs.BOM_UTF16_LE: b"\n\0", codecs.BOM_UTF16_BE: b"\0\n"}


def whole_lines(data: bytes, line_end: bytes = b"\n", quoted: bool = False) -> bytes:
    """Return the data up to its last line end. With `quoted`, one inside a quoted cell does not count."""
    end = data.rfind(line_end)
    if quoted and end >= 0 and b'"' in data:
        for cell in reversed(list(_QUOTED_CELL.finditer(data))):
            if cell.start() < end < cell.end():
                end = data.rfind(line_end, 0, cell.start())
    return data[: end + len(line_end)] if end >= 0 else b""


class Tail:
    """A place in a file, before which nothing may change."""

    def __init__(self, path: Path, quoted: bool = False) -> None:
        self.path = path
        self.quoted = quoted
        """Whether cells in quotation marks may hold line ends."""
        self.line_end = b"\n"
        self.offset = 0
        self._start = self._end = b""
        self._checksum = 0
        self._seen: tuple[int, int, int] | None = None
        self._in_doubt = False

    def read(self) -> bytes:
        """Return the whole lines after the place, and move past them."""
        try:
            with open(self.path, "rb") as file:
                status = os.fstat(file.fileno())
                now = (status.st_ino, status.st_size, status.st_mtime_ns)
                if now == self._seen and not self._in_doubt:
                    return b""
                self._check_unchanged(file, status)
                file.seek(self.offset)
                data = file.read()
        except FileNotFoundError:
            if not self.offset:
                return b""
            self._in_doubt = True
            raise Interrupted(f"{self.path.name} has been deleted or moved.") from None
        except OSError as error:
            raise Interrupted(f"{self.path.name} cannot be read: {error.strerror}.") from None
        if not self.offset:
            self.line_end = _WIDE_LINE_ENDS.get(data[:2], b"\n")
        lines = whole_lines(data, self.line_end, self.quoted)
        self._seen, self._in_doubt = now, False
        self._start += lines[: _COMPARED_BYTES - len(self._start)]
        self._end = (self._end + lines[-_COMPARED_BYTES:])[-_COMPARED_BYTES:]
        self._checksum = zlib.crc32(lines, self._checksum)
        self.offset += len(lines)
        return lines

    def so_far(self) -> bytes:
        """Return everything before the place."""
        try:
            with open(self.path, "rb") as file:
                data = file.read(self.offset)
        except OSError:
            data = b""
        if zlib.crc32(data) != self._checksum:
            self._in_doubt = True
            raise Interrupted(f"{self.path.name} has been replaced by a file with other rows.")
        return data

    def _check_unchanged(self, file: BinaryIO, status: os.stat_result) -> None:
        """A file that is written again from its start, with more rows, is still the same file."""
        rewritten = self._in_doubt or (self._seen is not None and status.st_ino != self._seen[0])
        self._in_doubt = True
        if status.st_size > MAX_BYTES:
            raise Interrupted(f"{self.path.name} has grown past the limit of {MAX_BYTES / 1e9:g} GB.")
        if status.st_size < self.offset:
            raise Interrupted(f"{self.path.name} has been cut short, or replaced by a shorter file.")
        same = file.read(len(self._start)) == self._start
        file.seek(self.offset - len(self._end))
        if not same or file.read(len(self._end)) != self._end:
            raise Interrupted(f"{self.path.name} has been replaced by a file with other rows.")
        if rewritten or self.offset <= _MAX_REHASHED_BYTES:
            self.so_far()
