"""Rank the combinations of some factors by their outcome (Wang et al. 2020)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.compass.cells import Repeats, Term
from evoscope.analysis.compass.effects import Effects, find_effects
from evoscope.analysis.compass.factors import Factor, Outcome
from evoscope.analysis.compass.intervals import Aggregate, estimate

MAX_COMBINATIONS = 500_000


@dataclass(frozen=True, eq=False)
class CombinationRanking:
    """The slices of a compass: the combinations with an outcome, best first, then the failed, then those not run."""

    factors: tuple[Factor, ...]
    outcome: Outcome
    goal: str
    aggregate: str
    codes: NDArray[np.intp]
    """A row per factor, with the level of each slice."""
    slice_of: NDArray[np.intp]
    """The slice of each run."""
    value: NDArray[np.float64]
    """For each combination that has been run; NaN where all of its runs failed."""
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    runs: NDArray[np.intp]
    failed: NDArray[np.intp]
    stopped: NDArray[np.intp]
    """The runs that have no outcome and yet did not fail, such as pruned trials."""
    tied: NDArray[np.bool_]
    method: str
    effects: Effects

    @property
    def grid(self) -> int:
        """How many combinations the levels allow."""
        return math.prod(len(factor.levels) for factor in self.factors)

    @property
    def ranked(self) -> int:
        """How many combinations have an outcome."""
        return int(np.isfinite(self.value).sum())


def rank_combinations(
    factors: Sequence[Factor],
    outcome: Outcome,
    goal: str = "max",
    aggregate: Aggregate = "mean",
    seeds: NDArray[np.intp] | None = None,
    planned: bool = False,
    effects: Effects | None = None,
) -> CombinationRanking:
    """Aggregate and rank. Equal outcomes stay in the order of their levels.

    Combinations with no run get a slice if they are `planned`, or if they would take up half of the circle at most.
    The `effects` are worked out from the combinations, unless a model of the runs has given them.
    """
    shape = [len(factor.levels) for factor in factors]
    keys = np.zeros(len(outcome.values), dtype=np.int64)
    for factor in factors:
        if keys.max(initial=0) > 2**40:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(factor.levels) + factor.codes
    present, first, groups, runs = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    if len(present) > MAX_COMBINATIONS:
        raise ValueError(
            f"The factors make {len(present):,} combinations; the limit is {MAX_COMBINATIONS:,}. "
            "Use fewer factors, or bins."
        )
    sign, good = (1 if goal == "max" else -1), np.isfinite(outcome.values)
    scored, among = np.unique(groups[good], return_inverse=True)
    found = estimate(outcome.values[good], among, None if seeds is None else seeds[good], aggregate, sign)
    value, low, high = np.full((3, len(present)), np.nan)
    tied = np.zeros(len(present), dtype=bool)
    value[scored], low[scored], high[scored], tied[scored] = found.value, found.low, found.high, found.tied
    order = np.argsort(-sign * value, kind="stable")
    codes = np.array([factor.codes[first[order]] for factor in factors])
    if effects is None:
        effects = _unbinned_effects(factors, outcome, goal, aggregate, seeds)
    if effects is None:
        # An aggregate function may give no value for runs that have one.
        kept = np.isfinite(found.value)
        repeats = found.repeats and (
            found.repeats if kept.all() else Repeats(found.repeats.count[kept], found.repeats.spread[kept])
        )
        levels = np.array([factor.codes[first[scored[kept]]] for factor in factors])
        effects = find_effects(levels, shape, sign * found.value[kept], repeats)
    if len(present) < math.prod(shape) <= (MAX_COMBINATIONS if planned else 2 * len(present)):
        absent = np.setdiff1d(np.arange(math.prod(shape)), present, assume_unique=True)
        codes = np.hstack([codes, np.array(np.unravel_index(absent, shape))])
    excused = np.logical_or.reduce([np.zeros_like(good), *outcome.stopped.values()])
    failed, stopped = (np.bincount(groups[some], minlength=len(present)) for some in (~good & ~excused, excused))
    name = aggregate if isinstance(aggregate, str) else getattr(aggregate, "__name__", "<function>")
    return CombinationRanking(
        tuple(factors),
        outcome,
        goal,
        "aggregated" if name.startswith("<") else name,
        codes,
        np.argsort(order)[groups],
        value[order],
        low[order],
        high[order],
        runs[order],
        failed[order],
        stopped[order],
        tied[order],
        found.method,
        effects,
    )


def _unbinned_effects(
    factors: Sequence[Factor], outcome: Outcome, goal: str, aggregate: Aggregate, seeds: NDArray[np.intp] | None
) -> Effects | None:
    """Return the effects of a grid's own levels, where some were binned. Binning is only for drawing."""
    whole = [factor.unbinned or factor for factor in factors]
    size = min(len(outcome.values), math.prod(len(factor.levels) for factor in whole))
    if whole == list(factors) or size > MAX_COMBINATIONS:
        return None
    effects = rank_combinations(whole, outcome, goal, aggregate, seeds).effects
    best = [
        None if level is None else int(factor.codes[fine.codes == level][0])
        for level, factor, fine in zip(effects.best, factors, whole, strict=True)
    ]
    return replace(effects, best=best)


def ranking_table(ranking: CombinationRanking, frame: pd.DataFrame, order: Sequence[str]) -> pd.DataFrame:
    """Return a row for each combination that was run, with the levels as `frame` has them."""
    first = np.unique(ranking.slice_of, return_index=True)[1]
    factors = {factor.name: factor for factor in ranking.factors}
    columns = {}
    for name in order:
        if factors[name].binned:
            columns[name] = pd.Series(factors[name].levels, dtype=object).iloc[factors[name].codes[first]]
        else:
            columns[name] = frame[name].iloc[first]
    table = pd.DataFrame({name: column.reset_index(drop=True) for name, column in columns.items()})
    table[ranking.outcome.name] = ranking.value
    for name in ("low", "high", "runs", "failed", "tied"):
        free = name
        while free in table:
            free += "_"
        table[free] = getattr(ranking, name)
    return table


def effects_table(ranking: CombinationRanking, order: Sequence[str]) -> pd.DataFrame:
    """Return a row for each factor, in the given order, and then for each pair."""
    factors, effects = ranking.factors, ranking.effects
    place = [order.index(factor.name) for factor in factors]
    terms = sorted(effects.shares, key=lambda term: (len(term), sorted(place[at] for at in term)))
    best = np.full(len(terms), None, dtype=object)
    for at, code in enumerate(effects.best):
        best[place[at]] = None if code is None else factors[at].levels[code]

    def name(term: Term) -> str:
        return " × ".join(order[at] for at in sorted(place[at] for at in term))

    names = list(map(name, terms))
    table = pd.DataFrame({"share": [effects.shares[term] for term in terms]}, index=pd.Index(names, name="term"))
    table["best"] = pd.Series(best, index=table.index, dtype=object)
    table["unsure"] = [term in effects.unsure for term in terms]
    table["p"] = [effects.p.get(term, np.nan) for term in terms]
    table["significant"] = [effects.significant(term) for term in terms]
    aliases = [tuple(map(name, effects.aliases.get(term, ()))) for term in terms]
    table["aliases"] = pd.Series(aliases, index=table.index, dtype=object)
    return table
