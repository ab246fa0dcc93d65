"""Each combination's outcome, its 95% interval, and whether it can be told apart from the best.

Runs of one combination that share a seed, as they do once a factor is dropped, are not independent. So errors are
reckoned between seeds: a cluster-robust error for means, and an effective number of runs for frequencies and medians.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from evoscope.analysis.compass.cells import Floats, Repeats
from evoscope.analysis.drivers.importance import RISK
from evoscope.data.columns import is_missing, is_number

MAX_BOOTSTRAPPED = 200
_RESAMPLES = 100
_MAX_BORROWED = 20

Aggregate = str | Callable[[pd.Series], Any]


@dataclass(frozen=True, eq=False)
class Estimates:
    """One entry per combination. `low` and `high` are NaN without repeats."""

    value: Floats
    low: Floats
    high: Floats
    tied: NDArray[np.bool_]
    method: str
    repeats: Repeats | None = None


class _Runs:
    """Scores sorted by combination and then by size, so that no result depends on the order of the rows."""

    def __init__(self, values: Floats, groups: NDArray[np.intp], seeds: NDArray[np.intp] | None) -> None:
        order = np.lexsort((values, groups))
        self.values, self.groups = values[order], groups[order]
        self.count = np.bincount(groups)
        self.start = np.cumsum(self.count) - self.count
        self.units, self.seeds = np.arange(len(values)), None
        if seeds is not None:
            seeds = seeds[order]
            one_seed = np.minimum.reduceat(seeds, self.start) == np.maximum.reduceat(seeds, self.start)
            self.seeds = None if (one_seed & (self.count > 1)).any() else seeds
            seeds = np.where(one_seed[self.groups], self.units, seeds)
            self.units = np.unique(self.groups * (seeds.max() + 1) + seeds, return_inverse=True)[1]
        self.group_of_unit = np.zeros(self.units.max() + 1, dtype=np.intp)
        self.group_of_unit[self.units] = self.groups
        self.repeats = np.bincount(self.group_of_unit)
        self.freedom = np.where(self.repeats > 1, self.repeats - 1.0, np.nan)
        distinct, at = np.unique(self.freedom, return_inverse=True)
        self.t = special.stdtrit(distinct, 1 - RISK / 2)[at]

    def mean(self, values: Floats) -> Floats:
        # Measured from the first run, equal runs give exactly their own value.
        first = values[self.start]
        shifted = first + np.add.reduceat(values - first[self.groups], self.start) / self.count
        return np.where(first == np.rint(first), np.add.reduceat(values, self.start) / self.count, shifted)

    def error(self, values: Floats) -> Floats:
        """Return the standard error of each mean."""
        off = np.bincount(self.units, values - self.mean(values)[self.groups])
        size = np.abs(off).max() or 1.0
        squares = np.bincount(self.group_of_unit, (off / size) ** 2)
        return size * np.sqrt(squares * self.repeats / self.freedom) / self.count

    def scatter(self) -> Repeats:
        """Return how the repeats scatter about their means."""
        off = np.bincount(self.units, self.values - self.mean(self.values)[self.groups])
        seed = None
        if self.seeds is not None:
            seed = np.zeros(len(off), dtype=np.intp)
            seed[self.units] = self.seeds
            seed = (np.cumsum(np.bincount(seed) > 0) - 1)[seed]
        spread, binary = self.error(self.values) * np.sqrt(self.repeats), bool(np.isin(self.values, (0, 1)).all())
        residuals = off * (self.repeats / self.count)[self.group_of_unit]
        return Repeats(self.repeats, spread, True, binary, residuals, self.group_of_unit, seed)

    def effective(self, hits: Floats) -> Floats:
        """Return how many independent runs would pin a frequency down as well as these do."""
        share = self.mean(hits)
        worth = np.nan_to_num(share * (1 - share) / self.error(hits) ** 2, nan=0.0)
        return np.rint(np.clip(worth, self.repeats, self.count))

    def nth(self, position: NDArray[Any]) -> Floats:
        return self.values[self.start + position.astype(np.intp)]


def estimate(
    values: Floats, groups: NDArray[np.intp], seeds: NDArray[np.intp] | None, aggregate: Aggregate, sign: int
) -> Estimates:
    """Aggregate finite `values` by `groups`, which count from 0 without gaps. `sign` is 1 where higher is better."""
    if not len(values):
        return Estimates(values, values, values, np.zeros(0, dtype=bool), "")
    runs = _Runs(values, groups, seeds)
    with np.errstate(invalid="ignore", divide="ignore"):
        if callable(aggregate):
            value, low, high = _bootstrapped(
                runs, np.lexsort((np.arange(len(groups)), groups)), values, aggregate, sign
            )
            method = "bootstrap"
        elif aggregate == "median":
            value, low, high = _medians(runs)
            method = "order statistics"
        elif np.isin(values, (0, 1)).all():
            return replace(_frequencies(runs, sign), repeats=runs.scatter())
        else:
            value, margin = runs.mean(runs.values), runs.t * runs.error(runs.values)
            low, high, method = value - margin, value + margin, "Student's t"
        spread = (high - low) / 2 / runs.t * np.sqrt(runs.repeats)
        repeats = runs.scatter() if aggregate == "mean" else Repeats(runs.repeats, spread)
        return Estimates(value, low, high, _welch_ties(runs, value, low, high, sign), method, repeats)


def _medians(runs: _Runs) -> tuple[Floats, Floats, Floats]:
    value = runs.nth((runs.count - 1) // 2) / 2 + runs.nth(runs.count // 2) / 2
    worth = runs.effective((runs.values <= value[runs.groups]).astype(float))
    sizes, at = np.unique(worth.astype(int), return_inverse=True)
    depth = np.array([(special.bdtr(np.arange(size), size, 0.5) <= RISK / 2).sum() for size in sizes])[at]
    outside = np.maximum(depth - 1, 0) * runs.count // worth
    # Even the whole range of five runs misses the median too often, so there normal theory stands in.
    margin = np.sqrt(np.pi / 2) * runs.t * runs.error(runs.values)
    low = np.where(depth > 0, runs.nth(outside), value - margin)
    return value, low, np.where(depth > 0, runs.nth(runs.count - 1 - outside), value + margin)


def _frequencies(runs: _Runs, sign: int) -> Estimates:
    value, tries = runs.mean(runs.values), runs.effective(runs.values)
    hits, repeated = value * tries, runs.repeats > 1
    low = np.where(value > 0, special.betaincinv(hits, tries - hits + 1, RISK / 2), 0.0)
    high = np.where(value < 1, special.betaincinv(hits + 1, tries - hits, 1 - RISK / 2), 1.0)
    records = np.column_stack([np.rint(hits if sign > 0 else tries - hits), tries]).astype(int)
    distinct, at = np.unique(records, axis=0, return_inverse=True)
    best = records[np.argmax(sign * value)]
    chance = np.array([_fisher(*best, *record) for record in distinct])[at]
    tied = (chance >= RISK / max(1, len(value) - 1)) & repeated.any()
    return Estimates(value, np.where(repeated, low, np.nan), np.where(repeated, high, np.nan), tied, "Clopper–Pearson")


def _fisher(best_hits: int, best_tries: int, hits: int, tries: int) -> float:
    """Return the chance of the best's lead, or a greater one, if both had the same frequency."""

    def log_choices(size: int, chosen: Any) -> Any:
        return -np.log(size + 1) - special.betaln(size - chosen + 1, chosen + 1)

    both = best_hits + hits
    leads = np.arange(best_hits, min(both, best_tries) + 1)
    logs = log_choices(best_tries, leads) + log_choices(tries, both - leads) - log_choices(best_tries + tries, both)
    return float(np.exp(logs).sum())


