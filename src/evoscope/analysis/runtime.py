"""What the snapshots of a runtime file, or of an optimiser's run, say about how it went."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.hypervolume import MAX_OBJECTIVES, Costs, distance_trace, hypervolume_trace

# Borg names an operator alone; MOEA Framework adds the mutation that follows it.
_OPERATOR = re.compile(r"(?i)(SBX|DE|PCX|SPX|UNDX|UM|AMS?)(\+\w+)?")
_NEARLY = 0.99
_LAST_STRETCH = 0.2
_CLEAR_LEAD = 0.05


@dataclass(frozen=True, eq=False)
class Runtime:
    """One run's snapshots, in order."""

    evaluations: NDArray[np.float64]
    hypervolume: NDArray[np.float64]
    distance: NDArray[np.float64] | None
    """To the final front; None where the snapshots' solutions are not known."""
    operators: dict[str, NDArray[np.float64]]
    """Each operator's probability of being chosen."""
    facts: dict[str, NDArray[np.float64]]
    """The other numbers that each snapshot records."""
    skipped: int
    """The snapshots left out, because they belong to an earlier run or record no evaluations."""
    summary: str
    """Whether the run had settled, and which operator it came to prefer."""


def last_run(snapshots: pd.DataFrame, fronts: Sequence[Costs] = (), reference: Costs | None = None) -> Runtime:
    """Return the last run in a table with the column "NFE". Without a front for each row, it needs "hypervolume"."""
    counts = pd.to_numeric(snapshots["NFE"], errors="coerce").to_numpy(dtype=float)
    rows = np.flatnonzero(np.isfinite(counts))
    if not len(rows):
        raise ValueError("No snapshot gives its NFE as a number. Check the file's //NFE= lines.")
    restarts = np.flatnonzero(np.diff(counts[rows]) < 0)
    rows = rows[restarts[-1] + 1 :] if len(restarts) else rows
    numbers = snapshots.iloc[rows].drop(columns="NFE").select_dtypes("number")
    columns = {str(name): numbers[name].to_numpy(dtype=float) for name in numbers}
    volume = own_volume = columns.pop("hypervolume")
    distance = None
    if fronts:
        kept = [fronts[row] for row in rows.tolist()]
        volume = own_volume = hypervolume_trace(kept)
        distance = distance_trace(kept)
        if reference is not None:
            volume = hypervolume_trace(kept, reference)
    operators = {name.upper(): columns.pop(name) for name in list(columns) if _OPERATOR.fullmatch(name)}
    # A distant reference point makes every run look settled, so the run is judged in its own box.
    growth = _growth(counts[rows], own_volume, "Hypervolume" if reference is None else "In its own box, hypervolume")
    if own_volume.any() and not volume.any():
        growth = "No solution is better than the reference point in every objective"
    summary = "; ".join(filter(None, [growth, _favourite(operators)]))
    return Runtime(counts[rows], volume, distance, operators, columns, len(snapshots) - len(rows), summary)


def _growth(evaluations: NDArray[np.float64], volume: NDArray[np.float64], subject: str) -> str:
    total = f"{evaluations[-1]:,.0f} evaluations"
    if len(evaluations) == 1:
        return f"One snapshot, after {total}"
    if np.isnan(volume).any():
        return f"Hypervolume is not measured for over {MAX_OBJECTIVES} objectives"
    if not volume.any():
        return f"No feasible solution in {total}"
    short = volume < _NEARLY * volume.max()
    if short[-1]:
        peak, loss = evaluations[volume.argmax()], 1 - volume[-1] / volume.max()
        return f"{subject} peaked after {peak:,.0f} of {total}, and ended {loss:.0%} lower"
    if not short.any():
        return f"{subject} was within 1% of its best from the first snapshot, after {evaluations[0]:,.0f} of {total}"
    since = evaluations[np.flatnonzero(short)[-1] + 1]
    early = evaluations <= (1 - _LAST_STRETCH) * evaluations[-1]
    if since > evaluations[early].max(initial=0):
        return (
            f"{subject} was still {'rising' if short[early].all() else 'going up and down'} at the end, after {total}"
        )
    return f"{subject} stayed within 1% of its best from {since:,.0f} of {total}"


def _favourite(operators: dict[str, NDArray[np.float64]]) -> str:
    last = sorted(((shares[-1], name) for name, shares in operators.items() if np.isfinite(shares[-1])), reverse=True)
    if len(last) < 2 or last[0][0] - last[1][0] < _CLEAR_LEAD:
        return ""
    return f"{last[0][1]} ends as the likeliest operator ({last[0][0]:.0%})"
