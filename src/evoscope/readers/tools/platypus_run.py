"""Read a Platypus algorithm, or a list of its solutions."""

from typing import Any

from evoscope.readers.source_table import SourceTable, numbered
from evoscope.readers.values import frame_of


def read_platypus(source: Any) -> SourceTable:
    """Return the solutions with their variables decoded, and each constraint as the amount by which it is broken."""
    solutions = list(getattr(source, "result", source) or [])
    if not solutions:
        raise ValueError("The Platypus algorithm has no result. Call its run method first.")
    problem = solutions[0].problem
    variables, objectives = numbered("x", problem.nvars), numbered("f", problem.nobjs)
    values = numbered("g", problem.nconstrs)
    violations = [f"{name} violation" for name in values]
    rows = [
        [
            *(_plain(kind.decode(value)) for kind, value in zip(problem.types, solution.variables, strict=True)),
            *solution.objectives,
            *solution.constraints,
            *(abs(rule(value)) for rule, value in zip(problem.constraints, solution.constraints, strict=True)),
        ]
        for solution in solutions
    ]
    names = [*variables, *objectives, *values, *violations]
    directions = ["max" if getattr(way, "value", way) > 0 else "min" for way in problem.directions]
    return SourceTable(
        frame_of([dict(zip(names, row, strict=True)) for row in rows]),
        objectives=dict(zip(objectives, directions, strict=True)),
        variables=variables,
        constraints=violations,
        bounds={
            name: (kind.min_value, kind.max_value)
            for name, kind in zip(variables, problem.types, strict=True)
            if hasattr(kind, "min_value")
        },
    )


def _plain(value: Any) -> Any:
    """Give a bit string as text, and a permutation or subset as a tuple."""
    if not isinstance(value, list):
        return value
    if value and all(isinstance(bit, bool) for bit in value):
        return value[0] if len(value) == 1 else "".join("01"[bit] for bit in value)
    return tuple(value)
