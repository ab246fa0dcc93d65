"""The table that a History writes. It is a stored format: any change to it needs a new version."""

import json
import os
import re
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.coded_history import CodedHistory
from evoscope.data.columns import is_missing
from evoscope.data.history_table import NOTICE_COLUMN, OPTIMUM_COLUMN, VERSION_COLUMN
from evoscope.data.results import checked_copy

VERSION = 1
_PLAIN_TEXT = re.compile(r"[^\W\d_]([\w .()/-]*[\w.)])?")
_READ_AS_VALUES = {"true", "false", "none", "null", "nan", "na", "n/a", "inf", "infinity", "nat"}
_WORDS = {"true": True, "false": False, "inf": np.inf, "-inf": -np.inf}


@dataclass(frozen=True)
class Stored:
    """What a written table says beyond its plain columns."""

    objectives: dict[str, str] = field(default_factory=dict)
    optimum: float | None = None
    notices: list[str] = field(default_factory=list)


def load(source: pd.DataFrame) -> tuple[pd.DataFrame, Stored]:
    """Return the plain table in a DataFrame that may have been written by `save`, and whatever else it stores."""
    table = checked_copy(source).rename(columns=_own_spelling)
    if VERSION_COLUMN not in table:
        stored = Stored(**source.attrs.get(VERSION_COLUMN, {}))
        return table, stored if set(stored.objectives) <= set(table) else Stored()
    for version in table.pop(VERSION_COLUMN).dropna().unique().tolist():
        if version != VERSION:
            raise ValueError(
                f"Column {VERSION_COLUMN!r} says that this history has format {version!r}, but this evoscope reads "
                f"format {VERSION}. Upgrade evoscope."
            )
    for name in table.columns:
        if table[name].dtype.kind == "O":
            table[name] = _mapped(table[name], _decoded)
    optimum = table.pop(OPTIMUM_COLUMN).dropna().tolist() if OPTIMUM_COLUMN in table else []
    notices = table.pop(NOTICE_COLUMN).dropna().tolist() if NOTICE_COLUMN in table else []
    goals = {name: name[:3] for name in table.columns if name.startswith(("min:", "max:"))}
    names = {name: str(_decoded(name[4:] if name in goals else name)) for name in table.columns}
    objectives = {names[name]: goal for name, goal in goals.items()} or {"fitness": "min"}
    stored = Stored(objectives, next(iter(optimum), None), notices[:1])
    return checked_copy(table.rename(columns=names)), stored


def _own_spelling(name: str) -> str:
    """Undo what retyping a header does to the format's own names."""
    usual = re.sub(r"[ -]", "_", name.strip().casefold())
    if usual in (VERSION_COLUMN, OPTIMUM_COLUMN, NOTICE_COLUMN):
        return usual
    return name[:4].lower() + name[4:] if usual.startswith(("min:", "max:")) else name


def plain_table(history: CodedHistory) -> pd.DataFrame:
    """Return a history's table with names and values as they are. Its `attrs` hold the rest."""
    names = pd.Series(history.names, dtype=object).infer_objects()
    columns: dict[str, Any] = {
        "generation": history.generations[history.step],
        "individual": names.array.take(history.individual),
    }
    columns |= {name: history.designs[name] for name in history.variables}
    columns |= dict(zip(history.objectives, history.fitness.T, strict=True))
    if history.given_violation is not None:
        columns["violation"] = history.given_violation
    optional = names.convert_dtypes().array if names.dtype.kind in "iub" else names.array
    for number, rows in enumerate(history.parents.T, 1):
        columns[f"parent_{number}"] = optional.take(np.where(rows < 0, -1, history.individual[rows]), allow_fill=True)
    if history.trials is not None:
        columns["trials"] = pd.Series(history.trials[history.step]).convert_dtypes()
    table = pd.DataFrame(columns)
    table.attrs[VERSION_COLUMN] = asdict(Stored(history.objectives, history.optimum, history.source_notices))
    return table


def _written_table(history: CodedHistory) -> pd.DataFrame:
    goals = {} if history.objectives == {"fitness": "min"} else history.objectives
    columns: dict[str, Any] = {
        (f"{goals[name]}:" if name in goals else "") + _encoded(name): _safe(column)
        for name, column in plain_table(history).items()
    }
    columns[VERSION_COLUMN] = VERSION
    if history.optimum is not None:
        columns[OPTIMUM_COLUMN] = history.optimum
    if history.source_notices:
        columns[NOTICE_COLUMN] = pd.Series([_encoded(" ".join(history.source_notices))])
    table = pd.DataFrame(columns)
    table.attrs = {}
    return table


def save(history: CodedHistory, path: str | os.PathLike[str]) -> None:
    """Write a history so that a failure leaves an older file as it was."""
    path = Path(path).expanduser()
    kind = path.suffix.lower()
    if kind not in (".csv", ".parquet"):
        raise ValueError(f"Cannot write a history to {path.name!r}. End the name with .csv or .parquet.")
    if not path.parent.is_dir():
        raise ValueError(f"There is no folder {str(path.parent)!r}. Create it, or save somewhere else.")
    table = _written_table(history)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        if kind == ".csv":
            table.to_csv(draft, index=False, lineterminator="\n")
        else:
            table.to_parquet(draft, index=False)
        draft.replace(path)


def _safe(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in "iufb" else _mapped(column, _encoded)


def _mapped(column: pd.Series, change: Any) -> pd.Series:
    cells = [None if is_missing(cell) else change(cell) for cell in column.tolist()]
    return pd.Series(cells, index=column.index, dtype=object)


def _encoded(value: Any) -> str:
    """Return a cell as text. Text that a reader or spreadsheet could take for something else gets JSON's quotes."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, bool | int | float):
        return repr(value)
    text = str(value)
    plain = _PLAIN_TEXT.fullmatch(text) and text.casefold() not in _READ_AS_VALUES
    return text if plain else json.dumps(text, ensure_ascii=False)


def _decoded(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    try:
        value = json.loads(cell)
    except ValueError:
        return _WORDS.get(cell.casefold(), cell)
    return value if isinstance(value, str | int | float) else cell
