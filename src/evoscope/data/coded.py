"""A table as the algorithms see it: coded columns, and objectives that are all minimised."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import Column, holds_numbers, is_missing, is_number, make_column
from evoscope.data.errors import CellError, quoted

_CALLED_A_NAME = re.compile(r"(^|[\W_])(?i:name|label|title)$|[a-z](Name|Label|Title)$")
_MAX_NAME_LENGTH = 24


def _is_short_name(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) <= _MAX_NAME_LENGTH and cell[:1].isalpha() and cell.isprintable()


@dataclass(frozen=True)
class FormerReading:
    """The roles that release 0.1 gave the same source. Choices that it saved hold a digest of them."""

    variables: list[str]
    constraints: list[str]


class CodedTable:
    """What evoscope's own code shares about one `Results`. `coded(results)` returns it; users never see it."""

    def __init__(
        self,
        frame: pd.DataFrame,
        objectives: Mapping[str, str],
        variables: Sequence[str],
        constraints: Sequence[str],
        source_notices: Sequence[str],
    ) -> None:
        self._frame, self._objectives = frame, objectives
        self._variables, self._constraints = variables, constraints
        self._columns: dict[str, Column] = {}
        self.source_notices = list(source_notices)
        """What the reader skipped or guessed."""
        self.unfinished: dict[str, NDArray[np.bool_]] = {}
        """The rows that the source says are "failed", "pruned", "unfinished" or "superseded". All are in `failed`."""
        self.snapshots: list[NDArray[np.float64]] = []
        """The feasible costs at each row of `Results.runtime`."""
        self.reference: NDArray[np.float64] | None = None
        """The reference point of the runtime's hypervolume, as costs."""
        self.former_roles: list[FormerReading] = []
        self.former_values: dict[str, pd.Series] = {}
        """The columns to which release 0.1 gave other values."""
        self.signs = np.array([1.0 if direction == "min" else -1.0 for direction in objectives.values()])
        self.costs = np.column_stack([self._numbers(name, "Objective") for name in objectives]) * self.signs
        """The objectives, with the maximised ones negated."""
        self.violation = np.zeros(len(frame))
        """By how much each row breaks the constraints in all; infinite where one is unknown."""
        for name in constraints:
            self.violation += np.maximum(np.nan_to_num(self._numbers(name, "Constraint"), nan=np.inf, posinf=np.inf), 0)
        self.failed: NDArray[np.bool_] = ~np.isfinite(self.costs).all(axis=1)
        self.feasible: NDArray[np.bool_] = self.violation <= 0

    @cached_property
    def pareto(self) -> NDArray[np.bool_]:
        """For each row, whether it is feasible, did not fail, and no other such row dominates it."""
        return self.non_dominated(self.feasible & ~self.failed)

    @cached_property
    def front(self) -> NDArray[np.intp]:
        """The rows that views treat as the front: the Pareto rows or, with none feasible, those that violate least."""
        if self.pareto.any() or self.failed.all():
            return np.flatnonzero(self.pareto)
        least = self.violation[~self.failed].min()
        return np.flatnonzero(self.non_dominated(~self.failed & (self.violation == least)))

    @cached_property
    def row_labels(self) -> Column | None:
        """The index as a column, or None where it only repeats the positions."""
        index = self._frame.index
        if index.equals(pd.RangeIndex(len(index))):
            return None
        return make_column(str(index.name or "label"), index.to_flat_index().to_series())

    @cached_property
    def naming_column(self) -> str | None:
        """Where the index has no labels, a column that gives each row a short name of its own.

        It must be called a name, or come first.
        """
        if self.row_labels is not None or len(self._frame) < 2:
            return None
        columns = self._frame.columns.tolist()
        for name in [*filter(_CALLED_A_NAME.search, columns), columns[0]]:
            levels = self.column(name).levels
            if len(levels) == len(self._frame) and all(map(_is_short_name, levels)):
                return str(name)
        return None

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the values and roles. Saved choices hold it, so its recipe is part of their format."""
        return self._digest(self._variables, self._constraints, {})

    def has_fingerprint(self, saved: object) -> bool:
        """Tell whether choices saved with this fingerprint were made on this table, by this release or an earlier."""
        return saved == self.fingerprint or any(
            saved == self._digest(former.variables, former.constraints, self.former_values)
            for former in self.former_roles
        )

    def column(self, name: str) -> Column:
        """Return one column, coded once."""
        if name not in self._columns:
            self._columns[name] = make_column(name, self._frame[name])
        return self._columns[name]

    def label(self, row: int) -> str:
        """Return what a row is called in a sentence."""
        if self.naming_column is not None:
            return f"row {row} ({self._frame[self.naming_column].iloc[row]})"
        return f"row {row}" if self.row_labels is None else f"row {row} ({self._frame.index[row]})"

    def non_dominated(self, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the rows of `among` that no other of them dominates."""
        import moocore

        kept = np.zeros(len(among), dtype=bool)
        if among.any():
            # Coded values keep the order of integers that a float would merge.
            costs = np.column_stack([self.column(name).values[among] for name in self._objectives]) * self.signs
            if costs.shape[1] == 1:
                kept[among] = costs[:, 0] == costs.min()
            else:
                kept[among] = moocore.is_nondominated(costs, keep_weakly=True)
        return kept

    def _digest(self, variables: Sequence[str], constraints: Sequence[str], values: Mapping[str, pd.Series]) -> str:
        roles = (self._objectives, variables, constraints)
        digest = hashlib.sha256(repr((*roles, len(self._frame))).encode())
        for name in (name for role in roles for name in role):
            column = make_column(name, values[name]) if name in values else self.column(name)
            digest.update(np.where(np.isnan(column.values), np.nan, column.values + 0.0).astype("<f8").tobytes())
            digest.update("\0".join(column.labels).encode(errors="replace"))
        return digest.hexdigest()

    def _numbers(self, name: str, role: str) -> NDArray[np.float64]:
        series = self._frame[name]
        if not (series.dtype.kind == "b" or holds_numbers(series)):
            cells = series.tolist()
            wrong = [
                row
                for row, value in enumerate(cells)
                if not (is_number(value) or is_missing(value) or isinstance(value, bool | np.bool_))
            ]
            if wrong:
                # One word turns a whole column of a file into text: point at the word, not at the numbers around it.
                parsed = pd.to_numeric(series.iloc[wrong].astype(str), errors="coerce")
                row = wrong[int(parsed.isna().to_numpy().argmax())]
                raise CellError(
                    f"{role} {quoted(name)} must hold numbers, but row {row} holds {quoted(cells[row])}. "
                    "Correct it or leave it empty.",
                    column=name,
                    row=row,
                )
            series = series.astype(object)
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
