"""Find a pymoo problem's variables, objectives and constraints among a table's columns, without evaluating it."""

from dataclasses import dataclass, replace

import numpy as np

from evoscope.data.columns import is_missing
from evoscope.data.errors import CellError, ColumnError, listed, quoted
from evoscope.data.names import counted
from evoscope.data.results import Results, coded
from evoscope.search.problems import BoundedProblem
from evoscope.search.protocol import ProblemColumns
from evoscope.search.steering.space import Variable

FOUND_BY = "found_by"
"""The column that marks rows with the search that found them."""

ADVICE = "Give the problem that made the table, or read the table with its own variables and objectives."
_ROUNDING = 1e-5  # Of a variable's range: a file may have rounded a value past its bound.
_MIN_PERMUTATION = 5


@dataclass(frozen=True)
class Match:
    """Where a problem's parts are in a table."""

    variables: list[Variable]
    objectives: list[int]
    """For each of the table's objectives, its position in the problem's `F`."""
    signs: list[float]
    """For each of the table's objectives, what turns `F` into its values."""
    constraints: dict[str, int]
    """Each column that holds one of the problem's constraints, with its position among them."""
    permutation: bool


def match(problem: BoundedProblem, results: Results) -> Match:
    """Match by name where the problem has names, and otherwise by position. Refuse a table that does not fit."""
    present = set(results.frame.columns)
    plain = problem.plain_columns
    # pymoo's own algorithms know nothing of a problem's names.
    as_pymoo = present.issuperset(plain.variables) and present.isdisjoint(problem.columns.variables)
    columns = plain if as_pymoo else problem.columns
    constraints = _constraints(columns, results)
    # A file's reader takes constraints, and pymoo's equalities beside their violations, for variables.
    others = {FOUND_BY, *constraints, *(f"h{at + 1}" for at in range(problem.problem.n_eq_constr))}
    offered = [name for name in results.variables if name not in others]
    names = _variable_names(columns, offered, results, by_name=bool(problem.mixed) or columns is not plain)
    objectives, signs = _objectives(columns, results, by_name=columns is not plain)
    # Without a vtype, only the table shows that the problem was solved in whole numbers.
    kinds = {results.frame[name].dtype.kind for name in names}
    if not problem.mixed and getattr(problem.problem, "vtype", None) is None and kinds <= set("iub"):
        problem.kinds = [bool if kinds == {"b"} else int] * len(names)
    variables = [_variable(problem, columns, at, name, results) for at, name in enumerate(names)]
    return Match(variables, objectives, signs, constraints, _is_permutation(variables, results))


def _constraints(columns: ProblemColumns, results: Results) -> dict[str, int]:
    free = set(results.frame.columns) - set(results.objectives)
    named = {name: at for at, name in enumerate(columns.constraints) if name in free}
    unknown = [name for name in results.constraints if name not in named]
    unmatched = [at for at in range(len(columns.constraints)) if at not in named.values()]
    if unknown and len(unknown) != len(unmatched):
        raise ColumnError(
            f"The table has the constraints {listed(results.constraints)}, but the problem has "
            f"{counted(len(columns.constraints), 'constraint')}. {ADVICE}",
            column=unknown[-1],
        )
    return named | dict(zip(unknown, unmatched, strict=False))


def _variable_names(columns: ProblemColumns, offered: list[str], results: Results, *, by_name: bool) -> list[str]:
    free = set(results.frame.columns) - {*results.objectives, *results.constraints}
    wanted = [f"{name} (variable)" if f"{name} (variable)" in free else name for name in columns.variables]
    missing = [name for name in wanted if name not in free]
    extra = _without(offered, wanted)
    if not missing and not extra:
        return wanted
    if not by_name and len(offered) == len(wanted):
        return offered
    if not by_name and missing and extra:
        raise ColumnError(
            f"The problem has {counted(len(wanted), 'variable')}, but the table has {len(offered):,}: "
            f"{listed(offered)}. {ADVICE}",
            column=offered[-1],
        )
    raise mismatch("variable", missing, extra)


def _without(names: list[str], others: list[str]) -> list[str]:
    known = set(others)
    return [name for name in names if name not in known]


