"""Friedman and Fisher's PRIM, on variables that have been cut into bins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.drivers.variables import Floats, Rows

MAX_CONDITIONS = 4
_PATIENCE = 0.05

Mask = NDArray[np.bool_]
Box = dict[int, Mask]
"""For each variable that is restricted, which of its bins are inside."""


@dataclass(frozen=True, eq=False)
class Binned:
    """One variable. The first `ordered` bins are ranges in rising order; each of the others stands alone."""

    bins: Rows
    count: int
    ordered: int


def merit(caught: Floats | float, inside: Floats | float, wanted: float, weight: float) -> Floats:
    """Return the harmonic mean of coverage and density, in which coverage has `weight`."""
    return np.asarray(caught) / (weight * wanted + (1 - weight) * np.asarray(inside))


def find_boxes(variables: Sequence[Binned], wanted: Mask, weights: Sequence[float]) -> Iterator[Box]:
    """Peel once. Then, for each weight, take the best box on the way, paste, and drop its conditions one by one."""
    boxes, caught, inside = zip(*_peel(variables, wanted), strict=True)
    for weight in weights:
        box = dict(boxes[int(merit(np.array(caught), np.array(inside), wanted.sum(), weight).argmax())])
        while box:
            if len(box) <= MAX_CONDITIONS + 2:
                box = _paste(variables, wanted, box, weight)
            if 0 < len(box) <= MAX_CONDITIONS:
                yield dict(box)
            if box:
                del box[_least_needed(variables, wanted, box, weight)]


def _peel(variables: Sequence[Binned], wanted: Mask) -> Iterator[tuple[Box, int, int]]:
    """Take off one thin slice at a time: that which raises the density most for the rows that it costs."""
    box: Box = {}
    rows = np.arange(len(wanted))
    while True:
        hit = wanted[rows]
        yield box, int(hit.sum()), len(rows)
        best: tuple[float, int, Mask] | None = None
        for at, variable in enumerate(variables):
            bins = variable.bins[rows]
            uses, hits = np.bincount(bins, minlength=variable.count), np.bincount(bins[hit], minlength=variable.count)
            slices = _slices(variable, uses)
            lost = slices @ uses
            possible = (lost > 0) & (lost < len(rows))
            if possible.any():
                slices, lost = slices[possible], lost[possible]
                gain = ((hits.sum() - slices @ hits) / (len(rows) - lost) - hit.mean()) / lost
                # Of slices that are about as good, the one whose evidence is strongest goes first.
                gain *= lost**0.25
                if best is None or gain.max() > best[0]:
                    best = float(gain.max()), at, slices[gain.argmax()]
        if best is None or best[0] <= 0 or hit.sum() <= max(3, 0.03 * wanted.sum()):
            return
        _, at, gone = best
        box = box | {at: box.get(at, True) & ~gone}
        rows = rows[~gone[variables[at].bins[rows]]]


def _slices(variable: Binned, uses: Rows) -> Mask:
    """Return the sets of bins that could go next: either end of the range, or one that stands alone."""
    places = np.arange(variable.count)
    alone = places[variable.ordered :, None] == places
    if not variable.ordered:
        return alone
    ranged, thin = uses[: variable.ordered], max(1, _PATIENCE * uses.sum())
    lower = places <= np.searchsorted(np.cumsum(ranged), thin)
    upper = places >= variable.ordered - 1 - np.searchsorted(np.cumsum(ranged[::-1]), thin)
    return np.vstack([np.array([lower, upper]) & (places < variable.ordered), alone])


def _breaches(variables: Sequence[Binned], box: Box) -> tuple[dict[int, Mask], Rows]:
    outside = {at: ~allowed[variables[at].bins] for at, allowed in box.items()}
    return outside, np.sum(list(outside.values()), axis=0)


def _least_needed(variables: Sequence[Binned], wanted: Mask, box: Box, weight: float) -> int:
    outside, breaches = _breaches(variables, box)

    def merit_without(at: int) -> float:
        inside = breaches == outside[at]
        return float(merit(wanted[inside].sum(), inside.sum(), wanted.sum(), weight))

    return max(box, key=merit_without)


def _paste(variables: Sequence[Binned], wanted: Mask, box: Box, weight: float) -> Box:
    """Move each variable's ends to where they do best, given the others, and drop a condition that does nothing."""
    box = dict(box)
    for at in [*box, *box]:
        if at not in box:
            continue
        outside, breaches = _breaches(variables, box)
        variable, rows = variables[at], breaches == outside[at]
        uses = np.bincount(variable.bins[rows], minlength=variable.count)
        hits = np.bincount(variable.bins[rows & wanted], minlength=variable.count)
        box[at] = _best_bins(variable.ordered, uses, hits, box[at], int(wanted.sum()), weight)
        if box[at][uses > 0].all():
            del box[at]
    return box


def _best_bins(ordered: int, uses: Rows, hits: Rows, allowed: Mask, wanted: int, weight: float) -> Mask:
    # A bin raises the merit exactly when its density is above this bar, so each can be judged by itself.
    bar = (1 - weight) * merit(hits[allowed].sum(), uses[allowed].sum(), wanted, weight)
    worth = hits - bar * uses
    chosen = worth > 0
    if ordered:
        sums = np.concatenate([[0], np.cumsum(worth[:ordered])])
        gains = np.where(np.triu(np.ones((ordered + 1,) * 2, dtype=bool), 1), sums - sums[:, None], -np.inf)
        # An end must earn its place by more than a row or so, or it is left open.
        toll = 0.5 + 0.002 * wanted
        gains[1:] -= toll * bar
        gains[:, :-1] -= toll * bar
        start, end = np.unravel_index(gains.argmax(), gains.shape)
        worthwhile = worth[start:end].sum() > 0 or not chosen[ordered:].any()
        chosen[:ordered] = (np.arange(ordered) >= start) & (np.arange(ordered) < end) & worthwhile
    return chosen if chosen.any() else allowed
