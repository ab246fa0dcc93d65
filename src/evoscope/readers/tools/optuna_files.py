"""Read Optuna's SQLite and journal files without Optuna, which would lock or upgrade them."""

import json
import math
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from evoscope.data.errors import ChoiceNeeded, InputError, NoRows, Setting, listed
from evoscope.data.names import match_name
from evoscope.data.results import check_size
from evoscope.readers.containers.json_tables import json_documents
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.tools.optuna_study import STATES, Study, Trial, tabulate

_JOURNAL = re.compile(r'\{(?=.*"op_code"\s*:)(?=.*"worker_id"\s*:)')
_METRIC_NAMES = "study:metric_names"
_SPECIAL_VALUES = {"INF_POS": math.inf, "INF_NEG": -math.inf}
_CREATE_STUDY, _DELETE_STUDY, _STUDY_SYSTEM_ATTR, _CREATE_TRIAL, _PARAM, _STATE = 0, 1, 3, 4, 5, 6
# From this version a database holds UTC. Before it, the writer's local time.
_FIRST_VERSION_IN_UTC = 5


class Journal:
    """The studies that a journal's lines have described so far."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._studies: list[Study] = []
        self._trials: list[Trial] = []

    @property
    def studies(self) -> dict[str, Study]:
        """Each study that has not been deleted, by name."""
        return {name: self._studies[at] for name, at in self._numbers.items()}

    def feed(self, lines: str) -> None:
        """Replay the next whole lines."""
        try:
            for _, operation in json_documents(lines):
                self._apply(operation)
        except (KeyError, IndexError, TypeError) as error:
            raise InputError("The Optuna journal has lost some of its lines. Read the whole file.") from error

    def _apply(self, operation: dict[str, Any]) -> None:
        code = operation["op_code"]
        if code == _CREATE_STUDY and operation["study_name"] not in self._numbers:
            self._numbers[operation["study_name"]] = len(self._studies)
            self._studies.append(Study(["max" if way == 2 else "min" for way in operation["directions"]]))
        elif code == _DELETE_STUDY:
            self._numbers = {name: at for name, at in self._numbers.items() if at != operation["study_id"]}
        elif code == _STUDY_SYSTEM_ATTR and _METRIC_NAMES in operation["system_attr"]:
            self._studies[operation["study_id"]].metric_names = operation["system_attr"][_METRIC_NAMES]
        elif code == _CREATE_TRIAL and operation["study_id"] in self._numbers.values():
            trials = self._studies[operation["study_id"]].trials
            trials.append(Trial(len(trials)))
            self._trials.append(trials[-1])
            _update(trials[-1], operation)
        elif "trial_id" in operation and self._trials[operation["trial_id"]].state in ("RUNNING", "WAITING"):
            _update(self._trials[operation["trial_id"]], operation)


def from_binary(file: SourceFile, options: Options) -> SourceTable | None:
    """Return one study of a database."""
    if not is_database(file.start):
        return None
    with open_database(file) as database:
        numbers = study_numbers(database)
        names = ordered_studies(list(numbers), options)
        found = tabulate(stored_study(database, numbers[names[0]]))
    found.sheets = names
    return found


def from_text(text: str, file: SourceFile, options: Options) -> SourceTable | None:
    """Return one study of a journal, by replaying it."""
    if not is_journal(text):
        return None
    complete, _, rest = text.rpartition("\n")
    cut_off = not rest.rstrip().endswith("}") or rest.count("{") != rest.count("}")
    journal = Journal()
    journal.feed(complete if cut_off else text)
    names = ordered_studies(list(journal.studies), options)
    found = tabulate(journal.studies[names[0]])
    found.sheets = names
    if cut_off and rest.strip():
        found.notices.append("The journal's last line is cut off, and was left out.")
    return found


def is_database(start: bytes) -> bool:
    """Tell from its first bytes whether a file is SQLite's."""
    return start.startswith(b"SQLite format 3\0")


def is_journal(text: str) -> bool:
    """Tell whether a text starts as a journal does."""
    return bool(_JOURNAL.match(text[:10_000]))


