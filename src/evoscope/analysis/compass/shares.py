"""How much of the variation among the combinations' outcomes each factor, and each pair of factors, explains."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from evoscope.analysis.compass.cells import Cells, Floats, Term

MAX_COEFFICIENTS = 1200
UNSURE_SPREAD = 0.05
_DRAWS = 200
_ROUNDS = 30
_SWEEPS = {1: 40, 2: 4}

Shares = tuple[dict[Term, float], list[Floats], set[Term]]
"""Each term's share, each factor's effect by level, and the terms whose share is unsure."""


def observed_shares(cells: Cells) -> Shares:
    """Return each term's sum of squares over the total, on a complete grid.

    Where evidence is uneven, it weighs the combinations. The terms then overlap, so they are fitted in turn until they
    settle, the factors before the pairs, and each gets its covariance with the scores.
    """
    weights = np.ones(len(cells.scores)) if cells.even else cells.weights
    left = cells.scores - np.average(cells.scores, weights=weights)
    total, shares = weights @ left**2, {}
    effects: dict[Term, Floats] = {}
    for order, sweeps in _SWEEPS.items():
        terms, before = [term for term in cells.terms if len(term) == order], weights * left
        for _ in range(1 if cells.even else sweeps):
            for term in terms:
                levels = cells.levels(term)
                step = np.bincount(levels, weights * left) / np.bincount(levels, weights)
                effects[term], left = effects.get(term, 0) + step, left - step[levels]
        for term in terms:
            shares[term] = max(0.0, round(float(effects[term][cells.levels(term)] @ before / total), 15))
    excess = max(1.0, round(sum(shares.values()), 9))
    return (
        {term: share / excess for term, share in shares.items()},
        [effects[at,] for at in range(len(cells.sizes))],
        set(),
    )


def estimated_shares(cells: Cells) -> Shares:
    """Fit factors and pairs as random effects, and average the shares over the full grids that the fit finds likely.

    The model's columns are orthonormal over the full grid, so a term's variance there is the sum of its squared
    coefficients, and the missing combinations never have to be listed.
    """
    width = {term: cells.width(term) for term in cells.terms}
    shares = {term: math.nan if width[term] else 0.0 for term in width}
    wanted = sorted((term for term in width if width[term]), key=lambda term: (len(term), width[term]))
    fitted = wanted[: np.searchsorted(np.cumsum([width[term] for term in wanted]), MAX_COEFFICIENTS, side="right")]
    contrasts, weights = _weighed_grid(cells)
    scores = cells.scores - np.average(cells.scores, weights=weights)
    scores /= math.sqrt(np.average(scores**2, weights=weights))
    gram, moments = _normal_equations(cells, contrasts, scores, weights, fitted)
    owner = np.repeat(np.arange(len(fitted) + 1), [1, *(width[term] for term in fitted)])
    orders, seen = np.array([0, *map(len, fitted)]), float(weights.sum())
    centre, root, noise = _random_effects(gram, moments, seen, len(scores), owner, orders)

    random, grid = np.random.default_rng(0), float(math.prod(cells.sizes))
    drawn = centre[:, None] + root @ random.standard_normal((len(owner), _DRAWS))
    explained = gram @ drawn
    unseen = np.sqrt(noise * np.maximum(grid - np.diag(gram), 0))[:, None] * random.standard_normal(drawn.shape)
    leak = (moments[:, None] - explained + unseen) / grid
    misfit = seen - 2 * moments @ drawn + (drawn * explained).sum(axis=0)
    rest = np.maximum((misfit + (grid - seen) * noise) / grid - (leak**2).sum(axis=0), 0)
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


def _weighed_grid(cells: Cells) -> tuple[list[Floats], Floats]:
    """Return each factor's contrasts, and each combination's weight.

    In the full grid a level weighs as much as its combinations' mean evidence. A combination with less evidence than
    its levels promise counts as partly missing.
    """
    if cells.even:
        return [linalg.helmert(size).T * math.sqrt(size) for size in cells.sizes], np.ones(len(cells.scores))
    contrasts, promised = [], np.ones(len(cells.scores))
    for row in cells.codes:
        evidence = np.exp(np.bincount(row, np.log(cells.weights)) / np.bincount(row))
        evidence /= evidence.mean()
        root = np.sqrt(evidence / len(evidence))
        contrasts.append(linalg.null_space(root[None]) / root[:, None])
        promised *= evidence[row]
    return contrasts, np.minimum(cells.weights / np.median(cells.weights / promised), promised)


def _normal_equations(
    cells: Cells, contrasts: list[Floats], scores: Floats, weights: Floats, terms: list[Term]
) -> tuple[Floats, Floats]:
    """Return XᵀWX and XᵀWy for a constant and the terms' contrasts."""
    blocks: list[NDArray[Any]] = [np.ones((1, 1))]
    blocks += [contrasts[term[0]] if len(term) == 1 else np.kron(*(contrasts[at] for at in term)) for term in terms]
    levels = [np.zeros(len(scores), dtype=np.intp), *map(cells.levels, terms)]
    width, root = sum(block.shape[1] for block in blocks), np.sqrt(weights)
    if width < 8 * len(blocks):
        gram, moments = np.zeros((width, width)), np.zeros(width)
        for start in range(0, len(scores), 4096):
            rows = slice(start, start + 4096)
            design = np.hstack([block[own[rows]] for block, own in zip(blocks, levels, strict=True)]) * root[rows, None]
            gram, moments = gram + design.T @ design, moments + design.T @ (root * scores)[rows]
        return gram, moments
    # With many levels, counting which cells meet is far cheaper than multiplying out the contrasts.
    starts = np.cumsum([0, *map(len, blocks)])
    columns = (np.column_stack(levels) + starts[:-1]).ravel()
    marks = sparse.csr_array(
        (np.repeat(root, len(blocks)), columns, np.arange(0, len(columns) + 1, len(blocks))),
        shape=(len(scores), starts[-1]),
    )
    basis = sparse.block_diag([sparse.csr_array(block) for block in blocks], format="csr").T
    return basis @ (basis @ (marks.T @ marks).toarray()).T, basis @ (marks.T @ (root * scores))


def _inverse_root(gram: Floats, ridge: Floats) -> Floats:
    """Return R with R Rᵀ = (gram + diag(ridge))⁻¹."""
    return linalg.lapack.dtrtri(linalg.cholesky(gram + np.diag(ridge), check_finite=False))[0]


def _random_effects(
    gram: Floats, moments: Floats, squares_seen: float, count: int, owner: NDArray[np.intp], orders: NDArray[np.intp]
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
        misfit = squares_seen - 2 * moments @ centre + centre @ gram @ centre
        noise = max(float(misfit) / max(count - float(learnt.sum()), 1e-3), 1e-9 * count)
        if np.abs(centre - before).max() < 1e-4:
            break
    return centre, root * math.sqrt(noise), noise
