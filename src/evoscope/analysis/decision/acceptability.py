"""The share of all weightings under which a point has the best weighted sum (Lahdelma, Hokkanen and Salminen 1998)."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MIN_WEIGHTINGS, MAX_WEIGHTINGS = 4_096, 40_000
_PRODUCTS, _PRODUCTS_AT_ONCE = 20_000_000, 500_000


def acceptability(points: Floats) -> Floats:
    """Return each scaled, non-dominated point's share of the weightings, which are uniform on the simplex.

    It is exact for two objectives, and comes from a seeded sample for more. Equal points split their share evenly.
    """
    distinct, copy_of, copies = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    # An objective that never varies only rescales the other weights, which stay uniform.
    distinct = distinct[:, np.ptp(distinct, axis=0) > 0]
    if len(distinct) == 1:
        shares = np.ones(1)
    else:
        shares = _exact_shares(distinct) if distinct.shape[1] == 2 else _sampled_shares(distinct)
    return (shares / copies)[copy_of.ravel()]


def _exact_shares(points: Floats) -> Floats:
    """Walk the lower convex hull of points sorted by their first objective."""
    hull: list[int] = []
    x, y = points.T.tolist()
    for new in range(len(points)):
        if hull and y[new] >= y[hull[-1]]:
            continue
        while len(hull) > 1:
            first, middle = hull[-2:]
            if (x[middle] - x[first]) * (y[new] - y[first]) > (y[middle] - y[first]) * (x[new] - x[first]):
                break
            hull.pop()
        hull.append(new)
    loss, gain = np.abs(np.diff(points[hull], axis=0)).T
    shares = np.zeros(len(points))
    shares[hull] = np.maximum(-np.diff([1, *(gain / (gain + loss)), 0]), 0)
    return shares


def _sampled_shares(points: Floats) -> Floats:
    count = int(np.clip(_PRODUCTS // len(points), MIN_WEIGHTINGS, MAX_WEIGHTINGS))
    # Independent exponentials, divided by their sum, are uniform on the simplex. The division changes no winner.
    weightings = np.random.default_rng(0).standard_exponential((count, points.shape[1]))
    parts = np.array_split(weightings, min(count, 1 + count * len(points) // _PRODUCTS_AT_ONCE))
    winners = np.concatenate([(part @ points.T).argmin(axis=1) for part in parts])
    return np.bincount(winners, minlength=len(points)) / count
