"""The runs behind a compass, and which of their columns are factors and outcomes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.compass.effects import Effects
from evoscope.analysis.compass.factors import Bins, Factor, Outcome, can_score, is_continuous, make_factor, make_outcome
from evoscope.analysis.compass.sampled import modelled_effects
from evoscope.analysis.drivers.explanation import Explanation, explain
from evoscope.analysis.drivers.variables import find_parents, make_variables
from evoscope.analysis.scaling import suits_log
from evoscope.data.columns import Column, code_levels, holds_numbers, make_column, number_designs
from evoscope.data.durations import as_seconds
from evoscope.data.names import counted, match_name
from evoscope.data.results import Results, coded
from evoscope.sweeps.running import Sweep
from evoscope.sweeps.table import typed_column

_MAX_MODELLED = 60
_CONDITIONAL_DESIGNS = 40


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
        self._unfinished: Mapping[str, NDArray[np.bool_]] = {}
        self._undirected: Sequence[str] = ()
        self._log: Sequence[str] = ()
        if self.sweep:
            self.variables = list(self.sweep.levels)
            self.settled, frame = self.sweep.done, self.sweep.table
        elif isinstance(source, Results):
            frame, self.goals = self._roles_of(source), dict(source.objectives)
        else:
            frame = self._read(source, wanted)
        self.replace(frame)
        if not self.sweep and not self._scores and len(errors := self._errors()) == len(frame):
            raise ValueError(f"Every run failed, so there is nothing to rank. First error: {errors.iloc[0]}")

    def _roles_of(self, results: Results) -> pd.DataFrame:
        self.variables, self._feasible, self._log = results.variables, results.feasible, results.log
        self._unfinished = coded(results).unfinished
        return results.frame

    def grow(self, results: Results) -> None:
        """Take the longer table of a run that is being followed."""
        self.replace(self._roles_of(results))

    def _errors(self) -> pd.Series:
        return self.frame["error"].dropna() if "error" in self.frame else pd.Series()

    def _read(self, source: Any, wanted: list[str]) -> pd.DataFrame:
        from evoscope.readers.reading import find
        from evoscope.readers.source_table import Options

        found = find(source, Options(wanted=wanted))
        frame, self.goals, self.notices = found.frame, dict(found.objectives), list(found.notices)
        self.variables, self._information, self._log = found.variables, found.information, found.log
        self._unfinished, self._undirected = found.unfinished, found.undirected
        self._gridded = [name for name in frame.attrs.get("factors", ()) if name in frame]
        if self.variables is None and self._gridded:
            self.variables = self._gridded
        if found.constraints and (objectives := [*found.objectives, *found.undirected]):
            self._feasible = Results(frame, list(dict.fromkeys(objectives)), [], found.constraints).feasible
        return frame

    def replace(self, frame: pd.DataFrame) -> None:
        """Take a sweep's newer table."""
        self.frame = frame
        self._columns: dict[str, Column] = {}
        self._explanations: dict[tuple[str, ...], Explanation | None] = {}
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
        return [name for name in dict.fromkeys([*self.goals, *self._undirected, *self._scores]) if name not in factors]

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
        if self.goals or self._undirected or self.variables is not None:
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
            if self.sweep and name in self.sweep.levels:
                planned = typed_column(self.sweep.levels[name])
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
        column, counted = self.frame[name], self._feasible
        if self._unfinished:
            # Some tools leave such a run's last value in the table.
            ended = ~np.logical_or.reduce(list(self._unfinished.values()))
            counted = ended if counted is None else counted & ended
        seconds, stopped = as_seconds(column), {why: runs for why, runs in self._unfinished.items() if why != "failed"}
        return make_outcome(name, column if seconds is None else seconds, counted, stopped)

    def modelled(self, factors: Sequence[Factor], outcome: Outcome, goal: str, known: Sequence[str]) -> Effects | None:
        """Return the effects by the drivers' model if the runs were sampled, and None if they lie on a grid.

        The model also gets the `known` factors and the source's variables. Left out, one that drives the outcome
        would lend its effect to whatever the sampler chose along with it.
        """
        declared = self.variables if self.variables and len(self.variables) <= _MAX_MODELLED else []
        wanted = {*known, *declared, *(factor.name for factor in factors)} - {outcome.name, self._seed}
        key = outcome.name, *(name for name in self.frame if name in wanted)
        if key not in self._explanations:
            self._explanations[key] = self._explain(key[1:], outcome, any(factor.sampled for factor in factors))
        if (found := self._explanations[key]) is None or found.obstacle:
            return None
        columns = [self._column(factor.name) for factor in factors]
        return modelled_effects(found, factors, columns, 1 if goal == "max" else -1)

    def _column(self, name: str) -> Column:
        if name not in self._columns:
            self._columns[name] = make_column(name, self.frame[name])
        return self._columns[name]

    def _explain(self, names: Sequence[str], outcome: Outcome, sampled: bool) -> Explanation | None:
        if not sampled and (self.sweep or self._gridded or not self._looks_sampled(names)):
            return None
        columns = [self._column(name) for name in names]
        log = [each.name for each in columns if each.kind == "number" and (each.name in self._log or suits_log(each))]
        return explain(columns, outcome.values, log, min_fit=-np.inf)

    def _looks_sampled(self, names: Sequence[str]) -> bool:
        """Tell whether any variable is continuous, or has a value only for some values of another."""
        if any(holds_numbers(self.frame[name]) and is_continuous(*code_levels(self.frame[name])) for name in names):
            return True
        if not any(self.frame[name].hasnans for name in names):
            return False
        columns, rows = [self._column(name) for name in names], np.arange(len(self.frame))
        many = number_designs(columns, len(rows)).max() >= _CONDITIONAL_DESIGNS
        return bool(many and find_parents(make_variables(columns, rows, ())))

    @property
    def costly(self) -> bool:
        """Whether each further outcome takes a model of its own."""
        return any(self._explanations.values())

    def remarks(self) -> list[str]:
        """Return what a reader should know about the source."""
        remarks = list(self.notices)
        if self._feasible is not None:
            ended = ~np.logical_or.reduce([np.zeros_like(self._feasible), *self._unfinished.values()])
            if broken := int((~self._feasible & ended).sum()):
                remarks.append(f"{counted(broken, 'run breaks', 'runs break')} a constraint: counted as failed.")
        if self.sweep and self.settled and len(self.frame) < self.sweep.total:
            cause = "was cancelled" if self.sweep.error is None else f"was stopped by {self.sweep.error!r}"
            remarks.append(f"The sweep {cause} after {len(self.frame):,} of {counted(self.sweep.total, 'run')}.")
        errors = self._errors()
        if len(errors) and isinstance(errors.iloc[0], str) and errors.iloc[0].strip():
            remarks.append(f"First error: {errors.iloc[0]:.200}")
        return remarks
