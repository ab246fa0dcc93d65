"""How a run went, generation by generation, and where it stopped getting anywhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.wording import number
from evoscope.data.coded_history import CodedHistory

PATIENCE = 20
_SHORT_BREAK = 5
_SMALL_GAIN = 0.01
_RARE_SUCCESS = 0.02
_SMALL_FRONT_GAIN = 1e-4
_COLLAPSED, _ONE_POINT = 1e-2, 1e-6
_EXACT_OBJECTIVES = 4
STAGNATION, PREMATURE, CONVERGENCE = "stagnation", "premature convergence", "convergence"
_Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Series:
    """One chart of the timeline."""

    name: str
    values: _Values
    """One for each generation; NaN where there is none."""
    low: float
    high: float
    log: bool
    ends: tuple[str, str]
    """The labels of `low` and `high`."""
    percent: bool = False


@dataclass(frozen=True)
class Stall:
    """A stretch of the run that got nowhere. `first` and `last` are positions in `Progress.generations`."""

    kind: str
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Progress:
    """The whole run in outline."""

    generations: NDArray[np.int64]
    series: tuple[Series, Series, Series]
    """Best fitness or hypervolume, diversity, and the share of successful trials."""
    stalls: list[Stall]
    verdict: str


def measure_progress(history: CodedHistory, diversity: _Values) -> Progress:
    """Return the timeline's charts, and apply the stagnation rule of docs/evolution-network.md."""
    usable = ~history.failed & (history.violation <= 0)
    success = _success(history)
    recent = np.convolve(np.nan_to_num(success.values), np.ones(PATIENCE) / PATIENCE)[: len(diversity)]
    rare = recent < _RARE_SUCCESS
    if len(history.objectives) == 1:
        cost = np.where(usable, history.costs[:, 0], np.inf)
        best, typical = _best_and_typical(history, cost)
        quiet = _quiet(best, typical, rare)
        lead = _series(f"Best {next(iter(history.objectives))}", best * history.signs[0])
    else:
        volume = _hypervolumes(history, usable)
        quiet = _gain(-volume) <= _SMALL_FRONT_GAIN * volume
        lead = _series("Hypervolume", volume)
    none_usable = ~np.logical_or.accumulate(np.logical_or.reduceat(usable, history.offsets[:-1]))
    if none_usable.any():
        least, usual = _best_and_typical(history, np.where(history.failed, np.inf, history.violation))
        quiet = np.where(none_usable, _quiet(least, usual, rare), quiet)

    widest = np.maximum.accumulate(diversity)
    collapsed, one_point = diversity <= _COLLAPSED * widest, diversity <= _ONE_POINT * widest
    # A population of one has no diversity to lose.
    one_point &= np.diff(history.offsets) > 1
    kinds = np.where(collapsed, CONVERGENCE, STAGNATION).astype(object)
    kinds[collapsed & none_usable] = PREMATURE
    gap = None
    if history.optimum is not None:
        gap = np.minimum.accumulate(best) - history.optimum * history.signs[0]
        first_gap = next(iter(gap[np.isfinite(gap)]), 0.0)
        reached = gap <= min(1e-4 * max(first_gap, 0), 1e-3 * max(1, abs(history.optimum)))
        quiet |= collapsed & ~reached & np.isfinite(gap) & (np.maximum(_gain(best), _gain(typical)) < _SMALL_GAIN * gap)
        one_point &= reached
        kinds[collapsed], kinds[reached] = PREMATURE, CONVERGENCE
    stalls = _stretches(quiet, one_point, kinds)
    series = (lead, _series("Diversity", diversity), success)
    return Progress(history.generations, series, stalls, _verdict(history, stalls, gap))


def _best_and_typical(history: CodedHistory, cost: _Values) -> tuple[_Values, _Values]:
    """Return each generation's lowest cost, and the mean of the better half of its finite costs."""
    starts, step = history.offsets[:-1], history.step
    ordered = cost[np.lexsort((cost, step))]
    best = ordered[starts]
    half = (np.add.reduceat(np.isfinite(ordered), starts) + 1) // 2
    inside = np.arange(len(cost)) - starts[step] < half[step]
    behind = np.subtract(ordered, best[step], out=np.zeros(len(cost)), where=inside)
    return best, best + np.add.reduceat(behind, starts) / np.maximum(half, 1)


def _gain(cost: _Values) -> _Values:
    """Return how far the lowest cost so far fell in the last `PATIENCE` generations; infinite before that many."""
    record, gain = np.minimum.accumulate(cost), np.full(len(cost), np.inf)
    before, after = record[:-PATIENCE], record[PATIENCE:]
    gain[PATIENCE:] = np.subtract(before, after, out=np.zeros(len(after)), where=before > after)
    return gain


