"""What the served page is sent. The browser's types are generated from these."""

from typing import Literal, TypedDict

Role = Literal["variable", "factor", "min", "max", "constraint", "information", ""]


class Mark(TypedDict):
    """A column's name and role. An empty role is an objective whose direction the visitor has yet to give."""

    name: str
    role: Role


class ColumnPreview(TypedDict):
    """What the form shows of one column."""

    numeric: bool
    summary: str
    cells: list[str]


class ReadingOptions(TypedDict):
    """How the file was read."""

    decimal: str | None
    encoding: str | None
    sheet: str | None
    snapshot: int


class Form(TypedDict):
    """What the form shows of a table."""

    size: str
    about: str
    unnamed: bool
    notices: list[str]
    columns: list[ColumnPreview]
    file: bool
    """False for an example, which has no reading options."""
    sheets: list[str]
    snapshots: list[str]
    options: ReadingOptions


class Question(TypedDict):
    """What a file leaves open."""

    file: str
    text: str
    option: str
    choices: list[tuple[str, str]]
    """Each value of the option, and its label."""


class Example(TypedDict):
    """A table that ships with evoscope."""

    name: str
    title: str
    about: str


class Start(TypedDict):
    """What the first step offers."""

    examples: list[Example]
    limit: int
    """The most bytes that an upload may have."""
