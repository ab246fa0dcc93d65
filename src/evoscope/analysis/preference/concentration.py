"""Which variables the best rows agree on, and where."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.wording import number_range
from evoscope.data.columns import MISSING, Column
from evoscope.data.results import Results, coded

_MOST_LEVELS = 3
# Kuiper's statistic exceeds this, over the root of the sample size, in 5% of random samples.
_CHANCE = 1.747


@dataclass(frozen=True)
class Concentration:
    """The range, or the few categories, where the best rows are most over-represented."""

    variable: str
    where: str
    spans: tuple[tuple[float, float], ...]
    """The same in the column's coded values."""
    best_share: float
    all_share: float
    matters: bool
    """Whether the gap between the two shares is more than randomly drawn rows would show."""

    @property
    def strength(self) -> float:
        """How much larger a share of the best rows than of all rows lies there, from 0 to 1."""
        return self.best_share - self.all_share


def group_size(ranked: int, top: int | None) -> int:
    """Return how many rows count as the best: `top`, but no more than a quarter, or they would mirror the table."""
    return min(ranked, top or 30, max(3, ranked // 4))


class Concentrations:
    """Compares groups of rows with the whole table. Each variable is sorted once."""

    def __init__(self, results: Results) -> None:
        self._columns = [coded(results).column(name) for name in results.variables]
        self._sorted = [np.sort(column.values) for column in self._columns]

    def of(self, rows: NDArray[np.intp]) -> tuple[Concentration, ...]:
        """Return every variable's concentration among `rows`, strongest first."""
        found = [_concentration(*pair, rows) for pair in zip(self._columns, self._sorted, strict=True)]
        return tuple(sorted(found, key=lambda one: -round(one.strength, 12)))


def _concentration(column: Column, everything: NDArray[np.float64], rows: NDArray[np.intp]) -> Concentration:
    values, counts = np.unique(column.values[rows], return_counts=True)
    best = counts / len(rows)
    below, through = (np.searchsorted(everything, values, side) / len(everything) for side in ("left", "right"))
    surplus = best - (through - below)
    if column.kind == "category":
        leading = np.argsort(-surplus, kind="stable")[:_MOST_LEVELS]
        chosen = np.sort([leading[0], *(level for level in leading[1:] if surplus[level] > 0 and counts[level] > 1)])
        where = ", ".join(column.labels[int(code)] for code in values[chosen])
        spans = tuple((float(code), float(code)) for code in values[chosen])
        best_share, all_share = best[chosen].sum(), (through - below)[chosen].sum()
    else:
        first, last = _best_interval(values, best, below, through)
        low, high = float(values[first]), float(values[last])
        where, spans = _describe(column, low, high), ((low, high),)
        best_share, all_share = best[first : last + 1].sum(), through[last] - below[first]
    chance = _CHANCE * np.sqrt(1 / len(rows) - 1 / len(everything))
    matters = bool(best_share - all_share > max(chance, 1e-9))
    return Concentration(column.name, where, spans, float(best_share), float(all_share), matters)


def _best_interval(
    values: NDArray[np.float64], best: NDArray[np.float64], below: NDArray[np.float64], through: NDArray[np.float64]
) -> tuple[int, int]:
    lead_before = np.cumsum(best) - best - below
    lowest_lead = np.minimum.accumulate(lead_before)
    # Missing values sort last, and form a range of their own.
    gains = np.cumsum(best) - through - np.where(np.isnan(values), lead_before, lowest_lead)
    last = int(gains.argmax())
    return (last if np.isnan(values[last]) else int(lead_before[: last + 1].argmin())), last


def _describe(column: Column, low: float, high: float) -> str:
    if np.isnan(low):
        return MISSING
    if column.kind == "ordinal":
        return "–".join(dict.fromkeys(column.labels[int(code)] for code in (low, high)))
    return number_range(low, high)
