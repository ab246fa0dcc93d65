"""Place a network's nodes in the plane: Kamada and Kawai's (1989) stress, and room for every node."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evoscope.analysis.square import checked_square

MAX_NODES = 5_000
MAX_THOROUGH = 400
"""A larger network is laid out from a sketch, unless the caller asks for thoroughness."""
_SKETCH_NODES, _SKETCHES = 200, 4
_SAME_PLACE = 1e-9
_BLOCK_CELLS = 32_768
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def kamada_kawai(distances: ArrayLike, *, thorough: bool = False) -> NDArray[np.float64]:
    """Place a network's nodes so as to minimise Σ (‖xᵢ − xⱼ‖ − dᵢⱼ)² / dᵢⱼ² (Kamada and Kawai 1989).

    Nodes at distance 0 share a place. Parts of the network that are infinitely far apart are set side by side. The
    same distances give the same picture, with its long side horizontal.

    Parameters
    ----------
    distances : array of shape (n, n)
        All-pairs path lengths, for up to 5,000 nodes.
    thorough : bool
        Whether a network of over 400 nodes is laid out whole from each start, as smaller ones are. That takes several
        times as long, for about the same stress.

    Returns
    -------
    array of shape (n, 2)
        Positions, in the units of `distances`.

    Examples
    --------
    >>> import numpy as np
    >>> from evoscope.analysis import kamada_kawai
    >>> places = kamada_kawai([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    >>> round(float(np.hypot(*(places[1] - places[2]))), 3)
    5.0
    """
    matrix = checked_square(distances, "distances", max_rows=MAX_NODES)
    np.fill_diagonal(matrix, 0)
    if not len(matrix):
        return np.zeros((0, 2))
    longest = matrix.max(where=np.isfinite(matrix), initial=0) or 1.0
    np.minimum(matrix / longest, 1.25, out=matrix)
    twin = (matrix <= _SAME_PLACE).argmax(axis=1)
    while (twin != twin[twin]).any():
        twin = twin[twin]
    distinct, place = np.unique(twin, return_inverse=True)
    if len(distinct) < len(matrix):
        matrix = matrix[np.ix_(distinct, distinct)]
    return _levelled(_minimise(matrix, thorough))[place] * longest


def stress(distances: NDArray, places: NDArray) -> float:
    """Return Kamada and Kawai's stress, leaving out pairs at distance 0."""
    return _Springs(distances).energy(places)[0]


def settle(distances: NDArray, start: NDArray, hold: NDArray) -> NDArray[np.float64]:
    """Lower the stress from `start`, with each node tied to it by `hold` times the stiffness of its own springs."""
    if len(start) < 2:
        return start
    scale = distances.max()
    return _Springs(distances / scale).relax(start / scale, hold=hold, max_steps=25) * scale


def separate(
    places: NDArray, gap: float, fixed: NDArray[np.bool_] | None = None, max_sweeps: int = 200
) -> tuple[NDArray[np.float64], float]:
    """Push nodes apart until no two are closer than `gap`, and return their places with the gap that was reached.

    Fixed nodes stay, however close to each other they are.
    """
    from scipy.spatial import KDTree

    points = places[:, 0] + 1j * places[:, 1]
    nodes = np.arange(len(points))
    free = nodes if fixed is None else nodes[~fixed]
    ways_out, drift = np.exp(1j * _GOLDEN_ANGLE * nodes), np.zeros(len(points), dtype=complex)
    # Aiming a little past the gap gets there in a few sweeps, where aiming at it would only ever come closer.
    aim, stirred = 1.15 * gap, np.zeros(len(points), dtype=bool)
    for sweep in range(max_sweeps + 1):
        tree = KDTree(np.column_stack([points.real, points.imag]), balanced_tree=False, compact_nodes=False)
        # A crowd has too many pairs to list, so each node answers only to its nearest neighbours.
        spans, others = tree.query(tree.data[free], k=7, distance_upper_bound=aim)
        near = np.isfinite(spans) & (others != free[:, None])
        node, other, span = free[np.nonzero(near)[0]], others[near], spans[near]
        reached = float(span.min(initial=gap))
        if reached >= gap or sweep == max_sweeps:
            break
        stirred[node[span < gap]] = True
        # The sideways nudge lets coincident nodes part, and a straight chain buckle.
        away = points[node] - points[other] + 0.03 * gap * ways_out[node]
        drift *= 0.7
        np.add.at(drift, node, away / np.maximum(np.abs(away), 1e-300) * (aim - span) * 0.3 * stirred[node])
        points += drift
    return np.column_stack([points.real, points.imag]), reached


class _Springs:
    """The stress of one network, in blocks that stay in the processor's cache."""

    def __init__(self, distances: NDArray) -> None:
        apart = distances > 0
        shortest = distances.min(where=apart, initial=np.inf)
        self.dtype = np.float32 if len(distances) > 80 and shortest > 1e-5 * distances.max() else np.float64
        self.lengths = distances.astype(self.dtype)
        self.inverse = np.divide(1, self.lengths, out=np.zeros_like(self.lengths), where=apart)

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a node to the nearest other."""
        return np.median(1 / self.inverse.max(axis=1))

    def energy(self, places: NDArray) -> tuple[float, NDArray]:
        """Return the stress and its gradient."""
        x, y = np.ascontiguousarray(places.T, dtype=self.dtype)
        total, slope = 0.0, np.zeros(places.shape)
        height = max(1, _BLOCK_CELLS // len(x))
        for top in range(0, len(x), height):
            end = top + height
            inverse = self.inverse[top:end, top:]
            dx, dy = x[top:end, None] - x[top:], y[top:end, None] - y[top:]
            span = np.sqrt(dx * dx + dy * dy + 1e-30)
            strain = (span - self.lengths[top:end, top:]) * inverse
            # The block on the diagonal holds each of its pairs twice.
            total += float(np.vdot(strain, strain)) - float(np.square(strain[:, :height]).sum()) / 2
            pull = strain * inverse / span
            for axis, along in enumerate((dx, dy)):
                along *= pull
                slope[top:end, axis] += along.sum(axis=1)
                slope[end:, axis] -= along[:, height:].sum(axis=0)
        return total, 2 * slope

    def anneal(self, starts: NDArray, rounds: int, rng: np.random.Generator, heat: float = 1.0) -> NDArray:
        """Stochastic gradient descent (Zheng, Pawar and Goodman 2019), moving all nodes against a few at a time.

        `starts` and the answer are (layouts, 2, nodes). Pairs closer than √`heat` begin with full steps.
        """
        count = len(self.lengths)
        batch = min(8, 1 + count // 8)
        places: NDArray[np.floating] = starts.astype(self.dtype)
        stiffness = self.inverse**2
        turns = rng.permuted(np.tile(np.arange(count), (rounds * batch // count + 1, 1)), axis=1).ravel()
        for turn, step in enumerate(np.geomspace(heat, 0.3 * self.spacing**2, rounds).tolist()):
            few = turns[turn * batch : (turn + 1) * batch]
            apart = places[:, :, None] - places.take(few, axis=2)[..., None]
            share, squares = np.minimum(step * stiffness.take(few, axis=0), 1), apart * apart
            push = share * (self.lengths.take(few, axis=0) / np.sqrt(squares[:, 0] + squares[:, 1] + 1e-30) - 1)
            apart *= push[:, None]
            places += apart.sum(axis=2) / np.maximum(share.sum(axis=0), 1)
        return places.astype(np.float64)

    def relax(self, start: NDArray, max_steps: int, hold: NDArray | float = 0.0) -> NDArray:
        """Descend to the nearest minimum with L-BFGS, in units that make every node equally stiff."""
        from scipy.optimize import minimize

        stiffness = np.einsum("ij,ij->i", self.inverse, self.inverse).astype(np.float64)[:, None]
        unit, ties = 1 / np.sqrt(stiffness), np.reshape(hold, (-1, 1))

        def objective(flat: NDArray) -> tuple[float, NDArray]:
            moves = flat.reshape(-1, 2)
            total, slope = self.energy(start + moves * unit)
            return total + float((ties * moves**2).sum()), (slope * unit + 2 * ties * moves).ravel()

        options = {"maxiter": max_steps, "maxfun": 2 * max_steps, "ftol": 1e-10, "gtol": 1e-9}
        found = minimize(objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options)
        return start + found.x.reshape(-1, 2) * unit


def _minimise(distances: NDArray, thorough: bool) -> NDArray:
    count = len(distances)
    if count < 3:
        return np.column_stack([distances[0], np.zeros(count)])
    springs, rng = _Springs(distances), np.random.default_rng(0)
    if count > MAX_THOROUGH and not thorough:
        start = springs.anneal(_sketch(springs, rng), max(300, count // 3), rng, heat=0.08)
        return springs.relax(start[0].T, max_steps=14)
    # The order of a tree's branches is settled early and by chance, so try as many starts as the size affords.
    starts, rounds = int(np.clip(3_000 // count, 1, 5)), int(np.clip(4 * count, 100, 1_000))
    tries = [springs.anneal(rng.random((1, 2, count)), rounds, rng)[0].T for _ in range(starts)]
    if count <= 80:
        tries = [springs.relax(places, max_steps=15) for places in tries]
    best = min(tries, key=lambda places: springs.energy(places)[0])
    return springs.relax(best, max_steps=int(np.clip(20_000 // count, 12, 80)))


def _sketch(springs: _Springs, rng: np.random.Generator) -> NDArray:
    """Choose the order of the branches on a sample of the nodes, and put each of the others by the nearest of those."""
    count = len(springs.lengths)
    sample = rng.choice(count, _SKETCH_NODES, replace=False)
    few = _Springs(springs.lengths[np.ix_(sample, sample)])
    sketches = few.anneal(rng.random((_SKETCHES, 2, len(sample))), 250, rng)
    best = min(sketches, key=lambda places: few.energy(places.T)[0])
    return best[None, :, springs.lengths[sample].argmin(axis=0)] + rng.normal(0, springs.spacing, (1, 2, count))


def _levelled(places: NDArray) -> NDArray[np.float64]:
    """Centre the picture, and turn its long side to the horizontal with the first node in the left half."""
    points = places[:, 0] + 1j * places[:, 1]
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    if points[0].real > 0:
        points = -points
    return np.column_stack([points.real, points.imag])
