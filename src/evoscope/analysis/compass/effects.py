"""How much of the variation among the combinations' outcomes each factor, and each pair of factors, explains."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from threadpoolctl import threadpool_limits

MOST_COEFFICIENTS = 1200
UNSURE_SPREAD = 0.05
_DRAWS = 200
_ROUNDS = 30

Floats = NDArray[np.float64]
Term = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Effects:
    """Shares by term: a factor's position, or a pair of them. A share is NaN where it could not be estimated."""

    shares: dict[Term, float]
    best: list[int | None]
    """Each factor's best level on average; None where its levels do not differ."""
    estimated: bool = False
    """Whether a model stood in for combinations that have no outcome."""
    unsure: frozenset[Term] = frozenset()


def find_effects(codes: NDArray[np.intp], shape: Sequence[int], scores: Floats) -> Effects:
    """Split the variation of `scores`, where higher is better. `codes` has a row per factor, a column per score."""
    factors = range(len(shape))
    terms: list[Term] = [*combinations(factors, 1), *combinations(factors, 2)]
    if len(scores) < 2 or scores.min() == scores.max():
        return Effects(dict.fromkeys(terms, 0.0), [None] * len(shape))
    scores = scores - scores.mean()
    scores /= np.abs(scores).max()
    scores = (scores - scores.mean()) / scores.std()
    # A level with no outcome at all says nothing, so the grid is that of the levels seen.
    seen = [np.flatnonzero(np.bincount(row)) for row in codes]
    codes = np.array([np.searchsorted(levels, row) for levels, row in zip(seen, codes, strict=True)])
    sizes = [len(levels) for levels in seen]
    estimated = math.prod(sizes) > len(scores)
    if estimated:
        # While a sweep fills the cores, BLAS threads that wait for each other take a hundred times as long as one.
        with threadpool_limits(1, "blas"):
            shares, means, unsure = _estimated(codes, sizes, scores, terms)
    else:
        shares, means, unsure = _exact(codes, sizes, scores, terms)
    best = [int(seen[at][mean.argmax()]) if np.ptp(mean) > 1e-9 else None for at, mean in enumerate(means)]
    return Effects(shares, best, estimated, frozenset(unsure))


def _cells(codes: NDArray[np.intp], sizes: list[int], term: Term) -> NDArray[np.intp]:
    return codes[term[0]] if len(term) == 1 else codes[term[0]] * sizes[term[1]] + codes[term[1]]


def _exact(
    codes: NDArray[np.intp], sizes: list[int], scores: Floats, terms: list[Term]
) -> tuple[dict[Term, float], list[Floats], set[Term]]:
    shares, means = {}, []
    for term in terms:
        sums = np.bincount(_cells(codes, sizes, term), scores)
        effect = sums * len(sums) / len(scores)
        if len(term) == 1:
            means.append(effect)
        else:
            effect = effect - np.add.outer(means[term[0]], means[term[1]]).ravel()
        shares[term] = round(float(np.mean(effect**2)), 15)
    return shares, means, set()


def _estimated(
    codes: NDArray[np.intp], sizes: list[int], scores: Floats, terms: list[Term]
) -> tuple[dict[Term, float], list[Floats], set[Term]]:
    """Fit factors and pairs as random effects, and average the shares over the full grids that the fit finds likely.

    The model's columns are orthonormal over the full grid, so a term's variance there is the sum of its squared
    coefficients, and the missing combinations never have to be listed.
    """
    width = {term: math.prod(sizes[at] - 1 for at in term) for term in terms}
    shares = {term: math.nan if width[term] else 0.0 for term in terms}
    wanted = sorted((term for term in terms if width[term]), key=lambda term: (len(term), width[term]))
    fitted = wanted[: np.searchsorted(np.cumsum([width[term] for term in wanted]), MOST_COEFFICIENTS, side="right")]
    contrasts = [linalg.helmert(size).T * math.sqrt(size) for size in sizes]
    gram, moments = _normal_equations(codes, contrasts, scores, fitted)
    owner = np.repeat(np.arange(len(fitted) + 1), [1, *(width[term] for term in fitted)])
    orders = np.array([0, *map(len, fitted)])
    centre, root, noise = _random_effects(gram, moments, len(scores), owner, orders)

    random, grid = np.random.default_rng(0), float(math.prod(sizes))
    drawn = centre[:, None] + root @ random.standard_normal((len(owner), _DRAWS))
    explained = gram @ drawn
    unseen = np.sqrt(noise * np.maximum(grid - np.diag(gram), 0))[:, None] * random.standard_normal(drawn.shape)
    leak = (moments[:, None] - explained + unseen) / grid
    misfit = len(scores) - 2 * moments @ drawn + (drawn * explained).sum(axis=0)
    rest = np.maximum((misfit + (grid - len(scores)) * noise) / grid - (leak**2).sum(axis=0), 0)
    variances = np.add.reduceat((drawn + leak) ** 2, np.flatnonzero(np.diff(owner, prepend=-1)))[1:]
    parts = variances / (variances.sum(axis=0) + rest)
    shares |= dict(zip(fitted, parts.mean(axis=1).tolist(), strict=True))

    # Under a tiny ridge, only coefficients that the data cannot separate from others keep their prior variance.
    ridge = 1e-9 * len(scores)
    aliased = np.bincount(owner, (_inverse_root(gram, np.full(len(owner), ridge)) ** 2).sum(axis=1) * ridge) > 0.01
    doubtful = aliased[1:] | (parts.std(axis=1) > UNSURE_SPREAD)
    unsure = {term for term, doubt in zip(fitted, doubtful, strict=True) if doubt} | set(wanted[len(fitted) :])
    completed = centre + (moments - gram @ centre) / grid
    means = [
        contrast @ completed[owner == fitted.index((at,)) + 1] if (at,) in fitted else np.zeros(1)
        for at, contrast in enumerate(contrasts)
    ]
    return shares, means, unsure


