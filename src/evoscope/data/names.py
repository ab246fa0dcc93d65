"""Match the names that a user types to the names that exist."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


def match_name(asked: object, names: Iterable[str], what: str = "column") -> str:
    """Return the one name that equals `asked`, or differs only in case or outer spaces; otherwise say what is near."""
    known, wanted = list(names), str(asked)
    if wanted in known:
        return wanted
    fitting = [name for name in known if name.strip().casefold() == wanted.strip().casefold()]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise ValueError(f"The {what} {wanted!r} could be {' or '.join(map(repr, fitting))}. Use its exact spelling.")
    folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(wanted.casefold(), folded, n=1)
    nearest = nearest or [name for name in folded if wanted and name.startswith(wanted.casefold())]
    hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(map(repr, known[:_MOST_LISTED])) + (", …" if len(known) > _MOST_LISTED else "")
    raise ValueError(f"There is no {what} {wanted!r}.{hint} Choose from: {listed or 'none'}.")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
