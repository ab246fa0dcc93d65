"""Where a run got nowhere, by the rule in docs/progress.md, and a sentence on how it ended."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.wording import distinct_numbers, number
from evoscope.data.coded_history import CodedHistory

PATIENCE = 20
STAGNATION, PREMATURE, CONVERGENCE = "stagnation", "premature convergence", "convergence"
_SHORT_BREAK = 5
_SMALL_GAIN = 0.01
_RARE_SUCCESS = 0.02
_SMALL_FRONT_GAIN, _REAL_FRONT_GAIN = 1e-4, 2e-3
_COLLAPSED, _ONE_POINT = 1e-2, 1e-6
_Values = NDArray[np.float64]
_Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Stall:
    """A stretch of the run that got nowhere. `first` and `last` are positions in the run."""

    kind: str
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class FrontTrace:
    """The progress of a run with several objectives, in the box of its final front."""

    volume: _Values
    distance: _Values
    beyond: _Values
    """For each row, how far it lies outside the box; infinite for one that is infeasible or failed."""


@dataclass(frozen=True, eq=False)
class _Run:
    """What is known at each generation."""

    history: CodedHistory
    front: FrontTrace | None
    best: _Values
    """The lowest cost so far or, with several objectives, the least distance to the final front."""
    violation: _Values
    """The least so far."""
    collapsed: _Flags
    reached: _Flags
    """Whether a known optimum has been found."""


def find_stalls(
    history: CodedHistory, diversity: _Values, success: _Values, front: FrontTrace | None
) -> tuple[list[Stall], str]:
    """Return the stretches that got nowhere, and the sentence. `front` is None with one objective."""
    rare = np.convolve(np.nan_to_num(success), np.ones(PATIENCE) / PATIENCE)[: len(diversity)] < _RARE_SUCCESS
    if front is None:
        best, typical = _best_and_typical(history, np.where(history.usable, history.costs[:, 0], np.inf))
        quiet = _quiet(best, typical, rare)
    else:
        best = np.where(np.isnan(front.distance), np.inf, front.distance)
        typical, volume = _best_and_typical(history, front.beyond)[1], np.nan_to_num(front.volume)
        # Outside the box the hypervolume stays at 0, however fast the run is closing in.
        quiet = _gain(-volume) <= _SMALL_FRONT_GAIN * volume
        for behind in (best, typical):
            quiet &= _gain(behind) <= _SMALL_GAIN * np.maximum(np.minimum.accumulate(behind), 1)
    record, violation = np.minimum.accumulate(best), np.zeros(len(best))
    if (none_usable := np.isinf(record)).any():
        violation, usual = _best_and_typical(history, np.where(history.failed, np.inf, history.violation))
        quiet = np.where(none_usable, _quiet(violation, usual, rare), quiet)

    # A population of one has no diversity to lose.
    widest, several = np.maximum.accumulate(diversity), np.diff(history.offsets) > 1
    collapsed, one_point = (several & (diversity <= share * widest) for share in (_COLLAPSED, _ONE_POINT))
    kinds = np.where(collapsed, CONVERGENCE, STAGNATION).astype(object)
    kinds[collapsed & none_usable] = PREMATURE
    reached = np.zeros(len(best), dtype=bool)
    if history.optimum is not None:
        gap = record - history.optimum * history.signs[0]
        first_gap = next(iter(gap[np.isfinite(gap)]), 0.0)
        reached = gap <= min(1e-4 * max(first_gap, 0), 1e-3 * max(1, abs(history.optimum)))
        quiet |= collapsed & ~reached & np.isfinite(gap) & (np.maximum(_gain(best), _gain(typical)) < _SMALL_GAIN * gap)
        one_point &= reached
        kinds[collapsed], kinds[reached] = PREMATURE, CONVERGENCE
    elif front is None:
        # A tight population that still gains most of what is left in each stretch is travelling, not stuck.
        one_point &= ~_travelling(history, record)
    run = _Run(history, front, record, np.minimum.accumulate(violation), collapsed, reached)
    stalls = _stretches(run, quiet, one_point, kinds)
    return stalls, _summary(run, stalls)


def _best_and_typical(history: CodedHistory, cost: _Values) -> tuple[_Values, _Values]:
    """Return each generation's lowest cost, and the mean of the better half of its finite costs."""
    starts, step = history.offsets[:-1], history.step
    ordered = cost[np.lexsort((cost, step))]
    best = ordered[starts]
    half = (np.add.reduceat(np.isfinite(ordered), starts) + 1) // 2
    inside = np.arange(len(cost)) - starts[step] < half[step]
    behind = np.subtract(ordered, best[step], out=np.zeros(len(cost)), where=inside)
    return best, best + np.add.reduceat(behind, starts) / np.maximum(half, 1)


def _fall(before: _Values, after: _Values) -> _Values:
    return np.subtract(before, after, out=np.zeros(np.shape(before)), where=before > after)


def _gain(cost: _Values) -> _Values:
    """Return how far the lowest cost so far fell in the last `PATIENCE` generations; infinite before that many."""
    record, gain = np.minimum.accumulate(cost), np.full(len(cost), np.inf)
    gain[PATIENCE:] = _fall(record[:-PATIENCE], record[PATIENCE:])
    return gain


