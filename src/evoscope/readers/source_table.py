"""What a reader is asked for, and what it finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from evoscope.data.errors import ChoiceNeeded as ChoiceNeeded
from evoscope.data.names import counted


@dataclass(frozen=True)
class Options:
    """The arguments of `read` that say how to read a source."""

    names: Sequence[str] | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    snapshot: int | None = None
    wanted: Sequence[str] = ()
    """The columns that the user gave a role. They tell a header from a title, and one sheet from another."""

    def __post_init__(self) -> None:
        if isinstance(self.names, str):
            raise ValueError(f"names must be a list with one name for each column, not the text {self.names!r}.")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {self.decimal!r}.')

    def wanted_among(self, cells: Sequence[str]) -> bool:
        """Tell whether these could be the names of the user's columns."""
        present = {cell.strip().casefold() for cell in cells}
        return bool(self.wanted) and all(name.strip().casefold() in present for name in self.wanted)


@dataclass
class SourceTable:
    """A table, with whatever roles its source records."""

    frame: pd.DataFrame
    objectives: dict[str, str] = field(default_factory=dict)
    variables: list[str] | None = None
    """None where the source does not say: every column with no other role is then a variable."""
    constraints: list[str] = field(default_factory=list)
    information: list[str] = field(default_factory=list)
    undirected: list[str] = field(default_factory=list)
    """Objectives whose direction the source does not record."""
    log: list[str] = field(default_factory=list)
    bounds: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    unnamed: bool = False
    """Whether the columns only have stand-in names."""
    nonzero_violates: bool = False
    """Whether the source counts a negative constraint value as a violation too."""
    sheets: list[str] = field(default_factory=list)
    """The sheets or studies that the file offers, the one that was read first."""
    runtime: pd.DataFrame | None = None
    archives: list[pd.DataFrame] = field(default_factory=list)
    """The solutions at each row of `runtime`."""


def numbered(prefix: str, count: int) -> list[str]:
    """Return names such as x1, x2 for columns that their source leaves unnamed."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def given_names(options: Options, default: Sequence[Any]) -> list[Any]:
    """Return the user's names for the columns, or else the default ones."""
    if options.names is None:
        return list(default)
    if len(options.names) != len(default):
        raise ValueError(
            f"names has {counted(len(options.names), 'name')}, but the table has {counted(len(default), 'column')}. "
            "Give one name for each column."
        )
    return [str(name) for name in options.names]


def renamed(found: SourceTable, options: Options) -> SourceTable:
    """Return the table under the user's `names`, where its source has names of its own."""
    if options.names is None:
        return found
    names = given_names(options, list(found.frame.columns))
    new = dict(zip(found.frame.columns, names, strict=True))
    lists = {role: getattr(found, role) for role in ("variables", "constraints", "information", "undirected", "log")}
    roles: dict[str, Any] = {role: listed and [new[name] for name in listed] for role, listed in lists.items()}
    return replace(
        found,
        frame=found.frame.set_axis(names, axis=1),
        archives=[archive.set_axis(names, axis=1) for archive in found.archives],
        objectives={new[name]: direction for name, direction in found.objectives.items()},
        bounds={new[name]: ends for name, ends in found.bounds.items() if name in new},
        unnamed=False,
        **roles,
    )


def shortened(text: str, most: int = 60) -> str:
    """Quote a piece of a file in a message."""
    return repr(text if len(text) <= most else text[: most - 1] + "…")
