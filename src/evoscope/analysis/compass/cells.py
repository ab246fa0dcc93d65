"""The combinations that have an outcome, and what their repeats say about the noise."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Term = tuple[int, ...]
"""A factor's position, or a pair of them."""

# Equal weights then lose less than 5% of the evidence.
_NEARLY_EVEN = 1.05


@dataclass(frozen=True, eq=False)
class Repeats:
    """How the repeats of each combination scatter. The runs that it has of one seed are one repeat."""

    count: Codes
    """By combination."""
    spread: Floats
    """By combination, the standard deviation of one repeat; NaN where that is unknown."""
    of_means: bool = False
    """Whether outcomes are means. Only then do the fields below have anything."""
    binary: bool = False
    residuals: Floats | None = None
    """By repeat."""
    cell: Codes | None = None
    seed: Codes | None = None


@dataclass(frozen=True, eq=False)
class Cells:
    """Standardised scores, higher for better. `codes` has a row per factor, and uses every level up to its size."""

    codes: Codes
    sizes: list[int]
    scores: Floats
    repeats: Repeats

    @property
    def terms(self) -> list[Term]:
        """Each factor, and then each pair."""
        return terms_of(len(self.sizes))

    @property
    def complete(self) -> bool:
        """Whether every combination of the levels is there."""
        return math.prod(self.sizes) == len(self.scores)

    @cached_property
    def noise(self) -> tuple[float, float]:
        """The pooled variance of one repeat, and its degrees of freedom."""
        freedom = np.where(np.isfinite(self.repeats.spread), self.repeats.count - 1.0, 0)
        total = float(freedom.sum())
        variance = float(freedom @ np.nan_to_num(self.repeats.spread) ** 2) / max(total, 1)
        return variance if variance > 1e-20 else 0.0, total

    @cached_property
    def weights(self) -> Floats:
        """Each combination's evidence. Repeats that all agree exactly are copies, and add none."""
        return self.repeats.count.astype(np.float64) if self.noise[0] else np.ones(len(self.scores))

    @cached_property
    def even(self) -> bool:
        """Whether all combinations have about the same evidence."""
        return bool(self.weights.mean() * (1 / self.weights).mean() <= _NEARLY_EVEN)

    def width(self, term: Term) -> int:
        """Return a term's degrees of freedom on the full grid."""
        return math.prod(self.sizes[at] - 1 for at in term)

    def levels(self, term: Term) -> Codes:
        """Return each combination's level of a factor, or its pair of levels as one number."""
        first = self.codes[term[0]]
        return first if len(term) == 1 else first * self.sizes[term[1]] + self.codes[term[1]]

    def columns(self, term: Term, most: int) -> Floats:
        """Return up to `most` of a term's contrasts, by combination: cosines over the levels, the smoothest first."""
        orders = np.indices([min(self.sizes[at] - 1, most) for at in term]).reshape(len(term), -1) + 1
        orders = orders[:, np.argsort(orders.sum(axis=0), kind="stable")[:most]]
        first, *others = (
            np.cos(np.pi * np.outer(np.arange(self.sizes[at]) + 0.5, order) / self.sizes[at])[self.codes[at]]
            for at, order in zip(term, orders, strict=True)
        )
        return first * others[0] if others else first


def terms_of(factors: int) -> list[Term]:
    """Return each factor, and then each pair."""
    return [*combinations(range(factors), 1), *combinations(range(factors), 2)]