def _quiet(best: _Values, typical: _Values, rare_success: _Flags) -> _Flags:
    spread = np.subtract(typical, best, out=np.zeros(len(best)), where=np.isfinite(best))
    rounding = 1e-12 * np.abs(np.where(np.isfinite(best), best, 0))
    little = _SMALL_GAIN * spread + rounding
    return (_gain(best) <= little) & ((_gain(typical) <= little) | rare_success)


def _travelling(history: CodedHistory, record: _Values) -> _Flags:
    """Mark the generations after which the best fitness still gains over 1% of its whole fall."""
    left = _fall(record, record[-1:])
    return left > _SMALL_GAIN * left[np.isfinite(left)].max(initial=0)


def _improved(run: _Run, start: int, end: int) -> bool:
    """Tell whether the best result really moved on between two generations."""
    if np.isinf(run.best[start]):
        return bool(np.isfinite(run.best[end]) or run.violation[end] < run.violation[start])
    if run.front is None:
        return bool(run.best[start] - run.best[end] > 1e-9 * abs(run.best[start]))
    # A finished front goes on shuffling its members, which sets a small record now and then.
    before, after = (np.nan_to_num(run.front.volume[: step + 1]).max() for step in (start, end))
    closer = run.best[start] - run.best[end] > _SMALL_GAIN * max(run.best[end], 1)
    return bool(after - before > _REAL_FRONT_GAIN * after or closer)


def _stretches(run: _Run, quiet: _Flags, one_point: _Flags, kinds: NDArray[np.object_]) -> list[Stall]:
    """Join the generations that the rule caught. A stretch is of the kind that it ends as."""
    caught = one_point.copy()
    ends = np.flatnonzero(quiet)
    for back in range(PATIENCE + 1):
        caught[ends - back] = True
    edges = np.flatnonzero(np.diff(caught, prepend=False, append=False)).reshape(-1, 2).tolist()
    stalls: list[Stall] = []
    for first, stop in edges:
        joins = stalls and (first - stalls[-1].last <= _SHORT_BREAK + 1 or _idle(run, stalls[-1].last, first))
        stalls.append(Stall(kinds[stop - 1], stalls.pop().first if joins else first, stop - 1))
    if stalls and _idle(run, stalls[-1].last, len(caught) - 1):
        stalls.append(Stall(kinds[-1], stalls.pop().first, len(caught) - 1))
    return stalls


def _idle(run: _Run, start: int, end: int) -> bool:
    return run.front is not None and not _improved(run, start, end)


def _summary(run: _Run, stalls: list[Stall]) -> str:
    history, end = run.history, len(run.best) - 1

    def generation(step: int) -> str:
        return f"generation {history.generations[step]:,}"

    if history.failed.all():
        return "Every evaluation failed"
    if run.reached[-1]:
        return f"Reached the optimum at {generation(int(run.reached.argmax()))}"
    infeasible = bool(np.isinf(run.best[-1]))
    if not stalls:
        text = "No stagnation" if end >= PATIENCE else "Too short a run to judge stagnation"
        return f"{text}, but nothing is feasible" if infeasible else text
    stall = stalls[-1]
    if stall.last < end:
        first, last = history.generations[[stall.first, stall.last]]
        after = "then improved" if _improved(run, stall.last, end) else "and has found nothing better since"
        return f"Stalled in generations {first:,}–{last:,}, {after}{'; nothing is feasible' * infeasible}"
    if stall.kind == STAGNATION and infeasible:
        return f"Nothing is feasible, and the violation has stalled since {generation(stall.first)}"
    if stall.kind == STAGNATION:
        return _stagnation(run, stall.first, generation(stall.first))
    # The stretch may have begun while the population was still spread out.
    since = generation(max(stall.first, int(np.flatnonzero(~run.collapsed).max(initial=-1)) + 1))
    if infeasible:
        return f"Converged prematurely at {since}, with nothing feasible"
    if history.optimum is None:
        return f"Converged at {since}, perhaps prematurely: the optimum is not known"
    gap = run.best[-1] - history.optimum * history.signs[0]
    return f"Converged prematurely at {since}, and ended {number(gap, 3)} short of the optimum"


def _stagnation(run: _Run, first: int, since: str) -> str:
    """Small gains add up over a long stretch, so the sentence gives their total."""
    if run.front is not None:
        volume = np.maximum.accumulate(np.nan_to_num(run.front.volume))
        if run.front.volume[-1] < (1 - 5 * _SMALL_GAIN) * volume[-1]:
            return f"Stagnant since {since}, and the last front is worse than an earlier one"
        gain = 1 - volume[first] / volume[-1] if volume[-1] else 0.0
        added = f"{gain:.1%}" if gain >= 1e-3 else "under 0.1%"
        return f"The front has gained {added} since {since}: finished, or stuck"
    state = "still diverse, but " * bool(np.diff(run.history.offsets)[-1] > 1)
    if np.isinf(run.best[first]) or not _improved(run, first, len(run.best) - 1):
        return f"Stagnant since {since}: {state}no longer improving"
    before, after = distinct_numbers((run.best[[first, -1]] * run.history.signs[0]).tolist())
    return f"Stagnant since {since}: {state}the best has only gone from {before} to {after}"
