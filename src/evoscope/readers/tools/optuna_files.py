"""Read Optuna's SQLite and journal files without Optuna, which would lock or upgrade them."""

import json
import math
import shutil
import sqlite3
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from evoscope.data.names import match_name
from evoscope.data.results import check_size
from evoscope.readers.containers.json_lines import json_records
from evoscope.readers.source_table import ChoiceNeeded, Options, SourceTable
from evoscope.readers.text.encodings import read_bytes
from evoscope.readers.tools.optuna_study import STATES, Study, Trial, tabulate

_METRIC_NAMES = "study:metric_names"
_SPECIAL_VALUES = {"INF_POS": math.inf, "INF_NEG": -math.inf}
_CREATE_STUDY, _DELETE_STUDY, _STUDY_SYSTEM_ATTR, _CREATE_TRIAL, _PARAM, _STATE = 0, 1, 3, 4, 5, 6


def read_sqlite(path: Path, options: Options) -> SourceTable:
    """Return one study of a database."""
    with tempfile.TemporaryDirectory() as folder:
        # Even reading a database in write-ahead mode creates files beside it.
        if read_bytes(path, 20)[18:19] == b"\x02":
            for suffix in ("", "-wal"):
                if Path(f"{path}{suffix}").exists():
                    shutil.copyfile(f"{path}{suffix}", Path(folder, path.name + suffix))
            path = Path(folder, path.name)
        try:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
                database.row_factory = sqlite3.Row
                # One transaction, so that a study that is still running is read at one moment.
                database.execute("BEGIN")
                numbers = dict(map(tuple, database.execute("SELECT study_name, study_id FROM studies")))
                names = _ordered(list(numbers), options)
                study = _stored_study(database, numbers[names[0]])
        except sqlite3.Error as error:
            raise ValueError(
                f"{path.name} is a SQLite database, but holds no readable Optuna study ({error}). "
                "If an old Optuna wrote it, run `optuna storage upgrade` on a copy."
            ) from error
    found = tabulate(study)
    found.sheets = names
    return found


def read_journal(text: str, options: Options) -> SourceTable:
    """Return one study of a journal, by replaying it."""
    complete, _, rest = text.rpartition("\n")
    cut_off = not rest.rstrip().endswith("}") or rest.count("{") != rest.count("}")
    try:
        studies = _replay(json_records(complete if cut_off else text))
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError("The Optuna journal has lost some of its lines. Read the whole file.") from error
    names = _ordered(list(studies), options)
    found = tabulate(studies[names[0]])
    found.sheets = names
    if cut_off and rest.strip():
        found.notices.append("The journal's last line is cut off, and was left out.")
    return found


def _ordered(names: list[str], options: Options) -> list[str]:
    """Return the studies' names, with the one to read first."""
    if not names:
        raise ValueError("The file holds no Optuna study. Check that it is the storage that the study used.")
    if options.sheet is None and len(names) > 1:
        raise ChoiceNeeded(
            f"The file holds several studies: {', '.join(map(repr, names))}. Name one with sheet={names[0]!r}.",
            option="sheet",
            choices={name: name for name in names},
        )
    chosen = names[0] if options.sheet is None else match_name(options.sheet, names, "study")
    return [chosen, *(name for name in names if name != chosen)]


def _stored_study(database: sqlite3.Connection, number: int) -> Study:
    def rows(table: str, order: str) -> list[sqlite3.Row]:
        joined = f"{table} JOIN trials USING (trial_id)" if table.startswith("trial_") else table
        return database.execute(f"SELECT * FROM {joined} WHERE study_id = ? ORDER BY {order}", [number]).fetchall()

    check_size(database.execute("SELECT count(*) FROM trials WHERE study_id = ?", [number]).fetchone()[0], 1)
    trials = {
        row["trial_id"]: Trial(row["state"], [], _time(row["datetime_start"]), _time(row["datetime_complete"]))
        for row in rows("trials", "number")
    }
    for row in rows("trial_params", "param_id"):
        _set_param(trials[row["trial_id"]], row["param_name"], row["param_value"], row["distribution_json"])
    values: dict[int, list[float]] = {}
    for row in rows("trial_values", "objective"):
        values.setdefault(row["trial_id"], []).append(
            _SPECIAL_VALUES.get(dict(row).get("value_type", ""), row["value"])
        )
    for key, trial in trials.items():
        trial.values = values.get(key)
    for kind in ("user", "system"):
        for row in rows(f"trial_{kind}_attributes", f"trial_{kind}_attribute_id"):
            getattr(trials[row["trial_id"]], f"{kind}_attrs")[row["key"]] = json.loads(row["value_json"])
    attributes = {row["key"]: row["value_json"] for row in rows("study_system_attributes", "key")}
    directions = [row["direction"][:3].lower() for row in rows("study_directions", "objective")]
    return Study(directions, json.loads(attributes.get(_METRIC_NAMES, "null")), list(trials.values()))


def _replay(operations: Any) -> dict[str, Study]:
    names: dict[str, int] = {}
    studies: list[Study] = []
    trials: list[Trial] = []
    for operation in operations:
        code = operation["op_code"]
        if code == _CREATE_STUDY and operation["study_name"] not in names:
            names[operation["study_name"]] = len(studies)
            studies.append(Study(["max" if way == 2 else "min" for way in operation["directions"]]))
        elif code == _DELETE_STUDY:
            names = {name: at for name, at in names.items() if at != operation["study_id"]}
        elif code == _STUDY_SYSTEM_ATTR and _METRIC_NAMES in operation["system_attr"]:
            studies[operation["study_id"]].metric_names = operation["system_attr"][_METRIC_NAMES]
        elif code == _CREATE_TRIAL and operation["study_id"] in names.values():
            trials.append(Trial())
            studies[operation["study_id"]].trials.append(trials[-1])
            _update(trials[-1], operation)
        elif "trial_id" in operation and trials[operation["trial_id"]].state in ("RUNNING", "WAITING"):
            _update(trials[operation["trial_id"]], operation)
    return {name: studies[at] for name, at in names.items()}


def _update(trial: Trial, operation: dict[str, Any]) -> None:
    if operation["op_code"] == _PARAM:
        _set_param(trial, operation["param_name"], operation["param_value_internal"], operation["distribution"])
    for name, value in operation.get("params", {}).items():
        _set_param(trial, name, value, operation["distributions"][name])
    trial.user_attrs.update(operation.get("user_attrs") or operation.get("user_attr") or {})
    trial.system_attrs.update(operation.get("system_attrs") or operation.get("system_attr") or {})
    if operation["op_code"] in (_CREATE_TRIAL, _STATE):
        trial.state = STATES[operation.get("state", 0)]
        trial.started = trial.started or _time(operation.get("datetime_start"))
        trial.finished = _time(operation.get("datetime_complete"))
        single = operation.get("value")
        trial.values = operation.get("values") or (trial.values if single is None else [single])


def _set_param(trial: Trial, name: str, stored: float, distribution: str) -> None:
    """Optuna stores every parameter as a float: for a categorical one, the position of its choice."""
    described = json.loads(distribution)
    kind, attributes = described["name"], described["attributes"]
    if "choices" in attributes:
        trial.params[name] = attributes["choices"][int(stored)]
    else:
        trial.params[name] = int(stored) if kind.startswith("Int") else stored
        trial.bounds[name] = attributes["low"], attributes["high"]
    if attributes.get("log") or "Log" in kind:
        trial.log.add(name)


def _time(text: str | None) -> datetime | None:
    if not text:
        return None
    moment = datetime.fromisoformat(text)
    return moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
