"""Variables as the model sees them, and how they depend on each other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from evoscope.data.columns import Column, is_missing

MAX_LEVELS = 24
"""A category's rarer levels are modelled as one."""
INSEPARABLE = 0.98
RELATED = 0.7

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Variable:
    """One column, on the rows that are modelled."""

    column: Column
    values: Floats
    """As coded by the column."""
    log: bool

    @property
    def numeric(self) -> bool:
        """Whether its values have an order."""
        return self.column.kind != "category"

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """For each row, whether it has a value."""
        return ~missing_in(self.column, self.values)

    @cached_property
    def codes(self) -> Rows:
        """Each row's place among the distinct values, the missing last."""
        return np.unique(self.values, return_inverse=True)[1]

    @cached_property
    def ranks(self) -> Floats:
        """Each row's rank on (0, 1) among the rows that have a value; NaN for the others."""
        uses = np.bincount(self.codes, self.present)
        return np.where(self.present, ((np.cumsum(uses) - uses / 2) / max(1, uses.sum()))[self.codes], np.nan)

    @cached_property
    def linear(self) -> Floats:
        """A number's place on its own axis, on [0, 1]; NaN where it is missing."""
        with np.errstate(all="ignore"):
            warped = np.where(self.present, np.log(np.maximum(self.values, 0)) if self.log else self.values / 2, np.nan)
        finite = warped[np.isfinite(warped)]
        if not finite.size or finite.min() == finite.max():
            return self.ranks
        return np.clip((warped - finite.min()) / (finite.max() - finite.min()), 0, 1)

    @cached_property
    def place(self) -> Floats:
        """Halfway between `linear` and `ranks`, so that a crowd of values and a sparse tail both get room."""
        return (self.linear + self.ranks) / 2

    @cached_property
    def indicators(self) -> NDArray[np.bool_]:
        """A column for each of the commonest levels that occur more than once."""
        uses = np.bincount(self.codes)
        common = np.argsort(-uses, kind="stable")[: min(MAX_LEVELS, int((uses > 1).sum()))]
        return self.codes[:, None] == common

    @property
    def varies(self) -> bool:
        """Whether a model could learn anything from it. It cannot from a constant, or from labels used once each."""
        return bool(self.codes.max(initial=0)) and (self.numeric or self.indicators.shape[1] > 0)


def missing_in(column: Column, values: Floats) -> NDArray[np.bool_]:
    """Tell which of a column's coded values stand for no value."""
    if column.kind == "number":
        return np.isnan(values)
    return (values == len(column.levels) - 1) & is_missing(column.levels[-1])


def make_variables(columns: Sequence[Column], rows: Rows, log: Collection[str]) -> list[Variable]:
    """Return the columns on some rows."""
    return [Variable(column, column.values[rows], column.kind == "number" and column.name in log) for column in columns]


def find_parents(variables: Sequence[Variable]) -> dict[int, int]:
    """Return, for each conditional variable, the one whose value decides whether it has any."""
    parents = {}
    # A parent is present wherever its child is, and elsewhere too, so there can be no circle.
    for at, child in enumerate(variables):
        if child.present.all() or not child.present.any():
            continue
        deciders = [
            (int(other.present.sum()), int(other.codes.max()), place)
            for place, other in enumerate(variables)
            if other.present[child.present].all() and other.present.sum() > child.present.sum()
            if _decides(other, child.present)
        ]
        if deciders:
            parents[at] = min(deciders)[2]
    return parents


def _decides(parent: Variable, present: NDArray[np.bool_]) -> bool:
    inside, outside = parent.codes[present], parent.codes[~present & parent.present]
    if 4 * (parent.codes.max() + 1) <= len(present):
        return not np.isin(np.unique(inside), outside).any()
    apart = inside.min() > outside.max() or inside.max() < outside.min()
    return bool(parent.numeric and apart and min(len(inside), len(outside)) >= 3)


def associations(variables: Sequence[Variable]) -> Floats:
    """Return how closely each pair moves together, on [0, 1], on the rows that have both.

    It is Spearman's correlation for two numbers. With a category it is the root of the share of variance that its
    levels explain, less what they would explain by chance; for two categories, whichever way round is smaller.
    """
    count, size = len(variables), len(variables[0].values)
    present = np.column_stack([variable.present for variable in variables]).astype(float)
    ranks = np.nan_to_num(np.column_stack([variable.ranks for variable in variables]) - 0.5)
    shared = present.T @ present
    with np.errstate(all="ignore"):
        sums = ranks.T @ present
        spread = (ranks**2).T @ present - sums**2 / shared
        found = np.abs(ranks.T @ ranks - sums * sums.T / shared) / np.sqrt(spread * spread.T)
    found[(spread < 1e-9) | (spread.T < 1e-9)] = 0
    categories = [at for at in range(count) if not variables[at].numeric and variables[at].codes.max() > 1]
    for at in categories:
        for other in range(count):
            if other not in categories or other > at:
                found[at, other] = found[other, at] = _explained(variables[at], variables[other])
    found[shared < min(size, 10)] = 0
    np.fill_diagonal(found, 0)
    return np.nan_to_num(found)


def _explained(category: Variable, other: Variable) -> float:
    both = category.present & other.present

    def share(levels: NDArray[np.bool_], values: Floats) -> float:
        levels, values = levels[both], values[both] - values[both].mean(axis=0)
        uses, total = levels.sum(axis=0), float((values**2).sum())
        left = len(values) - int((uses > 0).sum())
        if total < 1e-9 or left < 2:
            return 0.0
        between = float((((levels.T @ values) ** 2).sum(axis=1) / np.maximum(uses, 1)).sum())
        return max(0.0, 1 - (1 - between / total) * (len(values) - 1) / left)

    if not both.any():
        return 0.0
    if other.numeric:
        return share(category.indicators, other.ranks[:, None]) ** 0.5
    return (
        min(share(a.indicators, b.indicators.astype(np.float64)) for a, b in ((category, other), (other, category)))
        ** 0.5
    )


def clusters(association: Floats, least: float) -> list[tuple[int, ...]]:
    """Return the sets that associations of at least `least` join. Each variable is in exactly one."""
    count, labels = connected_components(association >= least, directed=False)
    return [tuple(np.flatnonzero(labels == label).tolist()) for label in range(count)]
