"""One subject on one table, answered at most once, by whichever thread asks first."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evoscope.analysis.drivers.explanation import Explanation, explain
from evoscope.analysis.drivers.rules import NO_RULES, RuleBook, find_rules
from evoscope.analysis.scaling import suits_log
from evoscope.data.columns import Column, number_designs
from evoscope.data.results import Results, coded
from evoscope.views.drivers.subject import Subject

_MAX_RULE_VARIABLES = 40
_RULE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Answer:
    """All that was found about a subject."""

    results: Results
    subject: Subject
    columns: list[Column]
    log: list[str]
    explanation: Explanation
    book: RuleBook


class Question:
    """Its lock is its own, so waiting for an answer is safe while the views' lock is held."""

    def __init__(self, results: Results, subject: Subject) -> None:
        self.results, self.subject = results, subject
        self.answer: Answer | None = None
        self._lock = threading.Lock()

    def solve(self, pause: Callable[[], None] = lambda: None) -> Answer:
        """Return the answer. If `pause` raises, the work is left for the next who asks."""
        with self._lock:
            if self.answer is None:
                self.answer = _solve(self.results, self.subject, pause)
            return self.answer


def _solve(results: Results, subject: Subject, pause: Callable[[], None]) -> Answer:
    columns = [coded(results).column(name) for name in results.variables if name != subject.name]
    log = [each.name for each in columns if each.kind == "number" and (each.name in results.log or suits_log(each))]
    if subject.absent:
        return Answer(results, subject, columns, log, Explanation(0, 0, obstacle="constant"), NO_RULES)
    explanation, book = explain(columns, subject.values, log, pause), NO_RULES
    if explanation.obstacle is None:
        heads, drivers = explanation.heads, explanation.drivers
        names = [name for name in heads if drivers[name].significant or drivers[name].share >= _RULE_SHARE] or heads
        # A row that failed is no good design, but one that is neither yes nor no takes no part.
        known = np.isfinite(subject.values) | (subject.goal is not None and _lost(results, subject))
        used = [coded(results).column(name) for name in names[:_MAX_RULE_VARIABLES]]
        book = find_rules(used, subject.wanted, number_designs(columns, len(results)), known, pause)
    return Answer(results, subject, columns, log, explanation, book)


def _lost(results: Results, subject: Subject) -> np.ndarray:
    """Return the rows that ended with no objectives. One that is still running may yet be among the best."""
    running = coded(results).unfinished.get("unfinished", np.zeros(len(results), dtype=bool))
    return results.failed & ~running & ~subject.wanted
