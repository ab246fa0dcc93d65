"""Make sense of a table of generations: find its columns' roles, check them, and look up parents."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import code_levels, holds_numbers, is_missing, is_number, level_key
from evoscope.data.names import match_name, match_names
from evoscope.data.results import match_objectives

MAX_PARENTS = 32
VERSION_COLUMN = "evoscope_history"
OPTIMUM_COLUMN, NOTICE_COLUMN = "evoscope_optimum", "evoscope_notice"
RESERVED = {"generation", "individual", "violation", "trials", VERSION_COLUMN, OPTIMUM_COLUMN, NOTICE_COLUMN}
_PARENT_COLUMN = re.compile(r"parents?[ _-]?\d*", re.IGNORECASE)
_INDEX_COLUMN = re.compile(r"Unnamed: 0(\.\d+)*")
_NOBODY = {level_key(value) for value in (None, -1, "-1", "", "None")}


@dataclass(frozen=True)
class HistoryRoles:
    """Which columns hold what."""

    generation: str
    individual: str
    objectives: dict[str, str]
    variables: list[str]
    parents: list[str]
    violation: str | None
    trials: str | None


def find_roles(
    table: pd.DataFrame,
    objectives: Mapping[str, str] | Sequence[str] | str | None,
    variables: Sequence[str] | str | None,
    generation: str,
    individual: str,
    parents: Sequence[str] | str | None,
    violation: str | None,
    stored_objectives: dict[str, str],
) -> HistoryRoles:
    """Match the names given to columns. Whatever has no other role is a variable, unless the variables are listed."""
    columns = list(table.columns)

    def required(name: str, argument: str) -> str:
        try:
            return match_name(name, columns)
        except ValueError as error:
            raise ValueError(f"{error} Name the right one with {argument}=.") from None

    generation, individual = required(generation, "generation"), required(individual, "individual")
    if objectives is None:
        objectives = stored_objectives or required("fitness", "objectives")
    goals = match_objectives(objectives, columns)
    listed = match_names(variables, columns)
    free = [name for name in columns if name not in (generation, individual, *goals, *listed)]
    usual = {name.strip().casefold(): name for name in free}
    violation = usual.get("violation") if violation is None else required(violation, "violation")
    trials = usual.get("trials")
    parents = list(filter(_PARENT_COLUMN.fullmatch, free)) if parents is None else match_names(parents, columns)
    claimed = [generation, individual, *goals, *parents, *filter(None, [violation, trials])]
    unclaimed = [name for name in columns if name not in claimed and not _INDEX_COLUMN.fullmatch(name)]
    variables = unclaimed if variables is None else listed
    if not variables:
        raise ValueError("The table has no variables. Add a column for each variable of the design.")
    for name, uses in Counter([*claimed, *variables]).items():
        if uses > 1:
            raise ValueError(f"Column {name!r} has two roles, or is listed twice. Give it one.")
    for name in (*variables, *goals):
        if name.strip().casefold() in RESERVED or _PARENT_COLUMN.fullmatch(name):
            raise ValueError(f"A history's table keeps the name {name!r} for its own use. Rename that column.")
    return HistoryRoles(generation, individual, goals, variables, parents, violation, trials)


def numbers_in(table: pd.DataFrame, name: str) -> NDArray[np.float64]:
    """Return a column as floats, or name the first cell that is no number."""
    column = table[name]
    if not holds_numbers(column) and not column.isna().all():
        cells = column.tolist()
        wrong = [row for row, cell in enumerate(cells) if not (is_number(cell) or is_missing(cell))]
        if wrong:
            # One word turns a whole column of a file into text: point at the word, not at the numbers around it.
            row = wrong[int(pd.to_numeric(column.iloc[wrong].astype(str), errors="coerce").isna().argmax())]
            raise ValueError(f"Column {name!r} must hold numbers, but row {row} holds {cells[row]!r}. Correct it.")
    return (column if holds_numbers(column) else column.astype(object)).to_numpy(dtype=np.float64, na_value=np.nan)


def sorted_table(table: pd.DataFrame, roles: HistoryRoles) -> tuple[pd.DataFrame, NDArray[np.intp]]:
    """Return the checked table in order of generation, and where each of its rows stood before."""
    table = table.reset_index(drop=True)
    generation = numbers_in(table, roles.generation)
    wrong = ~(np.abs(generation) < 2**53) | (generation != np.rint(generation))
    if wrong.any():
        row = int(wrong.argmax())
        raise ValueError(f"Column {roles.generation!r} must hold whole numbers, but row {row} holds {generation[row]}.")
    if (nameless := table[roles.individual].isna().to_numpy()).any():
        raise ValueError(f"Column {roles.individual!r} is empty in row {nameless.argmax()}. Name every individual.")
    table[roles.generation] = generation.astype(np.int64)
    for name in (*roles.objectives, *filter(None, [roles.violation, roles.trials])):
        table[name] = numbers_in(table, name)
    for name in roles.variables:
        column = table[name].infer_objects()
        # Single precision widens exactly, and only then do its digits in a file read back as the same number.
        table[name] = column.astype(np.float64) if column.dtype == np.float32 else column
    order = np.argsort(generation, kind="stable")
    return table.take(order).reset_index(drop=True), order


def parent_rows(
    table: pd.DataFrame,
    roles: HistoryRoles,
    names: Sequence[Any],
    individual: NDArray[np.intp],
    step: NDArray[np.intp],
    given_rows: NDArray[np.intp],
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return each row's parents and its own row one generation earlier, with -1 for none.

    A parent is the latest row of that name in an earlier generation.
    """
    steps = int(step[-1]) + 1
    keys = individual * steps + step
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    if (repeated := np.flatnonzero(np.diff(keys) == 0)).size:
        first, second = order[repeated[0]], order[repeated[0] + 1]
        raise ValueError(
            f"Rows {given_rows[first]} and {given_rows[second]} are both individual {names[individual[first]]!r} of "
            f"generation {table[roles.generation].iloc[first]}. Give one run, with each individual once a generation."
        )

    def latest(who: NDArray[np.intp]) -> NDArray[np.intp]:
        place = np.searchsorted(keys, who * steps + step) - 1
        return np.where((who >= 0) & (place >= 0) & (individual[order[place]] == who), order[place], -1)

    previous = latest(individual)
    previous[step[previous] != step - 1] = -1
    code_of = {level_key(str(name)): code for code, name in enumerate(names)} if roles.parents else {}
    code_of |= {level_key(name): code for code, name in enumerate(names)} if roles.parents else {}
    found: list[Any] = []
    for name in roles.parents:
        cell_of_row, cells = code_levels(table[name].map(_as_text) if table[name].dtype == object else table[name])
        listed = [_parents_in(cell, code_of) for cell in cells]
        width = max(1, *map(len, listed))
        if len(found) + width > MAX_PARENTS:
            raise ValueError(f"Column {name!r} brings a row to more than {MAX_PARENTS} parents. List the main ones.")
        for who in np.array([codes + [-1] * (width - len(codes)) for codes in listed])[cell_of_row].T:
            found.append(latest(who))
            if (lost := (who != -1) & (found[-1] < 0) & (step > 0)).any():
                row = int(lost.argmax())
                raise ValueError(
                    f"Column {name!r} holds {cells[cell_of_row[row]]!r} in row {given_rows[row]}, but no generation "
                    f"before {table[roles.generation].iloc[row]} has such an individual. Name a parent as column "
                    f"{roles.individual!r} does, or leave the cell empty."
                )
    return np.array(found, dtype=np.int32).reshape(-1, len(table)).T, previous.astype(np.int32)


def names_first_parents(first_generation: pd.DataFrame, roles: HistoryRoles) -> bool:
    """Tell whether the first generation has parents, as it does in a table that was cut from a longer run."""
    return any(_parents_in(_as_text(cell), {}) for name in roles.parents for cell in first_generation[name].tolist())


def _as_text(cell: Any) -> Any:
    return ";".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell


def _parents_in(cell: Any, code_of: dict[Any, int]) -> list[int]:
    """Return the individuals that one cell names, with -2 for a name that nobody has."""
    key = level_key(cell)
    if key in code_of:
        return [code_of[key]]
    if key in _NOBODY:
        return []
    if not isinstance(cell, str):
        text = str(int(cell)) if is_number(cell) and float(cell).is_integer() else str(cell)
        return [code_of.get(level_key(text), -2)]
    inner = cell.strip().strip("[]()")
    parts = [part.strip().strip("'\"") for part in re.split(r"[;,|]" if re.search(r"[;,|]", inner) else r"\s+", inner)]
    keys = [level_key(part if level_key(part) in code_of else part.removesuffix(".0")) for part in parts]
    return [code_of.get(key, -2) for key in keys if key in code_of or key not in _NOBODY]
