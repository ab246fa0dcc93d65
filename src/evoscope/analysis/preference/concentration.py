"""Which variables the best rows agree on, and where."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.conditions import is_set, parents
from evoscope.analysis.preference.own_effects import own_effect_p_values
from evoscope.analysis.preference.scoring import Scores
from evoscope.analysis.wording import number_range
from evoscope.data.columns import MISSING, Column
from evoscope.data.results import Results, coded

MAX_TESTED = 50
_MAX_LEVELS = 3
# Kuiper's statistic exceeds this, over the root of the sample size, in 5% of random samples.
_CHANCE = 1.747
# In standard errors. Kuiper's bound is far too strict for a category that holds most rows.
_CHANCE_OF_A_SHARE = 2.6
_LEVEL = 0.05
_MODELLED_ROWS = 600
_MIN_GROUP = 3


@dataclass(frozen=True)
class Concentration:
    """The range, or the few categories, where the best rows are most over-represented."""

    variable: str
    where: str
    spans: tuple[tuple[float, float], ...]
    """The same in the column's coded values."""
    best_share: float
    all_share: float
    strength: float
    """How much larger the first share is than the second, times the share of the best rows that set the variable."""
    matters: bool
    """Whether the gap is more than chance, and the variable bears on the score once the others are known."""
    parent: str | None = None
    """The variable that decides whether this one is set. The shares are then those of the rows that set it."""


@dataclass(frozen=True)
class Settings:
    """What the best rows share."""

    group_size: int
    """How many rows count as the best."""
    concentrations: tuple[Concentration, ...]
    """The strongest first."""
    variables: tuple[str, ...]
    """Every variable, in the same order."""


def group_size(ranked: int, top: int | None) -> int:
    """Return how many rows count as the best: `top`, but no more than a quarter, or they would mirror the table."""
    return min(ranked, top or 30, max(_MIN_GROUP, ranked // 4))


class Concentrations:
    """Compares the best rows with the whole table. Each variable is sorted once."""

    def __init__(self, results: Results) -> None:
        self._columns = [coded(results).column(name) for name in results.variables]
        self._parents = parents(self._columns, np.flatnonzero(~results.failed))
        self._used = [is_set(column) if column.name in self._parents else None for column in self._columns]
        self._sorted = [
            np.sort(column.values if used is None else column.values[used])
            for column, used in zip(self._columns, self._used, strict=True)
        ]
        self._plain = np.array(
            [column.kind == "number" and not np.isnan(column.values).any() for column in self._columns], dtype=bool
        )

    def of(self, scores: Scores, top: int | None, complete: bool = False) -> Settings:
        """Return where the best rows gather: on the strongest variables or, if `complete`, on all."""
        best = scores.order[: group_size(len(scores.order), top)].astype(np.intp)
        if not len(best):
            return Settings(0, (), ())
        places = np.argsort(-np.round(self._strengths(best), 12), kind="stable").tolist()
        found = [self._concentration(place, best) for place in places[: None if complete else MAX_TESTED]]
        p_values = np.ones(len(found))
        if any(one.matters for one in found[:MAX_TESTED]):
            rows, tested = _modelled_rows(scores, best), places[:MAX_TESTED]
            columns, used = [self._columns[place] for place in tested], [self._used[place] for place in tested]
            p_values[: len(tested)] = own_effect_p_values(columns, used, rows, scores.values[rows])
        found = [
            replace(one, matters=False) if one.matters and p > _LEVEL / len(places) else one
            for one, p in zip(found, p_values, strict=True)
        ]
        return Settings(len(best), tuple(found), tuple(self._columns[place].name for place in places))

    def _strengths(self, best: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return every variable's strength. Those that are numbers without gaps, often hundreds, are done together."""
        strengths, plain = np.zeros(len(self._columns)), np.flatnonzero(self._plain)
        for place in np.flatnonzero(~self._plain):
            strengths[place] = self._concentration(int(place), best).strength
        if len(plain):
            values = np.sort([self._columns[place].values[best] for place in plain])
            below, through = (
                np.array(
                    [self._sorted[place].searchsorted(own, side) for place, own in zip(plain, values, strict=True)]
                )
                / len(self._sorted[plain[0]])
                for side in ("left", "right")
            )
            shares = np.arange(len(best) + 1) / len(best)
            strengths[plain] = (shares[1:] - through - np.minimum.accumulate(shares[:-1] - below, axis=1)).max(axis=1)
        return strengths

    def _concentration(self, place: int, group: NDArray[np.intp]) -> Concentration:
        column, everything, used = self._columns[place], self._sorted[place], self._used[place]
        rows, parent = group if used is None else group[used[group]], self._parents.get(column.name)
        if len(rows) < min(_MIN_GROUP, len(group)):
            return Concentration(column.name, "seldom set" if len(rows) else "not set", (), 0, 0, 0, False, parent)
        values, counts = np.unique(column.values[rows], return_counts=True)
        best = counts / len(rows)
        below, through = (everything.searchsorted(values, side) / len(everything) for side in ("left", "right"))
        if column.kind == "category":
            surplus = best - (through - below)
            leading = np.argsort(-surplus, kind="stable")[:_MAX_LEVELS]
            chosen = np.sort(
                [leading[0], *(level for level in leading[1:] if surplus[level] > 0 and counts[level] > 1)]
            )
            where = ", ".join(column.labels[int(code)] for code in values[chosen])
            spans = tuple((float(code), float(code)) for code in values[chosen])
            best_share, all_share = float(best[chosen].sum()), float((through - below)[chosen].sum())
        else:
            first, last = _best_interval(values, best, below, through)
            low, high = float(values[first]), float(values[last])
            where, spans = _describe(column, low, high), ((low, high),)
            best_share, all_share = float(best[first : last + 1].sum()), float(through[last] - below[first])
        critical = _CHANCE
        if column.kind == "category":
            critical = _CHANCE_OF_A_SHARE * (all_share * max(1 - all_share, 0)) ** 0.5
        gap, chance = best_share - all_share, critical * (1 / len(rows) - 1 / len(everything)) ** 0.5
        strength, matters = gap * (len(rows) / len(group)), gap > max(chance, 1e-9)
        return Concentration(column.name, where, spans, best_share, all_share, strength, matters, parent)


def _modelled_rows(scores: Scores, best: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return every row of a small table; of a large one, the best and an even spread of the others."""
    size = len(scores.values)
    unscored = np.flatnonzero(np.isinf(scores.values)) if len(scores.order) < size else best[:0]
    step = -(-size // _MODELLED_ROWS)
    leaders = best[:: 1 + len(best) // _MODELLED_ROWS]
    return np.concatenate([leaders, scores.order[len(best) :: step], unscored[::step]])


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
