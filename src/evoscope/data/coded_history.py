"""What a population did: each generation's individuals, their fitness and their parents."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data import history_format
from evoscope.data.columns import code_levels, is_number, level_labels
from evoscope.data.history_table import Roles, find_roles, names_first_parents, numbers_in, parent_rows, sorted_table
from evoscope.data.names import counted


class History:
    """Every generation of one run. `evoscope.record` and `search.differential_evolution` make one, and so does a table.

    `source` is a DataFrame or a file with one row for each individual in each generation. Its columns are
    `generation`, `individual`, `fitness` (minimised), optionally `violation` and `parent_1`, `parent_2`, ..., and the
    variables. The arguments of the same names point to columns that are called something else; `objectives` takes the
    place of `fitness`, as in `{"yield": "max"}`. A parent is an individual of the generation before. `optimum` is the
    best fitness possible, if that is known. `sheet`, `decimal` and `encoding` are those of `evoscope.read`. A row is
    always named by its position in `frame`.
    """

    generations: NDArray[np.int64]
    """The number of each generation, in order."""
    objectives: dict[str, str]
    """Each objective's direction, "min" or "max"."""
    variables: list[str]
    """The columns that describe a design."""
    optimum: float | None
    """The best fitness possible, if it is known. It tells premature convergence from success."""
    result: Any = None
    """pymoo's own result, for a history made by `evoscope.record`."""

    def __init__(
        self,
        source: Any,
        objectives: Mapping[str, str] | Sequence[str] | str | None = None,
        variables: Sequence[str] | str | None = None,
        *,
        generation: str = "generation",
        individual: str = "individual",
        parents: Sequence[str] | str | None = None,
        violation: str | None = None,
        optimum: float | None = None,
        sheet: str | int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        table, stored = history_format.load(
            source, sheet=sheet, decimal=decimal, encoding=encoding, wanted=[generation]
        )
        roles = find_roles(table, objectives, variables, generation, individual, parents, violation, stored.objectives)
        table, given_rows = sorted_table(table, roles)
        self.objectives, self.variables = roles.objectives, roles.variables
        if optimum is None and roles.objectives == stored.objectives:
            optimum = stored.optimum
        self.optimum = _checked_optimum(optimum, roles)
        self._source_notices = list(stored.notices)

        self.generations, step = np.unique(table[roles.generation].to_numpy(), return_inverse=True)
        # A step is a generation's position in the run. Its rows are _offsets[step] up to _offsets[step + 1].
        self._step = step.astype(np.int32)
        self._offsets = np.searchsorted(step, np.arange(len(self.generations) + 1))
        codes, self._names = code_levels(table[roles.individual])
        self._individual = codes.astype(np.int32)
        self._designs = table[roles.variables]
        self._fitness = table[list(roles.objectives)].to_numpy(dtype=np.float64)
        self._signs = np.array([1.0 if goal == "min" else -1.0 for goal in roles.objectives.values()])
        self._given_violation = table[roles.violation].to_numpy() if roles.violation else None
        self._trials = numbers_in(table, roles.trials)[self._offsets[:-1]] if roles.trials else None
        # Rows of each row's parents, and of the same individual one generation earlier; -1 for none.
        self._parents, self._previous = parent_rows(table, roles, self._names, codes, step, given_rows)
        if names_first_parents(table.iloc[self._rows(0)], roles):
            self._source_notices.append("The parents of the first generation are not in the table, so are left out.")

    def __len__(self) -> int:
        return len(self._step)

    def __repr__(self) -> str:
        sizes = np.diff(self._offsets)
        size = counted(int(sizes.max()), "individual")
        goals = ", ".join(f"{goal} {name}" for name, goal in self.objectives.items())
        summary = f"{counted(len(self.generations), 'generation')} of {'up to ' * bool(np.ptp(sizes))}{size}"
        return "\n".join([f"<History: {summary}; {goals}; {counted(len(self.variables), 'variable')}>", *self.notices])

    @property
    def frame(self) -> pd.DataFrame:
        """A new copy of the table, with one row for each individual in each generation."""
        return history_format.plain_table(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the table as .csv or .parquet. `History(path)` reads it back exactly."""
        history_format.save(self, path)

    def ancestors(self, row: int) -> list[int]:
        """Return the rows that `row` descends from: its parents, its own earlier selves, and theirs in turn."""
        return np.flatnonzero(self._ancestors(self._checked_rows([row]))).tolist()

    def descendants(self, row: int) -> list[int]:
        """Return the rows that descend from `row`: its children, its own later selves, and theirs in turn."""
        return np.flatnonzero(self._descendants(self._checked_rows([row]))).tolist()

    @cached_property
    def notices(self) -> list[str]:
        """What a reader should know about this history, in plain sentences."""
        found = list(self._source_notices)
        named = (self._parents >= 0).any(axis=1)
        if not self._parents.shape[1] and not found:
            found.append(
                "No parents are recorded, so the evolution graph has no links and nobody's influence is known."
            )
        if unchanged := int((named & ~self._born).sum()):
            found.append(
                f"{counted(unchanged, 'row names', 'rows name')} parents without having changed since the generation "
                "before. Such a row is a survivor, and gets no link."
            )
        if failed := int(self._failed.sum()):
            found.append(f"{counted(failed, 'row has', 'rows have')} a missing or infinite fitness: kept, never best.")
        if (self._violation > 0).all():
            found.append("No individual meets the constraints.")
        return found

    @cached_property
    def _costs(self) -> NDArray[np.float64]:
        """The objectives as a matrix to minimise."""
        return self._fitness * self._signs

    @cached_property
    def _failed(self) -> NDArray[np.bool_]:
        return ~np.isfinite(self._fitness).all(axis=1)

    @cached_property
    def _violation(self) -> NDArray[np.float64]:
        if self._given_violation is None:
            return np.zeros(len(self))
        return np.where(np.isnan(self._given_violation), np.inf, np.maximum(self._given_violation, 0))

    @cached_property
    def _labels(self) -> tuple[str, ...]:
        """What each individual is called."""
        return level_labels(self._names)

    @cached_property
    def _design(self) -> NDArray[np.intp]:
        """A number for each row, which rows with equal variables share."""
        coded = {
            name: code_levels(column)[0] if column.dtype == object else column for name, column in self._designs.items()
        }
        return pd.factorize(pd.util.hash_pandas_object(pd.DataFrame(coded), index=False))[0]

    @cached_property
    def _born(self) -> NDArray[np.bool_]:
        """For each row, whether it is new in its generation. The others are survivors."""
        return (self._previous < 0) | (self._design != self._design[self._previous])

    @cached_property
    def _moves(self) -> bool:
        """Whether individuals change, as in differential evolution, and do not only come and go."""
        return bool((self._born & (self._previous >= 0)).any())

    @cached_property
    def _links(self) -> NDArray[np.int32]:
        """The parents of successful trials only."""
        return np.where(self._born[:, None], self._parents, -1).astype(np.int32)

    @cached_property
    def _sources(self) -> NDArray[np.int32]:
        """The rows that each row inherits from. A trial is crossed with its target, so its earlier self counts."""
        return np.column_stack([self._links, self._previous])

    def _rows(self, step: int, count: int = 1) -> slice:
        return slice(int(self._offsets[step]), int(self._offsets[min(step + count, len(self.generations))]))

    def _checked_rows(self, rows: Iterable[Any]) -> list[int]:
        rows = list(rows)
        for row in rows:
            if isinstance(row, bool) or not isinstance(row, int | np.integer) or not 0 <= row < len(self):
                raise ValueError(f"There is no row {row!r}. Give a position in history.frame, 0 to {len(self) - 1:,}.")
        return [int(row) for row in rows]

    def _ancestors(self, rows: Sequence[int], first_step: int = 0) -> NDArray[np.bool_]:
        rows, sources = list(rows), self._sources
        # The spare last cell absorbs the -1 that stands for no source.
        found = np.zeros(len(self) + 1, dtype=bool)
        found[sources[rows]] = True
        for step in range(int(self._step[rows].max(initial=0)) - 1, first_step, -1):
            span = self._rows(step)
            found[sources[span][found[span]]] = True
        return found[:-1]

    def _descendants(self, rows: Sequence[int], stop: int | None = None) -> NDArray[np.bool_]:
        rows, sources = list(rows), self._sources
        found, passing = np.zeros(len(self), dtype=bool), np.zeros(len(self) + 1, dtype=bool)
        passing[rows] = True
        stop = len(self.generations) if stop is None else stop
        for step in range(int(self._step[rows].min(initial=stop)) + 1, stop):
            span = self._rows(step)
            found[span] = passing[sources[span]].any(axis=1)
            passing[span] |= found[span]
        return found


def _checked_optimum(optimum: Any, roles: Roles) -> float | None:
    if optimum is None:
        return None
    if not is_number(optimum) or not np.isfinite(float(optimum)) or len(roles.objectives) > 1:
        raise ValueError(f"optimum must be one finite number, for a run with one objective, not {optimum!r}.")
    return float(optimum)
