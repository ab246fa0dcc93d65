"""What a report is made of, whatever its format. Every text in it is plain text."""

import re
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from evoscope.views.dashboard.comparison import Cell

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str
    style: Literal["plain", "heading", "note", "notice"] = "plain"


@dataclass(frozen=True)
class Grid:
    """A table whose first column names its lines."""

    headings: list[str]
    lines: list[list[Cell | str]]


@dataclass(frozen=True)
class Image:
    """A PNG. `share` is the part of the page's width that it may take."""

    png: bytes
    caption: str
    share: float = 1.0


Block = Text | Grid | Image


@dataclass(frozen=True)
class Document:
    """A report. `rows` is the shortlist with all its columns, for formats that hold data."""

    title: str
    subtitle: str
    sections: dict[str, list[Block]]
    rows: pd.DataFrame


def printable(text: str) -> str:
    """Spell out the characters that XML cannot hold."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
