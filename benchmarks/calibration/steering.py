"""What a steered search says that it gained.

Each search has 400 evaluations of a problem with four variables, whose front is the line f1 + f2 = 1. A table is either
exactly on that front, so that nothing can beat it, or 0.2 behind it. A limit is either one that the front meets or one
that no design can. The other problem has the same shape, with one objective a tenth of its range higher. Rounded
tables have four decimals, as a file might.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem

import evoscope as es
from benchmarks.calibration import Rate
from evoscope.search.steering import Region, Steering

TITLE = "Search here"


class _Line(Problem):
    def __init__(self, offset: float = 0.0) -> None:
        super().__init__(n_var=4, n_obj=2, xl=0, xu=1)
        self._offset = offset

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1:].sum(axis=1) + self._offset])


def _summary(seed: int, behind: float, limit: float = 0.6, offset: float = 0.0, decimals: int = 16) -> str:
    random = np.random.default_rng(seed)
    designs = np.column_stack([random.random(30), behind * random.dirichlet(np.ones(3), 30)])
    frame = pd.DataFrame(np.hstack([designs, _Line().evaluate(designs)]), columns=["x1", "x2", "x3", "x4", "f1", "f2"])
    results = es.Results(frame.round(decimals), ["f1", "f2"])
    return Steering(_Line(offset), results).search(results, Region(limits={"f2": limit}), 400, seed).summary


def run(quick: bool) -> Iterator[Rate]:
    seeds = range(10 if quick else 60)

    def rate(sentence: str, data: str, says: Callable[[str], bool], hit: bool, **case: Any) -> Rate:
        count = sum(says(_summary(seed, **case)) for seed in seeds)
        return Rate(sentence, data, count, len(seeds), None if hit else 0.0, 0.9 if hit else None)

    def saying(*phrases: str) -> Callable[[str], bool]:
        return lambda summary: any(phrase in summary for phrase in phrases)

    beat, missed, care = saying("They beat", "It beats"), saying("no feasible design was reached"), saying("Take care")
    yield rate("They beat the best rows", "A table on the front", beat, False, behind=0)
    yield rate("They beat the best rows", "A table behind the front", beat, True, behind=0.2)
    yield rate(
        "No feasible design was reached",
        "A limit that only new designs can meet",
        missed,
        False,
        behind=0.2,
        limit=0.15,
    )
    yield rate("No feasible design was reached", "A limit that none can meet", missed, True, behind=0.2, limit=-0.1)
    yield rate("The problem did not make the table", "Its own table, rounded", care, False, behind=0.2, decimals=4)
    yield rate("The problem did not make the table", "Another problem", care, True, behind=0.2, offset=0.1)