def _bootstrapped(
    runs: _Runs, table_order: NDArray[np.intp], values: Floats, function: Callable[[pd.Series], Any], sign: int
) -> tuple[Floats, Floats, Floats]:
    def apply(scores: Floats) -> float:
        try:
            answer = function(pd.Series(scores, copy=True))
        except Exception as error:
            raise ValueError(f"The aggregate function failed on a Series of outcomes: {error!r}.") from error
        if not (is_number(answer) or is_missing(answer) or isinstance(answer, bool | np.bool_)):
            raise ValueError(f"The aggregate function must return one number, not {type(answer).__name__}.")
        return np.nan if is_missing(answer) or not np.isfinite(float(answer)) else float(answer)

    value = np.array([apply(scores) for scores in np.split(values[table_order], runs.start[1:])])
    error = np.full(len(value), np.nan)
    order = np.argsort(-sign * value, kind="stable")
    for group in order[runs.repeats[order] > 1][:MAX_BOOTSTRAPPED]:
        own = slice(runs.start[group], runs.start[group] + runs.count[group])
        scores, units, repeats = runs.values[own], runs.units[own] - runs.units[own].min(), runs.repeats[group]
        draws = np.random.default_rng(0).multinomial(repeats, np.full(repeats, 1 / repeats), _RESAMPLES)
        answers = pd.Series([apply(np.repeat(scores, draw[units])) for draw in draws])
        error[group] = answers.std() * np.sqrt(repeats / (repeats - 1))
    return value, value - runs.t * error, value + runs.t * error


def _welch_ties(runs: _Runs, value: Floats, low: Floats, high: Floats, sign: int) -> NDArray[np.bool_]:
    """Test each against the best, with Bonferroni's correction, so that the truly best is rarely left unmarked."""
    known = np.isfinite(high - low)
    if not known.any():
        return known
    best = np.nanargmax(sign * value)
    ahead, behind = (high - value, value - low) if sign > 0 else (value - low, high - value)
    # An interval may be lopsided: the side that faces the other combination counts, unless it is the shorter.
    facing = np.where(np.arange(len(value)) == best, behind, ahead)
    size = np.nanmax(high - low) or 1.0
    variance = (np.maximum(facing, (high - low) / 2) / runs.t / size) ** 2
    spread, freedom = _moderated(variance * runs.repeats, runs.freedom, known)
    variance = spread / runs.repeats
    both = variance + variance[best]
    welch = both**2 / (variance**2 / freedom + variance[best] ** 2 / freedom[best])
    chance = special.stdtr(welch, -np.abs(value - value[best]) / size / np.sqrt(both))
    return (chance >= RISK / max(1, len(value) - 1)) | (value == value[best])


def _moderated(variance: Floats, freedom: Floats, known: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Draw variances towards their common value, as far as they look alike, and return their degrees of freedom.

    This is empirical Bayes. Three runs say too little about their own spread to tell anything apart, but a thousand
    sets of three say a lot. A combination whose variance is not `known` gets the common one.
    """
    own, half = np.where(known, freedom, 0.0), freedom[known] / 2
    usual, weight = np.average(variance[known], weights=half), 2 * half.sum()
    if usual > 0 and len(half) > 1:
        logs = np.log(np.maximum(variance[known], 1e-6 * usual)) - special.digamma(half) + np.log(half)
        excess = logs.var(ddof=1) - special.zeta(2, half).mean()
        candidates = np.geomspace(0.1, min(weight, _MAX_BORROWED), 200)
        weight = candidates[np.abs(special.zeta(2, candidates / 2) - excess).argmin()]
        usual = np.exp(logs.mean() + special.digamma(weight / 2) - np.log(weight / 2))
    return (weight * usual + own * np.where(known, variance, 0)) / (weight + own), weight + own
