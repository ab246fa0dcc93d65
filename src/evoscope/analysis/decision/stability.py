"""How far the weights can move before another row is the best."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Stability:
    """Each weight's range over which the best row stays, while the other weights keep their proportions."""

    low: Floats
    high: Floats
    margin: float
    """The smallest move of one weight that changes the best row; 1 where none does."""
    objective: int | None
    """The objective whose weight that is."""
    rises: bool
    """Whether that move is upward."""
    rival: int | None
    """The row that takes over."""


def weight_stability(points: Floats, rows: NDArray[np.intp], best: Floats, weights: Floats, summed: bool) -> Stability:
    """Return the stability of the point `best` against the `points` of `rows`, for two or more objectives.

    A score is the weighted sum of a point or, without `summed`, its largest weighted value, which must be positive.
    """
    count = len(weights)
    low, high = np.zeros(count), np.ones(count)
    nearest: tuple[float, int | None, bool, int | None] = (1.0, None, False, None)
    for objective in range(count):
        others = np.where(np.arange(count) == objective, 0, weights)
        others = others / others.sum() if others.sum() > _ROUNDING else (np.arange(count) != objective) / (count - 1)
        below, above = (_sum_crossings if summed else _largest_crossings)(points, best, objective, others)
        for crossings, ends, rises in ((below, low, False), (above, high, True)):
            if not np.isnan(crossings).all():
                place = int(np.nanargmin(crossings) if rises else np.nanargmax(crossings))
                ends[objective] = (max if rises else min)(crossings[place], weights[objective])
                move = float(abs(ends[objective] - weights[objective]))
                if move < nearest[0] - _ROUNDING:
                    nearest = (move, objective, rises, int(rows[place]))
    return Stability(low, high, *nearest)


def _sum_crossings(points: Floats, best: Floats, objective: int, others: Floats) -> tuple[Floats, Floats]:
    """Return the weight below which, and the weight above which, each point wins; NaN where it never does."""
    own, rest = points[:, objective] - best[objective], points @ others - best @ others
    with np.errstate(all="ignore"):
        crossing = np.clip(rest / (rest - own), 0, 1)
    return np.where(rest < -_ROUNDING, crossing, np.nan), np.where(own < -_ROUNDING, crossing, np.nan)


def _largest_crossings(points: Floats, best: Floats, objective: int, others: Floats) -> tuple[Floats, Floats]:
    own, rest = points[:, objective], (points * others).max(axis=1)
    best_own, best_rest = best[objective], (best * others).max()
    with np.errstate(all="ignore"):
        below, above = best_rest / (best_rest + own), rest / (rest + best_own)
    return np.where(rest < best_rest - _ROUNDING, below, np.nan), np.where(own < best_own - _ROUNDING, above, np.nan)
