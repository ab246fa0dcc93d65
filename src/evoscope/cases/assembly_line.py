"""Time and space assembly line balancing (Chica et al. 2010): fewest stations against least area."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover

from evoscope.cases.alb_file import read_alb
from evoscope.cases.front_search import search_front
from evoscope.cases.inputs import FilePath, whole_number
from evoscope.cases.line_alignment import align_lines
from evoscope.cases.station_filling import fill_stations
from evoscope.data.results import Results

_ALIGNING_STEPS = 500  # For each evaluation of the search, so that the two stages take about as long.
_MAX_ALIGNING_STEPS = 200_000_000  # The compiled loop cannot be interrupted.


class AssemblyLine(Problem):
    """Assign the tasks of an `.alb` or `.IN2` file to stations, minimising their number and the area of the largest.

    A design is a priority per task, then a limit on station area, all from 0 to 1. Every design gives a valid line.

    Parameters
    ----------
    path : path
        A file in either format of Scholl's benchmark set.
    areas : list of float, optional
        One area per task. By default, the task times reversed.
    cycle_time : int, optional
        Replaces the file's. An `.IN2` file has none, so needs this.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> import evoscope as es
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "line.IN2").write_text("\\n".join(["3", "6", "2", "5", "1,2", "1,3"]))
    ...     line = es.cases.AssemblyLine(Path(folder, "line.IN2"), cycle_time=7)
    >>> line.precedences
    [(1, 2), (1, 3)]
    """

    cycle_time: int
    """The most work that one station may hold."""
    times: NDArray[np.int64]
    """Each task's time, task 1 first."""
    areas: NDArray[np.float64]
    """Each task's area, task 1 first."""
    precedences: list[tuple[int, int]]
    """Pairs of task numbers: the first task may not be at a later station than the second."""

    def __init__(self, path: FilePath, *, areas: Sequence[float] | None = None, cycle_time: int | None = None) -> None:
        instance = read_alb(path, None if cycle_time is None else whole_number(cycle_time, "cycle_time", 1, 10**12))
        self.cycle_time, self.precedences = instance.cycle_time, instance.precedences
        self.times = np.array(instance.times, dtype=np.int64)
        self.areas = _checked_areas(self.times[::-1] if areas is None else areas, len(self.times))
        self._links = np.array(sorted(self.precedences), dtype=np.int64).reshape(-1, 2) - 1
        self._starts = np.searchsorted(self._links[:, 0], np.arange(len(self.times) + 1)).astype(np.int64)
        self._successors = self._links[:, 1].copy()
        super().__init__(n_var=len(self.times) + 1, n_obj=2, xl=0.0, xu=1.0)

    def solve(self, *, evaluations: int = 20_000, seed: int = 1) -> Results:
        """Search with NSGA-II, then make neighbouring lines as alike as their stations and area allow.

        Parameters
        ----------
        evaluations : int, default 20,000
            The search's budget.
        seed : int, default 1
            Fixes the search.

        Returns
        -------
        Results
            The front, with a variable per task that holds its station, from 1.

        Examples
        --------
        >>> from pathlib import Path
        >>> import evoscope as es
        >>> _ = Path("line.IN2").write_text("\\n".join(["3", "6", "2", "5", "1,2", "1,3"]))
        >>> front = es.cases.AssemblyLine("line.IN2", cycle_time=7).solve(evaluations=200)
        >>> int(front.frame["stations"].min())
        2
        """
        designs = search_front(self, evaluations, seed, crossover=TwoPointCrossover(), mutation=_Reprioritise())
        steps = min(_ALIGNING_STEPS * int(evaluations), _MAX_ALIGNING_STEPS)
        stations = align_lines(
            self._decode(designs)[0], self.times, self.areas, self.cycle_time, self._links, steps, seed
        )
        largest = np.array([np.bincount(line, self.areas).max() for line in stations])
        # Aligning can shrink a line's area until it beats a line with more stations.
        kept = largest < np.minimum.accumulate([np.inf, *largest[:-1]])
        stations, largest = stations[kept], largest[kept]
        whole = bool((self.areas % 1 == 0).all() and self.areas.sum() < 2**53)
        objectives = pd.DataFrame({"stations": stations.max(axis=1), "area": largest.astype(int if whole else float)})
        tasks = pd.DataFrame(stations, columns=[f"task {task + 1}" for task in range(len(self.times))])
        return Results(pd.concat([objectives, tasks], axis=1), ["stations", "area"])

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        stations, largest = self._decode(x)
        out["F"] = np.column_stack([stations.max(axis=1), largest])

    def _decode(self, designs: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        keys = np.asarray(designs, dtype=np.float64)
        if not np.isfinite(keys).all():
            raise ValueError("A design holds a missing or infinite value. Give numbers from 0 to 1.")
        # The margin lets the loosest limit hold everything, whatever the rounding of the sum.
        least, most = self.areas.max(), self._most_area() * (1 + 1e-9)
        limits = least + (most - least) * np.clip(keys[:, -1], 0, 1) ** 2
        priorities = np.ascontiguousarray(keys[:, :-1])
        return fill_stations(
            priorities, limits, self.times, self.areas, self.cycle_time, self._starts, self._successors
        )

    def _most_area(self) -> float:
        """A bound on any station's area: fill one cycle with the tasks that take most area for their time."""
        order = np.argsort(-self.areas / np.maximum(self.times, 1e-9), kind="stable")
        started = np.cumsum(self.times[order]) - self.times[order] <= self.cycle_time
        return max(float(self.areas[order][started].sum()), float(self.areas.max()))


class _Reprioritise(Mutation):
    """Redraw a few priorities, and nudge the area limit of half the designs by a step of any scale."""

    def _do(self, problem: Problem, X: NDArray[np.float64], *, random_state: Any, **kwargs: Any) -> NDArray[np.float64]:
        changed = np.where(random_state.random(X.shape) < 3 / problem.n_var, random_state.random(X.shape), X)
        steps = random_state.normal(size=len(X)) * 10 ** random_state.uniform(-3, -0.7, len(X))
        changed[:, -1] = np.clip(X[:, -1] + steps * (random_state.random(len(X)) < 0.5), 0, 1)
        return changed


def _checked_areas(areas: ArrayLike, tasks: int) -> NDArray[np.float64]:
    try:
        values = np.array(areas, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"areas must be a list of numbers, one per task: {error}.") from error
    if values.shape != (tasks,):
        raise ValueError(f"areas must list one number for each of the {tasks} tasks, not {values.size}.")
    wrong = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(wrong):
        raise ValueError(f"areas gives task {wrong[0] + 1} an area of {values[wrong[0]]}. Give a number of 0 or more.")
    return values
