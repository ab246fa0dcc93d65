"""Checks on what a user may give as a pick, as weights and as limits."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from evoscope.data.columns import is_number
from evoscope.data.names import match_name
from evoscope.data.results import Results
from evoscope.views.base.selection import checked_rows


def checked_pick(results: Results, pick: Any) -> int | dict[str, float] | None:
    """Return a row that has objectives, or a point with a value for each."""
    if isinstance(pick, Mapping):
        point = _by_objective(results, pick, "value")
        if absent := [name for name in results.objectives if name not in point]:
            raise ValueError(f"Give a preferred value for {absent[0]!r} too.")
        return point
    if pick is None:
        return None
    if not isinstance(pick, Integral) or isinstance(pick, bool):
        raise ValueError(f"Prefer a row's position, or {{objective: value}}, not {pick!r}.")
    (row,) = checked_rows([pick], len(results), "The pick")
    if results.failed[row]:
        raise ValueError(f"Row {row} has a missing or infinite objective. Prefer another.")
    return row


def checked_weights(results: Results, weights: Any) -> dict[str, float]:
    """Return a weight for every objective, summing to 1."""
    if not isinstance(weights, Mapping):
        raise ValueError(f"weights must be a dict of {{objective: weight}}, not {weights!r}.")
    given = _by_objective(results, weights, "weight")
    total = sum(given.values())
    if total <= 0 or min(given.values()) < 0:
        raise ValueError(f"weights cannot be negative or all 0, as in {given}.")
    # Weights that already sum to 1 come back bit for bit.
    total = 1.0 if math.isclose(total, 1, abs_tol=1e-14) else total
    return {name: given.get(name, 0.0) / total for name in results.objectives}


def checked_limits(results: Results, limits: Any) -> dict[str, float]:
    """Return the limits in the order of the objectives. None is no limit."""
    if limits is not None and not isinstance(limits, Mapping):
        raise ValueError(f"limits must be a dict of {{objective: worst acceptable value}}, not {limits!r}.")
    return _by_objective(results, {name: value for name, value in (limits or {}).items() if value is not None}, "limit")


def _by_objective(results: Results, given: Mapping[str, Any], what: str) -> dict[str, float]:
    for name, value in given.items():
        if not is_number(value) or not math.isfinite(value):
            raise ValueError(f"The {what} for {name!r} must be a finite number, not {value!r}.")
    named = {match_name(name, results.objectives, "objective"): float(value) for name, value in given.items()}
    return {name: named[name] for name in results.objectives if name in named}
