"""Read one table from a zip or tar archive, in memory: nothing is unpacked to disk."""

import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

from evoscope.data.errors import ChoiceNeeded, InputError, LimitError, NoRows, Setting, listed, quoted
from evoscope.data.names import counted, match_name
from evoscope.readers.source_file import SourceFile, check_bytes, read_limited
from evoscope.readers.source_table import Options, SourceTable

MAX_MEMBERS = 100_000
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/|~\$|Thumbs\.db$)")
_NO_TABLE = re.compile(
    r"(?i)(^|/)(readme|licen[cs]e|copying|citation|changelog|notes?|requirements)(\.\w+)?$"
    r"|\.(md|rst|pdf|docx?|pptx?|html?|png|jpe?g|gif|svg|py|ipynb|[mr]|sh|ya?ml|toml|ini|cfg|xml|inp)$"
)


class Archive:
    """The files in an open archive. Folders, links and hidden files are left out."""

    def __init__(self, file: SourceFile, packed: zipfile.ZipFile | tarfile.TarFile) -> None:
        self.file, self._packed = file, packed
        self._members: dict[str, Any] = {}
        members: Iterable[Any] = packed.infolist() if isinstance(packed, zipfile.ZipFile) else packed
        for count, member in enumerate(members):
            if count == MAX_MEMBERS:
                raise file.error(f"holds more than the limit of {MAX_MEMBERS:,} files. Unpack the table.", LimitError)
            if isinstance(member, zipfile.ZipInfo):
                name, is_file = member.filename, not member.is_dir()
            else:
                name, is_file = member.name, member.isfile()
            if is_file and not _HIDDEN.search(name):
                self._members[str(PurePosixPath(name.replace("\\", "/")))] = member
        self.names = list(self._members)

    @property
    def is_workbook(self) -> bool:
        """Whether this is the zip file that a spreadsheet saves."""
        return "[Content_Types].xml" in self._members or {"mimetype", "content.xml"} <= set(self._members)

    def size(self, name: str) -> int:
        """Return the bytes that a file unpacks to."""
        member = self._members[name]
        return int(member.file_size if isinstance(member, zipfile.ZipInfo) else member.size)

    def open(self, name: str) -> IO[bytes]:
        """Return a stream of one file, unless it is past the limit."""
        check_bytes(self.file.name, self.size(name))
        if isinstance(self._packed, tarfile.TarFile):
            return self._packed.extractfile(self._members[name])  # type: ignore[return-value]
        try:
            return self._packed.open(self._members[name])
        except RuntimeError as error:  # NotImplementedError is one too.
            raise self.file.error("has a password, or an unusual compression. Unpack it first.") from error

    def member(self, name: str) -> SourceFile | None:
        """Return one file, which can find those beside it."""
        if name not in self._members:
            return None
        place = PurePosixPath(name)
        with self.open(name) as stream:
            content, _ = read_limited(stream, self.file.name)
        return SourceFile(place.name[-100:], content, lambda other: self.member(str(place.with_name(other))))

    def read_table(
        self,
        options: Options,
        read: Callable[[SourceFile, Options], SourceTable],
        companions: Callable[[str], list[str]],
    ) -> SourceTable:
        """Return the only table, or the one that `sheet` names. "book.xlsx/runs" names a sheet inside a file.

        `companions` names the files that are read with another, and are no tables of their own.
        """
        tables = self._tables(companions)
        if not tables:
            holds = f"only {listed(self.names, 5)}" if self.names else "no files"
            raise self.file.error(f"holds no table: it has {holds}.", NoRows)
        sheet, inner = options.sheet, None
        if isinstance(sheet, str):
            outer, _, rest = sheet.rpartition("/")
            short = [name for name in self.names if PurePosixPath(name).name == sheet]
            if outer in self._members:
                sheet, inner = outer, rest
            elif sheet not in self._members and len(short) == 1:
                sheet = short[0]
            elif sheet not in self._members and len(tables) == 1 and not PurePosixPath(sheet).suffix:
                sheet, inner = None, sheet
        name = sheet if sheet in self._members else choose_table(self.file, tables, sheet)
        try:
            found = read(self.member(str(name)), replace(options, sheet=inner))  # type: ignore[arg-type]
        except ChoiceNeeded as doubt:
            if doubt.option != "sheet" or len(tables) == 1:
                raise
            raise several_tables(self.file, [f"{name}/{choice}" for choice in doubt.choices]) from None
        if inner is not None and not found.sheets:
            choose_table(self.file, tables, options.sheet)
        found.sheets = [f"{name}/{part}" for part in found.sheets] or [str(name)]
        found.sheets += [other for other in tables if other != name]
        if options.sheet is None and len(self.names) > 1:
            found.notices.append(f"Read {quoted(name)}, the only table among the archive's {len(self.names):,} files.")
        return found

    def _tables(self, companions: Callable[[str], list[str]]) -> list[str]:
        beside = {
            str(PurePosixPath(name).with_name(other))
            for name in self.names
            for other in companions(PurePosixPath(name).name)
        }
        return [name for name in self.names if name not in beside and self.size(name) and not _NO_TABLE.search(name)]


def is_archive(start: bytes) -> bool:
    """Tell from its first 512 bytes whether a file is a zip or tar archive."""
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return True
    try:
        return 0 in start and bool(tarfile.TarInfo.frombuf(start, "utf-8", "replace"))
    except tarfile.HeaderError:
        return False


@contextmanager
def opened(file: SourceFile) -> Iterator[Archive]:
    """Open an archive. Damage that shows while it is open becomes a plain error."""
    zipped = file.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    try:
        with file.open() as stream, zipfile.ZipFile(stream) if zipped else tarfile.TarFile(fileobj=stream) as packed:
            yield Archive(file, packed)
    except _DAMAGE as error:
        kind = "zip file: no Excel workbook or other table" if zipped else "tar file: no table"
        raise file.error(f"is a damaged {kind} can be read from it. Pack or copy it again.") from error


def choose_table(file: SourceFile, tables: Sequence[str], sheet: str | int | None) -> str:
    """Return the table that `sheet` gives by name or position, or the only one."""
    if sheet is None:
        if len(tables) > 1:
            raise several_tables(file, tables)
        return tables[0]
    if isinstance(sheet, int) and 0 <= sheet < len(tables):
        return tables[sheet]
    try:
        return match_name(sheet, tables, "table")
    except InputError as error:
        error.option = "sheet"
        raise


def several_tables(file: SourceFile, tables: Sequence[str]) -> ChoiceNeeded:
    """Return the error that says which tables a file holds, and how to choose."""
    return ChoiceNeeded(
        f"{file.name} holds {counted(len(tables), 'table')}: {listed(tables)}. To choose one, set ",
        Setting("sheet", tables[0] if len(tables[0]) < 100 else 0),
        ".",
        choices={name: name for name in tables},
        file=file.name,
    )
