"""Conditional variables: those that are only set when another variable has certain values."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evoscope.data.columns import MISSING, Column, is_missing

_MAX_ROWS, _MAX_LEVELS = 1_000, 12


def is_set(column: Column) -> NDArray[np.bool_]:
    """Return the rows that have a value."""
    if column.kind == "number":
        return ~np.isnan(column.values)
    missing = column.labels[-1:] == (MISSING,) and is_missing(column.levels[-1])
    return column.values != (len(column.levels) - 1 if missing else -1)


def parents(columns: Sequence[Column], rows: NDArray[np.intp]) -> dict[str, str]:
    """Return each conditional variable's parent: a variable of few levels that decides, in `rows`, whether it is set.

    A variable with gaps and no parent is not conditional, and "missing" is one of its values, as in `max_depth=None`.
    """
    rows = rows[:: 1 + len(rows) // _MAX_ROWS]
    present = {
        column.name: mask for column in columns if 0 < np.count_nonzero(mask := is_set(column)[rows]) < len(rows)
    }
    if not present:
        return {}
    names, masks = list(present), np.array(list(present.values()), dtype=np.float32)
    found: dict[str, str] = {}
    # A variable that is always set is the likelier parent, so it is tried first.
    for column in sorted(columns, key=lambda column: column.name in present):
        levels, level_of, sizes = np.unique(column.values[rows], return_inverse=True, return_counts=True)
        if not 1 < len(levels) <= min(_MAX_LEVELS, len(rows) / 2):
            continue
        counts = masks @ (level_of[:, None] == np.arange(len(levels))).astype(np.float32)
        for child in np.flatnonzero(((counts == 0) | (counts == sizes)).all(axis=1)):
            sibling = column.name in present and np.array_equal(present[column.name], present[names[child]])
            if not sibling:
                found.setdefault(names[child], column.name)
    return found