def mismatch(role: str, missing: list[str], extra: list[str]) -> ColumnError:
    """Return the refusal of a table that lacks some of the problem's columns in a role, or has others."""
    faults = [
        f"{owner} {role}{'s' * (len(names) > 1)} {listed(names)} {'are' if len(names) > 1 else 'is'} not {where}."
        for owner, names, where in (
            ("The problem's", missing, f"among the table's {role}s"),
            ("The table's", extra, "in the problem"),
        )
        if names
    ]
    return ColumnError(" ".join([*faults, ADVICE]), column=[*missing, *extra][0])


def _objectives(columns: ProblemColumns, results: Results, *, by_name: bool) -> tuple[list[int], list[float]]:
    ours, theirs = list(columns.objectives), list(results.objectives)
    if set(ours) == set(theirs):
        signs = [1.0 if columns.objectives[name] == "min" else -1.0 for name in theirs]
        for name in theirs if by_name else ():
            if results.objectives[name] != columns.objectives[name]:
                raise ColumnError(
                    f"The problem's objective {quoted(name)} is to be {columns.objectives[name]}imised, but the table "
                    f"has it {results.objectives[name]}imised. {ADVICE}",
                    column=name,
                )
        return [ours.index(name) for name in theirs], signs
    if by_name:
        raise mismatch("objective", _without(ours, theirs), _without(theirs, ours))
    if len(ours) != len(theirs):
        raise ColumnError(
            f"The problem has {counted(len(ours), 'objective')} ({listed(ours)}), but the table has {len(theirs)}: "
            f"{listed(theirs)}. {ADVICE}",
            column=theirs[-1],
        )
    return list(range(len(ours))), coded(results).signs.tolist()


def _variable(problem: BoundedProblem, columns: ProblemColumns, at: int, name: str, results: Results) -> Variable:
    column, kind = coded(results).column(name), problem.kinds[at]
    variable = Variable(name, float(problem.lower[at]), float(problem.upper[at]), float if kind is float else int)
    if variable.whole:
        variable = replace(variable, low=float(np.ceil(variable.low)), high=float(np.floor(variable.high)))
    levels = problem.options.get(at, columns.levels)
    if kind is bool and column.kind == "category":
        levels = (False, True)
    if levels is not None:
        variable = replace(variable, levels=tuple(levels), ordered=at not in problem.options)
    codes, cells = variable.codes(column), results.frame[name]
    slack = _ROUNDING * (variable.high - variable.low)
    fits = (codes >= variable.low - slack) & (codes <= variable.high + slack)
    # A problem that shows its integers as levels takes fractions to the nearest.
    if variable.whole and problem.columns.levels is None:
        fits &= codes == np.rint(codes)
    for row in np.flatnonzero(~fits & cells.notna().to_numpy())[:1]:
        numbers = f"{'whole ' * variable.whole}numbers from {variable.low:g} to {variable.high:g}"
        allowed = numbers if levels is None else listed(levels[int(variable.low) : int(variable.high) + 1])
        raise CellError(
            f"Variable {quoted(name)} is {quoted(cells.iloc[row])} in row {row}, but the problem allows only "
            f"{allowed}. {ADVICE}",
            column=name,
            row=int(row),
        )
    if variable.levels is None:
        return variable
    # New rows spell each level as the table does, so that they join its categories.
    spelt = list(variable.levels)
    for code, row in zip(*np.unique(codes, return_index=True), strict=True):
        if not np.isnan(code) and not is_missing(cell := cells.iloc[row]):
            spelt[int(code)] = cell.item() if isinstance(cell, np.generic) else cell
    return replace(variable, levels=tuple(spelt))


def _is_permutation(variables: list[Variable], results: Results) -> bool:
    """pymoo has no type for a permutation: only the rows show it."""
    first = variables[0]
    alike = all((it.low, it.high, it.kind, it.levels) == (first.low, first.high, int, None) for it in variables)
    if len(variables) < _MIN_PERMUTATION or not alike or first.high - first.low + 1 < len(variables):
        return False
    codes = np.column_stack([it.codes(coded(results).column(it.column)) for it in variables])
    return bool((np.sort(codes, axis=1) == first.low + np.arange(len(variables))).all())
