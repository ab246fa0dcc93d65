"""Understand the header of a MOEA Framework result file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from evoscope.data.errors import InputError, quoted
from evoscope.readers.source_table import SourceTable, numbered
from evoscope.readers.text.numbers import looks_numeric

_DEFINITION = re.compile(r'(?:[\w.$]*\.)?(\w+)(?:\(\s*(?:"(.*)"\s*,?)?(.*)\))?')
_TINY = np.finfo(float).tiny
# How far a value is from meeting each kind of constraint, given its arguments and then its tolerance. A tolerance
# forgives a near miss, but a strict inequality must be met by more than it.
_VIOLATIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "Equal": (1, lambda value, target, slack: _loose(abs(value - target), slack)),
    "NotEqual": (1, lambda value, target, slack: (abs(value - target) <= slack) * 1.0),
    "LessThanOrEqual": (1, lambda value, most, slack: _loose(value - most, slack)),
    "GreaterThanOrEqual": (1, lambda value, least, slack: _loose(least - value, slack)),
    "LessThan": (1, lambda value, most, slack: _strict(value - most, slack)),
    "GreaterThan": (1, lambda value, least, slack: _strict(least - value, slack)),
    "Between": (2, lambda value, least, most, slack: _loose(np.maximum(least - value, value - most), slack)),
    "Outside": (2, lambda value, low, high, slack: _strict(np.minimum(value - low, high - value), slack)),
}


@dataclass(frozen=True)
class Definition:
    """One column: its name, its class in MOEA Framework, and that class's arguments."""

    name: str
    kind: str = ""
    arguments: str = ""


@dataclass(frozen=True)
class Header:
    """The columns that a file's rows hold."""

    variables: list[Definition]
    objectives: list[Definition]
    constraints: list[Definition]
    directed: bool

    @property
    def columns(self) -> list[Definition]:
        return [*self.variables, *self.objectives, *self.constraints]


def parse_header(comments: list[str], width: int) -> Header | None:
    """Return what the comments declare, or None if they are no header. Rows may leave out all but the objectives."""
    pairs = (line.lstrip("# ").partition("=") for line in comments)
    keys = {key.strip().removeprefix("NumberOf"): value.strip() for key, _, value in pairs}
    if not keys.get("Objectives", "").isdigit():
        return None
    counts = [
        int(keys[key]) if keys.get(key, "").isdigit() else 0 for key in ("Variables", "Objectives", "Constraints")
    ]
    variables, objectives, constraints = counts
    layouts = (counts, [variables, objectives, 0], [0, objectives, 0], [0, objectives, constraints])
    held = next((layout for layout in layouts if sum(layout) == width), None)
    if held is None:
        raise InputError(
            f"The header declares {variables} variables, {objectives} objectives and {constraints} constraints, but "
            f"the rows have {width} values. Correct the header, or remove it and give names."
        )
    roles = zip(("Variable", "Objective", "Constraint"), "xfg", held, strict=True)
    parts = [
        [
            _definition(keys.get(f"{role}.{at}.Definition", ""), name)
            for at, name in enumerate(numbered(prefix, count), 1)
        ]
        for role, prefix, count in roles
    ]
    return Header(parts[0], parts[1], parts[2], directed=all(objective.kind for objective in parts[1]))


def mark_roles(found: SourceTable, header: Header) -> None:
    """Give the columns their roles, and add for each constraint the amount by which it is broken."""
    names = iter(list(found.frame.columns))
    found.variables = [next(names) for _ in header.variables]
    for name, variable in zip(found.variables, header.variables, strict=True):
        if variable.kind in ("RealVariable", "BinaryIntegerVariable") and len(ends := _numbers(variable.arguments)) > 1:
            found.bounds[name] = ends[0], ends[1]
    found.objectives = {next(names): "max" if goal.kind == "Maximize" else "min" for goal in header.objectives}
    if not header.directed:
        found.notices.append("This file records no directions: all objectives are minimised, a maximised one negated.")
    for constraint, name in zip(header.constraints, names, strict=True):
        arity, rule = _VIOLATIONS.get(constraint.kind or "Equal", (0, abs))
        arguments = _numbers(constraint.arguments or "0")
        if not 0 < arity <= len(arguments):
            found.notices.append(
                f"The constraint {quoted(name)} is of an unknown kind, {constraint.kind[:60]}, and is not applied."
            )
            continue
        for frame in {id(frame): frame for frame in (found.frame, *found.archives)}.values():
            frame[f"{name} violation"] = rule(frame[name].astype(float), *arguments[:arity], sum(arguments[arity:]))
        if constraint.kind in ("NotEqual", "LessThan", "GreaterThan", "Outside"):
            found.former_values[f"{name} violation"] = rule(found.frame[name].astype(float), *arguments[:arity], 0)
        found.constraints.append(f"{name} violation")


def _loose(excess: Any, slack: float) -> Any:
    return excess.mask(excess <= slack, 0.0)


def _strict(excess: Any, slack: float) -> Any:
    return (excess.abs() + (excess == 0) * _TINY).mask(excess < -slack, 0.0)


def _numbers(arguments: str) -> list[float]:
    """Return the numbers that a list of arguments starts with."""
    return [float(part) for part in takewhile(looks_numeric, map(str.strip, arguments.split(",")))]


def _definition(text: str, default: str) -> Definition:
    parts = _DEFINITION.fullmatch(text.replace("\\", ""))
    return Definition(parts[2] or default, parts[1], parts[3] or "") if parts else Definition(default)
