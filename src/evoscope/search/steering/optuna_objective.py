"""Evaluate an Optuna objective function, and record each evaluation as a trial of its study."""

import copy
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
import optuna
import pandas as pd
from optuna.distributions import CategoricalDistribution, IntDistribution
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

from evoscope.data.columns import level_key
from evoscope.data.errors import listed
from evoscope.data.names import counted, match_name
from evoscope.data.results import Results
from evoscope.readers.reading import read
from evoscope.search.steering.evaluator import Budget, Designs
from evoscope.search.steering.matching import ADVICE, FOUND_BY, mismatch
from evoscope.search.steering.space import Floats, Variable

_NEEDS_STUDY = (
    "problem is a function, which is taken for an Optuna objective, but the table did not come from an Optuna study. "
    "Give the study, or its SQLite file or journal, as the source; or give a pymoo Problem."
)


class _Proposer(optuna.samplers.RandomSampler):
    """Answers a trial's questions from one design, and at random where the design has no answer."""

    def __init__(self, constrainer: Any, seed: int | None = None) -> None:
        super().__init__(seed)
        self.design: dict[str, Any] = {}
        self._constrainer = constrainer

    def sample_independent(self, study: Any, trial: Any, param_name: str, param_distribution: Any) -> Any:
        if param_name in self.design:
            value, asked = self.design[param_name], param_distribution
            if isinstance(asked, CategoricalDistribution):
                for choice in asked.choices:
                    if level_key(choice) == level_key(value):
                        return choice
            else:
                # A range may depend on other parameters.
                value = (
                    value if asked.step is None else asked.low + round((value - asked.low) / asked.step) * asked.step
                )
                return min(max(value, asked.low), asked.high)
        return super().sample_independent(study, trial, param_name, param_distribution)

    def after_trial(self, study: Any, trial: Any, state: Any, values: Any) -> None:
        # This is where a sampler calls the user's constraints_func.
        if self._constrainer is not None:
            self._constrainer.after_trial(study, trial, state, values)


