"""Collect a run's generations as they happen, and turn them into a History."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.history_table import RESERVED
from evoscope.readers.history import History


class GenerationLog:
    """Plain arrays for each generation of a run on a pymoo problem."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._generations: list[tuple[NDArray[Any], ...]] = []
        self.rows = 0

    def add(
        self,
        individuals: NDArray[np.integer],
        designs: NDArray[Any],
        objectives: NDArray[np.float64],
        violation: NDArray[np.float64],
        parents: NDArray[np.integer],
        trials: int,
    ) -> None:
        """Keep a copy of one generation. `parents` has a row of names for each individual, padded with -1."""
        size = len(individuals)
        number, tried = np.full(size, len(self._generations)), np.full(size, trials)
        self._generations.append(
            tuple(np.array(part) for part in (number, individuals, designs, objectives, violation, tried, parents))
        )
        self.rows += size

    def history(self, notices: Sequence[str] = ()) -> History:
        """Return everything that was added."""
        *plain, parents = zip(*self._generations, strict=True)
        generation, individual, designs, objectives, violation, trials = map(np.concatenate, plain)
        variables = _variables(designs)
        goals = ["fitness"] if objectives.shape[1] == 1 else [f"f{i + 1}" for i in range(objectives.shape[1])]
        taken = {*RESERVED, *goals}
        variables.columns = [
            f"x_{name}" if name.casefold() in taken or name.casefold().startswith("parent") else name
            for name in map(str, variables.columns)
        ]
        columns = {"generation": generation, "individual": individual, "trials": trials}
        columns |= dict(zip(goals, objectives.T, strict=True))
        if self._problem.has_constraints():
            columns["violation"] = violation
        width = max(block.shape[1] for block in parents)
        padded = [np.pad(block, ((0, 0), (0, width - block.shape[1])), constant_values=-1) for block in parents]
        columns |= {f"parent_{i}": names for i, names in enumerate(np.concatenate(padded).T, 1)}
        table = pd.concat([pd.DataFrame(columns), variables], axis=1)
        return History(table, goals, list(variables.columns), optimum=_known_optimum(self._problem), notices=notices)


def _variables(designs: NDArray[Any]) -> pd.DataFrame:
    if isinstance(designs[0], dict):
        return pd.DataFrame(list(designs), dtype=object)
    return pd.DataFrame(designs.reshape(len(designs), -1)).rename(columns=lambda i: f"x{i + 1}")


def _known_optimum(problem: Any) -> float | None:
    """Return the best fitness that a test problem states. Fronts are not asked for: pymoo downloads some."""
    if problem.n_obj != 1:
        return None
    try:
        best = float(np.min(problem.pareto_front()))
    except Exception:  # A problem is free not to know its optimum, in whatever way, and the run must not be lost.
        return None
    return best if np.isfinite(best) else None
