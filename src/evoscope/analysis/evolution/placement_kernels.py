"""The loop of the force-directed layout (Fruchterman and Reingold 1991), with an ideal link length of 1."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

_GRAVITY = 1.0


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def relax_springs(
    x: NDArray[np.float32], y: NDArray[np.float32], pairs: NDArray[np.int32], rounds: int, heat: float
) -> None:
    """Move the nodes in place, by at most `heat` a round at first. Gravity keeps unlinked parts in the picture."""
    push_x, push_y = np.empty_like(x), np.empty_like(y)
    for done in range(rounds):
        for i in range(len(x)):
            own_x, own_y, sum_x, sum_y = x[i], y[i], np.float32(0), np.float32(0)
            for j in range(len(x)):
                dx, dy = own_x - x[j], own_y - y[j]
                repulsion = np.float32(1) / (dx * dx + dy * dy + np.float32(1e-4))
                sum_x += dx * repulsion
                sum_y += dy * repulsion
            push_x[i], push_y[i] = sum_x - _GRAVITY * own_x, sum_y - _GRAVITY * own_y
        for a, b in pairs:
            dx, dy = x[b] - x[a], y[b] - y[a]
            length = np.sqrt(dx * dx + dy * dy)
            push_x[a] += dx * length
            push_y[a] += dy * length
            push_x[b] -= dx * length
            push_y[b] -= dy * length
        most = heat * (1 - done / rounds) ** 2
        for i in range(len(x)):
            share = min(0.2, most / (np.sqrt(push_x[i] ** 2 + push_y[i] ** 2) + 1e-9))
            x[i] += share * push_x[i]
            y[i] += share * push_y[i]
