"""Receive files in pieces, since one message from the browser holds at most 10 MiB."""

import shutil
import tempfile
from pathlib import Path, PureWindowsPath

from evoscope.data.errors import InputError, LimitError
from evoscope.readers.tools import companions

MAX_UPLOAD_BYTES = 200_000_000


class Upload:
    """The files that a visitor chose together, in a folder of their own."""

    def __init__(self, parent: Path | None) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="upload-", dir=parent))
        self._sizes: dict[Path, int] = {}

    @property
    def has_others(self) -> bool:
        """Whether a file arrived that is not read with the table."""
        table = self.table.name
        others = (path.name for path in self._sizes if path.name != table)
        return any(name not in companions(table) and table not in companions(name) for name in others)

    @property
    def table(self) -> Path:
        """The file to read: the largest, since the others can only be its names or its other half."""
        return max(self._sizes, key=self._sizes.__getitem__)

    def add(self, name: str, offset: int, piece: bytes | memoryview) -> None:
        """Append the next piece of a file."""
        # Windows' rules know both kinds of slash.
        path = self._folder / (PureWindowsPath(name).name.strip(".") or "table")
        if offset != self._sizes.get(path, 0):
            raise InputError(f"{path.name} did not arrive whole. Choose it again.", file=path.name)
        if sum(self._sizes.values()) + len(piece) > MAX_UPLOAD_BYTES:
            raise LimitError(f"The upload is larger than the limit of {MAX_UPLOAD_BYTES / 1e6:g} MB.")
        try:
            with open(path, "ab") as file:
                file.write(piece)
        except OSError as error:
            raise InputError(f"Cannot keep {path.name}: {error.strerror}.", file=path.name) from error
        self._sizes[path] = offset + len(piece)

    def discard(self) -> None:
        """Delete the files."""
        shutil.rmtree(self._folder, ignore_errors=True)
