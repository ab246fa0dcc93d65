"""What changes between two designs, and what that gains and loses."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from evoscope.analysis.mogram.similarity import Measure, tokens
from evoscope.analysis.wording import distinct_numbers, number
from evoscope.data.columns import Column
from evoscope.data.names import counted
from evoscope.data.results import Results, coded


@dataclass(frozen=True)
class Change:
    """One column's value in two designs, as text."""

    name: str
    before: str
    after: str


@dataclass(frozen=True)
class Outcome(Change):
    """One objective's value in two designs, and whether the move is for the better."""

    amount: str
    direction: Literal["better", "worse", "same"]


@dataclass(frozen=True)
class Difference:
    """The move from one row to another."""

    start: int
    end: int
    similarity: float
    summary: str
    changes: tuple[Change, ...]
    """The largest first."""
    unlisted: int
    """How many more changes there are."""
    outcomes: tuple[Outcome, ...]


class Comparer:
    """Describes moves between rows of a front, in the terms of the similarity that links them."""

    def __init__(self, results: Results, measure: Measure, rows: Iterable[int]) -> None:
        """`rows` are all that moves will start or end at."""
        self.results, self.measure = results, measure
        self.columns = [coded(results).column(name) for name in measure.columns]
        ends = np.unique(np.fromiter(rows, dtype=np.intp))
        values = np.array([column.values[ends] for column in self.columns]).reshape(len(self.columns), len(ends))
        self.designs = dict(zip(ends.tolist(), values.T, strict=True))
        widths = {scale.column.name: scale.width for scale in measure.scales if not scale.log}
        # Ranges only order a list, so a spaced sample of a very large front will do.
        sample = coded(results).front[:: 1 + len(coded(results).front) // 2_000]
        self.ranges = np.array([widths.get(column.name) or _range(column, sample) for column in self.columns])

    def move(self, start: int, end: int, similarity: float, most: int | None = None) -> Difference:
        """Return the move from row `start` to row `end`, listing `most` of its changes."""
        before, after = self.designs[start], self.designs[end]
        moved = np.flatnonzero((before != after) & ~(np.isnan(before) & np.isnan(after)))
        count, plural = len(moved), "s" * (len(moved) == 1)
        if self.measure.name == "edit":
            changes, edits = _token_edits(*self.results.frame[self.measure.columns[0]].iloc[[start, end]])
            count, changes, summary = len(changes), changes[:most], counted(edits, "token changes", "tokens change")
        elif self.measure.name == "stations":
            changes = [
                Change(self.columns[at].name, f"station {before[at]:.0f}", f"station {after[at]:.0f}")
                for at in moved[:most]
            ]
            summary = f"{count:,} of {counted(len(self.columns), 'task')} move{plural}"
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                sizes = np.fmin(np.abs(after - before)[moved] / self.ranges[moved], 1)
            largest = [self.columns[at] for at in moved[np.argsort(-sizes, kind="stable")][:most]]
            changes = [Change(column.name, *value_texts(column, [start, end])) for column in largest]
            summary = f"{count:,} of {counted(len(self.columns), 'variable')} change{plural}"
        if not count:
            summary = "the same design" if self.columns else "no variables to compare"
        outcomes = tuple(self._outcome(name, start, end) for name in self.results.objectives)
        return Difference(start, end, similarity, summary, tuple(changes), count - len(changes), outcomes)

    def _outcome(self, name: str, start: int, end: int) -> Outcome:
        column = coded(self.results).column(name)
        first, second = value_texts(column, [start, end])
        before, after = column.values[[start, end]]
        if before == after:
            return Outcome(name, first, second, "0", "same")
        if column.kind == "ordinal":
            before, after = column.levels[int(before)], column.levels[int(after)]
        rise = float(after - before)
        better = (rise > 0) == (self.results.objectives[name] == "max")
        return Outcome(name, first, second, "+" * (rise > 0) + number(rise, 3), "better" if better else "worse")


def value_texts(column: Column, rows: list[int]) -> list[str]:
    """Return a few rows' values, with as many figures as it takes to tell them apart."""
    values = column.values[rows].tolist()
    return distinct_numbers(values, 4) if column.kind == "number" else [column.labels[int(code)] for code in values]


def _range(column: Column, rows: np.ndarray) -> float:
    """The spread of a column's numbers. It is 0 for categories, where any change is a whole one."""
    values = column.values[rows]
    values = values[np.isfinite(values)]
    return float(np.ptp(values)) if len(values) and column.kind != "category" else 0.0


def _token_edits(before: object, after: object) -> tuple[list[Change], int]:
    from rapidfuzz.distance import Levenshtein

    old, new = tokens(before), tokens(after)
    verbs = {"insert": "add", "delete": "remove", "replace": "replace"}
    changes = [
        Change(verbs[tag], " ".join(old[old_start:old_end]), " ".join(new[new_start:new_end]))
        for tag, old_start, old_end, new_start, new_end in Levenshtein.opcodes(old, new).as_list()
        if tag != "equal"
    ]
    return changes, Levenshtein.distance(old, new)
