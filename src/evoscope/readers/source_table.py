"""What a reader is asked for, and what it finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.coded import CodedTable, FormerReading
from evoscope.data.errors import OptionError, Setting, quoted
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
            complaint = f" must be a list with one name for each column, not the text {quoted(self.names)}."
            raise OptionError(Setting("names"), complaint)
        if self.decimal not in (None, ".", ","):
            raise OptionError(Setting("decimal"), f' must be "." or ",", not {quoted(self.decimal)}.')

    def wanted_among(self, cells: Sequence[str]) -> bool:
        """Tell whether these could be the names of the user's columns."""
        if not self.wanted or self.wanted[0].strip().casefold() not in "\n".join(cells).casefold():
            return False
        present = {cell.strip().casefold() for cell in cells}
        return all(name.strip().casefold() in present for name in self.wanted)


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
    unfinished: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    """The rows that must not compete, by the reason: "failed", "pruned", "unfinished" or "superseded"."""
    guessed: dict[str, str] = field(default_factory=dict)
    """The columns of `information` that only look like it: each is an "identifier", a "timestamp" or a "status"."""
    outcomes_at: Literal["start", "end"] | None = None
    """Where `variables` may still hold outcomes, for a tool that keeps them together but does not mark them."""
    unnamed: bool = False
    """Whether the columns only have stand-in names."""
    names_applied: bool = False
    """Whether the reader has used the `names` option itself."""
    added: list[str] = field(default_factory=list)
    """The columns that `names` does not count, because the file does not hold them."""
    nonzero_violates: bool = False
    """Whether the source counts a negative constraint value as a violation too."""
    sheets: list[str] = field(default_factory=list)
    """The sheets, studies or tables that the file offers, the one that was read first."""
    runtime: pd.DataFrame | None = None
    archives: list[pd.DataFrame] = field(default_factory=list)
    """The solutions at each row of `runtime`."""
    origin: CodedTable | None = None
    """What was known of a source that was `Results` already."""
    metadata: Mapping[bytes, bytes] = field(default_factory=dict)
    """The metadata of a Parquet or Feather file's schema."""
    former_values: dict[str, pd.Series] = field(default_factory=dict)
    """The columns to which release 0.1 gave other values. Choices that it saved hold a digest of them."""
    former_roles: list[FormerReading] = field(default_factory=list)
    """The roles that release 0.1 gave by default, where they were others."""

    def add_column(self, name: str, values: Any) -> str:
        """Add a column of information, and return its name, which is another if `name` is taken."""
        while name in self.frame:
            name += "_"
        self.frame = pd.concat([self.frame, pd.Series(values, index=self.frame.index, name=name)], axis=1)
        self.information, self.added = [*self.information, name], [*self.added, name]
        return name


def numbered(prefix: str, count: int) -> list[str]:
    """Return names such as x1, x2 for columns that their source leaves unnamed."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def given_names(options: Options, default: Sequence[Any]) -> list[Any]:
    """Return the user's names for the columns, or else the default ones."""
    if options.names is None:
        return list(default)
    if len(options.names) != len(default):
        raise OptionError(
            Setting("names"),
            f" has {counted(len(options.names), 'name')}, but the table has {counted(len(default), 'column')}. "
            "Give one name for each column.",
        )
    return [str(name) for name in options.names]


def renamed(found: SourceTable, options: Options) -> SourceTable:
    """Return the table under the user's `names`, which may leave out the columns that reading added."""
    if options.names is None:
        return found
    columns = found.frame.columns.tolist()
    extra = [] if len(options.names) == len(columns) else found.added
    names = [*given_names(options, columns[: len(columns) - len(extra)]), *extra]
    new = dict(zip(columns, names, strict=True))
    changes: dict[str, Any] = {}
    for role in ("variables", "constraints", "information", "undirected", "log", "added"):
        changes[role] = getattr(found, role) and [new[name] for name in getattr(found, role)]
    for role in ("objectives", "bounds", "guessed", "former_values"):
        changes[role] = {new[name]: value for name, value in getattr(found, role).items() if name in new}
    return replace(
        found,
        frame=found.frame.set_axis(names, axis=1),
        archives=[archive.set_axis(names, axis=1) for archive in found.archives],
        former_roles=[
            FormerReading([new[name] for name in roles.variables], [new[name] for name in roles.constraints])
            for roles in found.former_roles
        ],
        unnamed=False,
        **changes,
    )
