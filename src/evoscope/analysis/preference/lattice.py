"""The lattice of radar charts: the front placed in a plane, and cut by an even grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats

_MOST_CELLS_A_SIDE = 6


@dataclass(frozen=True, eq=False)
class Lattice:
    """The occupied cells of a grid."""

    side: int
    cells: NDArray[np.intp]
    """Each cell's column and row, from the top left."""
    means: Floats
    """Each cell's mean scaled objectives. A radar's spoke is 1 minus this, so bigger is better."""
    counts: NDArray[np.intp]
    cell_of: NDArray[np.intp]
    """The cell of each front row."""


def principal_plane(points: Floats) -> Floats:
    """Return the first two principal components, with signs that do not depend on the linear algebra library."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :2]
    return centred @ (axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]]))


def make_lattice(front: Floats, plane: Floats) -> Lattice:
    """Cut the plane into a grid with a few rows to a cell, and average each cell's scaled objectives."""
    side = 1 if len(front) == 1 else int(np.clip(np.ceil(np.sqrt(len(front) / 2.5)), 3, _MOST_CELLS_A_SIDE))
    span = np.ptp(plane, axis=0)
    # A direction with only rounding noise in it is not worth spreading over the grid.
    wide = span > 1e-9 * max(span.max(), 1e-300)
    unit = np.where(wide, (plane - plane.min(axis=0)) / np.where(wide, span, 1), 0.5)
    column, row = np.minimum((unit * side).astype(np.intp), side - 1).T
    occupied, cell_of, counts = np.unique(row * side + column, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(cell_of, objective) for objective in front.T]) / counts[:, None]
    return Lattice(side, np.column_stack([occupied % side, occupied // side]), means, counts, cell_of)
