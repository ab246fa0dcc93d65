"""Translate between a pymoo problem and the genes and scores that the optimisers' kernels work with."""

from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.results import Results
from evoscope.search.batch import Batch
from evoscope.search.draws import Floats
from evoscope.search.problems import BoundedProblem


class Coding:
    """Genes lie between 0 and 1. An integer variable gives each of its values an equal part of that range."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self._bounded = bounded = BoundedProblem(problem)
        for at in bounded.options:
            raise ValueError(
                f"Variable {bounded.columns.variables[at]!r} is a Choice, but only Real, Integer and Binary have an "
                "order. Code it as an Integer, or use pymoo's MixedVariableGA."
            )
        self.length = len(bounded.kinds)
        self.objectives = bounded.columns.objectives
        self.signs = np.array([1.0 if goal == "min" else -1.0 for goal in self.objectives.values()])
        self._span = bounded.upper - bounded.lower + bounded.whole
        self._constraints = bounded.columns.constraints
        # The kernels carry only the total violation, so each constraint's value is kept here, by genes.
        self._constraint_values: dict[bytes, Floats] = {}

    def decode(self, genes: Floats) -> Floats:
        """Return the variables' values."""
        bounded, offsets = self._bounded, genes[:, : self.length] * self._span
        return np.minimum(bounded.lower + np.floor(offsets, out=offsets, where=bounded.whole), bounded.upper)

    def score(self, batch: Batch, count: int) -> None:
        """Evaluate the first `count` of a batch."""
        genes, scores = batch.genes[:count], batch.scores[:count]
        scores[:, 1:], constraints = self._bounded.evaluate(self.decode(genes))
        if self._constraints:
            scores[:, 0] = np.maximum(constraints, 0).sum(axis=1)
            self._constraint_values.update(zip(map(np.ndarray.tobytes, genes), constraints, strict=True))
        else:
            scores[:, 0] = 0
        if not np.isfinite(scores).all():
            scores[~np.isfinite(scores).all(axis=1)] = np.inf

    def forget_all_but(self, genes: Floats) -> None:
        """Drop the constraint values of individuals that can no longer be returned, once there are many."""
        known = self._constraint_values
        if len(known) > 4 * len(genes) + 200:
            self._constraint_values = {key: known[key].copy() for key in map(np.ndarray.tobytes, genes)}

    def results(self, genes: Floats, scores: Floats) -> Results:
        """Return a table of the distinct designs among these, in order of their objectives."""
        bounded, columns = self._bounded, self._bounded.columns
        rows = np.unique(self.decode(genes), axis=0, return_index=True)[1]
        rows = rows[np.lexsort(scores[rows].T[::-1])]
        genes, values = genes[rows], self.decode(genes[rows])
        ends = np.array([bounded.lower, bounded.upper])
        if columns.levels is None:
            designs = pd.DataFrame({at: values[:, at].astype(kind) for at, kind in enumerate(bounded.kinds)})
        else:
            designs = pd.DataFrame(np.array(columns.levels)[values.astype(int)])
            ends = np.take(columns.levels, ends.astype(int), mode="clip")
        taken = {*self.objectives, *self._constraints}
        names = [f"{name} (variable)" if name in taken else name for name in columns.variables]
        designs.columns = pd.Index(names)
        parts = [designs, pd.DataFrame(scores[rows, 1:] * self.signs, columns=list(self.objectives))]
        if self._constraints:
            known = self._constraint_values
            found = [known[row.tobytes()] for row in genes] if known else bounded.evaluate(values)[1]
            parts.append(pd.DataFrame(np.array(found), columns=self._constraints))
        bounds = {name: tuple(ends[:, at]) for at, name in enumerate(names) if bounded.kinds[at] is not bool}
        return Results(pd.concat(parts, axis=1), self.objectives, names, self._constraints, bounds=bounds)
