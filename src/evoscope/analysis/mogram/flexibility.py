"""How easily each solution turns into others: the designs near it, and its place in the pruned network."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.designs import SAME, nearest, originals, typical_distance
from evoscope.analysis.mogram.pruning import blurred

MEASURES = ("degree", "summed_similarity", "closeness", "betweenness")
# How many multiplications a dense product does in the time that a sparse product does one.
_DENSE_ADVANTAGE = 100
_JITTER, _FAR = 0.005, 0.5
_NEIGHBOURS = 3


@dataclass(frozen=True, eq=False)
class Nearness:
    """The distinct designs that lie within reach of each node."""

    similarity: float
    """The least at which two designs are near."""
    counts: NDArray[np.intp]
    order: NDArray[np.intp]
    """The nodes, the most flexible first."""
    original: NDArray[np.intp]
    """For each node, the first that has its design."""


def find_near(distances: NDArray[np.float64], continuous: bool) -> Nearness:
    """Count the other designs within the usual distance to a third neighbour, and half that between any two.

    Where distances are `continuous`, designs within 0.5% of the usual distance between two are copies.
    """
    original = originals(distances)
    typical = typical_distance(distances, np.unique(original))
    if continuous and typical:
        original = originals(distances, max(_JITTER * typical, SAME))
    distinct, design = np.unique(original, return_inverse=True)
    if len(distinct) < 2:
        return Nearness(1.0, np.zeros_like(original), np.arange(len(original)), original)
    among = distances if len(distinct) == len(distances) else distances[np.ix_(distinct, distinct)]
    usual = np.quantile(nearest(among, min(_NEIGHBOURS, len(among) - 1))[:, -1], 0.5, method="higher")
    reach = min(float(usual), _FAR * typical_distance(distances, distinct))
    near = among <= blurred(np.array(reach)) + SAME
    counts = near.sum(axis=1) - 1
    # Rounding must not decide between designs that are equally near their neighbours.
    spans = np.round(among.sum(axis=1, where=near) / reach, 6)
    return Nearness(1 - reach, counts[design], np.lexsort((spans[design], -counts[design])), original)


def link_sums(links: NDArray[np.bool_], similarity: NDArray) -> dict[str, NDArray]:
    """Return each node's number of links, and the sum of their similarities."""
    return {"degree": links.sum(axis=1), "summed_similarity": similarity.sum(axis=1, where=links)}


def centralities(links: NDArray[np.bool_]) -> dict[str, NDArray]:
    """Return closeness and betweenness in a connected network, counting links and normalised as networkx does.

    This is Brandes' algorithm from all sources at once, as matrix products: ties can give a network millions of
    links, which networkx would walk once for every node.
    """
    from scipy.sparse import csr_array

    count = len(links)
    if count < 2:
        return {"closeness": np.zeros(count), "betweenness": np.zeros(count)}
    sparse = csr_array(links, dtype=np.float64)

    def spread(values: NDArray, cells: Any) -> tuple[NDArray, Any]:
        """Pass a value from each (source, node) cell to the node's neighbours."""
        frontier = csr_array((values, cells), shape=links.shape)
        costly = len(values) * sparse.nnz / count * _DENSE_ADVANTAGE > count**3
        reached = (csr_array(frontier.toarray() @ sparse.toarray()) if costly else frontier @ sparse).tocoo()
        return reached.data, reached.coords

    steps, paths = np.full(links.shape, -1, dtype=np.int32), np.eye(count)
    np.fill_diagonal(steps, 0)
    rings: list[Any] = [np.diag_indices(count)]
    unreached = count * (count - 1)
    while unreached and len(rings[-1][0]):
        values, cells = spread(paths[rings[-1]], rings[-1])
        new = steps[cells] < 0
        ring = (cells[0][new], cells[1][new])
        steps[ring], paths[ring] = len(rings), values[new]
        rings.append(ring)
        unreached -= len(ring[0])

    carried = np.zeros(links.shape)
    for depth in range(len(rings) - 1, 1, -1):
        values, cells = spread((1 + carried[rings[depth]]) / paths[rings[depth]], rings[depth])
        inner = steps[cells] == depth - 1
        ring = (cells[0][inner], cells[1][inner])
        carried[ring] = values[inner] * paths[ring]
    return {
        "closeness": (count - 1) / steps.sum(axis=1),
        "betweenness": carried.sum(axis=0) / max((count - 1) * (count - 2), 1),
    }
