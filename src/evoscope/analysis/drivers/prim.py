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
    """Peel. Then, for each weight, take the best box on the way, paste, and drop its conditions one by one.

    Peeling gets nowhere when both ends of a variable are wanted, so it also starts from the best single range.
    """
    singles = [
        _paste(variables, wanted, {at: np.ones(each.count, dtype=bool)}, 0.3) for at, each in enumerate(variables)
    ]
    single = max(singles, key=lambda box: _merit_of(_inside(variables, box), wanted, 0.3))
    boxes, caught, inside = zip(*_peel(variables, wanted, {}), *_peel(variables, wanted, single), strict=True)
    for weight in weights:
        box = dict(boxes[int(merit(np.array(caught), np.array(inside), wanted.sum(), weight).argmax())])
        while box:
            if len(box) <= MAX_CONDITIONS + 2:
                box = _paste(variables, wanted, box, weight)
            if 0 < len(box) <= MAX_CONDITIONS:
                yield dict(box)
            if box:
                del box[_least_needed(variables, wanted, box, weight)]


def _peel(variables: Sequence[Binned], wanted: Mask, box: Box) -> Iterator[tuple[Box, int, int]]:
    """Take off one thin slice at a time: that which raises the density most for the rows that it costs."""
    rows = np.flatnonzero(_inside(variables, box))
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


def _inside(variables: Sequence[Binned], box: Box) -> Mask:
    inside = np.ones(len(variables[0].bins), dtype=bool)
    for at, allowed in box.items():
        inside &= allowed[variables[at].bins]
    return inside


def _merit_of(inside: Mask, wanted: Mask, weight: float) -> float:
    return float(merit((inside & wanted).sum(), inside.sum(), wanted.sum(), weight))


def _least_needed(variables: Sequence[Binned], wanted: Mask, box: Box, weight: float) -> int:
    outside = {at: ~allowed[variables[at].bins] for at, allowed in box.items()}
    breaches = np.sum(list(outside.values()), axis=0)
    return max(box, key=lambda at: _merit_of(breaches == outside[at], wanted, weight))


def _paste(variables: Sequence[Binned], wanted: Mask, box: Box, weight: float) -> Box:
    """Move each variable's ends to where they do best, given the others, and drop a condition that does nothing."""
    box = dict(box)
    for at in [*box, *box]:
        if at not in box:
            continue
        variable, rows = variables[at], _inside(variables, {other: box[other] for other in box if other != at})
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
        # An end must earn its place by more than a row or so, or it is left open.
        toll, places = (0.5 + 0.005 * wanted) * bar, np.arange(ordered)
        before, upto = sums[:-1] + toll * (places > 0), sums[1:] - toll * (places < ordered - 1)
        end = int((upto - np.minimum.accumulate(before)).argmax()) + 1
        start = int(before[:end].argmin())
        worthwhile = worth[start:end].sum() > 0 or not chosen[ordered:].any()
        chosen[:ordered] = (places >= start) & (places < end) & worthwhile
    return chosen if chosen.any() else allowed
