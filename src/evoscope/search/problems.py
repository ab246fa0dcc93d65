"""A pymoo problem as the optimisers see it: numbered variables with bounds, and one way to evaluate them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.variable import Binary, Choice, Integer, Real

from evoscope.readers.source_table import numbered
from evoscope.search.protocol import NamesColumns, ProblemColumns

Floats = NDArray[np.float64]

MAX_VARIABLES = 100_000
_EQUALITY_TOLERANCE = 1e-4  # pymoo's own


def is_problem(problem: Any) -> bool:
    """Tell whether something can be used as a pymoo problem."""
    return not isinstance(problem, type) and all(hasattr(problem, name) for name in ("n_obj", "n_var", "evaluate"))


class BoundedProblem:
    """Every variable is a number between bounds. A `Choice` is the position of one of its options."""

    def __init__(self, problem: Any) -> None:
        if not is_problem(problem):
            raise ValueError(f"problem must be an instance of a pymoo Problem, not {type(problem).__name__}.")
        self.problem = problem
        self.mixed: dict[Any, Any] = getattr(problem, "vars", None) or {}
        self.kinds, lower, upper = _mixed_variables(self.mixed) if self.mixed else _plain_variables(problem)
        if not 1 <= len(self.kinds) <= MAX_VARIABLES or problem.n_obj < 1:
            raise ValueError(f"The problem needs an objective, and from 1 to {MAX_VARIABLES:,} variables.")
        self.options = {at: list(it.options) for at, it in enumerate(self.mixed.values()) if isinstance(it, Choice)}
        self.whole = np.array([kind is not float for kind in self.kinds])
        self.lower = np.where(self.whole, np.ceil(lower), lower)
        self.upper = np.where(self.whole, np.floor(upper), upper)
        self.plain_columns = ProblemColumns(
            [str(name) for name in self.mixed] or numbered("x", len(self.kinds)),
            dict.fromkeys(numbered("f", problem.n_obj), "min"),
            numbered("g", problem.n_ieq_constr) + [f"{name} violation" for name in numbered("h", problem.n_eq_constr)],
        )
        """The names under which pymoo's own results are read."""
        self.columns = problem.__evoscope_columns__() if isinstance(problem, NamesColumns) else self.plain_columns
        for at in np.flatnonzero(~(np.isfinite(self.upper - self.lower) & (self.lower <= self.upper))):
            raise ValueError(f"Variable {self.columns.variables[at]!r} needs finite bounds with a value between them.")

    def evaluate(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the objectives, all minimised, and the constraints, which are met when at most 0."""
        out = self.problem.evaluate(self._as_given(values), return_as_dictionary=True)
        constraints = out["G"] if self.problem.n_ieq_constr else np.empty((len(values), 0))
        if self.problem.n_eq_constr:
            constraints = np.hstack([constraints, np.maximum(np.abs(out["H"]) - _EQUALITY_TOLERANCE, 0)])
        return out["F"], constraints

    def _as_given(self, values: Floats) -> NDArray[Any]:
        """Return designs in the form that pymoo's own algorithms give to this problem."""
        if not self.mixed:
            return values.astype(self.kinds[0])
        designs = [{name: kind(x) for name, kind, x in zip(self.mixed, self.kinds, row, strict=True)} for row in values]
        names = list(self.mixed)
        for at, options in self.options.items():
            for design in designs:
                design[names[at]] = options[design[names[at]]]
        return np.array(designs)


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


def _mixed_variables(variables: dict[Any, Any]) -> tuple[list[type], Floats, Floats]:
    kinds: list[type] = []
    bounds: list[Any] = []
    for name, variable in variables.items():
        if isinstance(variable, Choice):
            kinds.append(int)
            bounds.append((0, len(variable.options if variable.options is not None else ()) - 1))
        elif isinstance(variable, Binary):
            kinds.append(bool)
            bounds.append((0, 1))
        elif isinstance(variable, Real | Integer):
            kinds.append(float if isinstance(variable, Real) else int)
            bounds.append(variable.bounds)
        else:
            raise ValueError(f"Variable {name!r} is a {type(variable).__name__}. Use Real, Integer, Binary or Choice.")
    lower, upper = np.array(bounds, dtype=float).T
    return kinds, lower, upper
