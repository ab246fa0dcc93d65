"""Read a Platypus algorithm, its solutions, or what its `save_json` wrote."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import xor
from typing import Any

from evoscope.data.errors import NoRows, quoted
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable, numbered
from evoscope.readers.values import frame_of, made_by

_PARTS = ("variables", "objectives", "constraints")
_BOUNDED = re.compile(r"(Real|Integer)\((\S+), (\S+)\)")
_RULE = re.compile(r"(==|<=|>=|!=|<|>)\s*(\S+)")
# Platypus adds this to the violation of a strict inequality.
_DELTA = 0.0001
_VIOLATIONS: dict[str, Callable[[float, float], float]] = {
    "==": lambda value, target: abs(value - target),
    "<=": lambda value, most: 0 if value <= most else abs(value - most),
    ">=": lambda value, least: 0 if value >= least else abs(value - least),
    "!=": lambda value, target: int(value == target),
    "<": lambda value, most: 0 if value < most else abs(value - most) + _DELTA,
    ">": lambda value, least: 0 if value > least else abs(value - least) + _DELTA,
}
_NO_PROBLEM = (
    "These Platypus solutions come without their problem. As in Platypus, every objective is then minimised, a "
    "constraint is met only at 0, and integers stay bit strings. Read the algorithm, or what `save_json` writes of it."
)


@dataclass(frozen=True)
class _Problem:
    """What is needed of a problem. A variable's bounds are None where it has none."""

    decoders: Sequence[Callable[[Any], Any]]
    bounds: Sequence[tuple[float, float] | None]
    directions: Sequence[str]
    rules: Sequence[Callable[[float], float]]


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return the solutions with their variables decoded, and each constraint as the amount by which it is broken."""
    first = source[0] if isinstance(source, list | tuple) and source else None
    if not (made_by(first, "platypus") or (made_by(source, "platypus") and not hasattr(source, "nvars"))):
        return None
    result = getattr(source, "result", source)
    solutions = list(result) if hasattr(result, "__iter__") else []
    if not solutions:
        raise NoRows("The Platypus algorithm has no result. Call its run method first.")
    problem = solutions[0].problem
    described = _Problem(
        [_unchanged if kind is None else kind.decode for kind in problem.types],
        [(kind.min_value, kind.max_value) if hasattr(kind, "min_value") else None for kind in problem.types],
        ["max" if getattr(way, "value", way) > 0 else "min" for way in problem.directions],
        list(problem.constraints),
    )
    found = _table([[list(getattr(solution, part)) for part in _PARTS] for solution in solutions], described)
    # The stand-in problem of load_json and load_objectives has no types.
    if all(kind is None for kind in problem.types):
        found.notices.append(_NO_PROBLEM)
    return found


def from_json(document: Any, file: SourceFile) -> SourceTable | None:
    """Return the solutions that `save_json` wrote, with the problem's roles if it was given the algorithm."""
    whole = isinstance(document, dict) and {"algorithm", "problem", "result"} <= set(document)
    records = document["result"] if whole else document
    if not isinstance(records, list) or not records or not all(_is_solution(record) for record in records):
        return None
    solutions = [[record[part] for part in _PARTS] for record in records]
    variables, objectives, constraints = map(len, solutions[0])
    stated = {"types": [""] * variables, "directions": [""] * objectives, "constraints": ["==0"] * constraints}
    try:
        found = _table(solutions, _stated_problem(document["problem"] if whole else stated))
    except (KeyError, TypeError, ValueError) as error:
        raise file.error(f"holds Platypus solutions that do not fit their problem: {quoted(str(error))}.") from error
    found.notices += [] if whole else [_NO_PROBLEM]
    return found


def _is_solution(record: Any) -> bool:
    return isinstance(record, dict) and set(record) == set(_PARTS) and all(type(record[p]) is list for p in _PARTS)


def _stated_problem(stated: dict[str, Any]) -> _Problem:
    kinds = [_BOUNDED.fullmatch(str(kind)) for kind in stated["types"]]
    return _Problem(
        [_gray_decoder(int(kind[2]), int(kind[3])) if kind and kind[1] == "Integer" else _unchanged for kind in kinds],
        [(float(kind[2]), float(kind[3])) if kind else None for kind in kinds],
        ["max" if way in ("MAXIMIZE", 1) else "min" for way in stated["directions"]],
        list(map(_rule, stated["constraints"])),
    )


def _rule(text: str) -> Callable[[float], float]:
    if not (parts := _RULE.fullmatch(text)):
        raise ValueError(f"unknown constraint {text}")
    return lambda value: _VIOLATIONS[parts[1]](value, float(parts[2]))


def _gray_decoder(low: int, high: int) -> Callable[[Any], int]:
    """Platypus holds an integer in Gray code, and wraps one past the range round."""

    def decode(bits: list[bool]) -> int:
        value = int("".join("01"[bit] for bit in accumulate(bits, xor)), 2)
        return low + (value - (high - low) if value > high - low else value)

    return decode


def _table(solutions: list[list[list[Any]]], problem: _Problem) -> SourceTable:
    variables, objectives = numbered("x", len(problem.decoders)), numbered("f", len(problem.directions))
    values = numbered("g", len(problem.rules))
    violations = [f"{name} violation" for name in values]
    rows = [
        [
            *(_plain(decode(value)) for decode, value in zip(problem.decoders, design, strict=True)),
            *scores,
            *amounts,
            *(None if value is None else abs(rule(value)) for rule, value in zip(problem.rules, amounts, strict=True)),
        ]
        for design, scores, amounts in solutions
    ]
    names = [*variables, *objectives, *values, *violations]
    return SourceTable(
        frame_of([dict(zip(names, row, strict=True)) for row in rows]),
        objectives=dict(zip(objectives, problem.directions, strict=True)),
        variables=variables,
        constraints=violations,
        bounds={name: ends for name, ends in zip(variables, problem.bounds, strict=True) if ends},
    )


def _unchanged(value: Any) -> Any:
    return value


def _plain(value: Any) -> Any:
    """Give a bit string as text, and a permutation or subset as a tuple."""
    if not isinstance(value, list):
        return value
    if value and all(isinstance(bit, bool) for bit in value):
        return value[0] if len(value) == 1 else "".join("01"[bit] for bit in value)
    return tuple(value)
