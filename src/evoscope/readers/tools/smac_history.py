"""Read SMAC3's run history, from its runhistory.json or from memory."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from evoscope.data.errors import NoRows
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.unfinished import add_unfinished, endings, mark_unfinished, stopped_rows
from evoscope.readers.values import frame_of, made_by

_STATUSES = ("RUNNING", "SUCCESS", "CRASHED", "TIMEOUT", "MEMORYOUT")
_KEY = ("config_id", "instance", "seed", "budget")
_SCENARIO, _SPACE = "scenario.json", "configspace.json"
_FACTS = (*_KEY, "status", "time", "cpu_time", "starttime", "endtime")


def from_json(document: Any, file: SourceFile) -> SourceTable | None:
    """Return a row for each trial. The files beside the history give the objectives' names and the bounds."""
    if not isinstance(document, dict) or not {"data", "configs"} <= set(document):
        return None
    if not isinstance(document["configs"], dict) or not isinstance(document["data"], list):
        return None
    try:
        trials = list(map(_trial, document["data"]))
        space = _beside(file, _SPACE).get("hyperparameters", [])
        return _table(trials, document["configs"], _beside(file, _SCENARIO).get("objectives"), space)
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise file.error("looks like a SMAC run history, but has a trial that is incomplete. Copy it again.") from error


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return the trials of a `RunHistory`, or of the facade that holds one."""
    if not made_by(source, "smac") or not hasattr(history := getattr(source, "runhistory", source), "ids_config"):
        return None
    trials = [{**vars(key), **vars(value)} for key, value in history.items()]
    configs = {str(number): dict(config) for number, config in history.ids_config.items()}
    kinds = [kind for config in list(history.ids_config.values())[:1] for kind in config.config_space.values()]
    space = [{key: getattr(kind, key, None) for key in ("name", "lower", "upper", "log")} for kind in kinds]
    return _table(trials, configs, getattr(getattr(source, "scenario", None), "objectives", None), space)


def companions(name: str) -> list[str]:
    """Return the other files that SMAC keeps in a run's folder."""
    return [_SCENARIO, _SPACE, "intensifier.json", "optimization.json"] if name == "runhistory.json" else []


def _beside(file: SourceFile, name: str) -> dict[str, Any]:
    other = file.beside(name)
    try:
        document = json.loads(other.read()) if other else {}
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _trial(entry: Any) -> dict[str, Any]:
    """Version 1 wrote a trial as two lists, early version 2 as one, and later ones as a record."""
    if isinstance(entry, dict):
        return entry
    cells = [*entry[0], *entry[1]] if len(entry) == 2 else entry
    fields = (*_KEY, "cost", "time", *["cpu_time"] * (len(cells) > 10), "status", "starttime", "endtime")
    return dict(zip(fields, cells, strict=False))


def _table(trials: list[dict[str, Any]], configs: Mapping[str, Any], named: Any, space: list[Any]) -> SourceTable:
    if not trials:
        raise NoRows("The SMAC run history has no trials. Run at least one.")
    costs = [list(trial["cost"]) if pd.api.types.is_list_like(trial["cost"]) else [trial["cost"]] for trial in trials]
    count = max(map(len, costs))
    names = [named] if isinstance(named, str) else list(named or [])
    if len(names) != count:
        names = ["cost"] if count == 1 else [f"cost_{at}" for at in range(count)]
    facts = frame_of([{**{key: trial.get(key) for key in _FACTS}, "status": _status(trial)} for trial in trials])
    for name in ("starttime", "endtime"):
        facts[name] = pd.to_datetime(facts[name].where(facts[name] > 0), unit="s", utc=True, errors="coerce")
    ended = endings(facts["status"])
    # What a trial that crashed or is still running holds is a penalty, not a measurement.
    costs = [cost if ending == "finished" else [math.nan] * count for cost, ending in zip(costs, ended, strict=True)]
    params = frame_of([configs[str(trial["config_id"])] for trial in trials])
    new = {name: f"params_{name}" if name in names else name for name in params}
    shown = facts.dropna(axis=1, how="all").rename(
        columns=lambda name: f"trial_{name}" if name in [*names, *new] else name
    )
    scores = frame_of([dict(zip(names, cost, strict=False)) for cost in costs])
    found = SourceTable(
        pd.concat([params.rename(columns=new), scores, shown], axis=1),
        objectives=dict.fromkeys(names, "min"),
        variables=list(new.values()),
        log=[new[kind["name"]] for kind in space if kind.get("log") and kind["name"] in new],
        bounds={new[kind["name"]]: (kind.get("lower"), kind.get("upper")) for kind in space if kind["name"] in new},
    )
    mark_unfinished(found, ended)
    add_unfinished(found, {"superseded": (facts["budget"] < facts["budget"][ended == "finished"].max()).to_numpy()})
    if facts["config_id"][~stopped_rows(found)].duplicated().any():
        found.notices.append(
            "Each row is one trial, on one seed and instance. SMAC compares configurations by their mean, so the best "
            "row may not be its incumbent."
        )
    return found


def _status(trial: dict[str, Any]) -> str:
    status = trial["status"]
    if isinstance(status, dict):
        return str(status["__enum__"]).rpartition(".")[2]
    return _STATUSES[status] if status in range(len(_STATUSES)) else str(status)
