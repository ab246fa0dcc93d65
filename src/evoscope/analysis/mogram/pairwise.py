"""Distances between all pairs of rows, quickly also on tables of a thousand variables."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

_WIDE, _MANY_CELLS = 48, 2e7
_FEW_LEVELS = 8
# Below this share of the points' squared sizes, a matrix product has lost digits that a tie depends on.
_CANCELLED = 1e-4


def distances(first: NDArray, second: NDArray, metric: Literal["euclidean", "cityblock"]) -> NDArray[np.float64]:
    """Return the distance from each row of one matrix to each row of another."""
    from scipy.spatial.distance import cdist, pdist, squareform

    same = len(first) > 1 and np.array_equal(first, second)
    if metric == "cityblock" or first.shape[1] < _WIDE or first.size * len(second) < _MANY_CELLS:
        return squareform(pdist(first, metric)) if same else cdist(first, second, metric)
    middle = second.mean(axis=0)
    x = first - middle
    y = x if same else second - middle
    sizes = np.square(x).sum(axis=1)[:, None] + np.square(y).sum(axis=1)
    squares = sizes - 2 * (x @ y.T)
    unsure = squares < _CANCELLED * sizes
    for row in np.flatnonzero(unsure.any(axis=1)):
        squares[row, unsure[row]] = cdist(first[row, None], second[unsure[row]], "sqeuclidean")[0]
    return np.sqrt(squares)


def mismatches(columns: Iterable[NDArray[np.float64]], a: NDArray[np.intp], b: NDArray[np.intp]) -> NDArray[np.float64]:
    """Count the columns in which each of the rows `a` differs from each of the rows `b`. Missing equals missing."""
    rows = np.concatenate([a, b])
    counts = np.zeros((len(a), len(b)), dtype=np.uint32)
    flags, flagged = [], 0
    for values in columns:
        levels, codes = np.unique(values[rows], return_inverse=True)
        if len(levels) <= _FEW_LEVELS:
            flags.append(codes == np.arange(len(levels))[:, None])
            flagged += 1
        else:
            codes = codes.astype(np.uint16)
            counts += codes[: len(a), None] != codes[len(a) :]
    if not flags:
        return counts.astype(np.float64)
    table = np.vstack(flags).astype(np.float32)
    return counts + (flagged - (table[:, : len(a)].T @ table[:, len(a) :]).astype(np.float64))
