"""Evaluate a pymoo problem in a table's own terms."""

import itertools
from typing import Any, Literal

import numpy as np
import pandas as pd
from pymoo.core.problem import LoopedElementwiseEvaluation

from evoscope.analysis.wording import distinct_numbers
from evoscope.data.results import Results, coded
from evoscope.search.problems import BoundedProblem
from evoscope.search.steering.evaluator import Budget, Designs, joined
from evoscope.search.steering.matching import match, mismatch
from evoscope.search.steering.space import Floats, design_frame

_CHECKED_ROWS = 3
# A file's rounding, as shares of an objective's range and of its value.
_RANGE_TOLERANCE, _VALUE_TOLERANCE = 1e-2, 1e-3


class PymooEvaluator:
    """A pymoo problem that has been matched with a table."""

    keeps_all = False

    def __init__(self, problem: Any, results: Results) -> None:
        self._problem = BoundedProblem(problem)
        found = match(self._problem, results)
        self.variables, self.permutation = found.variables, found.permutation
        self.outputs = [*results.objectives, *found.constraints]
        self.shows_feasibility = len(found.constraints) == len(self._problem.columns.constraints)
        self.disputed: list[str] = []
        self.calls: Literal["single", "adaptive", "whole"] = "adaptive"
        if getattr(problem, "elementwise", False):
            self.calls = "single" if isinstance(problem.elementwise_runner, LoopedElementwiseEvaluation) else "whole"
        self._objectives, self._signs = np.array(found.objectives), np.array(found.signs)
        self._constraints = list(found.constraints.values())
        self._checked = False
        self._cautions: list[str] = []

    def prepare(self, results: Results) -> None:
        """Refuse a table that has lost a column since it was matched."""
        for name in (*(variable.column for variable in self.variables), *self.outputs):
            if name not in results.frame:
                raise mismatch("column", [name], [])

    def verify(self, results: Results, table: Designs, budget: Budget) -> None:
        """Once, evaluate a few of the table's rows again: names alone cannot show that this problem made them."""
        if self._checked:
            return
        front = coded(results).front
        front = front[np.isfinite(table.codes[front]).all(axis=1)]
        count = min(_CHECKED_ROWS, len(front), budget.left // 10)
        rows = front[np.linspace(0, len(front) - 1, count).astype(int)]
        lows, highs = np.array([(variable.low, variable.high) for variable in self.variables]).T
        whole = [variable.whole for variable in self.variables]
        codes = np.clip(np.where(whole, np.floor(table.codes[rows] + 0.5), table.codes[rows]), lows, highs)
        groups = list(budget.evaluate(codes))
        if groups and len(again := joined(groups).outputs) == count:
            objectives = len(self._objectives)
            ranges = np.ptp(table.outputs[~results.failed, :objectives], axis=0)
            self._reconcile(results, rows, table.outputs[rows, :objectives], again[:, :objectives], ranges)
            self._checked = True

    def evaluate(self, codes: Floats) -> Designs:
        """Evaluate some designs."""
        costs, constraints = self._problem.evaluate(codes)
        outputs = np.hstack([costs[:, self._objectives] * self._signs, constraints[:, self._constraints]])
        return Designs(codes, outputs.astype(float), np.maximum(constraints, 0).sum(axis=1))

    def rows(self, kept: Designs) -> pd.DataFrame:
        """Return the designs that are worth keeping."""
        outputs = pd.DataFrame(kept.outputs, columns=self.outputs)
        return pd.concat([design_frame(self.variables, kept.codes), outputs], axis=1)

    def cautions(self) -> list[str]:
        """Return where the problem and the table disagree."""
        return self._cautions

    def _reconcile(self, results: Results, rows: np.ndarray, stated: Floats, found: Floats, ranges: Floats) -> None:
        """Follow a table that lists the objectives in another order or sign. Note any other difference."""
        tolerance = _RANGE_TOLERANCE * ranges + _VALUE_TOLERANCE * np.abs(stated)
        sources: list[int] = []
        factors: list[float] = []
        for at in range(len(ranges)):
            for source, factor in itertools.product((at, *range(len(ranges))), (1.0, -1.0)):
                if source not in sources and (abs(factor * found[:, source] - stated[:, at]) <= tolerance[:, at]).all():
                    sources.append(source)
                    factors.append(factor)
                    break
        if len(sources) == len(ranges):
            self._objectives, self._signs = self._objectives[sources], self._signs[sources] * factors
            return
        excess = np.nan_to_num(np.abs(found - stated) - tolerance, nan=np.inf)
        wrong = np.flatnonzero(excess.max(axis=0) > 0)
        self.disputed = [self.outputs[at] for at in wrong]
        row = int(excess[:, wrong[0]].argmax())
        ours, theirs = distinct_numbers([float(found[row, wrong[0]]), float(stated[row, wrong[0]])])
        self._cautions = [
            f"Take care: for {coded(results).label(rows[row])} the problem gives {self.disputed[0]} {ours}, but the "
            f"table has {theirs}. It is noisy, or is not the problem that made the table, so new rows were not "
            "compared with the old."
        ]
