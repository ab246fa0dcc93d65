"""A history's designs as points, so that the distance between two of them means something."""

import numpy as np
from numpy.typing import NDArray

from evoscope.data.coded_history import CodedHistory
from evoscope.data.columns import make_column


class DesignSpace:
    """Numbers keep their own units if their ranges agree within a factor of two, and are divided by them otherwise.

    Two different categories are as far apart as the ends of a range, and so are a missing value and mid-range.
    """

    def __init__(self, history: CodedHistory) -> None:
        self.columns = [make_column(name, history.designs[name]) for name in history.variables]
        self._offsets = history.offsets
        self._numbers: list[NDArray[np.float64]] = []
        self._codes = [column.values for column in self.columns if column.kind != "number"]
        ranges = []
        for values in (column.values for column in self.columns if column.kind == "number"):
            finite = np.isfinite(values)
            low, high = (values[finite].min(), values[finite].max()) if finite.any() else (0.0, 0.0)
            if not finite.all():
                self._codes.append(finite.astype(np.float64))
                values = np.where(finite, values, low / 2 + high / 2)
            if high > low:
                self._numbers.append(values)
                ranges.append(high / 2 - low / 2)
        alike = not self._codes and max(ranges, default=0) <= 2 * min(ranges, default=0) < 1e100
        self._units = [1.0 if alike else 2 * half for half in ranges]

    def points(self, rows: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return one point for each row. Points from different calls cannot be compared."""
        # Subtracting first keeps the last digits, which are all that tell a late generation's designs apart.
        axes = [
            (values[rows] - values[rows[0]]) / unit for values, unit in zip(self._numbers, self._units, strict=True)
        ]
        for codes in self._codes:
            axes += [(codes[rows] == level) / np.sqrt(2) for level in np.unique(codes[rows])]
        return np.column_stack(axes) if axes else np.zeros((len(rows), 1))

    def diversity(self) -> NDArray[np.float64]:
        """Return each generation's root-mean-square distance from its own centre."""
        starts, sizes = self._offsets[:-1], np.diff(self._offsets)
        variance = np.zeros(len(sizes))
        for values, unit in zip(self._numbers, self._units, strict=True):
            moved = (values - np.repeat(values[starts], sizes)) / unit
            moved -= np.repeat(np.add.reduceat(moved, starts) / sizes, sizes)
            variance += np.add.reduceat(moved**2, starts) / sizes
        step = np.repeat(np.arange(len(sizes)), sizes)
        for codes in self._codes:
            levels = int(codes.max()) + 1
            keys, counts = np.unique(step * levels + codes.astype(np.int64), return_counts=True)
            variance += (1 - np.bincount(keys // levels, counts**2.0) / sizes**2.0) / 2
        return np.sqrt(variance)
