"""Read an Optuna study."""

import json
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.errors import NoRows
from evoscope.data.names import counted
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.unfinished import mark_unfinished, set_aside, stopped_rows
from evoscope.readers.values import frame_of, made_by

STATES = ("RUNNING", "COMPLETE", "PRUNED", "FAIL", "WAITING")
ENDINGS = {"COMPLETE": "finished", "PRUNED": "pruned", "FAIL": "failed"}


@dataclass
class Trial:
    """One trial, from a study in memory or from a file."""

    number: int
    state: str = "RUNNING"
    values: list[float] | None = None
    started: datetime | None = None
    finished: datetime | None = None
    params: dict[str, Any] = field(default_factory=dict)
    log: set[str] = field(default_factory=set)
    user_attrs: dict[str, Any] = field(default_factory=dict)
    system_attrs: dict[str, Any] = field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass
class Study:
    """A study's directions ("min" or "max") and its trials in order."""

    directions: list[str]
    metric_names: list[str] | None = None
    trials: list[Trial] = field(default_factory=list)


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return every trial of an `optuna.Study`."""
    return tabulate(study_of(source)) if made_by(source, "optuna") and hasattr(source, "directions") else None


def study_of(study: Any, start: int = 0, earlier: Collection[int] = ()) -> Study:
    """Return the trials of an `optuna.Study` that are numbered from `start`, or listed in `earlier`."""
    wanted = set(earlier)
    trials = [
        Trial(
            trial.number,
            trial.state.name,
            trial.values,
            trial.datetime_start,
            trial.datetime_complete,
            trial.params,
            {name for name, distribution in trial.distributions.items() if getattr(distribution, "log", False)},
            trial.user_attrs,
            trial.system_attrs,
            {name: (kind.low, kind.high) for name, kind in trial.distributions.items() if hasattr(kind, "low")},
        )
        for trial in study.get_trials(deepcopy=False)
        if trial.number >= start or trial.number in wanted
    ]
    return Study([way.name[:3].lower() for way in study.directions], study.metric_names, trials)


def tabulate(study: Study) -> SourceTable:
    """Return a row for each trial. Parameters keep their own names unless another column has the same."""
    trials, count = study.trials, len(study.directions)
    if not trials:
        raise NoRows("The Optuna study has no trials. Run at least one.")
    objectives = study.metric_names or (["value"] if count == 1 else [f"values_{at}" for at in range(count)])
    values = frame_of([dict(zip(objectives, trial.values or [math.nan] * count, strict=False)) for trial in trials])
    amounts = [constraint_values(trial.system_attrs.items()) for trial in trials]
    constraints = frame_of(amounts)
    facts = frame_of([_facts(trial) for trial in trials])
    facts = facts.rename(columns=lambda name: f"trial_{name}" if name in objectives else name)
    params = frame_of([trial.params for trial in trials])
    taken = {*objectives, *constraints, *facts}
    new = {name: f"params_{name}" if name in taken else name for name in params}
    found = SourceTable(
        pd.concat([params.rename(columns=new), values, constraints, facts], axis=1),
        objectives=dict(zip(objectives, study.directions, strict=True)),
        variables=list(new.values()),
        constraints=list(constraints),
        log=[new[name] for name in params if any(name in trial.log for trial in trials)],
    )
    for name in params:
        # A study may change a parameter's range as it goes.
        if ranges := {trial.bounds[name] for trial in trials if name in trial.bounds}:
            found.bounds[new[name]] = min(low for low, _ in ranges), max(high for _, high in ranges)
    mark_unfinished(found, pd.Series([ENDINGS.get(trial.state) for trial in trials], dtype=object))
    # A pruned trial holds its last intermediate value.
    found = set_aside(found, objectives)
    found.added, found.former_values = [], {}
    meet_unset_constraints(found, amounts)
    return found


def constraint_values(attributes: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Return a trial's constraints, which Optuna stores as one list, or each under its own key."""
    found = {}
    for key, value in attributes:
        if key == "constraints" and value is not None:
            found.update({f"constraint_{at}": amount for at, amount in enumerate(value)})
        elif key.startswith("constraints:"):
            found[f"constraint_{key.removeprefix('constraints:')}"] = value
    return found


def meet_unset_constraints(found: SourceTable, amounts: Sequence[Mapping[str, Any]]) -> None:
    """Optuna counts a constraint that a finished trial never set as met. One that it set to NaN is broken."""
    finished, filled = ~stopped_rows(found), np.zeros(len(amounts), dtype=bool)
    for name in found.constraints:
        unset = finished & np.array([trial.get(name) is None for trial in amounts])
        if unset.any():
            found.former_values[name] = found.frame[name]
            found.frame = found.frame.assign(**{name: found.frame[name].mask(unset, 0.0)})
            filled |= unset
    if filled.any():
        trials = counted(int(filled.sum()), "trial")
        found.notices.append(f"{trials} did not set every constraint. As in Optuna, those count as met: they show 0.")


def _facts(trial: Trial) -> dict[str, Any]:
    return {
        "number": trial.number,
        "state": trial.state,
        "datetime_start": trial.started,
        "datetime_complete": trial.finished,
        "duration": trial.finished - trial.started if trial.finished and trial.started else None,
        **{f"user_attrs_{key}": _cell(value) for key, value in trial.user_attrs.items()},
    }


def _cell(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, list | tuple | dict) else value
