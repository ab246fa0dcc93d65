"""What a sweep has to run, checked before any work starts."""

import copy
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import level_key
from evoscope.sweeps.calls import Record
from evoscope.sweeps.table import run_table, typed_column
from evoscope.sweeps.values import plain

MAX_RUNS = 1_000_000


class Plan:
    """The runs of a sweep, numbered in the order they start: every combination for one seed, then the next seed."""

    def __init__(self, grid: Mapping[str, Any], seeds: int | Iterable[int]) -> None:
        if not isinstance(grid, Mapping) or not grid:
            raise ValueError('The grid must give each factor its levels, as in {"population": [50, 100]}.')
        self.levels: dict[str, list[Any]] = {}
        self.given: dict[str, list[Any]] = {}
        """What the function gets for each level. It differs from `levels` where those are named."""
        for name, given in grid.items():
            self.levels[name], self.given[name] = _checked_levels(name, given)
        self.shape = tuple(len(levels) for levels in self.levels.values())
        self.combinations = math.prod(self.shape)
        self.strides = [(name, math.prod(self.shape[at + 1 :]), self.shape[at]) for at, name in enumerate(self.levels)]
        """Each factor, how many runs in a row share one of its levels, and how many levels it has."""
        chosen = _checked_seeds(seeds)
        self.size = self.combinations * len(chosen)
        if self.size > MAX_RUNS:
            raise ValueError(
                f"{self.combinations:,} combinations and {len(chosen):,} seeds make {self.size:,} runs; the limit is "
                f"{MAX_RUNS:,}. Use fewer levels or seeds."
            )
        self.seeds = list(chosen)

    def arguments(self, run: int) -> dict[str, Any]:
        """Return what the function is called with."""
        arguments = {name: self.given[name][run // stride % count] for name, stride, count in self.strides}
        arguments["seed"] = self.seeds[run // self.combinations]
        return arguments

    def with_arguments(self, convert: Callable[[Any], Any]) -> "Plan":
        """Return the same plan, with what the function gets for each level converted once."""
        converted = copy.copy(self)
        converted.given = {name: [convert(level) for level in levels] for name, levels in self.given.items()}
        return converted

    def check_call(self, function: Callable[..., Any]) -> None:
        """Refuse a function that could not take the factors and the seed."""
        if not callable(function):
            raise ValueError(f"The first argument must be the function to run, not {type(function).__name__}.")
        if inspect.iscoroutinefunction(function):
            raise ValueError("The function is async. Give a plain function, which may call asyncio.run.")
        try:
            signature = inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):
            return
        try:
            signature.bind(**self.arguments(0))
        except TypeError as error:
            call = ", ".join(f"{name}=…" for name in (*self.levels, "seed"))
            raise ValueError(
                f"The function cannot be called as function({call}): {error}. Make its parameters match the grid."
            ) from None

    def table(self, records: Mapping[int, Record]) -> pd.DataFrame:
        """Return one row per finished run, in the order of the grid and then of the seeds."""
        runs = np.fromiter(records, dtype=np.int64, count=len(records))
        runs = runs[np.lexsort((runs, runs % self.combinations))]
        ended = [records[run] for run in runs.tolist()]
        columns = {
            name: typed_column(self.levels[name]).iloc[runs // stride % count].reset_index(drop=True)
            for name, stride, count in self.strides
        }
        return run_table(
            columns, typed_column(self.seeds).iloc[runs // self.combinations].reset_index(drop=True), ended
        )


def _checked_levels(name: Any, given: Any) -> tuple[list[Any], list[Any]]:
    """Return a factor's levels as the table shows them, and as the function gets them."""
    if not isinstance(name, str):
        raise ValueError(f"Factor {name!r} must be named by text, as it becomes a keyword argument.")
    if name == "seed":
        raise ValueError('"seed" cannot be a factor. Give the seeds as seeds=10 or seeds=[1, 2, 3].')
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise ValueError(f"Factor {name!r} needs a list of levels. For one level, write [{given!r}].")
    if isinstance(given, range) and len(given) > MAX_RUNS:
        raise ValueError(f"Factor {name!r} has {len(given):,} levels; the limit is {MAX_RUNS:,} runs. Use fewer.")
    listed = sorted(given, key=level_key) if isinstance(given, set | frozenset) else given
    levels = [plain(level) for level in listed]
    if not levels:
        raise ValueError(f"Factor {name!r} has no levels. Give at least one.")
    seen: dict[Any, Any] = {}
    for level in levels:
        key = level_key(level)
        if key in seen:
            raise ValueError(
                f"Factor {name!r} lists {seen[key]!r} and {level!r}, which a table cannot tell apart. List it once, "
                'or name the levels, as in {"first": …, "second": …}.'
            )
        seen[key] = level
    return levels, list(given.values()) if isinstance(given, Mapping) else levels


def is_count(value: Any, least: int = 1) -> bool:
    """Tell whether a value is a whole number of at least `least`."""
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def _checked_seeds(seeds: Any) -> range | list[int]:
    if is_count(seeds):
        return range(seeds)
    if isinstance(seeds, range) and len(seeds) > MAX_RUNS:
        return seeds
    listed = list(seeds) if isinstance(seeds, Iterable) and not isinstance(seeds, str | bytes) else []
    if not listed or not all(is_count(seed, 0) for seed in listed):
        raise ValueError(f"seeds must be a count of 1 or more, or a list of whole numbers from 0, not {seeds!r}.")
    if len(set(listed)) < len(listed):
        raise ValueError("seeds lists a seed twice, which would count one run twice. List each once.")
    return [int(seed) for seed in listed]
