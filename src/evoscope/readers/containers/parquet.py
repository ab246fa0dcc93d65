"""Read Parquet files, and tables in memory that Arrow can describe."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from evoscope.data.results import check_size
from evoscope.readers.values import series_of


def read_parquet(path: Path) -> pd.DataFrame:
    """Return a file's table, after checking its size from its footer."""
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            check_size(file.metadata.num_rows, len(file.schema_arrow))
            return from_arrow(file.read())
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"{path.name} is a damaged Parquet file. Write or copy it again.") from error


def from_arrow(source: Any) -> pd.DataFrame:
    """Convert a table without rounding the integers of a column that has gaps."""
    table = pa.table(source)
    check_size(*table.shape)
    frame = table.to_pandas(integer_object_nulls=True)
    for at, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_object_dtype(dtype):
            frame.isetitem(at, series_of(frame.iloc[:, at]).array)
    return frame
