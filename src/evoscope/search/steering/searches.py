"""Match a problem with a table, and run searches that add to it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from evoscope.data.errors import listed
from evoscope.data.results import Results
from evoscope.search.problems import is_problem
from evoscope.search.runs import checked_count, checked_seed
from evoscope.search.steering.evaluator import Budget, Evaluator, table_designs
from evoscope.search.steering.evolution import Evolution
from evoscope.search.steering.gains import describe, gain_over
from evoscope.search.steering.pymoo_problem import PymooEvaluator
from evoscope.search.steering.region import Region, Target

MAX_EVALUATIONS = 1_000_000
_MAX_ERROR_CHARACTERS = 300


@dataclass(frozen=True)
class Findings:
    """What one search found.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> problem = get_problem("zdt1", n_var=4)
    >>> board = es.explore(es.search.nsga2(problem, 500, seed=1), problem=problem)
    >>> found = board.search_here(500, seed=1)
    >>> found.evaluations <= 500, found.error, found.stopped
    (True, None, False)
    """

    rows: pd.DataFrame
    """The rows to add, in the table's own columns, units and signs. For an Optuna study, every new trial."""
    evaluations: int
    """How many designs were evaluated."""
    summary: str
    """What was gained, in plain sentences."""
    error: BaseException | None = None
    """What an evaluation raised. It ended the search, and `rows` holds what was found before."""
    stopped: bool = False
    """Whether the user ended the search early."""


class Steering:
    """A problem, matched with a table of its results so that searches can add to that table.

    Nothing is evaluated here. A problem that does not fit the table's variables or objectives is refused by name.

    Parameters
    ----------
    problem : pymoo Problem or callable
        The problem that made the table or, for an Optuna study, its objective function.
    results : Results
        The table.
    source : optional
        What the table was read from. An objective function needs its study: the object, or its SQLite file or journal.
    sheet : str, optional
        The study's name, where that file holds several.

    Examples
    --------
    >>> import evoscope as es
    >>> from evoscope.search.steering import Region, Steering
    >>> problem = es.water.hanoi("resilience")
    >>> results = es.search.nsga2(problem, 10_000, seed=1).results
    >>> found = Steering(problem, results).search(results, Region(limits={"cost": 7e6}), seed=1)
    >>> bool(found.rows["cost"].le(7e6).all())
    True
    """

    default_evaluations: int
    """A budget that suits the kind of problem: a trial of a study usually costs far more than a pymoo evaluation."""

    def __init__(self, problem: Any, results: Results, source: Any = None, sheet: str | int | None = None) -> None:
        self._evaluator: Evaluator
        if is_problem(problem) or isinstance(problem, type) or not callable(problem):
            self._evaluator, self.default_evaluations = PymooEvaluator(problem, results), 4000
        else:
            try:
                from evoscope.search.steering.optuna_objective import OptunaEvaluator
            except ModuleNotFoundError as error:
                raise ValueError(
                    "problem is a function, which is taken for an Optuna objective, but Optuna is not installed. "
                    "Install it, or give a pymoo Problem."
                ) from error
            self._evaluator, self.default_evaluations = OptunaEvaluator(problem, results, source, sheet), 100
        self._lock = threading.Lock()

    def search(
        self,
        results: Results,
        region: Region | None = None,
        evaluations: int | None = None,
        seed: int | None = None,
        progress: Callable[[int, int], object] | None = None,
        stop: threading.Event | None = None,
    ) -> Findings:
        """Search inside a region, starting from the table's best rows there.

        Parameters
        ----------
        results : Results
            The table as it is now. It may have grown since it was matched.
        region : Region, optional
            Where to search. By default, along the whole front.
        evaluations : int, optional
            The most designs to evaluate; by default `default_evaluations`.
        seed : int, optional
            Fixes the search.
        progress : callable, optional
            Called now and then with the evaluations made and the budget.
        stop : threading.Event, optional
            Ends the search once the evaluation under way has finished.

        Returns
        -------
        Findings
            The new rows, and what they gain.
        """
        evaluations = self.default_evaluations if evaluations is None else evaluations
        evaluations, seed = checked_count(evaluations, "evaluations", 1, MAX_EVALUATIONS), checked_seed(seed)
        stop = stop or threading.Event()
        with self._lock:
            return self._search(results, region or Region(), Budget(self._evaluator, evaluations, progress, stop), seed)

    def _search(self, results: Results, region: Region, budget: Budget, seed: int | None) -> Findings:
        evaluator = self._evaluator
        evaluator.prepare(results)
        target = Target(region, results, evaluator)
        if target.empty:
            summary = f"The region cannot be reached: it leaves no possible value of {listed(target.empty)}."
            return Findings(results.frame.iloc[:0].reset_index(drop=True), 0, summary)
        table = table_designs(results, evaluator)
        evaluator.verify(results, table, budget)
        if evaluator.disputed:
            target = Target(region, results, evaluator)
        evolution = Evolution(evaluator, target, budget, table, seed)
        evolution.run()
        budget.report()
        gain = gain_over(table, evolution.best, target, evaluator)
        sentences = [*evaluator.cautions(), *describe(gain, evolution, target, evaluator, budget.spent)]
        if budget.error is not None:
            message = " ".join(f"{type(budget.error).__name__}: {budget.error}".split())[:_MAX_ERROR_CHARACTERS]
            sentences.insert(0, f"The search ended early, because an evaluation raised {message.rstrip('.: ')}.")
        elif budget.stopped:
            sentences.insert(0, "Stopped.")
        if target.ignored:
            sentences.append(f"The problem does not set {listed(target.ignored)}, so brushes there were left out.")
        rows = _like(evaluator.rows(gain.kept), results.frame)
        return Findings(rows, budget.spent, " ".join(sentences), budget.error, budget.stopped)


def _like(rows: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Give new rows the table's order of columns, and its whole-number types where that changes no value."""
    for name in rows.columns.intersection(table.columns):
        kind, values = table[name].dtype.kind, rows[name]
        if values.empty:
            rows[name] = table[name].iloc[:0].reset_index(drop=True)
        elif kind in "iu" and values.dtype.kind == "f" and ((values % 1 == 0) & (values.abs() < 2**53)).all():
            rows[name] = values.astype("int64")
    ordered = [name for name in table.columns if name in rows]
    return rows[[*ordered, *(name for name in rows.columns if name not in table)]]