class OptunaEvaluator:
    """An objective function and its study, matched with the table of that study's trials."""

    permutation = False
    shows_feasibility = keeps_all = True
    calls: Literal["single", "adaptive", "whole"] = "single"

    def __init__(self, function: Callable[..., Any], results: Results, source: Any, sheet: str | int | None) -> None:
        _check_call(function)
        self._function, self._study = function, _opened(source, sheet)
        self.outputs = list(results.objectives)
        self.variables: list[Variable] = []
        self.disputed: list[str] = []
        self._numbers: list[int] = []
        self._unconstrained = 0
        if self._study.get_trials(deepcopy=False):
            self._match(results)

    def _match(self, results: Results) -> None:
        trials, recorded = self._study.get_trials(deepcopy=False), read(self._study)
        objectives = list(recorded.objectives)
        if set(objectives) != set(results.objectives):
            missing = [name for name in objectives if name not in results.objectives]
            raise mismatch("objective", missing, [name for name in results.objectives if name not in objectives])
        self.outputs = list(results.objectives)
        self._order = [objectives.index(name) for name in self.outputs]
        distributions: dict[str, list[Any]] = {}
        for trial in trials:
            for name, distribution in trial.distributions.items():
                distributions.setdefault(name, []).append(distribution)
        columns = {name: name if name in recorded.variables else f"params_{name}" for name in distributions}
        if extra := [name for name in results.variables if name not in (*columns.values(), FOUND_BY)]:
            raise mismatch("variable", [], extra)
        # A parameter that only trials newer than the table have is drawn at random.
        self._names = [name for name, column in columns.items() if column in results.frame]
        self.variables = [_variable(columns[name], distributions[name]) for name in self._names]
        finished = [set(trial.params) for trial in trials if trial.state == TrialState.COMPLETE]
        self._always = set.intersection(*finished) if finished else set()
        self._known = set(distributions)
        self._constrained = bool(recorded.constraints)

    def prepare(self, results: Results) -> None:
        """Get ready for a search. The study may have grown since the last."""
        self._match(results)
        if not self.variables:
            raise ValueError("The study's trials have no parameters yet, so there is nothing to search.")
        # A second handle on the same storage leaves the user's sampler, and any run of theirs, alone.
        self._handle = copy.copy(self._study)
        self._proposer = _Proposer(self._study.sampler if self._constrained else None, len(results))
        self._handle.sampler = self._proposer
        self._numbers, self._unconstrained = [], 0

    def verify(self, results: Results, table: Designs, budget: Budget) -> None:
        """Do nothing: every evaluation is a trial, and a repeated one would be wasted."""

    def evaluate(self, codes: Floats) -> Designs:
        """Run one trial."""
        named = list(zip(self._names, self.variables, strict=True))
        self._proposer.design = {name: it.value(code) for (name, it), code in zip(named, codes[0], strict=True)}
        trial = self._handle.ask()
        self._numbers.append(trial.number)
        try:
            values = self._checked(self._function(trial), trial)
        except optuna.TrialPruned:
            ended = self._handle.tell(trial, state=TrialState.PRUNED)
        except BaseException:
            self._handle.tell(trial, state=TrialState.FAIL)
            raise
        else:
            failed = any(np.isnan(values))
            ended = self._handle.tell(trial, state=TrialState.FAIL) if failed else self._handle.tell(trial, values)
        complete = ended.state == TrialState.COMPLETE
        outputs = np.array(ended.values)[self._order] if complete else np.full(len(self.outputs), np.nan)
        constraints = list(getattr(ended, "constraints", {}).values()) or ended.system_attrs.get("constraints") or []
        violation = float(np.maximum(constraints, 0).sum())
        if complete and self._constrained and not constraints:
            violation, self._unconstrained = np.inf, self._unconstrained + 1
        taken = [it.code_of(ended.params[name]) if name in ended.params else np.nan for name, it in named]
        return Designs(np.array([taken], dtype=float), outputs[None], np.array([violation]))

    def rows(self, kept: Designs) -> pd.DataFrame:
        """Return every trial of this search, since the study has them all."""
        return read(self._study).frame.iloc[self._numbers].reset_index(drop=True)

    def cautions(self) -> list[str]:
        """Return why new trials cannot count as feasible, if they cannot."""
        if not self._unconstrained:
            return []
        return [
            f"Take care: {counted(self._unconstrained, 'new trial has', 'new trials have')} no constraint values, so "
            "cannot count as feasible. Give the study itself, with the sampler that has its constraints_func."
        ]

    def _checked(self, returned: Any, trial: Any) -> list[float]:
        """A function shows what it asks for and returns only by running. A wrong one fails its first trial."""
        missing, extra = sorted(self._always - set(trial.params)), sorted(set(trial.params) - self._known)
        if missing and (extra or not trial.params):
            raise ValueError(
                f"The function asked for {listed(extra) or 'no parameters'}, and not for the study's "
                f"{listed(missing)}. {ADVICE}"
            )
        values = list(returned) if np.iterable(returned) else [returned]
        if len(values) != len(self.outputs):
            raise ValueError(
                f"The function returned {counted(len(values), 'value')} for the objectives {listed(self.outputs)}. "
                f"{ADVICE}"
            )
        return [np.nan if value is None else float(value) for value in values]


def _check_call(function: Callable[..., Any]) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(None)
    except TypeError as error:
        raise ValueError(f"An Optuna objective takes one argument, the trial, but problem does not: {error}.") from None


def _opened(source: Any, sheet: str | int | None) -> Any:
    if isinstance(source, optuna.Study):
        return source
    if not isinstance(source, str | os.PathLike):
        raise ValueError(_NEEDS_STUDY)
    path = Path(str(source).removeprefix("sqlite:///")).expanduser()
    opening = b""
    if path.is_file():
        with path.open("rb") as file:
            opening = file.read(100)
    storage: Any
    if opening.startswith(b"SQLite format 3"):
        storage = optuna.storages.RDBStorage(f"sqlite:///{path.resolve()}")
    elif b'"op_code"' in opening:
        storage = optuna.storages.JournalStorage(JournalFileBackend(str(path)))
    else:
        raise ValueError(_NEEDS_STUDY)
    name = None if sheet is None else match_name(sheet, optuna.get_all_study_names(storage), "study")
    return optuna.load_study(study_name=name, storage=storage)


def _variable(column: str, distributions: list[Any]) -> Variable:
    """Return a variable that covers every range in which the parameter was ever drawn."""
    latest = distributions[-1]
    if isinstance(latest, CategoricalDistribution):
        return Variable(column, 0, len(latest.choices) - 1, levels=tuple(latest.choices), ordered=False)
    alike = [it for it in distributions if type(it) is type(latest) and it.log == latest.log]
    low, high = min(it.low for it in alike), max(it.high for it in alike)
    kind = int if isinstance(latest, IntDistribution) else float
    if latest.step is None or (kind is int and latest.step == 1):
        return Variable(column, low, high, kind, log=latest.log)
    return Variable(column, 0, round((high - low) / latest.step), kind, origin=low, step=latest.step)
