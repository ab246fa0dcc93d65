"""How a run went, generation by generation: the charts of the timeline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.evolution.stalls import FrontTrace, Stall, find_stalls
from evoscope.analysis.hypervolume import (
    Costs,
    distance_trace,
    final_box,
    hypervolume_trace,
    nondominated,
    reference_costs,
    scale_words,
)
from evoscope.analysis.wording import number
from evoscope.data.coded_history import CodedHistory

_Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Series:
    """One chart of the timeline."""

    key: str
    """Its column in `EvolutionNetwork.timeline`."""
    name: str
    values: NDArray[np.float64]
    """One for each generation; NaN where there is none."""
    low: float
    high: float
    log: bool
    ends: tuple[str, str]
    """The labels of `low` and `high`."""
    percent: bool = False


@dataclass(frozen=True, eq=False)
class Progress:
    """The whole run in outline."""

    generations: NDArray[np.int64]
    series: list[Series]
    """The best fitness, or the hypervolume and the distance to the final front; then diversity, and success."""
    stalls: list[Stall]
    summary: str
    scale: str
    """What the hypervolume is measured against, if there is one."""


def measure_progress(history: CodedHistory, diversity: _Values, reference_point: dict[str, float] | None) -> Progress:
    """Return the timeline's charts and stalls. A reference point rescales the hypervolume, and moves no stall."""
    front, success = None, _success(history)
    if len(history.objectives) == 1:
        best = np.minimum.reduceat(np.where(history.usable, history.costs[:, 0], np.inf), history.offsets[:-1])
        leading = [_series("best", f"Best {next(iter(history.objectives))}", best * history.signs[0])]
    else:
        spans = map(history.rows, range(len(history.generations)))
        fronts = [nondominated(history.costs[span][history.usable[span]]) for span in spans]
        front = FrontTrace(hypervolume_trace(fronts), distance_trace(fronts), _beyond_box(history, fronts))
        reference = reference_costs(reference_point, history.objectives)
        volume = front.volume if reference is None else hypervolume_trace(fronts, reference)
        leading = [
            _series("hypervolume", "Hypervolume", volume, log_ratio=np.inf),
            _series("distance", "Distance to final front", front.distance, log_ratio=30),
        ]
    stalls, summary = find_stalls(history, diversity, success.values, front)
    series = [*leading, _series("diversity", "Diversity", diversity), success]
    return Progress(history.generations, series, stalls, summary, scale_words(reference_point) if front else "")


def _beyond_box(history: CodedHistory, fronts: list[Costs]) -> _Values:
    beyond = np.full(len(history), np.inf)
    if history.usable.any():
        ideal, span = final_box(fronts)
        beyond[history.usable] = np.maximum((history.costs[history.usable] - ideal) / span - 1, 0).max(axis=1)
    return beyond


def _success(history: CodedHistory) -> Series:
    born = np.add.reduceat(history.born, history.offsets[:-1]).astype(np.float64)
    sizes = np.diff(history.offsets)
    trials = sizes if history.trials is None else np.where(np.isnan(history.trials), sizes, history.trials)
    # One trial can take several places, as in MOEA/D.
    share = np.minimum(np.divide(born, trials, out=np.zeros(len(born)), where=trials > 0), 1)
    share[0] = np.nan
    high = max(0.1, float(np.ceil(share[1:].max(initial=0) * 10)) / 10)
    return Series("success", "Successful trials", share, 0.0, high, False, ("0%", f"{high:.0%}"), percent=True)


def _series(key: str, name: str, values: _Values, log_ratio: float = 1e3) -> Series:
    values = np.where(np.isfinite(values), values, np.nan) + 0.0
    known = values[np.isfinite(values)]
    if not len(known):
        return Series(key, name, values, 0.0, 1.0, False, ("", "none"))
    low, high = float(known.min()), float(known.max())
    if low == high:
        return Series(key, name, values, low, low + max(1.0, abs(low)), False, (number(low, 3), ""))
    ends = (number(low, 3), number(high, 3))
    ends = (number(low, 6), number(high, 6)) if ends[0] == ends[1] else ends
    floor = float(known[known > 0].min(initial=np.inf))
    if low >= 0 and high > log_ratio * floor:
        # A logarithmic axis has no 0, so it lies a little below the rest.
        return Series(key, name, values, low or floor * (floor / high) ** 0.1 or floor, high, True, ends)
    return Series(key, name, values, low, high, False, ends)
