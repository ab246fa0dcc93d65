"""Limits: the worst acceptable value of each objective."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.data.results import Results, coded


@dataclass(frozen=True)
class Relaxation:
    """A change to the limits that lets one row in."""

    row: int
    limits: dict[str, float]
    """The limits that must change, and their new values."""


def _excess(results: Results, limits: Mapping[str, float], name: str) -> NDArray[np.float64]:
    table, index = coded(results), list(results.objectives).index(name)
    return table.costs[:, index] - limits[name] * table.signs[index]


def within_limits(results: Results, limits: Mapping[str, float]) -> NDArray[np.bool_]:
    """Return, for each row, whether it meets every limit. A value equal to its limit meets it."""
    within = np.ones(len(results), dtype=bool)
    for name in limits:
        within &= _excess(results, limits, name) <= 0
    return within


def relaxations(
    results: Results, limits: Mapping[str, float], rows: NDArray[np.intp], scaled_excess: NDArray[np.float64]
) -> tuple[Relaxation, ...]:
    """Return the ways to let one of `rows` in, where none meets the limits, the smallest change first.

    There is one for each limit that suffices alone. Where none does, there is one for the row that misses least in all.
    `scaled_excess` has a line for each row and a column for each limit. Ties go to the row that is listed first.
    """
    names = list(limits)
    broken = np.column_stack([_excess(results, limits, name)[rows] > 0 for name in names])
    miss = np.where(broken, scaled_excess, 0).sum(axis=1)
    alone = broken & (broken.sum(axis=1) == 1)[:, None]
    nearest = [int(np.where(column, miss, np.inf).argmin()) for column in alone.T if column.any()]
    values = dict(zip(results.objectives, (coded(results).costs * coded(results).signs).T, strict=True))
    return tuple(
        Relaxation(
            int(rows[place]),
            {name: float(values[name][rows[place]]) for name, over in zip(names, broken[place], strict=True) if over},
        )
        for place in sorted(nearest, key=miss.__getitem__) or [int(miss.argmin())]
    )
