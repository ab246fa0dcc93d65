"""Receive files in pieces, since one message from the browser holds at most 10 MiB. Mirrors js/app/upload.ts."""

import shutil
import tempfile
from pathlib import Path, PureWindowsPath

MAX_UPLOAD_BYTES = 200_000_000


class Upload:
    """The files that a visitor chose together, in a folder of their own."""

    def __init__(self, parent: Path | None) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="upload-", dir=parent))
        self._sizes: dict[Path, int] = {}

    @property
    def several(self) -> bool:
        """Whether more than one file arrived."""
        return len(self._sizes) > 1

    @property
    def table(self) -> Path:
        """The file to read: the largest, since the others can only be its names or its other half."""
        return max(self._sizes, key=self._sizes.__getitem__)

    def add(self, name: str, offset: int, piece: bytes | memoryview) -> None:
        """Append the next piece of a file."""
        # Windows' rules know both kinds of slash.
        path = self._folder / (PureWindowsPath(name).name.strip(".") or "table")
        if offset != self._sizes.get(path, 0):
            raise ValueError(f"{path.name} did not arrive whole. Choose it again.")
        if sum(self._sizes.values()) + len(piece) > MAX_UPLOAD_BYTES:
            raise ValueError(f"The upload is larger than the limit of {MAX_UPLOAD_BYTES / 1e6:g} MB.")
        try:
            with open(path, "ab") as file:
                file.write(piece)
        except OSError as error:
            raise ValueError(f"Cannot keep {path.name}: {error.strerror}.") from error
        self._sizes[path] = offset + len(piece)

    def discard(self) -> None:
        """Delete the files."""
        shutil.rmtree(self._folder, ignore_errors=True)
