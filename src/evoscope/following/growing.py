"""A table to which a source and searches add rows, each of which keeps its position."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.results import Results, coded
from evoscope.following.feed import Feed, Interrupted, Part
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import endings

FOUND_BY = "found_by"
_STILL_WATCHED = "The rows that were read stay, and the source is still watched."


class GrowingTable:
    """The rows of a feed and of searches, in the order in which they came."""

    def __init__(self, give_roles: Callable[[SourceTable], Results] | None, results: Results | None = None) -> None:
        self.results = self._from_source = results
        self.trouble = ""
        """Why the source is not being read, if it is not."""
        self._give_roles = give_roles
        self._source: SourceTable | None = None
        self._behind = False
        self._searched: pd.DataFrame | None = None
        self._is_searched = np.zeros(0 if results is None else len(results), dtype=bool)
        self._endings: list[str] = []
        self._finders: dict[int, str] = {}

    @property
    def shown(self) -> Results | None:
        """The results, once a row has finished."""
        return None if self.results is None or self.results.failed.all() else self.results

    def read(self, feed: Feed) -> None:
        """Take in what a feed has gained. After an error, nothing has changed."""
        assert self._give_roles is not None
        if not feed.look():
            if not self._behind:
                self.report(None)
            return
        # Rows that could not be read last time are not in this look's part.
        behind, self._behind = self._behind, True
        part = None if behind or self._source is None else feed.part()
        source = _merged(self._source, part) if self._source is not None and part is not None else None
        source = feed.whole() if source is None else source
        held = 0 if self._from_source is None else len(self._from_source)
        if len(source.frame) < held:
            raise Interrupted(f"{feed.name} now reads as fewer rows than before.")
        self._from_source = self._give_roles(source)
        self._source, self._behind, self.trouble = source, False, ""
        self._is_searched = np.pad(self._is_searched, (0, len(source.frame) - held))
        self._compose()

    def report(self, error: Exception | None) -> None:
        """Say in a notice why the source cannot be read, or withdraw that notice."""
        trouble = "" if error is None else str(error)
        if trouble != self.trouble:
            self.trouble = trouble
            if self._from_source is not None:
                self._compose()

    def add(self, rows: pd.DataFrame, finder: str, trials: bool = False) -> None:
        """Add the rows that a search found. `trials` says that they are Optuna's, with a state."""
        self._endings += endings(rows["state"]).fillna("finished").tolist() if trials else ["finished"] * len(rows)
        rows = rows.assign(**{FOUND_BY: finder})
        self._searched = rows if self._searched is None else _stacked(self._searched, rows)
        self._is_searched = np.pad(self._is_searched, (0, len(rows)), constant_values=True)
        self._compose()

    def credit(self, positions: list[int], finder: str) -> None:
        """Mark rows of the source as found by a search that wrote to it."""
        self._finders |= dict.fromkeys(positions, finder)
        self._compose()

    def _compose(self) -> None:
        base = self._from_source
        assert base is not None
        if self._searched is None and not self._finders and not self.trouble:
            self.results = base
            return
        frame = base.frame
        if self._finders:
            frame = frame.assign(**{FOUND_BY: pd.Series(self._finders).reindex(range(len(frame))).array})
        if self._searched is not None:
            labels = _new_labels(frame.index, np.flatnonzero(self._is_searched))
            order = np.argsort(np.argsort(self._is_searched, kind="stable"))
            plain = frame.index.equals(pd.RangeIndex(len(frame)))
            frame = _stacked(frame, self._searched.set_axis(labels)).iloc[order]
            frame = frame.reset_index(drop=True) if plain else frame
        self.results = Results(
            frame,
            base.objectives,
            base.variables,
            base.constraints,
            log=base.log,
            bounds=base.bounds,
            notices=[*coded(base).source_notices, *([f"{self.trouble} {_STILL_WATCHED}"] if self.trouble else [])],
            runtime=base.runtime,
        )
        stopped, searched = coded(base).unfinished, np.array(self._endings, dtype=object)
        for why in dict.fromkeys([*stopped, *searched[searched != "finished"]]):
            coded(self.results).unfinished[why] = placed = np.zeros(len(frame), dtype=bool)
            placed[~self._is_searched], placed[self._is_searched] = stopped.get(why, False), searched == why


def _new_labels(index: pd.Index, positions: NDArray[np.intp]) -> pd.Index:
    """A searched row's label must not be mistaken for one of the source's."""
    return pd.Index([f"new {position}" for position in positions], name=index.name)


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Join two tables. Where one lacks a column, pandas would round the other's large integers."""
    lone = first.columns.symmetric_difference(second.columns)
    first, second = (
        frame.astype({name: "Int64" for name in lone if name in frame and frame[name].dtype.kind == "i"})
        for frame in (first, second)
    )
    return pd.concat([first, second])


def _merged(source: SourceTable, part: Part) -> SourceTable | None:
    """Return the source with a part's rows put in place, or None if reading it whole might give other columns."""
    tables, held, rows = (source, part.table), source.frame, part.table.frame
    if not set(rows) <= set(held) or not set(held) - set(rows) <= set(source.variables or ()):
        return None
    if not set(part.table.log) <= set(source.log) or not _within(part.table.bounds, source.bounds):
        return None
    rows = rows.reindex(columns=held.columns)
    for name, kind in held.dtypes.items():
        given = rows[name]
        if given.dtype != kind:
            empty = kind.kind not in "iub" and given.isna().all()
            if not (empty or (kind.kind == "f" and given.dtype.kind == "i" and given.abs().max() < 2**53)):
                return None
            rows[name] = pd.Series(None, rows.index, kind) if empty else given.astype(kind)
    take = np.arange(max(len(held), part.positions.max(initial=-1) + 1))
    take[part.positions] = len(held) + np.arange(len(rows))
    frame = pd.concat([held, rows]).iloc[take]
    unlabelled = isinstance(held.index, pd.RangeIndex) and isinstance(rows.index, pd.RangeIndex)
    unfinished = {
        why: np.concatenate([table.unfinished.get(why, np.zeros(len(table.frame), bool)) for table in tables])[take]
        for why in dict.fromkeys([*source.unfinished, *part.table.unfinished])
    }
    return replace(
        source,
        frame=frame.reset_index(drop=True) if unlabelled else frame,
        unfinished={why: rows for why, rows in unfinished.items() if rows.any()},
        former_values={},
    )


def _within(inner: dict[str, tuple[float, float]], outer: dict[str, tuple[float, float]]) -> bool:
    return all(
        name in outer and outer[name][0] <= low and high <= outer[name][1] for name, (low, high) in inner.items()
    )
