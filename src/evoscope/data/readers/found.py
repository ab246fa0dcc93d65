"""What a reader is asked for, and what it finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Options:
    """The arguments of `read` that say how to read a source."""

    names: Sequence[str] | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Found:
    """A table, with whatever roles its source records. `variables` is None where the source does not say."""

    frame: pd.DataFrame
    objectives: dict[str, str] = field(default_factory=dict)
    variables: list[str] | None = None
    constraints: list[str] = field(default_factory=list)
    information: list[str] = field(default_factory=list)
    log: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    runtime: pd.DataFrame | None = None


def numbered(prefix: str, count: int) -> list[str]:
    """Return names such as x1, x2 for columns that their source leaves unnamed."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]
