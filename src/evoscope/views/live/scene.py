"""How a growing table has improved, as its small chart draws it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.hypervolume import distance_trace, hypervolume_trace
from evoscope.data.results import Results, coded

_CHECKPOINTS = 30


@dataclass(frozen=True, eq=False)
class Curve:
    """One measure at each checkpoint; NaN where no row was feasible yet."""

    name: str
    values: NDArray[np.float64]
    log: bool = False


@dataclass(frozen=True, eq=False)
class Progress:
    """The measures of a table's first rows, for ever more of them."""

    rows: NDArray[np.float64]
    curves: list[Curve]
    sentence: str


def progress_of(results: Results) -> Progress:
    """Measure the best value so far or, with several objectives, the front so far."""
    import moocore

    table = coded(results)
    ends = np.unique(np.linspace(0, len(results), _CHECKPOINTS + 1)[1:].round().clip(1).astype(int))
    usable, fronts = table.feasible & ~table.failed, [table.costs[:0]]
    for start, end in zip([0, *ends[:-1]], ends, strict=True):
        costs = np.vstack([fronts[-1], table.costs[start:end][usable[start:end]]])
        if len(costs):
            costs = costs.min(axis=0, keepdims=True) if costs.shape[1] == 1 else costs[moocore.is_nondominated(costs)]
        fronts.append(costs)
    fronts = fronts[1:]
    if len(results.objectives) == 1:
        best = np.array([front[0, 0] * table.signs[0] if len(front) else np.nan for front in fronts])
        curves = [Curve(f"Best {next(iter(results.objectives))} so far", best)]
    else:
        curves = [
            Curve("Hypervolume, in the box of today's front", hypervolume_trace(fronts)),
            Curve("Distance from today's front", distance_trace(fronts), log=True),
        ]
    return Progress(ends.astype(np.float64), curves, _last_gain(results))


def _last_gain(results: Results) -> str:
    front = np.flatnonzero(results.pareto)
    if not len(front):
        return "No row is feasible yet."
    # A copy of an earlier row gains nothing.
    latest = int(front[np.unique(coded(results).costs[front], axis=0, return_index=True)[1]].max())
    what = "The best value was first reached" if len(results.objectives) == 1 else "The front last gained a point"
    return f"{what} in row {latest:,}, of rows 0 to {len(results) - 1:,}."
