"""A table of optimisation results, with the role of each column."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.bounds import Bounds, checked_bounds
from evoscope.data.coded import CodedTable
from evoscope.data.names import counted, match_name

MAX_ROWS = 2_000_000
MAX_CELLS = 40_000_000
_DIRECTIONS = {word: word[:3] for word in ("min", "minimise", "minimize", "max", "maximise", "maximize")}


class Results:
    """Rows of designs and how they performed. Make one with `evoscope.read`, or from a DataFrame.

    `objectives` maps columns to "min" or "max"; a list means "minimise these". A constraint is met when it is at most
    0. `variables` defaults to all other columns; whatever has no role is kept as information. `log` names the columns
    that are best seen on a log scale. A row is always named by its position in `frame`.
    """

    frame: pd.DataFrame
    """A copy of the table, with its index and values as given. Treat it as read-only."""
    objectives: dict[str, str]
    """Each objective's direction, "min" or "max"."""
    variables: list[str]
    """The columns that describe a design."""
    constraints: list[str]
    """The columns that must be at most 0."""
    log: list[str]
    """The columns that the source marks as log-scaled."""
    bounds: dict[str, tuple[float, float]]
    """The lowest and highest value allowed, for each numeric variable where they are known."""
    runtime: pd.DataFrame | None
    """One row per snapshot, when the source was a runtime file."""

    def __init__(
        self,
        frame: pd.DataFrame,
        objectives: Mapping[str, str] | Sequence[str] | str,
        variables: Sequence[str] | str | None = None,
        constraints: Sequence[str] | str | None = None,
        *,
        log: Sequence[str] = (),
        notices: Sequence[str] = (),
        runtime: pd.DataFrame | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        self.frame = checked_copy(frame)
        columns = list(self.frame.columns)
        self.objectives = _directions(objectives, columns)
        self.constraints = _match_all(constraints, columns)
        measured = [*self.objectives, *self.constraints]
        unclaimed = [name for name in columns if name not in measured]
        self.variables = unclaimed if variables is None else _match_all(variables, columns)
        _refuse_repeats([*measured, *self.variables], "Column {} has two roles, or is listed twice. Give it one.")
        self.log = _match_all(log, columns)
        self.bounds = checked_bounds(bounds, self.frame, self.variables)
        self.runtime = runtime
        self._coded = CodedTable(self.frame, self.objectives, self.variables, self.constraints, notices)

    def __len__(self) -> int:
        return len(self.frame)

    def __repr__(self) -> str:
        goals = ", ".join(f"{direction} {name}" for name, direction in self.objectives.items())
        summary = f"{counted(len(self), 'row')}, {int(self.pareto.sum()):,} on the front; {goals}"
        return "\n".join([f"<Results: {summary}; {counted(len(self.variables), 'variable')}>", *self.notices])

    @property
    def information(self) -> list[str]:
        """The columns that have no role, such as trial numbers and timings."""
        roles = {*self.objectives, *self.constraints, *self.variables}
        return [name for name in self.frame.columns if name not in roles]

    @property
    def failed(self) -> NDArray[np.bool_]:
        """For each row, whether an objective is missing or infinite."""
        return self._coded.failed

    @property
    def feasible(self) -> NDArray[np.bool_]:
        """For each row, whether every constraint is known to be met."""
        return self._coded.feasible

    @property
    def pareto(self) -> NDArray[np.bool_]:
        """For each row, whether it is feasible, did not fail, and no other such row dominates it."""
        return self._coded.pareto

    @cached_property
    def notices(self) -> list[str]:
        """What a reader should know about this table, in plain sentences."""
        found = list(self._coded.source_notices)
        failed, infeasible = int(self.failed.sum()), int((~self.feasible & ~self.failed).sum())
        if failed:
            found.append(
                f"{counted(failed, 'row has', 'rows have')} a missing or infinite objective: kept, never best."
            )
        if infeasible and not self.pareto.any():
            found.append("No row meets the constraints, so none is feasible. Those that violate least stand in.")
        elif infeasible:
            found.append(f"{counted(infeasible, 'row breaks', 'rows break')} a constraint: kept, never on the front.")
        return found


def coded(results: Results) -> CodedTable:
    """Return the side of a table that evoscope's own code works on."""
    return results._coded


def check_size(rows: int, columns: int) -> None:
    """Refuse a table past the stated limits."""
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"The table has {rows:,} rows and {columns:,} columns; the limit is {MAX_ROWS:,} rows and "
            f"{MAX_CELLS:,} cells. Keep the rows and columns that you need, and read it again."
        )


def checked_copy(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with text for column names, after refusing tables that no view could show."""
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(
            f"Expected a pandas DataFrame, not {type(frame).__name__}. Use evoscope.read for other sources."
        )
    if not len(frame):
        raise ValueError("The table has no rows. Give at least one result.")
    check_size(*frame.shape)
    names = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    _refuse_repeats(names, "The table has duplicate columns named {}. Rename one of them.")
    copy = frame.copy()
    copy.columns = pd.Index(names)
    return copy


def _refuse_repeats(names: Iterable[str], message: str) -> None:
    for name, uses in Counter(names).items():
        if uses > 1:
            raise ValueError(message.format(repr(name)))


def _match_all(asked: Iterable[Any] | str | None, columns: list[str]) -> list[str]:
    if asked is None:
        return []
    return [match_name(name, columns) for name in ([asked] if isinstance(asked, str | int) else asked)]


def _directions(objectives: Mapping[str, str] | Sequence[str] | str, columns: list[str]) -> dict[str, str]:
    names = _match_all(objectives, columns)
    if not names:
        raise ValueError(f'Name at least one objective, as in objectives={{"cost": "min"}}. The columns are {columns}.')
    _refuse_repeats(names, "Objective {} is listed twice. List it once.")
    words = list(objectives.values()) if isinstance(objectives, Mapping) else ["min"] * len(names)
    for name, word in zip(names, words, strict=True):
        if str(word).lower() not in _DIRECTIONS:
            raise ValueError(f'The direction of objective {name!r} must be "min" or "max", not {word!r}.')
    return {name: _DIRECTIONS[str(word).lower()] for name, word in zip(names, words, strict=True)}
