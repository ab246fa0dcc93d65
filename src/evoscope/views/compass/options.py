"""Checks on the values that a compass's traits are given."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evoscope.analysis.compass.factors import MAX_LEVELS
from evoscope.data.columns import is_number
from evoscope.data.names import match_name
from evoscope.sweeps.plan import is_count

MAX_FACTORS = 20
MAX_CLASSES = 12


def checked(name: str, value: Any, columns: Sequence[str], factors: Sequence[str]) -> Any:
    """Return the value of one trait, as the compass holds it."""
    match name:
        case "factors":
            return checked_factors(value, columns)
        case "goal":
            return checked_goal(value)
        case "aggregate":
            return checked_aggregate(value)
        case "bins":
            given = by_factor(value, "bins", "5", columns).items()
            return {factor: checked_division(bins, f"bins[{factor!r}]", MAX_LEVELS) for factor, bins in given}
        case "classes":
            return checked_division(value, "classes", MAX_CLASSES)
        case "colors":
            given = by_factor(value, "colors", '"teal"', columns).items()
            return {factor: checked_colour(colour, factor) for factor, colour in given}
        case "highlight":
            given = by_factor(value, "highlight", "[300]", factors).items()
            return {factor: listed(levels) for factor, levels in given if listed(levels)}
    if value is not None and not is_count(value):
        raise ValueError(f"top must be a whole number of 1 or more, or None for all combinations, not {value!r}.")
    return value and int(value)


def listed(value: Any) -> list[Any]:
    """Return a list's items, or one item as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def checked_factors(given: Any, columns: Iterable[str]) -> list[str]:
    """Return the columns' own names."""
    names = [match_name(name, columns) for name in listed(given)]
    if not names:
        raise ValueError('A compass needs at least one factor. Name its columns, as in factors=["population"].')
    if len(names) > MAX_FACTORS:
        raise ValueError(f"There are {len(names)} factors; the limit is {MAX_FACTORS}. Choose some with factors=.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"Factor {twice[0]!r} is listed twice. List it once.")
    return names


def checked_goal(goal: Any) -> str:
    """Return "min" or "max"."""
    if str(goal).lower() not in ("min", "minimise", "minimize", "max", "maximise", "maximize"):
        raise ValueError(f'goal must be "min" or "max", not {goal!r}.')
    return str(goal).lower()[:3]


def checked_aggregate(aggregate: Any) -> Any:
    """Return "mean", "median" or a function. The usual functions for those two get their better intervals."""
    usual = {"mean": (np.mean, np.nanmean, pd.Series.mean), "median": (np.median, np.nanmedian, pd.Series.median)}
    if callable(aggregate):
        return next((name for name, functions in usual.items() if aggregate in functions), aggregate)
    if not isinstance(aggregate, str) or aggregate not in usual:
        raise ValueError(f'aggregate must be "mean", "median" or a function, such as max, not {aggregate!r}.')
    return aggregate


def checked_division(given: Any, name: str, most: int) -> int | list[float] | None:
    """Return None, a number of parts, or the rising values at which to cut."""
    if given is None:
        return None
    if is_count(given, 2) and given <= most:
        return int(given)
    cuts = [] if is_number(given) else listed(given)
    if (
        0 < len(cuts) < most
        and all(is_number(cut) and math.isfinite(cut) for cut in cuts)
        and cuts == sorted(set(cuts))
    ):
        return [float(cut) for cut in cuts]
    raise ValueError(f"{name} must be None, a count from 2 to {most}, or rising values to cut at, not {given!r}.")


def by_factor(given: Any, name: str, example: str, columns: Iterable[str]) -> dict[str, Any]:
    """Return a dict whose keys are the columns' own names."""
    if not isinstance(given, Mapping):
        raise ValueError(f'{name} must be a dict by factor, such as {{"population": {example}}}, not {given!r:.60}.')
    return {match_name(factor, columns, "factor"): value for factor, value in given.items()}


def checked_colour(given: Any, factor: str) -> str | list[str]:
    """Return one colour, or one for each level, as "#rrggbb"."""
    from matplotlib.colors import is_color_like, to_hex

    if is_color_like(given):
        return to_hex(given)
    if not listed(given) or not all(is_color_like(colour) for colour in listed(given)):
        raise ValueError(f'The colour of {factor!r} must be such as "teal" or "#008080", or a list, not {given!r}.')
    return [to_hex(colour) for colour in given]
