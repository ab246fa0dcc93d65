"""Test each factor and pair against the noise: an analysis of variance that allows for uneven runs, and for seeds.

A factor is tested after the other factors and the pairs that it is not in; a pair, after everything else.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse, special

from evoscope.analysis.compass.cells import Cells, Floats, Term

_MAX_COLUMNS = 600
_MAX_WORK = 6e8
_FEW = 8
"""Degrees of freedom that say little about the noise."""
_BORROWED = 4
_NOTHING = 1e-18


@dataclass(frozen=True)
class Tests:
    """Each term's chance of so large an effect from noise, not yet corrected. A term that is absent had no test."""

    p: dict[Term, float]
    variance: float = math.nan
    """Of a combination whose weight is 1."""
    freedom: float = 0.0


def chances_of_terms(cells: Cells) -> Tests:
    """Test against the repeats' scatter or, where that is unknown or not all there is, against what the terms leave."""
    noise, pure = cells.noise
    regular = cells.complete and cells.even and (noise > 0 or np.ptp(cells.repeats.count) == 0)
    repeated = pure >= 3 and (regular or noise > 0)
    fit = _Fit(cells, _widths(cells, repeated))
    left, free = fit.residual(fit.terms)
    scatter = _Scatter(cells, fit) if repeated else None
    # On an uneven grid, what the model leaves out can pass for a term, however exact the repeats are.
    doubtful = not (regular and cells.repeats.of_means)
    if scatter and doubtful and free and _chance(left, scatter.variance, free, pure) < 0.05:
        scatter = None
    mains = [term for term in fit.terms if len(term) == 1]
    p = {}
    for term in fit.terms:
        basis = fit.basis(term, [pair for pair in fit.terms if len(pair) == 2 and term[0] in pair and pair != term])
        chances = [scatter.chance(basis)] if scatter else [fit.chance(basis, left, free)] if free else []
        if not scatter and free < _FEW and len(term) == 1 and mains != fit.terms:
            # With so little left over, the pairs get a turn as noise too.
            chances.append(fit.chance(fit.basis(term, fit.terms[len(mains) :]), *fit.residual(mains)))
        if chances:
            p[term] = min(1.0, min(chances) * len(chances))
    return Tests(p, scatter.variance, pure) if scatter else Tests(p, left, free)


