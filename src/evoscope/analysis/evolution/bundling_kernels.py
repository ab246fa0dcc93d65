"""The loops of edge bundling. Coordinates lie between 0 and 1."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

_Singles = NDArray[np.float32]
_compiled = njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
_INERTIA = 0.1


@_compiled
def find_partners(
    x0: _Singles, y0: _Singles, x1: _Singles, y1: _Singles, most: int, least: float
) -> tuple[NDArray[np.int32], _Singles]:
    """Return each link's most compatible links and their compatibilities, best first and padded with 0.

    Partner p + len(links) is link p run backwards.
    """
    size = len(x0)
    dx, dy, mid_x, mid_y = np.empty_like(x0), np.empty_like(x0), np.empty_like(x0), np.empty_like(x0)
    length, score = np.empty_like(x0), np.empty_like(x0)
    zero, half, one, two = np.float32(0), np.float32(0.5), np.float32(1), np.float32(2)
    for i in range(size):
        dx[i], dy[i] = x1[i] - x0[i], y1[i] - y0[i]
        mid_x[i], mid_y[i] = x0[i] + half * dx[i], y0[i] + half * dy[i]
        length[i] = np.sqrt(dx[i] * dx[i] + dy[i] * dy[i])
    partners, weights = np.zeros((size, most), np.int32), np.zeros((size, most), np.float32)
    for i in range(size):
        own_dx, own_dy, own_x, own_y, own = dx[i], dy[i], mid_x[i], mid_y[i], length[i]
        for j in range(size):
            dot = abs(own_dx * dx[j] + own_dy * dy[j]) + np.float32(1e-20)
            apart_x, apart_y, mean = mid_x[j] - own_x, mid_y[j] - own_y, half * (own + length[j])
            angle = dot / (own * length[j])
            scale = two / (mean / min(own, length[j]) + max(own, length[j]) / mean)
            position = mean / (mean + np.sqrt(apart_x * apart_x + apart_y * apart_y))
            along = max(abs(apart_x * own_dx + apart_y * own_dy), abs(apart_x * dx[j] + apart_y * dy[j]))
            score[j] = angle * scale * position * max(one - two * along / dot, zero)
        score[i] = 0
        for j in range(size):
            if score[j] >= least and score[j] > weights[i, most - 1]:
                place = most - 1
                while place and weights[i, place - 1] < score[j]:
                    weights[i, place], partners[i, place] = weights[i, place - 1], partners[i, place - 1]
                    place -= 1
                weights[i, place] = score[j]
                partners[i, place] = j if own_dx * dx[j] + own_dy * dy[j] >= 0 else j + size
    return partners, weights


@_compiled
def attract(
    points: _Singles, partners: NDArray[np.int32], weights: _Singles, iterations: int, reach: float, spring: float
) -> _Singles:
    """Move the inner points of (links, 2, points) towards their partners' points, against the links' springs.

    The attraction falls as 1 / distance, and is softened within `reach`.
    """
    size, _, count = points.shape
    before = np.empty((count, 2, 2 * size), np.float32)
    softening = np.float32(reach**2)
    for _ in range(iterations):
        for k in range(count):
            for axis in range(2):
                for i in range(size):
                    before[k, axis, i], before[k, axis, size + i] = points[i, axis, k], points[i, axis, count - 1 - k]
        for k in range(1, count - 1):
            xs, ys = before[k, 0], before[k, 1]
            for i in range(size):
                x, y = xs[i], ys[i]
                force_x, force_y, total = np.float32(0), np.float32(0), np.float32(0)
                for slot in range(partners.shape[1]):
                    other = np.uint32(partners[i, slot])
                    dx, dy = xs[other] - x, ys[other] - y
                    pull = weights[i, slot] * softening / (dx * dx + dy * dy + softening)
                    force_x += pull * dx
                    force_y += pull * dy
                    total += pull
                # Dividing by the stiffness keeps a step stable in sparse and in dense graphs alike.
                move = (1 - spring) / (total + _INERTIA)
                points[i, 0, k] += move * force_x + spring * (before[k - 1, 0, i] + before[k + 1, 0, i] - 2 * x) / 2
                points[i, 1, k] += move * force_y + spring * (before[k - 1, 1, i] + before[k + 1, 1, i] - 2 * y) / 2
    return points
