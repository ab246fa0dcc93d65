"""Make neighbouring lines of a front alike, at no cost in stations or area.

Very many lines tie in both objectives, and a search returns an arbitrary one. Without this step, the tasks that move
between two lines would mostly be accidents of the search.
"""

import numba
import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
_HOT, _COLD = 1.0, 0.08
# A task that is nearly at the right station costs a little less, which gives the annealing a slope to follow.
_PER_STATION = 0.3


def align_lines(
    stations: _Integers, times: _Integers, areas: _Floats, cycle_time: int, links: _Integers, steps: int, seed: int
) -> _Integers:
    """Anneal the lines, given in the front's order, by moving and swapping tasks. `links` are precedences, from 0."""
    before, after = (_predecessors(pairs, len(times)) for pairs in (links, links[:, ::-1]))
    aligned = stations.copy()
    _anneal(aligned, times, areas, cycle_time, before, after, steps, np.random.default_rng(seed))
    return aligned if _moves(aligned) < _moves(stations) else stations


def _moves(stations: _Integers) -> int:
    return int((stations[1:] != stations[:-1]).sum())


def _predecessors(links: _Integers, tasks: int) -> _Integers:
    """Return a row for each task, padded with -1."""
    lists = [links[links[:, 1] == task, 0] for task in range(tasks)]
    table = np.full((tasks, max(map(len, lists))), -1)
    for row, found in zip(table, lists, strict=True):
        row[: len(found)] = found
    return table


@numba.njit(cache=True)
def _anneal(
    stations: _Integers,
    times: _Integers,
    areas: _Floats,
    cycle_time: int,
    before: _Integers,
    after: _Integers,
    steps: int,
    random: np.random.Generator,
) -> None:
    lines, tasks = stations.shape
    shape = (lines, stations.max() + 1)
    work, space, held = np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape, np.int64)
    for line in range(lines):
        for task in range(tasks):
            work[line, stations[line, task]] += times[task]
            space[line, stations[line, task]] += areas[task]
            held[line, stations[line, task]] += 1
    most_space = np.array([space[line].max() for line in range(lines)])
    last = np.array([stations[line].max() for line in range(lines)])
    for step in range(steps):
        line, task = int(random.random() * lines), int(random.random() * tasks)
        at = stations[line]
        earliest, latest = _window(at, before[task], after[task], last[line])
        old, new = at[task], earliest + int(random.random() * (latest - earliest + 1))
        if new == old:
            continue
        time, area, count, other = times[task], areas[task], 1, -1
        cost = _cost(stations, line, task, new) - _cost(stations, line, task, old)
        if random.random() < 0.75:
            other = int(random.random() * tasks)
            while at[other] != new:
                other = other + 1 if other + 1 < tasks else 0
            at[task] = new
            earliest, latest = _window(at, before[other], after[other], last[line])
            at[task] = old
            if not earliest <= old <= latest:
                continue
            time, area, count = time - times[other], area - areas[other], 0
            cost += _cost(stations, line, other, old) - _cost(stations, line, other, new)
        if (
            held[line, old] == count
            or max(work[line, new] + time, work[line, old] - time) > cycle_time
            or max(space[line, new] + area, space[line, old] - area) > most_space[line]
            or (cost > 0 and random.random() > np.exp(-cost / (_HOT + (_COLD - _HOT) * step / steps)))
        ):
            continue
        at[task] = new
        if other >= 0:
            at[other] = old
        for station, sign in ((new, 1), (old, -1)):
            work[line, station] += sign * time
            space[line, station] += sign * area
            held[line, station] += sign * count


@numba.njit(cache=True)
def _window(at: _Integers, before: _Integers, after: _Integers, last: int) -> tuple[int, int]:
    """Return the earliest and latest station that a task's precedences allow."""
    earliest, latest = 1, last
    for task in before:
        if task < 0:
            break
        earliest = max(earliest, at[task])
    for task in after:
        if task < 0:
            break
        latest = min(latest, at[task])
    return earliest, latest


@numba.njit(cache=True)
def _cost(stations: _Integers, line: int, task: int, station: int) -> float:
    """Return how far a task at `station` is from its place in the lines on either side."""
    cost = 0.0
    for neighbour in (line - 1, line + 1):
        if 0 <= neighbour < len(stations) and stations[neighbour, task] != station:
            cost += 1 + _PER_STATION * abs(stations[neighbour, task] - station)
    return cost
