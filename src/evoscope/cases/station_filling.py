"""Turn task priorities into an assembly line, one station at a time."""

import numba
import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]


@numba.njit(cache=True)
def fill_stations(
    priorities: _Floats,
    area_limits: _Floats,
    times: _Integers,
    areas: _Floats,
    cycle_time: int,
    starts: _Integers,
    successors: _Integers,
) -> tuple[_Integers, _Floats]:
    """Return each design's station per task, from 1, and its largest station area.

    A station takes the ready task of highest priority that fits, until none does. Task t's successors are
    `successors[starts[t]:starts[t + 1]]`. Every task must fit in an empty station.
    """
    designs, tasks = priorities.shape
    stations = np.zeros((designs, tasks), np.int64)
    largest = np.zeros(designs)
    predecessors = np.zeros(tasks, np.int64)
    for task in successors:
        predecessors[task] += 1
    ready = np.zeros(tasks, np.int64)
    for design in range(designs):
        priority = priorities[design]
        waiting = predecessors.copy()
        count = 0
        for task in range(tasks):
            if waiting[task] == 0:
                ready[count] = task
                count += 1
        station, time, area = 1, 0, 0.0
        while count:
            best = -1
            for slot in range(count):
                task = ready[slot]
                fits = time + times[task] <= cycle_time and area + areas[task] <= area_limits[design]
                if fits and (best < 0 or priority[task] > priority[ready[best]]):
                    best = slot
            if best < 0:
                station, time, area = station + 1, 0, 0.0
                continue
            task = ready[best]
            count -= 1
            ready[best] = ready[count]
            stations[design, task] = station
            time += times[task]
            area += areas[task]
            largest[design] = max(largest[design], area)
            for link in range(starts[task], starts[task + 1]):
                waiting[successors[link]] -= 1
                if waiting[successors[link]] == 0:
                    ready[count] = successors[link]
                    count += 1
    return stations, largest
