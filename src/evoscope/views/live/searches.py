"""The searches that one dashboard starts, each numbered and run on a thread."""

import re
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from evoscope.data.results import Results
from evoscope.following.growing import FOUND_BY

if TYPE_CHECKING:
    from evoscope.search.steering import Findings, Region, Steering


@dataclass(frozen=True)
class Searching:
    """How far a search has come."""

    done: int
    budget: int


@dataclass
class Search:
    """One search, from its start to what it found."""

    name: str
    budget: int
    writes_to_source: bool
    work: Callable[[], "Findings"]
    ended: threading.Event = field(default_factory=threading.Event)
    _answer: "Findings | BaseException | None" = None

    def run(self) -> None:
        """Search until the budget is spent, or the search is stopped."""
        try:
            self._answer = self.work()
        except BaseException as error:
            self._answer = error
        self.ended.set()

    def findings(self) -> "Findings":
        """Return what was found, or raise what kept the search from starting."""
        assert self._answer is not None
        if isinstance(self._answer, BaseException):
            raise self._answer
        return self._answer


class Searches:
    """A problem, and the source that an Optuna objective's trials are recorded in."""

    def __init__(self, problem: Any, source: Any, sheet: str | int | None) -> None:
        self._problem, self._source, self._sheet = problem, source, sheet
        self._steering: tuple[list[Any], Steering] | None = None
        self._number = 0

    def steering(self, results: Results) -> "Steering":
        """Match the problem to a table, or refuse it by name. Only new roles are matched again."""
        from evoscope.search.steering import Steering

        roles = [results.objectives, results.variables, results.constraints]
        if self._steering is None or self._steering[0] != roles:
            self._steering = roles, Steering(self._problem, results, self._source, self._sheet)
            # A table that was saved and opened again goes on counting.
            earlier = results.frame[FOUND_BY].dropna().astype(str).unique() if FOUND_BY in results.frame else []
            numbers = [int(named[1]) for text in earlier if (named := re.fullmatch(r"search (\d+)", text))]
            self._number = max([self._number, *numbers])
        return self._steering[1]

    def next_seed(self) -> int:
        """Return a seed that no search from the mouse has had, so that searching again finds other designs."""
        return self._number + 1

    def prepare(
        self,
        results: Results,
        region: "Region",
        evaluations: int | None,
        seed: int,
        show: Callable[[Searching], None],
        stop: threading.Event,
    ) -> Search:
        """Return the next search, not yet started."""
        steering = self.steering(results)
        budget = steering.default_evaluations if evaluations is None else evaluations
        self._number += 1
        return Search(
            f"search {self._number}",
            budget,
            not hasattr(self._problem, "n_obj"),
            lambda: steering.search(results, region, budget, seed, lambda *done: show(Searching(*done)), stop),
        )
