"""Knees: the points where a small gain in one objective costs much in another."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_POINTS = 400
# In units of the objectives' ranges.
_REACH, _WIDE_REACHES, _MIN_DEPTH = 0.15, (0.3, 0.5), 0.025
# The sine of the angle by which the front rises on every side of a knee. It is half of a turn of about 20°.
_MIN_SHARPNESS = 0.17
_SLACK = 0.05


def knees(points: Floats, promising: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return the positions of a scaled front's knees, the sharpest first.

    A knee beats, in every objective, the nearest blend of the points around it. The point with the smallest sum is also
    tried against points that are farther off, which finds the middle of a front that bends evenly. Of a large front,
    `promising` points and an even spread of the others are looked at.
    """
    points = points[:, np.ptp(points, axis=0) > 0]
    if points.shape[1] < 2:
        return np.empty(0, np.intp)
    bulge = int(points.sum(axis=1).argmin())
    spread = np.lexsort(points.T)[np.linspace(0, len(points) - 1, MAX_POINTS).astype(int)]
    tried = np.unique(np.concatenate([[bulge], promising[: MAX_POINTS // 2], spread]))
    around = points[tried]
    sharpness = {int(place): _sharpness(points[place], around, _REACH) for place in tried}
    found: list[int] = []
    for place in sorted(sharpness, key=lambda place: (-round(sharpness[place], 9), points[place].sum())):
        if sharpness[place] >= _MIN_SHARPNESS and _apart(points[place], points[found], _REACH):
            found.append(place)
    if not found and any(_sharpness(points[bulge], around, reach) >= _MIN_SHARPNESS for reach in _WIDE_REACHES):
        found.append(bulge)
    return np.array(found, dtype=np.intp)


def _apart(point: Floats, others: Floats, reach: float) -> bool:
    return bool((np.linalg.norm(others - point, axis=1) > reach).all())


def _sharpness(point: Floats, front: Floats, reach: float) -> float:
    from scipy.optimize import nnls

    steps = front - point
    distances = np.linalg.norm(steps, axis=1)
    far = distances >= reach
    better = far[:, None] & (steps < 0)
    if not better.any(axis=0).all():
        # Nothing can be gained in some objective, so this is an end of the front.
        return 0.0
    ring = far & (distances <= 2 * reach)
    ring[np.where(better, distances[:, None], np.inf).argmin(axis=0)] = True
    steps, distances = steps[ring], distances[ring]
    # Scaled to sum to 1, this solution is the blend that is nearest to the point (Lawson and Hanson 1974).
    blend = nnls(np.vstack([steps.T, np.ones(len(steps))]), np.append(np.zeros(len(point)), 1), maxiter=10_000)[0]
    blend /= blend.sum()
    gap = blend @ steps
    depth = float(np.linalg.norm(gap))
    return depth / float(blend @ distances) if depth >= _MIN_DEPTH and gap.min() >= -_SLACK * depth else 0.0
