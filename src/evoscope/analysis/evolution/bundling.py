"""Force-directed edge bundling (Holten and van Wijk 2009)."""

import numpy as np
from numpy.typing import NDArray

MAX_LINKS = 20_000
POINTS = 17
_PARTNERS = 48
_MIN_COMPATIBILITY = 0.3
# Each cycle doubles the segments of every link and halves the reach: (segments, iterations).
_CYCLES = ((2, 12), (4, 12), (8, 10), (16, 8))
_FIRST_REACH = 0.03
_SPRING = 0.05


def bundle(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return a curve of `POINTS` points for each link, as (links, POINTS, 2). Each ends exactly on its nodes."""
    if len(starts) > MAX_LINKS:
        raise ValueError(f"Up to {MAX_LINKS:,} links can be bundled, not {len(starts):,}. Show fewer generations.")
    curves = straight(starts, ends)
    if len(starts) < 2:
        return curves
    corner = np.minimum(starts, ends).min(axis=0)
    size = (np.maximum(starts, ends) - corner).max() or 1.0
    first, last = (starts - corner) / size, (ends - corner) / size
    long = np.hypot(*(last - first).T) > 1e-5
    if long.sum() < 2:
        return curves

    from evoscope.analysis.evolution.bundling_kernels import attract, find_partners

    first, last = first[long].astype(np.float32), last[long].astype(np.float32)
    (x0, y0), (x1, y1) = first.T.copy(), last.T.copy()
    partners, weights = find_partners(x0, y0, x1, y1, _PARTNERS, _MIN_COMPATIBILITY)
    points = np.stack([first, last], axis=2)
    for cycle, (segments, iterations) in enumerate(_CYCLES):
        finer = np.empty((len(points), 2, segments + 1), np.float32)
        finer[..., ::2], finer[..., 1::2] = points, (points[..., 1:] + points[..., :-1]) / 2
        points = attract(finer, partners, weights, iterations, _FIRST_REACH / 2**cycle, _SPRING)
    for _ in range(2):
        points[..., 1:-1] = (points[..., :-2] + 2 * points[..., 1:-1] + points[..., 2:]) / 4
    curves[long, 1:-1] = points.transpose(0, 2, 1)[:, 1:-1].astype(np.float64) * size + corner
    return curves


def straight(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the links as curves that do not bend."""
    curves = starts[:, None] + np.linspace(0, 1, POINTS)[:, None] * (ends - starts)[:, None]
    curves[:, -1] = ends
    return curves


def loosened(curves: NDArray[np.float64], strength: float) -> NDArray[np.float64]:
    """Return curves part of the way from straight, at strength 0, to fully bundled, at 1."""
    lines = straight(curves[:, 0], curves[:, -1])
    return lines + strength * (curves - lines)
