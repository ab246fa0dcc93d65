"""The file that keeps a dashboard's choices. docs/export.md describes its format."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from evoscope.data.columns import is_missing, level_key
from evoscope.data.results import Results, coded
from evoscope.views.dashboard.former_choices import carry_over

FORMAT, VERSION = "evoscope choices", 2
_AS_VERSION_1: dict[str, dict[str, Any]] = {
    "parallel": {"max_variables": None},
    "mogram": {"scaling": "front", "grouping": "modularity", "thorough_layout": True},
}
"""How the views were drawn that a file of version 1 describes, where their defaults differ."""


@dataclass(frozen=True)
class Choices:
    """Each view's traits, the dashboard's own among them, and the rows picked by clicks."""

    views: dict[str, dict[str, Any]]
    picked: list[int]


@dataclass(frozen=True)
class _Spelled:
    """Stands for a category that JSON cannot hold, such as a date. Such categories are matched by their text."""

    text: str

    def __str__(self) -> str:
        return self.text


def choices_text(choices: Choices, results: Results) -> str:
    """Return the file's content."""
    saved = {
        "format": FORMAT,
        "version": VERSION,
        "data": {"rows": len(results), "objectives": results.objectives, "fingerprint": coded(results).fingerprint},
        "views": {view: _encode(traits) for view, traits in choices.views.items()},
        "picked": choices.picked,
    }
    lines = (f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in saved.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def parse_choices(content: str | bytes, results: Results, name: str) -> Choices:
    """Return the choices in a file called `name`, after checking that they were made on `results`."""
    try:
        saved = json.loads(content.removeprefix("\ufeff") if isinstance(content, str) else content)
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise ValueError(f"{name} is not a file of saved choices. Make one with a dashboard's save_choices.")
    if saved.get("version") not in range(1, VERSION + 1):
        raise ValueError(f"{name} has format version {saved.get('version')!r}, not 1 to {VERSION}. Upgrade evoscope.")
    try:
        data = saved["data"]
        same, then = coded(results).has_fingerprint(data["fingerprint"]), _summary(data["rows"], data["objectives"])
        choices = Choices({view: dict(_decode(traits)) for view, traits in saved["views"].items()}, saved["picked"])
        for view in _AS_VERSION_1.keys() & choices.views.keys() if saved["version"] == 1 else ():
            choices.views[view] = _AS_VERSION_1[view] | choices.views[view]
    except (KeyError, TypeError, AttributeError, ValueError, ArithmeticError) as error:
        raise ValueError(f"{name} is damaged ({type(error).__name__}: {error}). Nothing was changed.") from None
    if not same:
        now = _summary(len(results), results.objectives)
        difference = f"{then}, but this table has {now}" if then != now else f"{then} too, but other values or roles"
        raise ValueError(f"{name} was saved for different data: it had {difference}. Nothing was changed.")
    if saved["version"] == 1:
        try:
            carry_over(choices.views, results)
        except (TypeError, AttributeError, ValueError) as error:
            raise ValueError(f"{name} cannot be restored, so nothing was changed: {error}") from None
    return choices


def _summary(rows: int, objectives: Mapping[str, str]) -> str:
    return f"{rows:,} rows ({', '.join(f'{way} {name}' for name, way in objectives.items())})"


def _encode(value: Any) -> Any:
    if isinstance(value, np.bool_ | np.integer | np.floating):
        value = value.item()
    if is_missing(value):
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": str(value)}
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encode(inner) for inner in value]
    if isinstance(value, tuple):
        return {"$tuple": _encode(list(value))}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and not key.startswith("$") for key in value):
            return {key: _encode(inner) for key, inner in value.items()}
        return {"$dict": [[_encode(key), _encode(inner)] for key, inner in value.items()]}
    return {"$decimal": str(value)} if isinstance(value, Decimal) else {"$text": level_key(value)[1]}


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return [_decode(inner) for inner in value]
    if not isinstance(value, dict):
        return value
    makers: dict[str, Any] = {"$float": float, "$tuple": tuple, "$dict": dict, "$decimal": Decimal, "$text": _Spelled}
    if len(value) == 1 and (tag := next(iter(value))) in makers:
        return makers[tag](_decode(value[tag]))
    return {key: _decode(inner) for key, inner in value.items()}
