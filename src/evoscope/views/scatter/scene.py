"""What the scatter plot draws besides the table: the rows' order, and the best so far."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

JITTER = 0.5
"""The share of a category's band over which its points are spread."""
JITTER_STEPS = (0.7548776662, 0.5698402910)
"""How far each row moves on from the one before, across and up. These two fill a square evenly."""
_MAX_CORRELATED_ROWS = 2000
_TRIAL_NAMES = {"number", "trial", "trial_index", "trial_number", "trial_id", "eval_id", "%eval_id", "evaluation"}


@dataclass(frozen=True, eq=False)
class BestSoFar:
    """The rows that beat all before them, when the rows are put in order by one column."""

    x: str
    y: str
    rows: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class ScatterScene:
    """What Python tells the scatter plot."""

    position: str
    """The name of the axis of row positions."""
    best_so_far: list[BestSoFar]
    """With one objective: by the trials' numbers, if the table has them, and by position."""
    front_label: str


def position_name(results: Results) -> str:
    """Return "row", or that with as many underscores as it takes to differ from every column."""
    name = "row"
    while name in results.frame.columns:
        name += "_"
    return name


def rival_of_first(results: Results) -> str:
    """Return the second objective if it conflicts with the first along the front, or else the one that does most."""
    table, names = coded(results), list(results.objectives)[1:]
    if len(names) == 1:
        return names[0]
    front = table.front[:: 1 + len(table.front) // _MAX_CORRELATED_ROWS]
    ranks = pd.DataFrame(table.costs[front]).rank().to_numpy() - (len(front) + 1) / 2
    agreement = ranks[:, 0] @ ranks[:, 1:] / np.maximum(np.linalg.norm(ranks[:, 1:], axis=0), 1e-9)
    return names[0 if agreement[0] < 0 else int(agreement.argmin())]


def scatter_scene(results: Results, position: str, kept: NDArray[np.bool_] | None = None) -> ScatterScene:
    """Return the scene of the kept rows. Only feasible rows that did not fail can be the best so far."""
    table, (objective, *others) = coded(results), results.objectives
    label = "Violates least" if not results.pareto.any() else "Pareto front" if others else "Best"
    if others:
        return ScatterScene(position, [], label)
    rows = np.flatnonzero(table.feasible & ~table.failed & (True if kept is None else kept))
    # Coded values keep the order of integers that a float would merge.
    costs = table.column(objective).values * table.signs[0]
    named = (table.column(name) for name in results.information if name.strip().casefold() in _TRIAL_NAMES)
    orders = {column.name: rows[np.argsort(column.values[rows])] for column in named if _numbers_trials(column)}
    lines = [BestSoFar(x, objective, _records(order, costs)) for x, order in {**orders, position: rows}.items()]
    return ScatterScene(position, lines, label)


def _numbers_trials(column: Column) -> bool:
    values = column.values
    return column.integer and bool(np.isfinite(values).all()) and len(np.unique(values)) == len(values)


def _records(order: NDArray[np.intp], costs: NDArray[np.float64]) -> NDArray[np.intp]:
    return order[np.diff(np.minimum.accumulate(costs[order]), prepend=np.inf) < 0]
