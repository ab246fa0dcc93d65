"""Messages name `read`'s arguments. Reword them for people who have flags or controls instead."""

import re

_OPTION = r"\b([Ss]et) (encoding|sheet|snapshot)\b"
_OBJECTIVES = r"objectives=\{.*?\}(?=\.)"
_FOR_COMMANDS = {
    r'decimal="([.,])"': r'--decimal "\1"',
    r"names=\[\.\.\.\]": "--names A B …",
    r"\bsheet=": "--sheet ",
    _OBJECTIVES: "--min COLUMN or --max COLUMN",
    _OPTION: r"\1 --\2",
    r"^(names|sheet|snapshot|decimal) (has|applies|must)\b": r"--\1 \2",
}
_FOR_PAGES = {
    r'([Ss]et) decimal=","': r"\1 the decimal mark to comma",
    r'([Ss]et) decimal="\."': r"\1 the decimal mark to point",
    r', or decimal="\."': ", or to point",
    r" with names=\[\.\.\.\]": "",
    r" Name one with sheet=.*": "",
    f", as in {_OBJECTIVES}": "",
    _OPTION: r"\1 the \2",
}


def for_command(message: object) -> str:
    """Return a message as one line that names flags."""
    return " ".join(_reworded(str(message), _FOR_COMMANDS).splitlines())


def for_page(message: object) -> str:
    """Return a message that names the page's controls."""
    return _reworded(str(message), _FOR_PAGES)


def _reworded(message: str, changes: dict[str, str]) -> str:
    for pattern, replacement in changes.items():
        message = re.sub(pattern, replacement, message)
    return message
