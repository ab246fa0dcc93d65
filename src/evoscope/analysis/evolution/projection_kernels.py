"""The loops over all pairs of points in Sammon's mapping. Pairs are in the order of scipy's `pdist`.

Inner loops run over slices from 0, so that the compiler can turn them into vector instructions.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

_Singles = NDArray[np.float32]
_Doubles = NDArray[np.float64]
_compiled = njit(cache=True, fastmath=True, error_model="numpy", nogil=True)


@_compiled
def _distances_after(axes: _Doubles, point: int, out: _Doubles) -> None:
    """Fill `out` with the distances from one point to those after it. `axes` has one row for each dimension."""
    for j in range(len(out)):
        out[j] = 0.0
    for axis in range(axes.shape[0]):
        own, others = axes[axis, point], axes[axis, point + 1 :]
        for j in range(len(out)):
            out[j] += (others[j] - own) ** 2
    for j in range(len(out)):
        out[j] = np.sqrt(out[j])


@_compiled
def pair_distances(axes: _Doubles) -> _Singles:
    """Return the distance of every pair."""
    size = axes.shape[1]
    distances, row = np.empty(size * (size - 1) // 2, np.float32), np.empty(size)
    start = 0
    for i in range(size - 1):
        later = size - i - 1
        _distances_after(axes, i, row[:later])
        out = distances[start : start + later]
        for j in range(later):
            out[j] = row[j]
        start += later
    return distances


@_compiled
def exact_stress(axes: _Doubles, places: _Doubles) -> float:
    """Return Sammon's stress, in double precision."""
    size = axes.shape[1]
    wanted, shown = np.empty(size), np.empty(size)
    error = total = 0.0
    for i in range(size - 1):
        later = size - i - 1
        _distances_after(axes, i, wanted[:later])
        _distances_after(places, i, shown[:later])
        for j in range(later):
            # The points span about 1, so anything nearer than this is rounding.
            error += (wanted[j] - shown[j]) ** 2 / max(wanted[j], 1e-15)
            total += wanted[j]
    return error / total


@_compiled
def stiffness(distances: _Singles, size: int, floor: np.float32) -> _Doubles:
    """Return the sum of the weights of each point's pairs."""
    sums = np.zeros(size)
    start = 0
    for i in range(size - 1):
        others, own = sums[i + 1 :], 0.0
        wanted = distances[start : start + len(others)]
        for j in range(len(others)):
            weight = np.float32(1) / max(wanted[j], floor)
            own += weight
            others[j] += weight
        sums[i] += own
        start += len(others)
    return sums


@_compiled
def stress_and_gradient(distances: _Singles, x: _Singles, y: _Singles, floor: np.float32) -> tuple[float, _Singles]:
    """Return half the stress before it is divided by the sum of distances, and its gradient as (2, n)."""
    size = len(x)
    gradient = np.zeros((2, size), np.float32)
    stress, start = 0.0, 0
    for i in range(size - 1):
        later_x, later_y, pull_x, pull_y = x[i + 1 :], y[i + 1 :], gradient[0, i + 1 :], gradient[1, i + 1 :]
        wanted = distances[start : start + len(later_x)]
        own_x, own_y = x[i], y[i]
        error, sum_x, sum_y = np.float32(0), np.float32(0), np.float32(0)
        for j in range(len(later_x)):
            dx, dy = own_x - later_x[j], own_y - later_y[j]
            shown = np.sqrt(dx * dx + dy * dy + np.float32(1e-20))
            gap = shown - wanted[j]
            pull = gap / (max(wanted[j], floor) * shown)
            error += pull * gap * shown
            sum_x += pull * dx
            sum_y += pull * dy
            pull_x[j] -= pull * dx
            pull_y[j] -= pull * dy
        gradient[0, i] += sum_x
        gradient[1, i] += sum_y
        stress += float(error)
        start += len(later_x)
    return stress / 2, gradient
