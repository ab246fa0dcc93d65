"""Errors and notices as data: what is wrong, where, and which option would settle it.

As text, both speak to someone who calls `read` from Python. `worded` spells the same advice for another reader, such
as someone with flags or controls, so that nobody has to search a message's text.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

MAX_QUOTED = 60
MAX_LISTED = 12
_MAX_LIST_CHARACTERS = 300


@dataclass(frozen=True)
class Setting:
    """A part of a message that names an option of `read`, and perhaps a value for it."""

    option: str
    value: object = None
    """None where any value would do. `...` stands for a list that only the user can write."""

    def __str__(self) -> str:
        if self.value is None:
            return self.option
        if self.value is ...:
            return f"{self.option}=[...]"
        return f'{self.option}="{self.value}"' if self.value in (".", ",") else f"{self.option}={self.value!r}"


Part = str | Setting
Speller = Callable[[Setting], str]


class Notice(str):
    """A sentence about a table. It is ordinary text, and also knows what it is about.

    Parameters
    ----------
    *parts : str or Setting
        The sentence, in pieces that are joined with nothing between them. A piece may be another notice.
    column : str, optional
        The column that it is about.
    row : int, optional
        The position of the first row that it is about.
    explains : type, optional
        The kind of error of which it is a likely cause: in `column` if there is one, and otherwise anywhere.
    """

    parts: tuple[Part, ...]
    column: str | None
    row: int | None
    explains: type["InputError"] | None

    def __new__(
        cls, *parts: Part, column: str | None = None, row: int | None = None, explains: type["InputError"] | None = None
    ) -> Self:
        notice = super().__new__(cls, "".join(map(str, parts)))
        notice.parts = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Notice) else [part]))
        notice.column, notice.row, notice.explains = column, row, explains
        return notice

    @property
    def option(self) -> str | None:
        """The option of `read` that the sentence names first."""
        return next((part.option for part in self.parts if isinstance(part, Setting)), None)


class InputError(ValueError):
    """A source, or a request about it, that cannot be used.

    Parameters
    ----------
    *parts : str or Setting
        The message, as for `Notice`.
    column : str, optional
        The column at fault.
    row : int, optional
        The position of the row at fault, from 0.
    line : int, optional
        The line of the file at fault, from 1.
    option : str, optional
        The argument that is wrong or missing. By default, the first that the message names.
    file : str, optional
        The file's name, if the message gives it.
    """

    def __init__(
        self,
        *parts: Part,
        column: str | None = None,
        row: int | None = None,
        line: int | None = None,
        option: str | None = None,
        file: str | None = None,
    ) -> None:
        self.message = Notice(*parts)
        super().__init__(str(self.message))
        self.column, self.row, self.line, self.file = column, row, line, file
        self.option = option or self.message.option

    def explain(self, before: Sequence[str] = (), after: Sequence[str] = ()) -> None:
        """Put more sentences round the message."""
        self.message = Notice(*[part for sentence in (*before, self.message, *after) for part in (" ", sentence)][1:])
        self.args = (str(self.message),)


class ColumnError(InputError):
    """A column that is absent, repeated, or given a role that it cannot have."""


class CellError(InputError):
    """A value that does not suit its column's role."""


class OptionError(InputError):
    """An argument with a value that cannot be used."""


class LimitError(InputError):
    """A source past a stated limit."""


class NoRows(InputError):
    """A source that holds no results, or none yet."""


class ChoiceNeeded(InputError):
    """A source that can be read in several ways. `choices` maps each value of `option` to what it means."""

    def __init__(self, *parts: Part, choices: Mapping[str, str] | None = None, **about: Any) -> None:
        super().__init__(*parts, **about)
        self.choices = dict(choices or {})


def worded(message: object, spell: Speller) -> str:
    """Return an error or a notice with each option spelt by `spell`. Anything else is returned as plain text."""
    notice = message.message if isinstance(message, InputError) else message
    if not isinstance(notice, Notice):
        return str(message)
    return "".join(spell(part) if isinstance(part, Setting) else part for part in notice.parts)


def quoted(value: object, length: int = MAX_QUOTED) -> str:
    """Spell a name or a cell for a message: on one line, and short whatever it holds."""
    if isinstance(value, str):
        return repr(value if len(value) <= length else value[: length - 1] + "…")
    plain = value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value
    if isinstance(plain, int) and plain.bit_length() > 4 * length:
        return f"an integer of about {int(plain.bit_length() * 0.30103):,} digits"
    text = re.sub(r"\s+", " ", repr(plain[:length] if isinstance(plain, list | tuple | bytes) else plain))
    return text if len(text) <= length else text[: length - 1] + "…"


def listed(values: Iterable[object], count: int = MAX_LISTED) -> str:
    """Spell the first few of some names or values, with "…" for the rest."""
    words = [quoted(value) for value in islice(values, count + 1)]
    shown = words[:count]
    while len(shown) > 1 and sum(map(len, shown)) > _MAX_LIST_CHARACTERS:
        shown.pop()
    return ", ".join([*shown, *["…"] * (len(shown) < len(words))])
