"""What every source that can be followed offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from evoscope.data.errors import InputError
from evoscope.readers.source_table import SourceTable


class Interrupted(InputError):
    """The source is gone or is no longer the one that was read. It may yet come back."""


@dataclass(frozen=True)
class Part:
    """Some rows of a source, and their positions in it."""

    table: SourceTable
    positions: NDArray[np.intp]


class Feed(Protocol):
    """A source that grows. Nothing here writes to it."""

    name: str

    def look(self) -> bool:
        """Take in what has been written since the last look, and tell whether there was anything."""

    def part(self) -> Part | None:
        """Return the rows that the last look added or changed, or None where they cannot be read apart."""

    def whole(self) -> SourceTable:
        """Return every row that has been taken in."""
