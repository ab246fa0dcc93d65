"""Follow a file, as whatever its first lines show it to be."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from evoscope.data.errors import InputError, NoRows
from evoscope.following.feed import Feed, Part
from evoscope.following.optuna_feeds import DatabaseFeed, JournalFeed
from evoscope.following.tail import Tail, whole_lines
from evoscope.readers.reading import find
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.text.encodings import decode
from evoscope.readers.tools.borg import is_borg_format
from evoscope.readers.tools.optuna_files import is_database, is_journal
from evoscope.sweeps.store_format import is_store

HEAD_LINES = 60
_SNIFFED_BYTES = 100_000
_PACKED = re.compile(
    rb"\x1f\x8b|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|PK\x03\x04|PAR1|ARROW1|\x93NUMPY|MATLAB|\x80[\x02-\x05]"
)
_BORG_COMMENT = re.compile(r"#|//|```")


class FileFeed:
    """A path, which may not exist yet. Its kind is settled once it has a line that tells."""

    def __init__(self, path: Path, options: Options) -> None:
        if path.is_dir() or not path.parent.is_dir():
            reason = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"Cannot follow {str(path)!r}: {reason}. Check the path.", file=path.name)
        self.name, self._path, self._options = path.name, path, options
        self._feed: Feed | None = None

    def look(self) -> bool:
        """Take in what has been written since the last look."""
        self._feed = self._feed or self._recognised()
        return self._feed is not None and self._feed.look()

    def part(self) -> Part | None:
        """Return the rows that the last look added or changed."""
        return self._feed.part() if self._feed else None

    def whole(self) -> SourceTable:
        """Return every row that has been taken in."""
        assert self._feed is not None
        return self._feed.whole()

    def _recognised(self) -> Feed | None:
        if not self._path.exists() or not self._path.stat().st_size:
            return None
        start = SourceFile.at(self._path).read(_SNIFFED_BYTES)
        if is_database(start):
            return DatabaseFeed(self._path, self._options, write_ahead=start[18:19] == b"\x02")
        if _PACKED.match(start):
            raise InputError(
                f"{self.name} is packed or binary, so rows cannot be added to it. Follow a text file or an Optuna "
                "database, or use explore.",
                file=self.name,
            )
        text = start.decode(errors="ignore").replace("\0", "").removeprefix("\ufeff")
        text = text if len(start) == _SNIFFED_BYTES else text.rpartition("\n")[0]
        if is_journal(text):
            return JournalFeed(self._path, self._options)
        if is_store(text):
            return StoreFeed(self._path, self._options)
        if is_borg_format(text):
            return BorgFeed(self._path, self._options)
        if all(not line.strip() or _BORG_COMMENT.match(line) for line in text.split("\n")):
            return None
        return LineFeed(self._path, self._options, quoted=not text.lstrip().startswith("{"))


class LineFeed:
    """A table to which lines are added. New lines are read behind the file's first few, which say what they mean."""

    head_lines = HEAD_LINES

    def __init__(self, path: Path, options: Options, quoted: bool = False) -> None:
        self.name, self._path, self._options = path.name, path, options
        self._tail = Tail(path, quoted)
        self._new = b""
        self._head: tuple[bytes, int] | None = None
        self._notices: list[str] = []
        self._rows = 0

    def look(self) -> bool:
        """Take in the whole lines that have been added."""
        self._new = self._tail.read()
        return bool(self._new)

    def part(self) -> Part | None:
        """Return the new rows, if nothing about them was worth a notice."""
        if self._head is None:
            return None
        head, skipped = self._head
        try:
            table = self._table(head + self._new)
        except ValueError:
            # Reading it whole gives the error the right line number.
            return None
        if table.notices != self._notices or len(table.frame) <= skipped:
            return None
        unfinished = {why: rows[skipped:] for why, rows in table.unfinished.items()}
        start, self._rows = self._rows, self._rows + len(table.frame) - skipped
        return Part(
            replace(table, frame=table.frame.iloc[skipped:], unfinished=unfinished), np.arange(start, self._rows)
        )

    def whole(self) -> SourceTable:
        """Read the file as far as it has been taken in."""
        content = self._tail.so_far()
        table = self._table(content)
        self._rows, self._notices, self._head = len(table.frame), table.notices, self._head_of(content, table)
        return table

    def _table(self, content: bytes) -> SourceTable:
        return find(SourceFile.at(self._path, content), self._options)

    def _head_of(self, content: bytes, table: SourceTable) -> tuple[bytes, int] | None:
        line_end = self._tail.line_end
        *lines, _ = content.split(line_end, self.head_lines)
        head = whole_lines(line_end.join([*lines, b""]), line_end, self._tail.quoted)
        try:
            alone = self._table(head)
        except ValueError:
            return None
        same = alone.notices == table.notices and alone.frame.columns.equals(table.frame.columns)
        return (head, len(alone.frame)) if same and len(lines) == self.head_lines else None


class StoreFeed(LineFeed):
    """A sweep's store, in which a later line for the same run replaces the earlier one."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path, options)
        self._runs: set[str] = set()
        self._repeats = False

    def look(self) -> bool:
        """Take in the runs that have ended."""
        changed = super().look()
        runs = [_run_of(line) for line in self._new.splitlines()]
        count = len(self._runs)
        self._runs.update(runs)
        self._repeats = len(self._runs) < count + len(runs)
        return changed

    def part(self) -> Part | None:
        """Return the new runs, unless one was run again."""
        return None if self._repeats else super().part()


def _run_of(line: bytes) -> str:
    try:
        run = json.loads(line)
        return json.dumps([run["settings"], run["seed"]], sort_keys=True)
    except (ValueError, KeyError, TypeError):
        return repr(line)


class BorgFeed:
    """A runtime file. Each solution becomes a row when it first appears in a snapshot, and stays one."""

    def __init__(self, path: Path, options: Options) -> None:
        self.name, self._path, self._options = path.name, path, options
        self._tail = Tail(path)
        self._header: list[str] = []
        self._first_seen: dict[str, float] = {}
        self._evaluations = np.nan
        self._new: list[str] = []

    def look(self) -> bool:
        """Take in the solutions that no earlier snapshot had."""
        self._new = []
        for line in map(str.strip, decode(self._tail.read(), self._options.encoding)[0].split("\n")):
            if counter := re.fullmatch(r"//\s*NFE\s*=\s*(\d+)", line):
                self._evaluations = int(counter[1])
            elif line.startswith("#") and line.strip("# ") and not self._first_seen:
                self._header.append(line)
            elif line and not _BORG_COMMENT.match(line) and line not in self._first_seen:
                self._first_seen[line] = self._evaluations
                self._new.append(line)
        return bool(self._new)

    def part(self) -> Part | None:
        """Return the new solutions."""
        count = len(self._first_seen)
        try:
            return Part(self._table(self._new), np.arange(count - len(self._new), count))
        except ValueError:
            return None

    def whole(self) -> SourceTable:
        """Return every solution that any snapshot has had."""
        return self._table(list(self._first_seen))

    def _table(self, lines: list[str]) -> SourceTable:
        if not lines:
            raise NoRows("The file has no solution yet.")
        text = "\n".join([*self._header, "//NFE=0", *lines, "#", ""])
        table = find(SourceFile.at(self._path, text.encode()), replace(self._options, encoding="utf-8"))
        table.runtime, table.archives = None, []
        table.notices.append(
            "Every solution that a snapshot has held is a row, also those that later left the archive."
        )
        evaluations = pd.Series([self._first_seen[line] for line in lines])
        if evaluations.notna().any():
            table.add_column("NFE", evaluations.array)
        return table
