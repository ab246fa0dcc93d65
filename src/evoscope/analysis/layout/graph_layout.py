"""Place a network's nodes in the plane: Kamada and Kawai's (1989) stress, and room for every node."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evoscope.analysis.square import checked_square

MAX_NODES = 5_000
_SAME_PLACE = 1e-9
_BLOCK_CELLS = 32_768
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def kamada_kawai(distances: ArrayLike) -> NDArray[np.float64]:
    """Return (n, 2) positions that minimise Σ (‖xᵢ − xⱼ‖ − dᵢⱼ)² / dᵢⱼ² over all-pairs path lengths, in their units.

    Nodes at distance 0 share a place. Parts of the network that are infinitely far apart are set side by side. The
    same distances give the same picture, with its long side horizontal. The limit is 5,000 nodes.

    >>> places = kamada_kawai([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    >>> round(float(np.hypot(*(places[1] - places[2]))), 3)
    5.0
    """
    matrix = checked_square(distances, "distances", most_rows=MAX_NODES)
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
    return _levelled(_minimise(matrix))[place] * longest


def stress(distances: NDArray, places: NDArray) -> float:
    """Return Kamada and Kawai's stress, leaving out pairs at distance 0."""
    return _Springs(distances).energy(places)[0]


def settle(distances: NDArray, start: NDArray, hold: NDArray) -> NDArray[np.float64]:
    """Lower the stress from `start`, with each node tied to it by `hold` times the stiffness of its own springs."""
    if len(start) < 2:
        return start
    scale = distances.max()
    return _Springs(distances / scale).relax(start / scale, hold=hold, most_steps=25) * scale


def separate(
    places: NDArray, gap: float, fixed: NDArray[np.bool_] | None = None, most_sweeps: int = 200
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
    for sweep in range(most_sweeps + 1):
        tree = KDTree(np.column_stack([points.real, points.imag]), balanced_tree=False, compact_nodes=False)
        # A crowd has too many pairs to list, so each node answers only to its nearest neighbours.
        spans, others = tree.query(tree.data[free], k=7, distance_upper_bound=aim)
        near = np.isfinite(spans) & (others != free[:, None])
        node, other, span = free[np.nonzero(near)[0]], others[near], spans[near]
        reached = float(span.min(initial=gap))
        if reached >= gap or sweep == most_sweeps:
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

    def anneal(self, rounds: int, rng: np.random.Generator) -> NDArray:
        """Stochastic gradient descent (Zheng, Pawar and Goodman 2019), moving all nodes against a few at a time."""
        count = len(self.lengths)
        batch = min(8, 1 + count // 8)
        x, y = rng.random((2, count)).astype(self.dtype)
        typical = np.median(1 / self.inverse.max(axis=1))
        turns = rng.permuted(np.tile(np.arange(count), (rounds * batch // count + 1, 1)), axis=1).ravel()
        for turn, step in enumerate(np.geomspace(1, 0.3 * typical**2, rounds).tolist()):
            few = turns[turn * batch : (turn + 1) * batch]
            dx, dy = x - x[few, None], y - y[few, None]
            share = np.minimum(step * self.inverse[few] ** 2, 1)
            push = share * (self.lengths[few] / np.sqrt(dx * dx + dy * dy + 1e-30) - 1)
            total = np.maximum(share.sum(axis=0), 1)
            x += (push * dx).sum(axis=0) / total
            y += (push * dy).sum(axis=0) / total
        return np.column_stack([x, y]).astype(np.float64)

    def relax(self, start: NDArray, most_steps: int, hold: NDArray | float = 0.0) -> NDArray:
        """Descend to the nearest minimum with L-BFGS, in units that make every node equally stiff."""
        from scipy.optimize import minimize

        stiffness = np.einsum("ij,ij->i", self.inverse, self.inverse).astype(np.float64)[:, None]
        unit, ties = 1 / np.sqrt(stiffness), np.reshape(hold, (-1, 1))

        def objective(flat: NDArray) -> tuple[float, NDArray]:
            moves = flat.reshape(-1, 2)
            total, slope = self.energy(start + moves * unit)
            return total + float((ties * moves**2).sum()), (slope * unit + 2 * ties * moves).ravel()

        options = {"maxiter": most_steps, "maxfun": 2 * most_steps, "ftol": 1e-10, "gtol": 1e-9}
        found = minimize(objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options)
        return start + found.x.reshape(-1, 2) * unit


def _minimise(distances: NDArray) -> NDArray:
    count = len(distances)
    if count < 3:
        return np.column_stack([distances[0], np.zeros(count)])
    springs, rng = _Springs(distances), np.random.default_rng(0)
    # The order of a tree's branches is settled early and by chance, so try as many starts as the size affords.
    starts, rounds = int(np.clip(3_000 // count, 1, 5)), int(np.clip(4 * count, 100, 1_000))
    tries = [springs.anneal(rounds, rng) for _ in range(starts)]
    if count <= 80:
        tries = [springs.relax(places, most_steps=15) for places in tries]
    best = min(tries, key=lambda places: springs.energy(places)[0])
    return springs.relax(best, most_steps=int(np.clip(20_000 // count, 12, 80)))


def _levelled(places: NDArray) -> NDArray[np.float64]:
    """Centre the picture, and turn its long side to the horizontal with the first node in the left half."""
    points = places[:, 0] + 1j * places[:, 1]
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    if points[0].real > 0:
        points = -points
    return np.column_stack([points.real, points.imag])
