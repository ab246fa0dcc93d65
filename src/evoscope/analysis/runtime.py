"""What the snapshots of a runtime file say about how a run went."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Borg names an operator alone; MOEA Framework adds the mutation that follows it.
_OPERATOR = re.compile(r"(?i)(SBX|DE|PCX|SPX|UNDX|UM|AMS?)(\+\w+)?")
_NEARLY = 0.99


@dataclass(frozen=True, eq=False)
class Runtime:
    """One run's snapshots, in order."""

    evaluations: NDArray[np.float64]
    hypervolume: NDArray[np.float64]
    operators: dict[str, NDArray[np.float64]]
    """Each operator's probability of being chosen."""
    facts: dict[str, NDArray[np.float64]]
    """The other numbers that each snapshot records."""
    skipped: int
    """The snapshots left out, because they belong to an earlier run or record no evaluations."""

    @property
    def summary(self) -> str:
        """When the run had nearly all of its hypervolume, and which operator it came to prefer."""
        if len(self.evaluations) == 1:
            text = f"One snapshot, after {self.evaluations[0]:,.0f} evaluations"
        elif not self.hypervolume.any():
            text = f"No feasible solution in {self.evaluations[-1]:,.0f} evaluations"
        else:
            reached = int(np.argmax(self.hypervolume >= _NEARLY * self.hypervolume.max()))
            text = (
                f"Hypervolume was still rising at the end, after {self.evaluations[-1]:,.0f} evaluations"
                if reached == len(self.evaluations) - 1
                else f"Hypervolume reached {_NEARLY:.0%} of its best after {self.evaluations[reached]:,.0f} of "
                f"{self.evaluations[-1]:,.0f} evaluations"
            )
        last = {name: shares[-1] for name, shares in self.operators.items() if np.isfinite(shares[-1])}
        leaders = [name for name, share in last.items() if share == max(last.values())]
        return (
            f"{text}; {leaders[0]} ends as the likeliest operator ({last[leaders[0]]:.0%})"
            if len(leaders) == 1
            else text
        )


def last_run(snapshots: pd.DataFrame) -> Runtime:
    """Return the last run in a table that has the columns "NFE" and "hypervolume"."""
    counts = pd.to_numeric(snapshots["NFE"], errors="coerce").to_numpy(dtype=float)
    rows = np.flatnonzero(np.isfinite(counts))
    if not len(rows):
        raise ValueError("No snapshot gives its NFE as a number. Check the file's //NFE= lines.")
    restarts = np.flatnonzero(np.diff(counts[rows]) < 0)
    rows = rows[restarts[-1] + 1 :] if len(restarts) else rows
    numbers = snapshots.iloc[rows].drop(columns="NFE").select_dtypes("number")
    columns = {str(name): numbers[name].to_numpy(dtype=float) for name in numbers}
    hypervolume = columns.pop("hypervolume")
    operators = {name.upper(): columns.pop(name) for name in list(columns) if _OPERATOR.fullmatch(name)}
    return Runtime(counts[rows], hypervolume, operators, columns, len(snapshots) - len(rows))
