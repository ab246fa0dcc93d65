"""Match the names that a user types to the names that exist."""

from collections.abc import Iterable
from difflib import get_close_matches

from evoscope.data.errors import ColumnError, InputError, listed, quoted

# Comparing spellings takes time in proportion to the square of their length.
_COMPARED_CHARACTERS = 100


def match_name(asked: object, names: Iterable[str], what: str = "column") -> str:
    """Return the one name that equals `asked`, or differs only in case or outer spaces; otherwise say what is near."""
    known, wanted = list(names), str(asked)
    if wanted in known:
        return wanted
    fitting = [name for name in known if name.strip().casefold() == wanted.strip().casefold()]
    # A header of two levels is joined with a space in a DataFrame, and with an underscore in a file.
    fitting = fitting or [name for name in known if name.replace("_", " ") == wanted.replace("_", " ")]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        message = (
            f"The {what} {quoted(wanted)} could be {' or '.join(map(quoted, fitting[:4]))}. Use its exact spelling."
        )
    else:
        folded = {name.casefold()[:_COMPARED_CHARACTERS]: name for name in known}
        nearest = get_close_matches(wanted.casefold()[:_COMPARED_CHARACTERS], folded, n=1)
        nearest = nearest or [name for name in folded if wanted and name.startswith(wanted.casefold())]
        hint = f" Did you mean {quoted(folded[nearest[0]])}?" if nearest else ""
        message = f"There is no {what} {quoted(wanted)}.{hint} Choose from: {listed(known) or 'none'}."
    raise ColumnError(message, column=wanted) if what == "column" else InputError(message)


def match_names(asked: Iterable[object] | str | int | None, columns: Iterable[str]) -> list[str]:
    """Return the column that each name means. One name stands for a list of one, and None for an empty one."""
    known = dict.fromkeys(columns)
    return [name if name in known else match_name(name, known) for name in as_names(asked)]


def as_names(asked: Iterable[object] | str | int | None) -> list[str]:
    """Return a list of names, given one, several or None."""
    if asked is None:
        return []
    return [plain_name(name) for name in ([asked] if isinstance(asked, str | int) else asked)]


def plain_name(label: object) -> str:
    """Return a column's label as text. The levels of a tuple are joined with spaces."""
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
