"""Build columns from Python values without letting pandas change any of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import EXACT_INTEGERS
from evoscope.data.results import check_size


def series_of(values: Iterable[Any]) -> pd.Series:
    """Return a column in the narrowest type that holds each value exactly. None means missing."""
    cells = [value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value for value in values]
    kinds = {type(cell) for cell in cells}
    if kinds <= {int, float, type(None)} and kinds != {int}:
        exact = all(abs(cell) < EXACT_INTEGERS for cell in cells if type(cell) is int)
        if exact or (float in kinds and all(_is_exact(cell) for cell in cells if type(cell) is int)):
            return pd.Series([math.nan if cell is None else cell for cell in cells], dtype=np.float64)
    elif len(kinds - {type(None)}) == 1:
        return pd.Series(cells)
    return pd.Series(cells, dtype=object)


def frame_of(records: Sequence[Mapping[Any, Any]]) -> pd.DataFrame:
    """Return a row for each record, and a column for each key that any of them has."""
    keys = dict.fromkeys(key for record in records for key in record)
    check_size(len(records), len(keys))
    return pd.DataFrame({str(key): series_of(record.get(key) for record in records) for key in keys})


def _is_exact(integer: int) -> bool:
    return integer.bit_length() < 1024 and float(integer) == integer