def _normal_equations(
    codes: NDArray[np.intp], contrasts: list[Floats], scores: Floats, terms: list[Term]
) -> tuple[Floats, Floats]:
    """Return XᵀX and Xᵀy for a constant and the terms' contrasts."""
    blocks: list[NDArray[Any]] = [np.ones((1, 1))]
    blocks += [contrasts[term[0]] if len(term) == 1 else np.kron(*(contrasts[at] for at in term)) for term in terms]
    sizes = [len(contrast) for contrast in contrasts]
    cells = [np.zeros(len(scores), dtype=np.intp), *(_cells(codes, sizes, term) for term in terms)]
    width = sum(block.shape[1] for block in blocks)
    if width < 8 * len(blocks):
        gram, moments = np.zeros((width, width)), np.zeros(width)
        for start in range(0, len(scores), 4096):
            rows = slice(start, start + 4096)
            design = np.hstack([block[cell[rows]] for block, cell in zip(blocks, cells, strict=True)])
            gram, moments = gram + design.T @ design, moments + design.T @ scores[rows]
        return gram, moments
    # With many levels, counting which cells meet is far cheaper than multiplying out the contrasts.
    starts = np.cumsum([0, *map(len, blocks)])
    columns = (np.column_stack(cells) + starts[:-1]).ravel()
    marks = sparse.csr_array(
        (np.ones(len(columns)), columns, np.arange(0, len(columns) + 1, len(blocks))), shape=(len(scores), starts[-1])
    )
    basis = sparse.block_diag([sparse.csr_array(block) for block in blocks], format="csr").T
    return basis @ (basis @ (marks.T @ marks).toarray()).T, basis @ (marks.T @ scores)


def _inverse_root(gram: Floats, ridge: Floats) -> Floats:
    """Return R with R Rᵀ = (gram + diag(ridge))⁻¹."""
    return linalg.lapack.dtrtri(linalg.cholesky(gram + np.diag(ridge), check_finite=False))[0]


def _random_effects(
    gram: Floats, moments: Floats, count: int, owner: NDArray[np.intp], orders: NDArray[np.intp]
) -> tuple[Floats, Floats, float]:
    """Return the coefficients' posterior mean, a root of their covariance, and the noise's variance.

    Each term's variance is tuned by MacKay's evidence updates, and drawn towards that of other terms of its order.
    """
    prior = (np.array([100, 0.6, 0.2]) / np.maximum(np.bincount(orders[owner], minlength=3), 1))[orders]
    noise, centre = 0.2, np.zeros(len(owner))
    for _ in range(_ROUNDS):
        ridge = np.clip(noise / prior[owner], 1e-12 * count, 1e12)
        root = _inverse_root(gram, ridge)
        before, centre = centre, root @ (root.T @ moments)
        learnt = np.bincount(owner, np.clip(1 - ridge * (root**2).sum(axis=1), 1e-9, 1))
        squares = np.bincount(owner, centre**2)
        usual = (np.bincount(orders, squares) / np.bincount(orders, learnt))[orders]
        prior[1:] = np.maximum((squares + usual / 2) / (learnt + 1 / 2), 1e-15)[1:]
        misfit = count - 2 * moments @ centre + centre @ gram @ centre
        noise = max(float(misfit) / max(count - float(learnt.sum()), 1e-3), 1e-9 * count)
        if np.abs(centre - before).max() < 1e-4:
            break
    return centre, root * math.sqrt(noise), noise