def _quiet(best: _Values, typical: _Values, rare_success: NDArray[np.bool_]) -> NDArray[np.bool_]:
    spread = np.subtract(typical, best, out=np.zeros(len(best)), where=np.isfinite(best))
    rounding = 1e-12 * np.abs(np.where(np.isfinite(best), best, 0))
    little = _SMALL_GAIN * spread + rounding
    return (_gain(best) <= little) & ((_gain(typical) <= little) | rare_success)


def _hypervolumes(history: CodedHistory, usable: NDArray[np.bool_]) -> _Values:
    """Scale each objective by the best and worst of all generations' fronts, with the reference point at 1.1."""
    import moocore

    fronts = []
    for step in range(len(history.generations)):
        costs = history.costs[history.rows(step)][usable[history.rows(step)]]
        fronts.append(costs[moocore.is_nondominated(costs)] if len(costs) else costs)
    every = np.concatenate(fronts)
    if not len(every):
        return np.zeros(len(fronts))
    low, size = every.min(axis=0), np.ptp(every, axis=0)
    corner = np.ones(len(low))

    def volume(front: _Values) -> float:
        scaled = (front - low) / np.where(size > 0, size, 1) / 1.1
        if len(low) <= _EXACT_OBJECTIVES:
            return moocore.hypervolume(scaled, ref=corner)
        return moocore.hv_approx(scaled, ref=corner, nsamples=1024, method="DZ2019-MC", seed=0)

    return np.array([volume(front) if len(front) else 0.0 for front in fronts])


def _success(history: CodedHistory) -> Series:
    born = np.add.reduceat(history.born, history.offsets[:-1]).astype(np.float64)
    sizes = np.diff(history.offsets)
    trials = sizes if history.trials is None else np.where(np.isnan(history.trials), sizes, history.trials)
    # One trial can take several places, as in MOEA/D.
    share = np.minimum(np.divide(born, trials, out=np.zeros(len(born)), where=trials > 0), 1)
    share[0] = np.nan
    high = max(0.1, float(np.ceil(share[1:].max(initial=0) * 10)) / 10)
    return Series("Successful trials", share, 0.0, high, False, ("0%", f"{high:.0%}"), percent=True)


def _series(name: str, values: _Values) -> Series:
    values = np.where(np.isfinite(values), values, np.nan) + 0.0
    known = values[np.isfinite(values)]
    if not len(known):
        return Series(name, values, 0.0, 1.0, False, ("", "none"))
    low, high = float(known.min()), float(known.max())
    if low == high:
        return Series(name, values, low, low + max(1.0, abs(low)), False, (number(low, 3), ""))
    ends = (number(low, 3), number(high, 3))
    ends = (number(low, 6), number(high, 6)) if ends[0] == ends[1] else ends
    floor = float(known[known > 0].min(initial=np.inf))
    if low >= 0 and high > 1e3 * floor:
        # A logarithmic axis has no 0, so it lies a little below the rest.
        return Series(name, values, low or floor * (floor / high) ** 0.1 or floor, high, True, ends)
    return Series(name, values, low, high, False, ends)


def _stretches(quiet: NDArray[np.bool_], one_point: NDArray[np.bool_], kinds: NDArray[np.object_]) -> list[Stall]:
    """Join the generations that the rule caught. A stretch is of the kind that it ends as."""
    caught = one_point.copy()
    ends = np.flatnonzero(quiet)
    for back in range(PATIENCE + 1):
        caught[ends - back] = True
    edges = np.flatnonzero(np.diff(caught, prepend=False, append=False)).reshape(-1, 2).tolist()
    stalls: list[Stall] = []
    for first, stop in edges:
        joins = stalls and first - stalls[-1].last <= _SHORT_BREAK + 1
        stalls.append(Stall(kinds[stop - 1], stalls.pop().first if joins else first, stop - 1))
    return stalls


def _verdict(history: CodedHistory, stalls: list[Stall], gap: _Values | None) -> str:
    if not stalls:
        return "No stagnation" if len(history.generations) > PATIENCE else "Too short a run to judge stagnation"
    stall = stalls[-1]
    first, last = history.generations[[stall.first, stall.last]]
    if stall.last < len(history.generations) - 1:
        return f"Stalled in generations {first:,}–{last:,}, then improved"
    if stall.kind == PREMATURE:
        known = gap is not None and np.isfinite(gap[-1])
        short = f"{number(gap[-1], 3)} short of the optimum" if gap is not None and known else "with nothing feasible"
        return f"Converged prematurely at generation {first:,}, {short}"
    if stall.kind == CONVERGENCE and gap is not None:
        return f"Converged on the optimum at generation {first:,}"
    if stall.kind == CONVERGENCE:
        return f"Converged at generation {first:,}, perhaps prematurely: the optimum is not known"
    if len(history.objectives) > 1:
        return f"The front stopped improving at generation {first:,}"
    return f"Stagnant since generation {first:,}: still diverse, but no longer improving"
