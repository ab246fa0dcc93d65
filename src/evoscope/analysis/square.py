"""Check the square matrices that users hand in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

ROUNDING = 1e-9
"""Values this close, relative to their size, are the same value blurred by arithmetic."""


def checked_square(given: Any, what: str, *, highest: float = np.inf, max_rows: int | None = None) -> NDArray:
    """Return a symmetric copy with values from 0 to `highest`, or name the first cell that stands in the way."""
    try:
        matrix = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The {what} must be a square array of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"The {what} must be a square array, but the shape given is {matrix.shape}.")
    if max_rows is not None and len(matrix) > max_rows:
        raise ValueError(f"The {what} have {len(matrix):,} rows; the limit is {max_rows:,}. Give a subset.")

    slack = ROUNDING * highest if np.isfinite(highest) else 0.0
    inside = (matrix >= -slack) & (matrix <= highest + slack)
    if not inside.all():
        i, j = np.unravel_index(inside.argmin(), matrix.shape)
        allowed = f"from 0 to {highest:g}" if np.isfinite(highest) else "of 0 or more"
        raise ValueError(f"Cell [{i}, {j}] of the {what} is {matrix[i, j]}. Every cell must be a number {allowed}.")

    lower = np.minimum(matrix, matrix.T)
    uneven = matrix > lower * (1 + ROUNDING) + slack
    if uneven.any():
        i, j = sorted(np.unravel_index(uneven.argmax(), matrix.shape))
        raise ValueError(
            f"The {what} must be symmetric, but cell [{i}, {j}] is {matrix[i, j]} and cell [{j}, {i}] is "
            f"{matrix[j, i]}. Make them equal."
        )
    return np.clip(lower, 0, highest, out=lower)
