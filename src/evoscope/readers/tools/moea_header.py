"""Understand the header of a MOEA Framework result file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from evoscope.readers.source_table import SourceTable, numbered
from evoscope.readers.text.cells import looks_numeric

_DEFINITION = re.compile(r'(?:[\w.$]*\.)?(\w+)(?:\(\s*(?:"(.*)"\s*,?)?(.*)\))?')
_TINY = np.finfo(float).tiny
# How far a value is from meeting each kind of constraint, given the constraint's arguments.
_VIOLATIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "Equal": (1, lambda value, target: abs(value - target)),
    "NotEqual": (1, lambda value, target: (value == target) * 1.0),
    "LessThanOrEqual": (1, lambda value, most: value - most),
    "GreaterThanOrEqual": (1, lambda value, least: least - value),
    "LessThan": (1, lambda value, most: value - most + (value == most) * _TINY),
    "GreaterThan": (1, lambda value, least: least - value + (value == least) * _TINY),
    "Between": (2, lambda value, least, most: np.maximum(least - value, value - most)),
    "Outside": (2, lambda value, low, high: np.minimum(value - low, high - value) + value.isin([low, high]) * _TINY),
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
        raise ValueError(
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
                f"The constraint {name!r} is of an unknown kind, {constraint.kind}, and is not applied."
            )
            continue
        tolerance = sum(arguments[arity:])
        for frame in {id(frame): frame for frame in (found.frame, *found.archives)}.values():
            amount = rule(frame[name].astype(float), *arguments[:arity])
            if constraint.kind in ("", "Equal", "LessThanOrEqual", "GreaterThanOrEqual", "Between"):
                amount = amount.mask(amount <= tolerance, 0.0)
            frame[f"{name} violation"] = amount.clip(lower=0)
        found.constraints.append(f"{name} violation")


def _numbers(arguments: str) -> list[float]:
    """Return the numbers that a list of arguments starts with."""
    return [float(part) for part in takewhile(looks_numeric, map(str.strip, arguments.split(",")))]


def _definition(text: str, default: str) -> Definition:
    parts = _DEFINITION.fullmatch(text.replace("\\", ""))
    return Definition(parts[2] or default, parts[1], parts[3] or "") if parts else Definition(default)
