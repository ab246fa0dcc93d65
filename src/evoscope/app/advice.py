"""Errors and notices name `read`'s options. Word them for people who have flags or controls instead."""

from evoscope.data.errors import InputError, Setting, worded

_CONTROLS = {
    "decimal": "the decimal mark",
    "names": "the form",
    "objectives": "the form",
    "variables": "their roles",
    "constraints": "their roles",
}
_MARKS = {".": "point", ",": "comma"}


def for_command(message: object) -> str:
    """Return an error or a notice as one line that names flags."""
    return " ".join(worded(message, _flag).splitlines())


def for_page(message: object, file: str = "") -> str:
    """Return an error or a notice that names the page's controls, and the `file` that it is about if there is one."""
    named = not file or (isinstance(message, InputError) and message.file == file)
    text = worded(message, _control)
    return text if named else f"{file}: {text}"


def _flag(setting: Setting) -> str:
    if setting.option == "objectives":
        return "--min COLUMN or --max COLUMN"
    if setting.value is None:
        return f"--{setting.option}"
    return f"--{setting.option} " + ("A B …" if setting.value is ... else f'"{setting.value}"')


def _control(setting: Setting) -> str:
    control = _CONTROLS.get(setting.option, f"the {setting.option}")
    if setting.value is None or setting.option in ("names", "objectives"):
        return control
    return f"{control} to {_MARKS[str(setting.value)] if setting.option == 'decimal' else repr(setting.value)}"
