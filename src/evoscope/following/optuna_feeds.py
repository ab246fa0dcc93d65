"""Follow an Optuna study: in memory, in a SQLite file, or in a journal. A row's position is its trial's number."""

import sqlite3
from collections.abc import Collection
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evoscope.data.errors import InputError, NoRows
from evoscope.following.feed import Interrupted, Part
from evoscope.following.tail import Tail
from evoscope.readers.source_table import Options, SourceTable, renamed
from evoscope.readers.tools.optuna_files import Journal, ordered_studies, stored_study, study_numbers
from evoscope.readers.tools.optuna_study import ENDINGS, Study, Trial, study_of, tabulate

TRIALS_AT_ONCE = 500
"""A writer cannot commit while a reader's transaction lasts, so none reads more trials than this."""
_LOCK_SECONDS = 0.25


class TrialFeed:
    """Keeps the trials that have been read, and asks only for new ones and those that had not ended."""

    def __init__(self, name: str, options: Options) -> None:
        self.name, self._options = name, options
        self._study = Study([])
        self._open: dict[int, str] = {}
        """What each trial that has not ended looked like."""
        self._changed: list[int] = []
        self._example: int | None = None

    def look(self) -> bool:
        """Take in the trials that have begun or changed."""
        held = self._study.trials
        # A trial that has ended never changes, unless the study is another one.
        read = self._trials(len(held), [*self._open, *([] if self._example is None else [self._example])])
        if read is None:
            return False
        arrived = {trial.number: trial for trial in read.trials}
        if not set(self._open) <= set(arrived) or not self._has_example(arrived):
            raise Interrupted(f"The study in {self.name} has been deleted, or replaced by another.")
        self._study = replace(read, trials=held)
        self._changed = []
        for number, trial in arrived.items():
            if number == len(held) or self._open.get(number) not in (None, repr(trial)):
                held[number : number + 1] = [trial]
                self._changed.append(number)
                self._open.pop(number, None)
                if trial.state not in ENDINGS:
                    self._open[number] = repr(trial)
                elif self._example is None or trial.state == "COMPLETE":
                    self._example = number
        return bool(self._changed)

    def part(self) -> Part | None:
        """Return those trials, and a finished one, which has the columns that running ones lack."""
        numbers = sorted({*self._changed, *([] if self._example is None else [self._example])})
        table = tabulate(replace(self._study, trials=[self._study.trials[number] for number in numbers]))
        return None if table.notices or self._options.names else Part(table, np.array(numbers))

    def whole(self) -> SourceTable:
        """Return every trial."""
        return renamed(tabulate(self._study), self._options)

    def _has_example(self, arrived: dict[int, Trial]) -> bool:
        if self._example is None:
            return True
        return (
            self._example in arrived and arrived[self._example].finished == self._study.trials[self._example].finished
        )

    def _trials(self, start: int, earlier: Collection[int]) -> Study | None:
        """Return the trials numbered from `start` or listed in `earlier`, or None where there is nothing to read."""
        raise NotImplementedError

    def _chosen(self, names: list[str]) -> str | None:
        """Once a study has been chosen, others may join it in its file."""
        if self._study.trials and self._options.sheet not in names:
            raise Interrupted(f"The study in {self.name} has been deleted, or replaced by another.")
        try:
            name = ordered_studies(names, self._options)[0]
        except NoRows:
            return None
        self._options = replace(self._options, sheet=name)
        return name


class StudyFeed(TrialFeed):
    """An `optuna.Study`, whatever its storage."""

    def __init__(self, study: Any, options: Options) -> None:
        super().__init__("the study's first finished trial", options)
        self._source = study

    def _trials(self, start: int, earlier: Collection[int]) -> Study | None:
        try:
            return study_of(self._source, start, earlier)
        except Exception as error:
            # Each of Optuna's storages fails in its own way.
            reason = str(error).partition("\n")[0][:120]
            raise Interrupted(f"The study cannot be read just now ({type(error).__name__}: {reason}).") from error


class JournalFeed(TrialFeed):
    """A journal file, replayed as its lines arrive."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path.name, options)
        self._tail, self._journal = Tail(path), Journal()

    def _trials(self, start: int, earlier: Collection[int]) -> Study | None:
        self._journal.feed(self._tail.read().decode(errors="replace"))
        if (name := self._chosen(list(self._journal.studies))) is None:
            return None
        study = self._journal.studies[name]
        return replace(
            study, trials=[study.trials[at] for at in sorted(earlier) if at < len(study.trials)] + study.trials[start:]
        )


class DatabaseFeed(TrialFeed):
    """A SQLite file. Only SQLite opens it, since closing it any other way drops a writer's lock in this process."""

    def __init__(self, path: Path, options: Options, write_ahead: bool) -> None:
        super().__init__(path.name, options)
        self._path, self._write_ahead = path, write_ahead

    def _trials(self, start: int, earlier: Collection[int]) -> Study | None:
        if not self._path.exists():
            raise Interrupted(f"{self.name} has been deleted or moved.")
        study = None
        try:
            while (page := self._page(start, earlier)) is not None:
                study = page if study is None else replace(page, trials=study.trials + page.trials)
                start, earlier = start + TRIALS_AT_ONCE, ()
                if not page.trials or page.trials[-1].number < start - 1:
                    break
        except sqlite3.Error as error:
            if error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                return study
            if self._study.trials:
                raise Interrupted(f"{self.name} cannot be read as it was ({error}).") from error
            raise InputError(f"{self.name} holds no readable Optuna study ({error}).", file=self.name) from error
        return study

    def _page(self, start: int, earlier: Collection[int]) -> Study | None:
        # With no writer, a reader of a write-ahead database would create files beside it.
        resting = self._write_ahead and not Path(f"{self._path}-wal").exists()
        address = f"{self._path.resolve().as_uri()}?mode=ro" + "&immutable=1" * resting
        with closing(sqlite3.connect(address, uri=True, timeout=_LOCK_SECONDS)) as database:
            database.row_factory = sqlite3.Row
            database.execute("BEGIN")
            numbers = study_numbers(database)
            name = self._chosen(list(numbers))
            return None if name is None else stored_study(database, numbers[name], start, earlier, TRIALS_AT_ONCE)
