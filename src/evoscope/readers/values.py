"""Build columns from Python values without letting pandas change any of them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import EXACT_INTEGERS
from evoscope.data.errors import InputError, quoted
from evoscope.data.results import check_size

_NUMPY_SCALARS = (np.number, np.bool_, np.str_)


def series_of(values: Iterable[Any]) -> pd.Series:
    """Return a column in the narrowest type that holds each value exactly. None means missing."""
    cells = [
        value.item() if isinstance(value, _NUMPY_SCALARS) and not isinstance(value, np.timedelta64) else value
        for value in values
    ]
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


def frame_from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Return a table of lists or arrays, each the column of its key."""
    lengths = {name: len(cells) if pd.api.types.is_list_like(cells) else None for name, cells in columns.items()}
    rows = next(iter(lengths.values()), 0)
    for name, length in lengths.items():
        if length is None or length != rows:
            fault = "is no list" if length is None else f"has {length:,} values and the first has {rows:,}"
            raise InputError(f"Each column must be a list of the same length, but {quoted(name)} {fault}.", column=name)
    check_size(rows or 0, len(columns))
    return pd.DataFrame({name: _column_of(values) for name, values in columns.items()})


def flattened(record: Mapping[Any, Any], prefix: str = "", joint: str = ".") -> Iterator[tuple[str, Any]]:
    """Yield a record's keys and values. Nested keys are joined, by default with a dot."""
    for key, value in record.items():
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{key}{joint}", joint)
        else:
            yield f"{prefix}{key}", value


def made_by(source: Any, library: str) -> bool:
    """Tell whether an object's class, or one that it derives from, belongs to a library."""
    return any(kind.__module__.partition(".")[0] == library for kind in type(source).__mro__)


def _column_of(values: Any) -> Any:
    if type(values) is np.ndarray and values.ndim == 1 and (values.dtype == np.float64 or values.dtype.kind in "mM"):
        return values
    # A masked array's tolist gives None where a parameter does not apply.
    return series_of(values.tolist() if hasattr(values, "tolist") else values)


def _is_exact(integer: int) -> bool:
    return integer.bit_length() < 1024 and float(integer) == integer
