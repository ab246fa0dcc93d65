"""The line that says what a table holds."""

import numpy as np

from evoscope.analysis.wording import number
from evoscope.data.names import counted
from evoscope.data.results import Results, coded

MAX_NAMED_OBJECTIVES = 4
VERBS = {"min": "minimise", "max": "maximise"}


def summary(results: Results) -> str:
    """Return the table's size and aims, with its front or, for one objective, its best value."""
    size, front = counted(len(results), "row"), np.flatnonzero(results.pareto)
    named = {verb: [name for name, own in results.objectives.items() if own == way] for way, verb in VERBS.items()}
    aims = "; ".join(f"{verb} {', '.join(names)}" for verb, names in named.items() if names)
    if len(results.objectives) == 1:
        table = coded(results)
        if not len(front):
            return f"{size}: {aims}. None is {'finished' if results.failed.all() else 'feasible'}"
        best = number(table.costs[front[0], 0] * table.signs[0], 5)
        where = table.label(int(front[0])) if len(front) == 1 else f"{len(front):,} rows"
        return f"{size}: {aims}. The best is {best}, in {where}"
    share = "all" if len(front) == len(results) > 1 else f"{len(front):,}"
    if len(results.objectives) > MAX_NAMED_OBJECTIVES:
        return f"{size}, {share} on the Pareto front of {len(results.objectives)} objectives"
    return f"{size}, {share} on the Pareto front: {aims}"
