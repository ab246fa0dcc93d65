"""Which nodes are the same design, and how far apart designs usually are."""

import numpy as np
from numpy.typing import NDArray

SAME = 1e-12
_MAX_SAMPLED = 300


def originals(distances: NDArray[np.float64], tolerance: float = SAME) -> NDArray[np.intp]:
    """Return, for each node, the first original that lies within `tolerance` of it, which may be itself."""
    close = distances <= tolerance
    original = np.arange(len(distances))
    claimed = np.zeros(len(distances), dtype=bool)
    # Copies of copies are not chained, or a dense front would become one design.
    for node in np.flatnonzero(close.sum(axis=1) > 1):
        if not claimed[node]:
            original[close[node] & ~claimed] = node
            claimed |= close[node]
    return original


def typical_distance(distances: NDArray[np.float64], distinct: NDArray[np.intp]) -> float:
    """Return the median distance between two of the `distinct` nodes, or 0 if there are not two."""
    sample = distances[np.ix_(distinct[:: 1 + len(distinct) // _MAX_SAMPLED], distinct)]
    return float(np.median(sample[sample > SAME])) if (sample > SAME).any() else 0.0


def nearest(distances: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """Return each node's distances to its `count` nearest others, rising."""
    return np.sort(np.partition(distances, count, axis=1)[:, : count + 1], axis=1)[:, 1:]
