"""Keep runs that failed or did not finish from competing."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import holds_numbers
from evoscope.data.errors import quoted
from evoscope.data.names import counted
from evoscope.data.results import convert_durations
from evoscope.readers.source_table import SourceTable
from evoscope.readers.values import series_of

_WORDS = {
    "finished": "complete completed finished success successful succeeded done terminated ok",
    "failed": "fail failed failure error errored crashed timeout timed_out memoryout oom diverged stale",
    "pruned": "pruned early_stopped",
    "unfinished": "running waiting pending queued scheduled new candidate staged dispatched paused suspended killed "
    "cancelled canceled aborted abandoned interrupted preempted preempting incomplete unfinished",
}
_ENDING = {word: ending for ending, words in _WORDS.items() for word in words.split()}


def status_words(statuses: pd.Series) -> pd.Series:
    """Return statuses in lower case, without the name of their class, and with "" for a missing one."""
    codes, distinct = pd.factorize(statuses.astype(str).mask(statuses.isna(), ""))
    words = [word.strip().lower().rpartition(".")[2].replace(" ", "_") for word in distinct]
    return pd.Series(np.array(words, dtype=object)[codes])


def endings(statuses: pd.Series) -> pd.Series:
    """Return "finished", "failed", "pruned" or "unfinished" for each status, and NaN for a word that is not known."""
    return status_words(statuses).map(_ENDING)


def mark_unfinished(found: SourceTable, ended: pd.Series) -> None:
    """Record the runs whose ending is not "finished". One that is not known counts as unfinished."""
    known = ended.fillna("unfinished").to_numpy(dtype=object)
    add_unfinished(found, {why: known == why for why in ("failed", "pruned", "unfinished")})


def no_status_notice(table: str, column: str) -> str:
    """Return the notice for a tool's table that was saved without the column that says how each run ended."""
    return f"{table} has no {quoted(column)}, so a run that failed or did not finish competes like any other."


def add_unfinished(found: SourceTable, reasons: Mapping[str, NDArray[np.bool_]]) -> None:
    """Record rows that must not compete. A row keeps the first reason that it is given."""
    for why, rows in reasons.items():
        if (new := rows & ~stopped_rows(found)).any():
            found.unfinished = {**found.unfinished, why: new | found.unfinished.get(why, False)}


def stopped_rows(found: SourceTable) -> NDArray[np.bool_]:
    """Return, for each row, whether it must not compete."""
    return np.any([np.zeros(len(found.frame), dtype=bool), *found.unfinished.values()], axis=0)


def set_aside(found: SourceTable, outcomes: Iterable[str]) -> SourceTable:
    """Return the table with the values that such runs have in these columns moved to columns beside them."""
    if not found.unfinished:
        return found
    stopped = stopped_rows(found)
    found = replace(
        found, frame=found.frame.copy(), notices=list(found.notices), former_values=dict(found.former_values)
    )
    for name in outcomes:
        found.notices += convert_durations(found.frame, [name])
        column = found.frame[name]
        count = int(column[stopped].notna().sum())
        if not count or not (holds_numbers(column) or column.dtype.kind == "b"):
            continue
        found.former_values.setdefault(name, column)
        cells = column.astype(object)
        found.frame[name] = series_of(cells.where(~stopped & column.notna(), None)).array
        moved = found.add_column(f"{name} when stopped", series_of(cells.where(stopped & column.notna(), None)).array)
        found.notices.append(
            f"For {counted(count, 'run')} that cannot compete, the last value is in {quoted(moved, 80)}, not in "
            f"{quoted(name)}."
        )
    return found