def _widths(cells: Cells, repeated: bool) -> dict[Term, int]:
    """Return how many contrasts each term gets. The roughest go first, to save time or to leave a measure of noise."""
    count = len(cells.scores)
    room = min(_MAX_COLUMNS, int(math.sqrt(_MAX_WORK / count)))
    widths: dict[Term, int] = {}
    for order in (1, 2):
        wanted = {term: cells.width(term) for term in cells.terms if len(term) == order and cells.width(term)}
        full, free = np.array(list(wanted.values()), dtype=int), count - 1 - sum(widths.values())
        if not (repeated and full.sum() <= free):
            free -= max(1, free // (5 if order == 1 else 3))
        limit = min(free, max(len(full), room * 2 // 3 if order == 1 else room - sum(widths.values())))
        if repeated and cells.even and order == 2 and len(full) <= room:
            # In a fractional factorial, the pairs that add nothing drop out by themselves.
            limit = max(limit, len(full))
        caps = [cap for cap in range(1, min(limit, full.max(initial=0)) + 1) if np.minimum(full, cap).sum() <= limit]
        widths |= {term: min(width, caps[-1]) for term, width in wanted.items() if caps}
    return widths


def _chance(effect: float, error: float, freedom: float, error_freedom: float) -> float:
    """Return the upper tail of F, for two mean squares."""
    if effect <= _NOTHING:
        return 1.0
    return float(special.fdtrc(freedom, min(error_freedom, 1e7), effect / max(error, _NOTHING / 1e6)))


class _Fit:
    """Weighted least squares on the columns that add something to those before them."""

    def __init__(self, cells: Cells, widths: dict[Term, int]) -> None:
        root = np.sqrt(cells.weights)
        self.y = root * (cells.scores - np.average(cells.scores, weights=cells.weights))
        design = np.column_stack([np.ones(len(root)), *(cells.columns(term, most) for term, most in widths.items())])
        design *= root[:, None]
        gram, owner = design.T @ design, np.repeat(np.arange(-1, len(widths)), [1, *widths.values()])
        kept = _independent(gram)
        self.design, self.gram = (design, gram) if kept.all() else (design[:, kept], gram[np.ix_(kept, kept)])
        self.inverse = linalg.inv(self.gram)
        self.places = {term: own for at, term in enumerate(widths) if len(own := np.flatnonzero(owner[kept] == at))}
        self.terms = list(self.places)

    def residual(self, terms: Sequence[Term]) -> tuple[float, int]:
        """Return the mean square that the first few terms leave, and its degrees of freedom."""
        width = 1 + sum(len(self.places[term]) for term in terms)
        design, free = self.design[:, :width], len(self.y) - width
        left = self.y - design @ np.linalg.solve(self.gram[:width, :width], design.T @ self.y)
        return float(left @ left) / max(free, 1), free

    def basis(self, term: Term, ignored: list[Term]) -> Floats:
        """Return an orthonormal basis of what a term adds to all others but the `ignored`."""
        own = self.places[term]
        directions = self.inverse[:, own]
        if ignored and len(term) == 1:
            out = np.concatenate([self.places[other] for other in ignored])
            directions = directions - self.inverse[:, out] @ np.linalg.solve(
                self.inverse[np.ix_(out, out)], directions[out]
            )
        sizes, axes = np.linalg.eigh(directions[own])
        return self.design @ (directions @ (axes / np.sqrt(np.abs(sizes))))

    def effect(self, basis: Floats) -> float:
        """Return a term's mean square."""
        return float(np.mean((self.y @ basis) ** 2))

    def chance(self, basis: Floats, left: float, free: int) -> float:
        """Test a term against a residual mean square."""
        return _chance(self.effect(basis), left, basis.shape[1], free) if free else 1.0


def _independent(gram: Floats) -> np.ndarray:
    """Tell which columns are no combination of those before them, by a Cholesky factorisation that skips the others."""
    factor, kept = np.zeros_like(gram), np.zeros(len(gram), dtype=bool)
    for at in range(len(gram)):
        column = gram[at:, at] - factor[at:, :at] @ factor[at, :at]
        if column[0] > 1e-7 * max(gram[at, at], 1e-9 * gram[0, 0]):
            factor[at:, at], kept[at] = column / math.sqrt(column[0]), True
    return kept


class _Scatter:
    """Tests against the repeats, whose spread may differ between combinations, have long tails, or go by seed."""

    def __init__(self, cells: Cells, fit: _Fit) -> None:
        repeats, self.fit = cells.repeats, fit
        self.variance, self.freedom = cells.noise
        self.count, self.kurtosis, self.crossed = repeats.count, 0.0, False
        self.by_seed: sparse.csr_array | None = None
        self.known = np.isfinite(repeats.spread) & (self.count > 1)
        self.own = np.where(self.known, np.nan_to_num(repeats.spread) ** 2, self.variance)
        # A lone run may be as noisy as the noisiest of its levels.
        for levels in cells.codes:
            freedom = np.bincount(levels, self.known * (self.count - 1))
            usual = np.bincount(levels, self.known * (self.count - 1) * self.own) / np.maximum(freedom, 1)
            self.own = np.where(self.known, self.own, np.maximum(self.own, usual[levels]))
        if repeats.binary and self.freedom < 30:
            # A few runs that all agree are no proof that a frequency is 0 or 1.
            self.variance += float(fit.y @ fit.y) / self.count.sum() * (30 - self.freedom) / 30
        if repeats.residuals is not None and repeats.cell is not None and cells.noise[0]:
            off = repeats.residuals[self.known[repeats.cell]]
            self.kurtosis = max(0.0, float(np.mean(off**4) / np.mean(off**2) ** 2) - 3)
            if repeats.seed is not None and 1 < (seeds := repeats.seed.max() + 1) <= 1.5 * self.count.max():
                self._pair_by_seed(repeats.residuals, repeats.cell, repeats.seed, seeds)

    def _pair_by_seed(self, off: Floats, cell: np.ndarray, seed: np.ndarray, seeds: int) -> None:
        """Take out what a seed does to all combinations alike, and see whether it does more to some terms."""
        size = len(self.count)
        rest = off - (np.bincount(seed, off) / np.maximum(np.bincount(seed), 1))[seed]
        variance = float(rest @ rest) / max(1, self.freedom - seeds + 1)
        self.crossed = len(off) == size * seeds and self.variance <= float(off @ off) / self.freedom * 1.001
        if self.crossed:
            self.variance, self.freedom = variance, self.freedom - seeds + 1
            self.own = np.bincount(cell, rest**2) * size / self.freedom
        table = sparse.csr_array((rest / np.sqrt(self.count[cell]), (seed, cell)), shape=(seeds, size))
        chances = []
        for term in self.fit.terms:
            error, freedom = _between_seeds(table, self.fit.basis(term, []))
            chance = _chance(error, variance, freedom, self.freedom)
            chances.append(min(chance, 1 - chance) if self.crossed else chance)
        if variance > _NOTHING and min(chances, default=1) * 2 * len(chances) < 0.01:
            self.by_seed = table

    def chance(self, basis: Floats) -> float:
        """Test a term, between seeds if they matter to it."""
        if self.by_seed is None:
            return self._chance_of_runs(basis)
        error, freedom = _between_seeds(self.by_seed, basis)
        paired = _chance(self.fit.effect(basis), error, basis.shape[1], freedom)
        # Unless every combination has every seed, the seeds miss some of the noise.
        return paired if self.crossed else max(paired, self._chance_of_runs(basis))

    def _chance_of_runs(self, basis: Floats) -> float:
        """The degrees of freedom are Box's, from the first two moments of the mean square."""
        effect, width = self.fit.effect(basis), basis.shape[1]
        if self.variance <= _NOTHING:
            return _chance(effect, 0, width, self.freedom)
        leverage, own_freedom = np.einsum("ij,ij->i", basis, basis), np.where(self.known, self.count - 1.0, 0)
        steadied = (_BORROWED * self.variance + own_freedom * self.own) / (_BORROWED + own_freedom)
        steadied = np.where(self.known, steadied, self.own)
        parts, error, freedom = leverage * steadied, float(leverage @ self.own) / width, self.freedom
        square = (((basis.T * steadied) @ basis) ** 2).sum() + self.kurtosis / 2 * (parts**2 / self.count).sum()
        if error > 1.001 * self.variance:
            doubt = (parts**2 / np.maximum(own_freedom, 1)) @ self.known + parts[~self.known].sum() ** 2 / freedom
            freedom = min(freedom, parts.sum() ** 2 / doubt)
        return _chance(effect, max(error, self.variance), parts.sum() ** 2 / square, freedom)


def _between_seeds(table: sparse.csr_array, basis: Floats) -> tuple[float, int]:
    """Return the mean square of a term's interaction with the seeds, and its degrees of freedom."""
    seeds, width = table.shape[0], basis.shape[1]
    return float(((table @ basis) ** 2).sum()) * seeds / (seeds - 1) / width, width * (seeds - 1)
