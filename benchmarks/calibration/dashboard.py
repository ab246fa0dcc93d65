"""What the comparison and the report say of a row.

These sentences describe the table and infer nothing, so none may ever be wrong. Each is checked against a plain loop
over the rows, on tables of 40 rows with two minimised objectives, a maximised one and a constraint: uniform noise, few
repeated values, and a converged population whose values differ only from the twelfth digit on.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.calibration import Rate
from evoscope.views.dashboard.comparison import compare
from evoscope.views.dashboard.report.record import standing

TITLE = "Comparison and report"
_SIGNS = np.array([1, -1, 1])
_TABLES = {
    "noise": lambda generator: generator.random((40, 3)),
    "repeated values": lambda generator: generator.integers(0, 3, (40, 3)).astype(float),
    "converged": lambda generator: 1 + 1e-12 * generator.integers(0, 9, (40, 3)),
}


def _checks(values: np.ndarray, feasible: np.ndarray) -> Iterator[tuple[str, bool, bool]]:
    """Yield each sentence, whether it is true, and whether it was said."""
    frame = pd.DataFrame(values, columns=list("abc")).assign(g=np.where(feasible, 0, 1))
    results, costs = es.Results(frame, {"a": "min", "b": "max", "c": "min"}, constraints=["g"]), values * _SIGNS
    lines = compare(results, range(len(frame)))
    for row, own in enumerate(costs):
        dominated = any((other <= own).all() and (other < own).any() for other in costs[feasible])
        said = "It is on the Pareto front." in standing(results, row, {}, [])
        yield "It is on the Pareto front", bool(feasible[row]) and not dominated, said
        for line, cost, baseline in zip(lines, own, costs[0], strict=False):
            yield "… better", bool(cost < baseline), line.cells[row].effect == "better"
            yield "… worse", bool(cost > baseline), line.cells[row].effect == "worse"


def run(quick: bool) -> Iterator[Rate]:
    for kind, make in _TABLES.items():
        counts: Counter[tuple[str, bool, bool]] = Counter()
        for generator in map(np.random.default_rng, range(3 if quick else 50)):
            counts.update(_checks(make(generator), generator.random(40) < 0.8))
        for sentence in sorted({sentence for sentence, _, _ in counts}):
            hits, misses, alarms, silences = (counts[sentence, true, said] for true in (1, 0) for said in (1, 0))
            yield Rate(sentence, f"{kind}, where false", alarms, alarms + silences, at_most=0)
            yield Rate(sentence, f"{kind}, where true", hits, hits + misses, at_least=1)