@contextmanager
def open_database(file: SourceFile) -> Iterator[sqlite3.Connection]:
    """Open a database to read, in one transaction, so that a study that is still running is read at one moment."""
    with tempfile.TemporaryDirectory() as folder:
        path = file.path
        # Even reading a database in write-ahead mode creates files beside it.
        if path is None or file.start[18:19] == b"\x02":
            path = Path(folder, "study.db")
            for suffix, part in (("", file), ("-wal", file.beside(f"{file.name}-wal"))):
                if part:
                    with part.open() as stream, open(f"{path}{suffix}", "wb") as copy:
                        shutil.copyfileobj(stream, copy)
        try:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
                database.row_factory = sqlite3.Row
                database.execute("BEGIN")
                yield database
        except sqlite3.Error as error:
            raise file.error(
                f"is a SQLite database, but holds no readable Optuna study ({error}). "
                "If an old Optuna wrote it, run `optuna storage upgrade` on a copy."
            ) from error


def study_numbers(database: sqlite3.Connection) -> dict[str, int]:
    """Return each study's number, by name. There are none while Optuna is still making its tables."""
    tables = {row[0] for row in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if not tables or ("studies" in tables and not database.execute("SELECT count(*) FROM studies").fetchone()[0]):
        return {}
    return dict(map(tuple, database.execute("SELECT study_name, study_id FROM studies")))


def ordered_studies(names: list[str], options: Options) -> list[str]:
    """Return the studies' names, with the one to read first."""
    if not names:
        raise NoRows("The file holds no Optuna study. Check that it is the storage that the study used.")
    if options.sheet is None and len(names) > 1:
        raise ChoiceNeeded(
            f"The file holds several studies: {listed(names)}. To choose one, set ",
            Setting("sheet", names[0][:100]),
            ".",
            choices={name: name for name in names},
        )
    chosen = names[0] if options.sheet is None else match_name(options.sheet, names, "study")
    return [chosen, *(name for name in names if name != chosen)]


def stored_study(
    database: sqlite3.Connection, study_id: int, start: int = 0, earlier: Collection[int] = (), limit: int | None = None
) -> Study:
    """Return a study with its trials numbered from `start`, at most `limit` of them, and those listed in `earlier`."""
    new = f"number >= {int(start)}" + ("" if limit is None else f" AND number < {int(start + limit)}")
    chosen = f"study_id = {int(study_id)} AND ({new} OR number IN ({', '.join(str(int(at)) for at in earlier)}))"

    def rows(table: str, order: str) -> list[sqlite3.Row]:
        source = f"{table} JOIN trials USING (trial_id)" if table.startswith("trial_") else table
        condition = chosen if table.startswith("trial") else f"study_id = {int(study_id)}"
        return database.execute(f"SELECT * FROM {source} WHERE {condition} ORDER BY {order}").fetchall()

    check_size(database.execute(f"SELECT count(*) FROM trials WHERE {chosen}").fetchone()[0], 1)
    version = re.match(
        r"\d*", (database.execute("SELECT library_version FROM version_info").fetchone() or [""])[0] or ""
    )
    in_utc = int((version and version[0]) or 0) >= _FIRST_VERSION_IN_UTC
    trials = {
        row["trial_id"]: Trial(
            row["number"],
            row["state"],
            None,
            _time(row["datetime_start"], in_utc),
            _time(row["datetime_complete"], in_utc),
        )
        for row in rows("trials", "number")
    }
    for row in rows("trial_params", "param_id"):
        _set_param(trials[row["trial_id"]], row["param_name"], row["param_value"], row["distribution_json"])
    for row in rows("trial_values", "objective"):
        trial = trials[row["trial_id"]]
        trial.values = [*(trial.values or []), _SPECIAL_VALUES.get(dict(row).get("value_type", ""), row["value"])]
    for kind in ("user", "system"):
        for row in rows(f"trial_{kind}_attributes", f"trial_{kind}_attribute_id"):
            getattr(trials[row["trial_id"]], f"{kind}_attrs")[row["key"]] = json.loads(row["value_json"])
    attributes = {row["key"]: row["value_json"] for row in rows("study_system_attributes", "key")}
    directions = [row["direction"][:3].lower() for row in rows("study_directions", "objective")]
    return Study(directions, json.loads(attributes.get(_METRIC_NAMES, "null")), list(trials.values()))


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


def _time(text: str | None, in_utc: bool = False) -> datetime | None:
    """Return a time as a study gives it: local, and with no zone."""
    if not text:
        return None
    moment = datetime.fromisoformat(text)
    if in_utc and not moment.tzinfo:
        moment = moment.replace(tzinfo=UTC)
    return moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
