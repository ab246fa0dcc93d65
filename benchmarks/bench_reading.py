"""Reading files.

Seeded tables of random floats, with one column of words, are written as CSV and as Parquet, and read with `es.read` and
with pandas' default reader. `es.read` also finds the encoding, separator and header, checks every cell's spelling, and
makes `Results`; pandas does not. Both use one thread for CSV. Each time is the best of five runs taken in turn, or of
two at ten times the size. Memory is the peak that Python and Arrow allocate while reading.
"""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from evoscope.data.errors import LimitError

TITLE = "Reading"
_OBJECTIVES = ["x0", "x1"]
# Rows, columns, the most times pandas' time that reading may take, and the table of ten times the size.
_SIZES = ((100_000, 12, 2, (1_000_000, 12)), (200, 1_000, 5, (200, 10_000)))
# Caches favour the smaller table.
_MAX_GROWTH = 15


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        read = partial(es.read, path, _OBJECTIVES)
        for rows, columns, most, larger in _SIZES:
            table, size = _table(rows, columns), f"{rows:,} rows × {columns:,}"
            parquet.write_table(table, path)
            ours, theirs = _in_turn(read, partial(pd.read_parquet, path))
            yield Measurement(f"Read Parquet, {size}", duration(ours), f"pandas: {duration(theirs)}")
            csv.write_csv(table, path)
            ours, theirs = _in_turn(read, partial(pd.read_csv, path))
            peer, target = f"pandas: {duration(theirs)}", f"At most {most}× pandas"
            yield Measurement(f"Read CSV, {size}", _times(ours, theirs), peer, target, ours <= most * theirs)
            memory = _peak_bytes(read)
            csv.write_csv(_table(*larger), path)
            slower, theirs = best_seconds(read, 2), best_seconds(partial(pd.read_csv, path), 2)
            growth = slower / ours, _peak_bytes(read) / memory
            yield Measurement(
                f"Read CSV, {larger[0]:,} rows × {larger[1]:,}",
                f"{duration(slower)}: {growth[0]:.1f}× the time and {growth[1]:.1f}× the memory of a tenth of it",
                f"pandas: {duration(theirs)}",
                f"At most {_MAX_GROWTH}×",
                max(growth) <= _MAX_GROWTH,
            )
        frame = _table(200, 10_000).to_pandas()
        seconds = best_seconds(partial(es.read, frame, _OBJECTIVES))
        yield Measurement("Read a DataFrame, 200 rows × 10,000", duration(seconds))
        header, row = ",".join(f"x{at}" for at in range(100_000)), ",".join(["0.123456"] * 100_000)
        path.write_text("\n".join([header, *[row] * 100]))
        seconds = best_seconds(partial(_refused, read))
        yield Measurement("Refuse CSV, 100 rows × 100,000", duration(seconds), "", "Within 1 s", seconds <= 1)


def _table(rows: int, columns: int) -> pa.Table:
    rng = np.random.default_rng(0)
    numbers = {f"x{at}": rng.random(rows) for at in range(columns - 1)}
    return pa.table({**numbers, "material": rng.choice(["PVC", "iron"], rows)})


def _in_turn(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    timings = [(best_seconds(ours, 1), best_seconds(theirs, 1)) for _ in range(5)]
    return min(first for first, _ in timings), min(second for _, second in timings)


def _times(ours: float, theirs: float) -> str:
    return f"{duration(ours)}: {ours / theirs:.1f}× pandas"


def _peak_bytes(work: Callable[[], object]) -> int:
    usual = pa.default_memory_pool()
    pool = pa.proxy_memory_pool(usual)
    _POOLS.append(pool)
    pa.set_memory_pool(pool)
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] + int(pool.max_memory())
    finally:
        tracemalloc.stop()
        pa.set_memory_pool(usual)


# A pool must outlive whatever it allocated.
_POOLS: list[object] = []


def _refused(read: Callable[[], object]) -> None:
    try:
        read()
    except LimitError:
        return
    raise AssertionError("The table was not refused.")
