"""The lattice of radar charts: the front placed in a plane, and cut by an even grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats

_MAX_CELLS_A_SIDE = 6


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


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the rows of a front lie on a grid. It outlives that front, so that a growing table moves nothing."""

    by: str
    side: int
    rows: NDArray[np.intp]
    """In ascending order."""
    squares: NDArray[np.intp]
    """Each row's square, counted line by line."""

    def lattice(self, front: NDArray[np.intp], scaled: Floats) -> Lattice:
        """Average each square's rows of the `front`. A row that was not placed joins the nearest one that was."""
        points, known = spoke_points(scaled[front]), np.isin(front, self.rows)
        places = np.searchsorted(self.rows, front)
        if not known.all():
            from scipy.spatial import KDTree

            places[~known] = KDTree(spoke_points(scaled[self.rows])).query(points[~known])[1]
        occupied, cell_of, counts = np.unique(self.squares[places], return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(cell_of, objective) for objective in points.T]) / counts[:, None]
        cells = np.column_stack([occupied % self.side, occupied // self.side])
        return Lattice(self.side, cells, means, counts, cell_of)


def spoke_points(scaled: Floats) -> Floats:
    """Return points as a radar chart shows them. A wild value counts as the worst, or it would swamp the others."""
    return np.minimum(scaled, 1)


def principal_plane(points: Floats) -> Floats:
    """Return the first two principal components, with signs that do not depend on the linear algebra library."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :2]
    return centred @ (axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]]))


def place(rows: NDArray[np.intp], plane: Floats, by: str) -> Placement:
    """Cut the plane, which has a point for each of the rows, into a grid with a few rows to a square."""
    side = 1 if len(rows) == 1 else int(np.clip(np.ceil(np.sqrt(len(rows) / 2.5)), 3, _MAX_CELLS_A_SIDE))
    span = np.ptp(plane, axis=0)
    # A direction with only rounding noise in it is not worth spreading over the grid.
    wide = span > 1e-9 * max(span.max(), 1e-300)
    unit = np.where(wide, (plane - plane.min(axis=0)) / np.where(wide, span, 1), 0.5)
    column, line = np.minimum((unit * side).astype(np.intp), side - 1).T
    return Placement(by, side, rows, line * side + column)
