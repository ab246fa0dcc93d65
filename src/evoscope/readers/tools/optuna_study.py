"""Read an Optuna study, and recognise the tables that Optuna exports."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pandas as pd

from evoscope.data.columns import holds_numbers, is_missing
from evoscope.data.names import counted
from evoscope.readers.source_table import SourceTable
from evoscope.readers.values import frame_of, series_of

STATES = ("RUNNING", "COMPLETE", "PRUNED", "FAIL", "WAITING")


@dataclass
class Trial:
    """One trial, from a study in memory or from a file."""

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


def read_optuna(study: Any) -> SourceTable:
    """Return every trial of an `optuna.Study`."""
    trials = [
        Trial(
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
    ]
    return tabulate(Study([way.name[:3].lower() for way in study.directions], study.metric_names, trials))


def tabulate(study: Study) -> SourceTable:
    """Return a row for each trial. Parameters keep their own names unless another column has the same."""
    trials, count = study.trials, len(study.directions)
    if not trials:
        raise ValueError("The Optuna study has no trials. Run at least one.")
    objectives = study.metric_names or (["value"] if count == 1 else [f"values_{at}" for at in range(count)])
    values = frame_of([dict(zip(objectives, trial.values or [math.nan] * count, strict=False)) for trial in trials])
    constraints = frame_of([_constraints(trial.system_attrs.items()) for trial in trials])
    facts = frame_of([_facts(number, trial) for number, trial in enumerate(trials)])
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
    _set_aside_unfinished(found, objectives, pd.Series([trial.state for trial in trials]))
    return found


def is_optuna_export(frame: pd.DataFrame) -> bool:
    """Tell whether a table came from `trials_dataframe`, `optuna trials` or optuna-dashboard."""
    states = _named(frame, "state")
    return len(states) == 1 and bool(_named(frame, r"params?[_ .].+")) and bool(_states(frame).isin(STATES).all())


def mark_optuna_export(found: SourceTable) -> None:
    """Mark the parameters and constraints. An export does not record directions."""
    frame = found.frame
    found.variables = _named(frame, r"params?[_ .].+")
    found.undirected = _named(frame, r"values?([_ ].+)?|objective( \d+)?")
    attributes = [(name.removeprefix("system_attrs_"), name) for name in _named(frame, "system_attrs_constraints.*")]
    rows = zip(*([(key, _listed(cell)) for cell in frame[name]] for key, name in attributes), strict=True)
    constraints = frame_of([_constraints(row) for row in rows])
    found.frame = frame.assign(**{name: constraints[name].array for name in constraints})
    found.constraints = list(constraints)
    _set_aside_unfinished(found, found.undirected, _states(frame))


def _states(frame: pd.DataFrame) -> pd.Series:
    return frame[_named(frame, "state")[0]].astype(str).str.upper().str.removeprefix("TRIALSTATE.")


def _named(frame: pd.DataFrame, pattern: str) -> list[str]:
    return [name for name in frame.columns if isinstance(name, str) and re.fullmatch(pattern, name, re.IGNORECASE)]


def _listed(cell: Any) -> Any:
    """Read back a list or tuple of numbers that CSV turned into text."""
    if isinstance(cell, str):
        return [float(part) for part in re.sub(r"np\.\w+|[()\[\]]", "", cell).split(",") if part.strip()]
    return None if is_missing(cell) else cell


def _constraints(attributes: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Optuna stores constraints as one list, or each under its own key."""
    found = {}
    for key, value in attributes:
        if key == "constraints" and value is not None:
            found.update({f"constraint_{at}": amount for at, amount in enumerate(value)})
        elif key.startswith("constraints:"):
            found[f"constraint_{key.removeprefix('constraints:')}"] = value
    return found


def _facts(number: int, trial: Trial) -> dict[str, Any]:
    return {
        "number": number,
        "state": trial.state,
        "datetime_start": trial.started,
        "datetime_complete": trial.finished,
        "duration": trial.finished - trial.started if trial.finished and trial.started else None,
        **{f"user_attrs_{key}": _cell(value) for key, value in trial.user_attrs.items()},
    }


def _cell(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, list | tuple | dict) else value


def _set_aside_unfinished(found: SourceTable, objectives: list[str], states: pd.Series) -> None:
    """A pruned trial holds its last intermediate value, which must not compete with finished trials."""
    unfinished = ~states.str.endswith("COMPLETE").to_numpy(dtype=bool)
    for name in objectives:
        column = found.frame[name]
        if holds_numbers(column) and column[unfinished].notna().any():
            found.frame[f"{name} when stopped"] = series_of(column.where(unfinished)).array
            found.frame[name] = column.mask(unfinished)
            stopped = counted(int(column[unfinished].notna().sum()), "unfinished trial")
            found.notices.append(f"For {stopped}, the last value is in {f'{name} when stopped'!r}, not in {name!r}.")
