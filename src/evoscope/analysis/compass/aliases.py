"""Terms that the combinations at hand cannot tell apart."""

from itertools import combinations

import numpy as np
from scipy import linalg

from evoscope.analysis.compass.cells import Cells, Codes, Floats, Term
from evoscope.analysis.drivers.variables import INSEPARABLE, clusters

_MAX_WIDTH = 16
_MAX_COLUMNS = 500
_MAX_CELLS = 5000


def tied_factors(codes: Codes, sizes: list[int]) -> list[Term]:
    """Return the factors in sets. Two are in one set when the level of one settles that of the other, or all but."""
    association = np.zeros((len(sizes), len(sizes)))
    uses = [np.bincount(row) for row in codes]
    for a, b in combinations(range(len(sizes)), 2):
        if (least := min(sizes[a], sizes[b])) > 1:
            met = np.bincount(codes[a] * sizes[b] + codes[b], minlength=sizes[a] * sizes[b]).reshape(sizes[a], -1)
            # Cramér's V.
            association[a, b] = np.sqrt(max(0, (met**2 / np.outer(uses[a], uses[b])).sum() - 1) / (least - 1))
    return clusters(association, INSEPARABLE)


def aliased_terms(cells: Cells) -> list[tuple[Term, Term]]:
    """Return the pairs of factors that coincide with another factor or pair, as in a fractional factorial."""
    terms = sorted((term for term in cells.terms if 0 < cells.width(term) <= _MAX_WIDTH), key=len)
    terms = terms[: np.searchsorted(np.cumsum([cells.width(term) for term in terms]), _MAX_COLUMNS, side="right")]
    if cells.complete or len(cells.sizes) < 3 or not terms:
        return []
    rows = np.random.default_rng(0).permutation(len(cells.scores))[:_MAX_CELLS]
    some = Cells(cells.codes[:, rows], cells.sizes, cells.scores[rows], cells.repeats)
    spaces = [_own_space(some, term) for term in terms]
    widths = np.array([space.shape[1] for space in spaces])
    every, owner = np.hstack(spaces), np.repeat(np.eye(len(terms)), widths, axis=0)
    shared = owner.T @ (every.T @ every) ** 2 @ owner
    # In a table with few combinations, any two wide terms overlap by chance.
    roomy = np.maximum.outer(widths, widths) <= len(rows) / 2
    within = (shared >= INSEPARABLE**2 * np.minimum.outer(widths, widths)) & (shared > 0.5) & roomy
    return [(terms[a], terms[b]) for a, b in zip(*np.nonzero(np.triu(within, 1)), strict=True)]


def _own_space(cells: Cells, term: Term) -> Floats:
    """Return an orthonormal basis of what a term adds to the constant and, for a pair, to its two factors."""
    parts = [cells.columns((at,), _MAX_WIDTH) for at in term] if len(term) == 2 else []
    lower, own = linalg.orth(np.column_stack([np.ones(len(cells.scores)), *parts])), cells.columns(term, _MAX_WIDTH)
    basis, sizes, _ = np.linalg.svd(own - lower @ (lower.T @ own), full_matrices=False)
    return basis[:, sizes > 1e-7]
