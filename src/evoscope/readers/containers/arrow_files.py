"""Read Parquet and Feather files, and tables in memory that Arrow can describe."""

from typing import Any

import pandas as pd
import pyarrow as pa

from evoscope.data.results import check_size
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import SourceTable
from evoscope.readers.values import series_of


def read_parquet(file: SourceFile) -> SourceTable:
    """Return a file's table, after checking its size from its footer."""
    from pyarrow import parquet

    try:
        with _opened(file) as stream, parquet.ParquetFile(stream) as stored:
            check_size(stored.metadata.num_rows, len(stored.schema_arrow))
            return _table(stored.read())
    except (pa.ArrowException, OSError) as error:
        raise file.error("is a damaged Parquet file. Write or copy it again.") from error


def read_feather(file: SourceFile) -> SourceTable:
    """Return the table in a Feather file or an Arrow stream, checking its size as it is unpacked."""
    from pyarrow import feather

    try:
        with _opened(file) as stream:
            if file.start.startswith(b"FEA1"):
                return _table(feather.read_table(stream))
            if file.start.startswith(b"ARROW1"):
                stored = pa.ipc.open_file(stream)
                check_size(stored.count_rows() if hasattr(stored, "count_rows") else 0, len(stored.schema))
                parts = map(stored.get_batch, range(stored.num_record_batches))
            else:
                parts = stored = pa.ipc.open_stream(stream)
            batches, rows = [], 0
            for batch in parts:
                rows += batch.num_rows
                check_size(rows, batch.num_columns)
                batches.append(batch)
            table = pa.Table.from_batches(batches, stored.schema)
            table.validate(full=True)
            return _table(table)
    except (pa.ArrowException, OSError) as error:
        raise file.error("is a damaged Feather file. Write or copy it again.") from error


def from_arrow(source: Any) -> pd.DataFrame:
    """Convert a table without rounding the integers of a column that has gaps."""
    table = pa.table(source)
    check_size(*table.shape)
    frame = table.to_pandas(integer_object_nulls=True)
    for at, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_object_dtype(dtype):
            frame.isetitem(at, series_of(frame.iloc[:, at]).array)
    return frame


def _opened(file: SourceFile) -> Any:
    return pa.OSFile(str(file.path)) if file.path else pa.BufferReader(file.read())


def _table(table: pa.Table) -> SourceTable:
    return SourceTable(from_arrow(table), metadata=table.schema.metadata or {})
