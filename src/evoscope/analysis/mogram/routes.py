"""Staged plans for moving from one design to another."""

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.pruning import blurred, spanning_tree


def gentlest_route(distances: NDArray, links: NDArray[np.bool_], start: int, end: int) -> list[int]:
    """Return the chain of linked nodes whose longest step is shortest.

    Pathfinder keeps every minimum spanning tree, so no chain off its links does better. Among chains that do equally
    well this one has the fewest steps, and then the least change in all.
    """
    if start == end:
        return [start]
    order, joins = spanning_tree(distances)
    first, last = np.sort(np.argsort(order)[[start, end]])
    hardest = distances[order, joins][first + 1 : last + 1].max()
    allowed = links & (distances <= blurred(hardest))

    before, change = np.full(len(links), -1), np.zeros(len(links))
    before[start], ring = start, np.array([start])
    while before[end] < 0:
        totals = np.where(allowed[ring] & (before < 0), change[ring, None] + distances[ring], np.inf)
        reached = np.flatnonzero(np.isfinite(totals).any(axis=0))
        if not len(reached):
            raise ValueError("No chain of links joins these two solutions.")
        before[reached], change[reached] = ring[totals[:, reached].argmin(axis=0)], totals[:, reached].min(axis=0)
        ring = reached
    chain = [end]
    while chain[-1] != start:
        chain.append(int(before[chain[-1]]))
    return chain[::-1]
