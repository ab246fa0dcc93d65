"""A history as the algorithms see it: arrays by row, with parents as rows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import code_levels, level_labels
from evoscope.data.history_table import HistoryRoles, names_first_parents, numbers_in, parent_rows, sorted_table
from evoscope.data.names import counted


class CodedHistory:
    """What evoscope's own code shares about one `History`. `coded_history(history)` returns it; users never see it.

    A step is a generation's position in the run. Its rows are `offsets[step]` up to `offsets[step + 1]`.
    """

    def __init__(self, table: pd.DataFrame, roles: HistoryRoles, optimum: float | None, notices: Sequence[str]) -> None:
        table, given_rows = sorted_table(table, roles)
        self.objectives, self.variables, self.optimum = roles.objectives, roles.variables, optimum
        self.source_notices = list(notices)
        """What could not be recorded or read."""
        self.generations, step = np.unique(table[roles.generation].to_numpy(), return_inverse=True)
        self.step = step.astype(np.int32)
        self.offsets = np.searchsorted(step, np.arange(len(self.generations) + 1))
        codes, self.names = code_levels(table[roles.individual])
        self.individual = codes.astype(np.int32)
        """Each row's individual, as a position in `names`."""
        self.designs = table[roles.variables]
        self.fitness = table[list(roles.objectives)].to_numpy(dtype=np.float64)
        self.signs = np.array([1.0 if goal == "min" else -1.0 for goal in roles.objectives.values()])
        self.given_violation = table[roles.violation].to_numpy() if roles.violation else None
        self.trials = numbers_in(table, roles.trials)[self.offsets[:-1]] if roles.trials else None
        # Rows of each row's parents, and of the same individual one generation earlier; -1 for none.
        self.parents, self.previous = parent_rows(table, roles, self.names, codes, step, given_rows)
        if names_first_parents(table.iloc[self.rows(0)], roles):
            self.source_notices.append("The parents of the first generation are not in the table, so are left out.")

    def __len__(self) -> int:
        return len(self.step)

    @cached_property
    def notices(self) -> list[str]:
        """What a reader should know about this history, in plain sentences."""
        found = list(self.source_notices)
        named = (self.parents >= 0).any(axis=1)
        if not self.parents.shape[1] and not found:
            found.append(
                "No parents are recorded, so the evolution graph has no links and nobody's influence is known."
            )
        if unchanged := int((named & ~self.born).sum()):
            found.append(
                f"{counted(unchanged, 'row names', 'rows name')} parents without having changed since the generation "
                "before. Such a row is a survivor, and gets no link."
            )
        if failed := int(self.failed.sum()):
            found.append(f"{counted(failed, 'row has', 'rows have')} a missing or infinite fitness: kept, never best.")
        if (self.violation > 0).all():
            found.append("No individual meets the constraints.")
        return found

    @cached_property
    def costs(self) -> NDArray[np.float64]:
        """The objectives as a matrix to minimise."""
        return self.fitness * self.signs

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """For each row, whether an objective is missing or infinite."""
        return ~np.isfinite(self.fitness).all(axis=1)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """For each row, whether it is feasible and did not fail."""
        return ~self.failed & (self.violation <= 0)

    @cached_property
    def violation(self) -> NDArray[np.float64]:
        """By how much each row breaks the constraints; infinite where that is unknown."""
        if self.given_violation is None:
            return np.zeros(len(self))
        return np.where(np.isnan(self.given_violation), np.inf, np.maximum(self.given_violation, 0))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What each individual is called."""
        return level_labels(self.names)

    @cached_property
    def design(self) -> NDArray[np.intp]:
        """A number for each row, which rows with equal variables share."""
        coded = {
            name: code_levels(column)[0] if column.dtype == object else column for name, column in self.designs.items()
        }
        return pd.factorize(pd.util.hash_pandas_object(pd.DataFrame(coded), index=False))[0]

    @cached_property
    def born(self) -> NDArray[np.bool_]:
        """For each row, whether it is new in its generation. The others are survivors."""
        return (self.previous < 0) | (self.design != self.design[self.previous])

    @cached_property
    def moves(self) -> bool:
        """Whether individuals change, as in differential evolution, and do not only come and go."""
        return bool((self.born & (self.previous >= 0)).any())

    @cached_property
    def links(self) -> NDArray[np.int32]:
        """The parents of successful trials only."""
        return np.where(self.born[:, None], self.parents, -1).astype(np.int32)

    @cached_property
    def sources(self) -> NDArray[np.int32]:
        """The rows that each row inherits from. A trial is crossed with its target, so its earlier self counts."""
        return np.column_stack([self.links, self.previous])

    def rows(self, step: int, count: int = 1) -> slice:
        """Return the rows of `count` generations, from position `step` in the run."""
        return slice(int(self.offsets[step]), int(self.offsets[min(step + count, len(self.generations))]))

    def ancestors(self, rows: Sequence[int], first_step: int = 0) -> NDArray[np.bool_]:
        """Mark the rows that `rows` descend from, back to `first_step`."""
        rows, sources = list(rows), self.sources
        # The spare last cell absorbs the -1 that stands for no source.
        found = np.zeros(len(self) + 1, dtype=bool)
        found[sources[rows]] = True
        for step in range(int(self.step[rows].max(initial=0)) - 1, first_step, -1):
            span = self.rows(step)
            found[sources[span][found[span]]] = True
        return found[:-1]

    def descendants(self, rows: Sequence[int], stop: int | None = None) -> NDArray[np.bool_]:
        """Mark the rows that descend from `rows`, before the step `stop`."""
        rows, sources = list(rows), self.sources
        found, passing = np.zeros(len(self), dtype=bool), np.zeros(len(self) + 1, dtype=bool)
        passing[rows] = True
        stop = len(self.generations) if stop is None else stop
        for step in range(int(self.step[rows].min(initial=stop)) + 1, stop):
            span = self.rows(step)
            found[span] = passing[sources[span]].any(axis=1)
            passing[span] |= found[span]
        return found
