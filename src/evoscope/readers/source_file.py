"""A file to read, whether it is on disk, in an archive, compressed, or already open."""

import io
import os
import re
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path, PurePath
from typing import IO, Any, Self

import pyarrow as pa

from evoscope.data.errors import InputError, LimitError, quoted

MAX_BYTES = 1_000_000_000
_CHUNK_BYTES = 1 << 24
_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd",
}
_COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zst)$")


class SourceFile:
    """A name, its content, and a way to the files beside it.

    Parameters
    ----------
    name : str
        What messages call the file.
    content : pathlib.Path or bytes
        Where it is, or what it holds.
    beside : callable, optional
        Gives the file of another name in the same folder, or None.
    """

    def __init__(
        self, name: str, content: Path | bytes, beside: Callable[[str], "SourceFile | None"] | None = None
    ) -> None:
        self.name, self._content, self._beside = name, content, beside

    @classmethod
    def at(cls, path: str | os.PathLike[str], content: bytes | None = None) -> Self:
        """Return the file at a path. `content` stands in for what it holds."""
        place = Path(path)

        def beside(name: str) -> Self | None:
            return cls.at(place.with_name(name)) if os.path.isfile(place.with_name(name)) else None

        return cls(place.name or str(place), place if content is None else content, beside)

    @classmethod
    def from_stream(cls, stream: IO[Any]) -> tuple[Self, bool]:
        """Return the rest of an open file, and whether it gave text. The stream stays open, and where it was."""
        path = getattr(stream, "name", None)
        path = path if isinstance(path, str | os.PathLike) and PurePath(path).name else None
        name = PurePath(path).name if path else "The file"
        try:
            position = stream.tell() if getattr(stream, "seekable", bool)() else None
            content, is_text = read_limited(stream, name)
            if position is not None:
                # One that was just written is at its end.
                if position and not content:
                    stream.seek(0)
                    content, is_text = read_limited(stream, name)
                stream.seek(position)
        except LimitError:
            raise
        except (OSError, ValueError, EOFError) as error:
            reason = "its encoding is not the one it was opened with" if isinstance(error, UnicodeError) else error
            raise InputError(
                f'Cannot read the open file: {reason}. Open it with mode "rb", or give its path.'
            ) from error
        return (cls.at(path, content) if path and os.path.isfile(path) else cls(name, content)), is_text

    @property
    def path(self) -> Path | None:
        """Where the content is on disk as it stands, if it is."""
        return self._content if isinstance(self._content, Path) else None

    @property
    def suffix(self) -> str:
        """The name's ending in lower case, before any that compression added."""
        return PurePath(_COMPRESSED_SUFFIX.sub("", self.name.lower())).suffix

    @cached_property
    def start(self) -> bytes:
        """The first bytes, which tell the format."""
        return self.read(512)

    def open(self) -> IO[bytes]:
        """Return a stream of the content."""
        if isinstance(self._content, bytes):
            return io.BytesIO(self._content)
        try:
            return open(self._content, "rb")
        except OSError as error:
            place = quoted(str(self._content), 300)
            raise InputError(f"Cannot read {place}: {error.strerror}. Check the path.", file=self.name) from error

    def read(self, count: int | None = None) -> bytes:
        """Return the first `count` bytes, or all of a file that is within the limit."""
        with self.open() as stream:
            if count is None:
                check_bytes(self.name, stream.seek(0, os.SEEK_END))
                stream.seek(0)
            return stream.read(-1 if count is None else count)

    def view(self) -> memoryview:
        """Return all of the file, in Arrow's memory: a large block of Python's takes longer to claim than to fill."""
        if isinstance(self._content, bytes):
            return memoryview(self._content)
        with self.open() as stream:
            check_bytes(self.name, size := stream.seek(0, os.SEEK_END))
            stream.seek(0)
            content = memoryview(pa.allocate_buffer(size))
            return content[: stream.readinto(content)]  # type: ignore[attr-defined]

    def beside(self, name: str) -> "SourceFile | None":
        """Return the file of that name in the same folder or archive, if there is one."""
        neighbour = self._beside and self._beside(name)
        return neighbour and neighbour.decompressed()

    def decompressed(self) -> "SourceFile":
        """Return the file with one layer of compression taken off, or itself if it has none."""
        kind = next((kind for kind, mark in _COMPRESSIONS.items() if re.match(mark, self.start)), None)
        if kind is None:
            return self
        import lzma

        try:
            with self.open() as packed, _decompressor(kind, packed) as stream:
                return SourceFile(self.name, read_limited(stream, self.name)[0], self._beside)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise self.error(f"is a damaged {kind} file. Compress or copy it again.") from error

    def error(self, complaint: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error whose sentence starts with the file's name."""
        return kind(f"{self.name} {complaint}", file=self.name)


def read_limited(stream: IO[Any], name: str) -> tuple[bytes, bool]:
    """Return all of a stream, stopping at the limit, and whether it gave text. Text is returned as UTF-8."""
    content, is_text = io.BytesIO(), False
    while chunk := stream.read(min(_CHUNK_BYTES, MAX_BYTES + 1)):
        is_text = isinstance(chunk, str)
        content.write(chunk.encode(errors="replace") if is_text else chunk)
        check_bytes(name, content.tell())
    return content.getvalue(), is_text


def check_bytes(name: str, size: int) -> None:
    """Refuse a file that holds, or unpacks to, more than the limit."""
    if size > MAX_BYTES:
        raise LimitError(
            f"{name} holds more than the limit of {MAX_BYTES / 1e9:g} GB. Keep the rows that you need, or save it as "
            "Parquet.",
            file=name,
        )


def _decompressor(kind: str, packed: IO[bytes]) -> Any:
    if kind == "zstd":
        return pa.CompressedInputStream(packed, "zstd")
    import bz2
    import gzip
    import lzma

    openers: dict[str, Callable[[IO[bytes]], Any]] = {"gzip": gzip.open, "bz2": bz2.open, "xz": lzma.open}
    return openers[kind](packed)
