"""The runs behind a compass, and which of their columns are factors and outcomes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.compass.factors import Bins, Factor, Outcome, can_score, make_factor, make_outcome
from evoscope.data.columns import code_levels
from evoscope.data.names import counted, match_name
from evoscope.data.results import Results
from evoscope.sweeps.running import Sweep
from evoscope.sweeps.table import typed_column


class RunTable:
    """A table of runs, with whatever its source says about the columns. A sweep's table grows."""

    def __init__(self, source: Any, wanted: list[str]) -> None:
        self.sweep = source if isinstance(source, Sweep) else None
        self.goals: dict[str, str] = {}
        self.notices: list[str] = []
        self.variables: list[str] | None = None
        self.settled = True
        self._information: list[str] = []
        self._gridded: list[str] = []
        self._feasible: NDArray[np.bool_] | None = None
        if self.sweep:
            self.variables = list(self.sweep._plan.levels)
            self.settled, frame = self.sweep.done, self.sweep.table
        elif isinstance(source, Results):
            frame, self.goals, self.variables = source.frame, dict(source.objectives), source.variables
            self._feasible = source.feasible
        else:
            frame = self._read(source, wanted)
        if self._feasible is not None and (broken := int((~self._feasible).sum())):
            self.notices.append(f"{counted(broken, 'run breaks', 'runs break')} a constraint: counted as failed.")
        self.replace(frame)
        if not self.sweep and not self._scores and len(errors := self._errors()) == len(frame):
            raise ValueError(f"Every run failed, so there is nothing to rank. First error: {errors.iloc[0]}")

    def _errors(self) -> pd.Series:
        return self.frame["error"].dropna() if "error" in self.frame else pd.Series()

    def _read(self, source: Any, wanted: list[str]) -> pd.DataFrame:
        from evoscope.readers.reading import find
        from evoscope.readers.source_table import Options

        found = find(source, Options(wanted=wanted))
        frame, self.goals, self.notices = found.frame, dict(found.objectives), list(found.notices)
        self.variables, self._information = found.variables, found.information
        self._gridded = [name for name in frame.attrs.get("factors", ()) if name in frame]
        if self.variables is None and self._gridded:
            self.variables = self._gridded
        if found.constraints and found.objectives:
            self._feasible = Results(frame, found.objectives, [], found.constraints).feasible
        return frame

    def replace(self, frame: pd.DataFrame) -> None:
        """Take a sweep's newer table."""
        self.frame = frame
        self._factors: dict[tuple[str, str], Factor] = {}
        self._seed = next((name for name in frame if name.strip().lower() == "seed"), None)
        self.seeds = None if self._seed is None else code_levels(frame[self._seed])[0]
        columns = list(frame.columns)
        if self.variables is None and self._seed in columns[1:]:
            # A sweep's table keeps its layout through a file: factors, seed, outcomes.
            at = columns.index(self._seed)
            if any(can_score(frame[name]) for name in columns[at + 1 :]):
                self.variables = [name for name in columns[:at] if name not in self._information] or None
        unscored = {self._seed, *self._information, *(self.variables or ())}
        self._scores = [name for name in frame if name not in unscored and can_score(frame[name])]

    @property
    def waiting(self) -> bool:
        """Whether this is a sweep that has yet to show which outcomes it has."""
        return self.sweep is not None and not self._scores

    def outcomes(self, factors: list[str]) -> list[str]:
        """Return the columns that can be switched to, objectives first."""
        return [name for name in dict.fromkeys([*self.goals, *self._scores]) if name not in factors]

    def outcome_named(self, asked: Any) -> str:
        """Match a name to a column."""
        return str(asked) if self.waiting else match_name(asked, self.frame.columns)

    def default_outcome(self, factors: list[str]) -> str:
        """Return the first objective or score or, where the columns have no roles, the last numeric one."""
        offered, columns = self.outcomes(factors), list(self.frame.columns)
        if not offered:
            if self.waiting:
                return ""
            raise ValueError(f"No column is left to be the outcome. Name one of {columns} with outcome=.")
        if self.goals or self.variables is not None:
            return offered[0]
        return offered[-1]

    def default_factors(self, outcome: str) -> list[str]:
        """Return the source's variables, or else all columns but the outcome and the seed."""
        names = self.variables or [name for name in self.frame if name not in self._information]
        filled = [name for name in names if self.sweep or self.frame[name].notna().any()]
        return [name for name in filled if name not in (outcome, self._seed)]

    def factor(self, name: str, bins: Bins) -> Factor:
        """Return a column as a factor."""
        key = name, repr(bins)
        if key not in self._factors:
            column, planned = self.frame[name], None
            if self.sweep and name in self.sweep._plan.levels:
                planned = typed_column(self.sweep._plan.levels[name])
            elif name in self._gridded:
                planned = column.iloc[np.unique(code_levels(column)[0], return_index=True)[1]]
            elif not len(column):
                raise ValueError(f"{name!r} cannot be a factor before the sweep's first run has finished.")
            self._factors[key] = make_factor(name, column, bins, planned)
        return self._factors[key]

    def outcome(self, name: str) -> Outcome:
        """Return a column as the outcome."""
        if name not in self.frame:
            return Outcome(name or "outcome", np.full(len(self.frame), np.nan))
        return make_outcome(name, self.frame[name], self._feasible)

    def remarks(self) -> list[str]:
        """Return what a reader should know about the source."""
        remarks = list(self.notices)
        if self.sweep and self.settled and len(self.frame) < self.sweep.total:
            cause = "was cancelled" if self.sweep._problem is None else f"was stopped by {self.sweep._problem!r}"
            remarks.append(f"The sweep {cause} after {len(self.frame):,} of {counted(self.sweep.total, 'run')}.")
        errors = self._errors()
        if len(errors) and isinstance(errors.iloc[0], str) and errors.iloc[0].strip():
            remarks.append(f"First error: {errors.iloc[0]:.200}")
        return remarks
