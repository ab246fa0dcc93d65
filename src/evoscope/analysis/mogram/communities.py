"""Split a network into groups of alike solutions. Each function returns a group's number for each node."""

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.designs import nearest, originals, typical_distance
from evoscope.analysis.mogram.pruning import blurred, spanning_tree

GROUPINGS = ("gaps", "modularity")
_MAX_MODULES = 8
# Trying several k, and leaving strays out, makes the real rate about ten times this on a line.
_FALSE_ALARMS = 0.004
_MIN_MEMBERS, _MIN_SHARE = 3, 0.03
_MIN_GAP = 0.1
_MAX_NEIGHBOURS, _MAX_ROOM = 40, 12
_STRAY_NEIGHBOURS, _STRAY = 8, 1.7


def split_at_gaps(distances: NDArray[np.float64]) -> NDArray[np.intp]:
    """Cut the minimum spanning tree where a link is too long to be chance. With no such link there is one group."""
    distinct = np.unique(originals(distances))
    if len(distinct) < 2 * _MIN_MEMBERS:
        return np.zeros(len(distances), dtype=np.intp)
    among = distances if len(distinct) == len(distances) else distances[np.ix_(distinct, distinct)]
    count = int(np.clip(len(among) // 8, 2, _STRAY_NEIGHBOURS))
    neighbours = np.argpartition(among, count, axis=1)[:, : count + 1]
    spans = np.sort(np.take_along_axis(among, neighbours, axis=1), axis=1)[:, 1:]
    strays = _strays(spans, neighbours)
    core = np.flatnonzero(~strays)
    order, joins = spanning_tree(among[np.ix_(core, core)])
    ends = core[order], core[joins]
    tested = np.flatnonzero(among[ends] >= _MIN_GAP * typical_distance(distances, distinct))
    chances = _chances(among[ends[0][tested]], among[ends[1][tested]], among[ends][tested], strays, _dimension(spans))
    cuts = tested[chances * len(among) < _FALSE_ALARMS].tolist()
    lengths = among[ends]
    # A sparse part has too few designs to prove its own gap, but cannot share a group across the widest gap of all.
    wider = np.flatnonzero(lengths > lengths[cuts].max()) if cuts else tested[:0]
    for step in wider[np.argsort(-lengths[wider])].tolist():
        if np.unique(_parts(order, joins, [*cuts, step]), return_counts=True)[1].min() >= _fewest(len(core)):
            cuts.append(step)
    return _parts(order, joins, cuts)[distances[:, distinct[core]].argmin(axis=1)]


def split_by_modularity(count: int, links: NDArray[np.intp], lengths: NDArray[np.float64]) -> NDArray[np.intp]:
    """Split by greedy modularity (Clauset, Newman and Moore 2004), which divides a tree even if it has no groups."""
    import networkx as nx

    groups = np.zeros(count, dtype=np.intp)
    if len(links):
        graph = nx.empty_graph(count)
        graph.add_weighted_edges_from(zip(*links.T.tolist(), (1 / lengths).tolist(), strict=True))
        modules = nx.community.greedy_modularity_communities(graph, "weight", best_n=min(_MAX_MODULES, count))
        for number, nodes in enumerate(modules):
            groups[list(nodes)] = number
    return groups


def _fewest(count: int) -> int:
    """The size of the smallest group that counts."""
    return max(_MIN_MEMBERS, int(_MIN_SHARE * count))


def _parts(order: NDArray[np.intp], joins: NDArray[np.intp], cuts: list[int]) -> NDArray[np.intp]:
    """Number the parts of a spanning tree that has lost the links of some of its steps."""
    groups = np.zeros(len(order), dtype=np.intp)
    for step in range(1, len(order)):
        groups[order[step]] = step if step in cuts else groups[joins[step]]
    return groups


def _chances(
    first: NDArray[np.float64], second: NDArray[np.float64], gaps: NDArray[np.float64], strays: NDArray, power: float
) -> NDArray[np.float64]:
    """Return how likely each link is to be so empty, if designs lay along it as densely as they do at its ends.

    `first` and `second` hold the distances from each link's ends to all designs. Each end has k designs within r, and
    the gap, which has (length / r)^power times the room of either, holds only strays: that is a binomial tail.
    """
    from scipy.special import bdtr

    gap, size = gaps[:, None], int((~strays).sum())
    fewest = _fewest(size) - 1
    most = min(size - 1, max(_MAX_NEIGHBOURS, fewest))
    radii = [nearest(end[:, ~strays], most)[:, fewest - 1 :] for end in (first, second)]
    inside = (np.maximum(first, second)[:, strays] < gap).sum(axis=1, keepdims=True)
    # Without a cap, a few near-copies at each end would make any link a gap.
    room = np.minimum((2 * gap / (radii[0] + radii[1])) ** power, _MAX_ROOM)
    chances = bdtr(inside, inside + 2 * np.arange(fewest, most + 1), room / (room + 2))
    return chances.min(axis=1, initial=1, where=blurred(np.maximum(*radii)) < gap)


def _dimension(spans: NDArray[np.float64]) -> float:
    """A little under the designs' dimension, as Levina and Bickel (2004) estimate it. Less is cautious."""
    growth = np.log(spans[:, -1:] / spans[:, :-1]).mean()
    return float(np.clip(0.9 / max(growth, 1e-9) - 0.6, 1, 6))


def _strays(spans: NDArray[np.float64], neighbours: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Mark designs that are much lonelier than their neighbours. One in the middle of a gap would bridge it."""
    reach = spans.mean(axis=1)
    # A small group far from the rest is close to its own members.
    strays = (reach > _STRAY * np.median(reach[neighbours], axis=1)) & (spans[:, 1] > spans[:, -1] / 3)
    return strays if (~strays).sum() >= 2 * _MIN_MEMBERS else np.zeros(len(spans), dtype=bool)
