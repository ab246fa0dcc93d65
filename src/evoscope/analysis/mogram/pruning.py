"""Pathfinder network scaling (Schvaneveldt, Durso and Dearholt 1989)."""

from collections.abc import Callable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evoscope.analysis.square import ROUNDING, checked_square
from evoscope.data.columns import is_number

MAX_NODES = 5_000
MAX_NODES_CUBIC = 2_000
# Subtracting a similarity from 1 leaves an error of this size, however small the distance is.
_SUBTRACTION_ERROR = 4 * np.finfo(np.float64).eps
_BLOCK_CELLS = 32_768


def pathfinder(distances: ArrayLike, r: float = np.inf, q: int | None = None) -> NDArray[np.bool_]:
    """Return which links of a weighted network survive Pathfinder, as a symmetric Boolean matrix.

    A link stays unless a path of at most `q` links is strictly lighter, where a path weighs (Σ wʳ)^(1/r). Ties stay,
    also those that rounding blurs. A distance of 0 is a link, and infinity is none. The default, r = ∞ with any
    number of links, gives the union of all minimum spanning trees in O(n²), for up to 5,000 nodes. Other settings
    take O(n³ log q), for up to 2,000.

    Parameters
    ----------
    distances : array of shape (n, n)
        Symmetric, and 0 or more.
    r : float
        The exponent, from 1 to infinity. A lower r keeps more links.
    q : int, optional
        The most links in a path that may replace a link. A lower q keeps more links.

    Returns
    -------
    array of bool, of shape (n, n)
        True for each link that stays.

    Examples
    --------
    >>> from evoscope.analysis import pathfinder
    >>> pathfinder([[0, 1, 3], [1, 0, 2], [3, 2, 0]]).astype(int).tolist()
    [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """
    check_settings(r, q)
    matrix = checked_square(distances, "distances", max_rows=MAX_NODES)
    np.fill_diagonal(matrix, 0)
    return salient_links(matrix, r, q)


def check_settings(r: float, q: int | None) -> None:
    """Refuse an r or a q for which Pathfinder is not defined."""
    if not (is_number(r) and r >= 1):
        raise ValueError(f"r must be a number from 1 to infinity, not {r!r}.")
    if q is not None and not (is_number(q) and isinstance(q, Integral) and q >= 1):
        raise ValueError(f"q must be a whole number of links, at least 1, or None for any number; not {q!r}.")


def salient_links(distances: NDArray, r: float, q: int | None) -> NDArray[np.bool_]:
    """Pathfinder on a matrix that is known to be sound."""
    count = len(distances)
    if q is not None and q >= count - 1:
        q = None
    if count < 3 or q == 1:
        lightest = distances
    elif r == np.inf and q is None:
        lightest = _bottlenecks(distances)
    elif count > MAX_NODES_CUBIC:
        raise ValueError(
            f"With r={r} and q={q} the limit is {MAX_NODES_CUBIC:,} nodes, not {count:,}. Use the default r and q."
        )
    else:
        lightest = _lightest_paths(distances, float(r), q)
    finite = np.isfinite(distances)
    kept = finite & (distances <= blurred(lightest, distances.max(where=finite, initial=0)))
    np.fill_diagonal(kept, False)
    return kept & kept.T


def blurred(weights: NDArray, scale: float = 1.0) -> NDArray:
    """Return the most that each weight could be and still count as a tie, among distances as large as `scale`."""
    return weights * (1 + ROUNDING) + _SUBTRACTION_ERROR * min(scale, 1.0)


def spanning_tree(distances: NDArray) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the nodes in the order that Prim's algorithm adds them, and the node that each one joins."""
    count = len(distances)
    order, joins = np.zeros(count, dtype=np.intp), np.zeros(count, dtype=np.intp)
    outside = np.arange(1, count)
    gap, nearest = distances[0, 1:].copy(), np.zeros(count - 1, dtype=np.intp)
    for step in range(1, count):
        at = gap.argmin()
        node = outside[at]
        order[step], joins[step] = node, nearest[at]
        outside[at], gap[at], nearest[at] = outside[-1], gap[-1], nearest[-1]
        outside, gap, nearest = outside[:-1], gap[:-1], nearest[:-1]
        through = distances[node, outside]
        nearest[through < gap] = node
        np.minimum(gap, through, out=gap)
    return order, joins


def _bottlenecks(distances: NDArray) -> NDArray:
    """For each pair, the heaviest link on the path between them in a minimum spanning tree."""
    order, joins = spanning_tree(distances)
    weights = distances[order, joins]
    # In Prim's order, the bottleneck between two nodes is the heaviest link added between them.
    ranked = np.zeros_like(distances)
    for step in range(1, len(order)):
        np.maximum(ranked[step - 1, :step], weights[step], out=ranked[step, :step])
    place = np.argsort(order)
    return (ranked + ranked.T)[place][:, place]


def _lightest_paths(distances: NDArray, r: float, q: int | None) -> NDArray:
    if r == np.inf:
        return _closure(distances, np.maximum, q)
    real = distances[np.isfinite(distances) & (distances > 0)]
    if not len(real):
        return _closure(distances, np.add, q)
    scale = real.max()
    if r * (np.log(real.min()) - np.log(scale)) > -700:
        return _closure((distances / scale) ** r, np.add, q) ** (1 / r) * scale
    # The powers would underflow, so add them as logarithms.
    with np.errstate(divide="ignore"):
        return np.exp(_closure(r * np.log(distances / scale), np.logaddexp, q) / r) * scale


def _closure(weights: NDArray, join: Callable[..., NDArray], q: int | None) -> NDArray:
    """The lightest paths of at most q links, where `join` gives the weight of one path followed by another."""
    if q is None:
        paths, scratch = weights.copy(), np.empty_like(weights)
        for via in range(len(paths)):
            np.minimum(paths, join(paths[:, via, None], paths[via], out=scratch), out=paths)
        return paths
    paths = weights
    for bit in f"{q:b}"[1:]:
        doubled = _followed_by(paths, paths, join)
        if np.array_equal(doubled, paths):
            break
        paths = _followed_by(doubled, weights, join) if bit == "1" else doubled
    return paths


def _followed_by(first: NDArray, second: NDArray, join: Callable[..., NDArray]) -> NDArray:
    paths = first.copy()
    height = max(1, _BLOCK_CELLS // len(first))
    for top in range(0, len(first), height):
        block = paths[top : top + height, top:]
        scratch = np.empty(block.shape)
        for via in range(len(first)):
            np.minimum(block, join(first[top : top + height, via, None], second[via, top:], out=scratch), out=block)
    return np.minimum(paths, paths.T)
