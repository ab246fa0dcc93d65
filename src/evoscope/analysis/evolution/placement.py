"""Three ways to place a window's individuals, each starting from where the window before it had them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.projection import aligned, project
from evoscope.data.coded_history import CodedHistory

PLACEMENTS = ("sammon", "force", "circular")
_Places = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Placed:
    """Where some rows of a history lie."""

    placement: str
    rows: NDArray[np.intp]
    places: _Places
    stress: float | None = None


def place(
    history: CodedHistory,
    space: DesignSpace,
    rows: NDArray[np.intp],
    pairs: NDArray[np.intp],
    placement: str,
    before: Placed | None,
) -> Placed:
    """Place `rows`. `pairs` holds the positions in `rows` of every link's two ends."""
    if before is not None and before.placement != placement:
        before = None
    if before is not None and np.array_equal(before.rows, rows):
        return before
    if placement == "sammon":
        return _by_likeness(history, space, rows, before)
    if placement == "force":
        return _by_force(history, rows, pairs, before)
    return Placed("circular", rows, _on_circle(history, rows))


def _by_likeness(history: CodedHistory, space: DesignSpace, rows: NDArray[np.intp], before: Placed | None) -> Placed:
    if before is None:
        return Placed("sammon", rows, *project(space.points(rows)))
    known = _carried_over(history.design, rows, before)
    shared = len(np.unique(history.design[rows][np.isfinite(known[:, 0])]))
    # A few shared points are a worse start than none.
    warm = shared >= 0.3 * len(np.unique(history.design[rows]))
    places, stress = project(space.points(rows), known if warm else None)
    if shared < 3:
        from scipy.spatial.distance import cdist

        both = space.points(np.concatenate([rows, before.rows]))
        known = before.places[cdist(both[: len(rows)], both[len(rows) :]).argmin(axis=1)]
    return Placed("sammon", rows, aligned(places, known), stress)


def _by_force(history: CodedHistory, rows: NDArray[np.intp], pairs: NDArray[np.intp], before: Placed | None) -> Placed:
    from evoscope.analysis.evolution.placement_kernels import relax_springs

    random, size = np.random.default_rng(0), np.sqrt(len(rows))
    known = np.full((len(rows), 2), np.nan)
    if before is not None:
        known = _carried_over(np.arange(len(history)), rows, before)
    start = known.copy()
    for source, target in pairs[np.isnan(known[pairs[:, 1], 0])].tolist():
        start[target] = start[source] if np.isnan(start[target, 0]) else start[target]
    fresh = np.isnan(start[:, 0])
    start[fresh] = random.uniform(-size, size, (int(fresh.sum()), 2))
    start += random.normal(scale=0.05, size=start.shape)
    rounds, heat = (250, size / 3) if fresh.mean() > 0.5 else (60, size / 80)
    x, y = start.T.astype(np.float32, order="C")
    relax_springs(x, y, pairs.astype(np.int32), rounds, heat)
    places = np.column_stack([x, y]).astype(np.float64)
    return Placed("force", rows, aligned(places - places.mean(axis=0), known))


def _on_circle(history: CodedHistory, rows: NDArray[np.intp]) -> _Places:
    """Each individual has a sector, in which its generations follow each other clockwise."""
    individual = history.individual[rows]
    order = np.argsort(individual, kind="stable")
    slot = np.empty(len(rows))
    slot[order] = np.arange(len(rows)) + np.cumsum(np.diff(individual[order], prepend=individual.min()) > 0)
    angle = 2 * np.pi * slot / (slot.max() + 2)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def _carried_over(keys: NDArray[np.intp], rows: NDArray[np.intp], before: Placed) -> _Places:
    """Return the earlier place of a row with the same key, or NaN."""
    old, first = np.unique(keys[before.rows], return_index=True)
    at = np.searchsorted(old, keys[rows]).clip(max=len(old) - 1)
    return np.where((old[at] == keys[rows])[:, None], before.places[first[at]], np.nan)
