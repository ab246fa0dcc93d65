"""What a steered search needs of a problem, and how it spends its budget on one."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Protocol

import numpy as np
import pandas as pd

from evoscope.data.results import Results, coded
from evoscope.search.steering.space import Floats, Variable

_REPORT_SECONDS = 0.05
_CALL_SECONDS = 0.25


class Designs(NamedTuple):
    """Some designs and how they did, a row for each."""

    codes: Floats
    outputs: Floats
    """The evaluator's `outputs`, in the table's units and signs."""
    violation: Floats

    def take(self, rows: np.ndarray) -> "Designs":
        """Return some of them."""
        return Designs(*(part[rows] for part in self))


def joined(groups: list[Designs]) -> Designs:
    """Return several groups as one."""
    return Designs(*map(np.concatenate, zip(*groups, strict=True)))


class Evaluator(Protocol):
    """A problem that has been matched with a table."""

    variables: list[Variable]
    outputs: list[str]
    """The columns that an evaluation fills: the table's objectives in its order, and then constraints."""
    permutation: bool
    calls: Literal["single", "adaptive", "whole"]
    """Whether to hand over one design at a time, as many as answer quickly, or a whole generation."""
    disputed: list[str]
    """The objectives in which the problem does not give the table's values. With any, the two are not compared."""
    shows_feasibility: bool
    """Whether the table holds all the problem's constraints."""
    keeps_all: bool
    """Whether every evaluation becomes a row."""

    def prepare(self, results: Results) -> None:
        """Get ready for a search, without evaluating anything."""

    def verify(self, results: Results, table: Designs, budget: "Budget") -> None:
        """Find out whether the problem gives the table's values."""

    def evaluate(self, codes: Floats) -> Designs:
        """Evaluate some designs."""

    def rows(self, kept: Designs) -> pd.DataFrame:
        """Return the rows that the search adds to the table."""

    def cautions(self) -> list[str]:
        """Return what the user must know before trusting those rows."""


def table_designs(results: Results, evaluator: Evaluator) -> Designs:
    """Return a table's rows as the evaluator would have given them."""
    table, objectives = coded(results), len(results.objectives)
    codes = np.column_stack([variable.codes(table.column(variable.column)) for variable in evaluator.variables])
    others = results.frame[evaluator.outputs[objectives:]].to_numpy(dtype=float, na_value=np.nan)
    # A file does not say which columns are constraints, but the problem does.
    broken = np.maximum(np.nan_to_num(others, nan=np.inf, posinf=np.inf), 0).sum(axis=1)
    return Designs(codes, np.hstack([table.costs * table.signs, others]), np.maximum(table.violation, broken))


class Budget:
    """Evaluates designs until the evaluations run out, the user stops it, or one raises."""

    def __init__(
        self, evaluator: Evaluator, total: int, progress: Callable[[int, int], object] | None, stop: threading.Event
    ) -> None:
        self._evaluator, self._progress, self._stop = evaluator, progress, stop
        self.total, self.spent = total, 0
        self.error: BaseException | None = None
        self._at_once, self._quickest, self._reported = 1, np.inf, 0.0

    @property
    def left(self) -> int:
        """How many more evaluations may be made."""
        return 0 if self.error is not None or self._stop.is_set() else self.total - self.spent

    @property
    def stopped(self) -> bool:
        """Whether the user has cut the search short."""
        return self._stop.is_set() and self.spent < self.total

    def evaluate(self, codes: Floats) -> Iterator[Designs]:
        """Yield the results for as many of these designs, in order, as can still be evaluated."""
        calls = self._evaluator.calls
        while len(codes) and self.left:
            count = min(len(codes), self.left, len(codes) if calls == "whole" else self._at_once)
            started = time.perf_counter()
            self.spent += count
            try:
                designs = self._evaluator.evaluate(codes[:count])
            except (Exception, SystemExit) as error:
                self.error = error
                return
            now = time.perf_counter()
            if calls == "adaptive":
                self._adapt(count, now - started)
            if now - self._reported > _REPORT_SECONDS:
                self._reported = now
                self.report()
            codes = codes[count:]
            yield designs

    def report(self) -> None:
        """Tell the user how far the search is."""
        if self._progress is not None:
            self._progress(self.spent, self.total)

    def _adapt(self, count: int, seconds: float) -> None:
        """Keep calls short, so that Stop answers; but a problem that works in parallel takes no longer over more."""
        self._quickest = min(self._quickest, seconds)
        if seconds < max(_CALL_SECONDS, 1.5 * self._quickest):
            self._at_once = max(self._at_once, 2 * count)
        elif seconds > max(2 * _CALL_SECONDS, 3 * self._quickest):
            self._at_once = max(1, count // 2)
