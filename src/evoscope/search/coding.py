"""Translate between a pymoo problem and the genes and scores that the optimisers' kernels work with."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.core.variable import Binary, Integer, Real

from evoscope.data.results import Results
from evoscope.readers.source_table import numbered
from evoscope.search.batch import Batch
from evoscope.search.draws import Floats
from evoscope.water.problem import DesignProblem

MAX_VARIABLES = 100_000
_EQUALITY_TOLERANCE = 1e-4  # pymoo's own


class Coding:
    """Genes lie between 0 and 1. An integer variable gives each of its values an equal part of that range."""

    def __init__(self, problem: Any) -> None:
        if isinstance(problem, type) or not all(hasattr(problem, name) for name in ("n_obj", "n_var", "evaluate")):
            raise ValueError(f"problem must be an instance of a pymoo Problem, not {type(problem).__name__}.")
        self.problem = problem
        self._mixed = getattr(problem, "vars", None)
        kinds, self._lower, self._upper = _mixed_variables(self._mixed) if self._mixed else _plain_variables(problem)
        self.length = len(kinds)
        if not 1 <= self.length <= MAX_VARIABLES or problem.n_obj < 1:
            raise ValueError(f"The problem needs an objective, and from 1 to {MAX_VARIABLES:,} variables.")
        self._kinds = kinds
        self._whole = np.array([kind is not float for kind in kinds])
        self._lower = np.where(self._whole, np.ceil(self._lower), self._lower)
        self._upper = np.where(self._whole, np.floor(self._upper), self._upper)
        self._span = self._upper - self._lower + self._whole
        self._water = isinstance(problem, DesignProblem)
        self._variables = [str(name) for name in self._mixed] if self._mixed else numbered("x", self.length)
        for at in np.flatnonzero(~(np.isfinite(self._span) & (self._lower <= self._upper))):
            raise ValueError(f"Variable {self._variables[at]!r} needs finite bounds with a value between them.")
        self.objectives = dict.fromkeys(numbered("f", problem.n_obj), "min")
        self._constraints = numbered("g", problem.n_ieq_constr)
        self._constraints += [f"{name} violation" for name in numbered("h", problem.n_eq_constr)]
        if self._water:
            self._variables = problem._variable_names
            if len(problem.objectives) == problem.n_obj:
                self.objectives = problem.objectives
            if len(problem._constraint_names) == len(self._constraints):
                self._constraints = problem._constraint_names
        self.signs = np.array([1.0 if goal == "min" else -1.0 for goal in self.objectives.values()])
        # The kernels carry only the total violation, so each constraint's value is kept here, by genes.
        self._constraint_values: dict[bytes, Floats] = {}

    def decode(self, genes: Floats) -> Floats:
        """Return the variables' values."""
        offsets = genes[:, : self.length] * self._span
        return np.minimum(self._lower + np.floor(offsets, out=offsets, where=self._whole), self._upper)

    def score(self, batch: Batch, count: int) -> None:
        """Evaluate the first `count` of a batch."""
        genes, scores = batch.genes[:count], batch.scores[:count]
        scores[:, 1:], constraints = self._evaluate(genes)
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
        rows = np.unique(self.decode(genes), axis=0, return_index=True)[1]
        rows = rows[np.lexsort(scores[rows].T[::-1])]
        genes, values = genes[rows], self.decode(genes[rows])
        if self._water:
            designs = pd.DataFrame(np.array(list(self.problem.sizes))[values.astype(int)])
        else:
            designs = pd.DataFrame({at: values[:, at].astype(kind) for at, kind in enumerate(self._kinds)})
        taken = {*self.objectives, *self._constraints}
        designs.columns = pd.Index([f"{name} (variable)" if name in taken else name for name in self._variables])
        parts = [designs, pd.DataFrame(scores[rows, 1:] * self.signs, columns=list(self.objectives))]
        if self._constraints:
            known = self._constraint_values
            found = [known[row.tobytes()] for row in genes] if known else self._evaluate(genes)[1]
            parts.append(pd.DataFrame(np.array(found), columns=self._constraints))
        return Results(pd.concat(parts, axis=1), self.objectives, list(designs), self._constraints)

    def _evaluate(self, genes: Floats) -> tuple[Floats, Floats]:
        out = self.problem.evaluate(self._as_given(self.decode(genes)), return_as_dictionary=True)
        constraints = out["G"] if self.problem.n_ieq_constr else np.empty((len(genes), 0))
        if self.problem.n_eq_constr:
            constraints = np.hstack([constraints, np.maximum(np.abs(out["H"]) - _EQUALITY_TOLERANCE, 0)])
        return out["F"], constraints

    def _as_given(self, values: Floats) -> NDArray[Any]:
        """Return designs in the form that pymoo's own algorithms give to this problem."""
        if not self._mixed:
            return values.astype(self._kinds[0], copy=False)
        named = list(zip(self._mixed, self._kinds, strict=True))
        return np.array([{name: kind(x) for (name, kind), x in zip(named, row, strict=True)} for row in values])


def _plain_variables(problem: Any) -> tuple[list[type], Floats, Floats]:
    vtype, count = getattr(problem, "vtype", None), max(problem.n_var, 0)
    code = np.dtype(vtype).kind if isinstance(vtype, type | np.dtype) else "f"
    kind = {"b": bool, "i": int, "u": int}.get(code, float)
    bounds = (0, 1) if kind is bool else (problem.xl, problem.xu)
    try:
        lower, upper = (np.broadcast_to(np.asarray(bound, dtype=float), count) for bound in bounds)
    except (TypeError, ValueError):
        raise ValueError(f"The problem's xl and xu must each hold {count} numbers, one for each variable.") from None
    return [kind] * count, lower, upper


def _mixed_variables(variables: dict[str, Any]) -> tuple[list[type], Floats, Floats]:
    kinds, bounds = [], []
    for name, variable in variables.items():
        kind = {Real: float, Integer: int, Binary: bool}.get(type(variable))
        if kind is None:
            raise ValueError(
                f"Variable {name!r} is a {type(variable).__name__}, but only Real, Integer and Binary have an order. "
                "Code it as an Integer, or use pymoo's MixedVariableGA."
            )
        kinds.append(kind)
        bounds.append((0, 1) if kind is bool else variable.bounds)
    lower, upper = np.array(bounds, dtype=float).T
    return kinds, lower, upper
