"""A table of optimisation results, with the role of each column."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.bounds import Bounds, checked_bounds
from evoscope.data.coded import CodedTable
from evoscope.data.durations import as_seconds
from evoscope.data.errors import ColumnError, InputError, LimitError, NoRows, OptionError, Setting, listed, quoted
from evoscope.data.names import counted, match_names, plain_name

MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 40_000_000
_DIRECTIONS = {word: word[:3] for word in ("min", "minimise", "minimize", "max", "maximise", "maximize")}


class Ending(NamedTuple):
    """How a sentence says why some rows do not compete."""

    noun: str
    of_one: str
    of_many: str


ENDINGS = {
    "failed": Ending("run", "failed", "failed"),
    "pruned": Ending("run", "was pruned", "were pruned"),
    "unfinished": Ending("run", "did not finish", "did not finish"),
    "superseded": Ending("row", "is from a round before the last", "are from rounds before the last"),
}


class Results:
    """Rows of designs and how they performed.

    Make one with `evoscope.read`, which also works out the roles, or directly from a DataFrame. A row is always named
    by its position in `frame`.

    Parameters
    ----------
    frame : pandas.DataFrame
        One row for each design. It is copied.
    objectives : dict or list of str
        Each objective's direction, "min" or "max". A list means "minimise these". Durations become seconds.
    variables : list of str, optional
        What describes a design. By default, all other columns. Whatever has no role is kept as information.
    constraints : list of str, optional
        Columns that are met when they are at most 0.
    log : list of str, optional
        Columns that are best seen on a log scale.
    notices : list of str, optional
        Sentences for the views to show.
    runtime : pandas.DataFrame, optional
        One row for each snapshot of the run.
    bounds : dict, optional
        The lowest and highest value allowed, for any numeric variables. They must hold every value.

    Examples
    --------
    >>> import pandas as pd
    >>> import evoscope as es
    >>> table = pd.DataFrame({"size": [1, 2, 3], "cost": [10, 20, 30], "yield": [0.4, 0.9, 0.8]})
    >>> es.Results(table, {"cost": "min", "yield": "max"}).pareto.tolist()
    [True, True, False]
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
        columns = self.frame.columns.tolist()
        self.objectives = match_objectives(objectives, columns)
        self.constraints = match_names(constraints, columns)
        measured = [*self.objectives, *self.constraints]
        self.variables = others(columns, measured) if variables is None else match_names(variables, columns)
        _refuse_repeats([*measured, *self.variables], "Column {} has two roles, or is listed twice. Give it one.")
        self.log = match_names(log, columns)
        self.bounds = checked_bounds(bounds, self.frame, self.variables)
        self.runtime = runtime
        notices = [*notices, *convert_durations(self.frame, measured)]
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
        return others(self.frame.columns.tolist(), [*self.objectives, *self.constraints, *self.variables])

    @property
    def failed(self) -> NDArray[np.bool_]:
        """For each row, whether an objective is missing or infinite, as for a run that failed or did not finish."""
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
        found, unexplained, reasons = list(self._coded.source_notices), self.failed, []
        for why, rows in self._coded.unfinished.items():
            noun, of_one, of_many = ENDINGS[why]
            reasons.append(counted(int(rows.sum()), f"{noun} {of_one}", f"{noun}s {of_many}"))
            unexplained = unexplained & ~rows
        if count := int(unexplained.sum()):
            reasons.append(f"{counted(count, 'row has', 'rows have')} a missing or infinite objective")
        if reasons:
            found.append(f"{', '.join(reasons)}: kept, never best.")
        infeasible = int((~self.feasible & ~self.failed).sum())
        if infeasible and not self.pareto.any():
            found.append("No row meets the constraints, so none is feasible. Those that violate least stand in.")
        elif infeasible:
            found.append(f"{counted(infeasible, 'row breaks', 'rows break')} a constraint: kept, never on the front.")
        return found


def coded(results: Results) -> CodedTable:
    """Return the side of a table that evoscope's own code works on."""
    return results._coded  # noqa: SLF001


def check_size(rows: int, columns: int) -> None:
    """Refuse a table past the stated limits."""
    if columns > MAX_COLUMNS:
        raise LimitError(
            f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Keep the columns that you need, or if "
            "each column is a design, transpose the table."
        )
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise LimitError(
            f"The table has {rows:,} rows and {columns:,} columns; the limit is {MAX_ROWS:,} rows and "
            f"{MAX_CELLS:,} cells. Keep the rows and columns that you need, and read it again."
        )


def checked_copy(frame: pd.DataFrame, deep: bool = True) -> pd.DataFrame:
    """Return a copy with text for column names, after refusing tables that no view could show."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Expected a pandas DataFrame, not {type(frame).__name__}. Use evoscope.read for other sources."
        )
    if not len(frame):
        raise NoRows("The table has no rows. Give at least one result.")
    check_size(*frame.shape)
    names = list(map(plain_name, frame.columns.tolist()))
    _refuse_repeats(names, "The table has duplicate columns named {}. Rename one of them.")
    copy = frame.copy(deep=deep)
    copy.columns = pd.Index(names)
    return copy


def match_objectives(objectives: Mapping[str, str] | Sequence[str] | str, columns: Sequence[str]) -> dict[str, str]:
    """Return each objective's column, and "min" or "max"."""
    names = match_names(objectives, columns)
    if not names:
        example = Setting("objectives", {"cost": "min"})
        raise OptionError("Name at least one objective, as in ", example, f". The columns are {listed(columns)}.")
    _refuse_repeats(names, "Objective {} is listed twice. List it once.")
    words = list(objectives.values()) if isinstance(objectives, Mapping) else ["min"] * len(names)
    for name, word in zip(names, words, strict=True):
        if str(word).lower() not in _DIRECTIONS:
            message = f'The direction of objective {quoted(name)} must be "min" or "max", not {quoted(word)}.'
            raise OptionError(message, column=name, option="objectives")
    return {name: _DIRECTIONS[str(word).lower()] for name, word in zip(names, words, strict=True)}


def convert_durations(frame: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """Turn those of the columns that hold durations into seconds, in place, and return a notice for each."""
    notices = []
    for name in names:
        if (seconds := as_seconds(frame[name])) is not None:
            frame[name] = seconds.to_numpy()
            notices.append(f"Column {quoted(name)} holds durations, which are shown in seconds.")
    return notices


def others(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Return the names that are not taken, in their order."""
    excluded = set(taken)
    return [name for name in names if name not in excluded]


def _refuse_repeats(names: Iterable[str], message: str) -> None:
    for name, uses in Counter(names).items():
        if uses > 1:
            raise ColumnError(message.format(quoted(name)), column=name)
