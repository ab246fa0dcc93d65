"""Reading files.

A seeded table of eleven columns of random floats and one of words is written as CSV and as Parquet, and read with
`es.read` and with pandas' default reader. `es.read` also finds the encoding, separator and header, and checks every
cell's spelling; pandas does not. Each time is the best of three, or one run at a million rows.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration


def run() -> Iterator[Measurement]:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for rows, repeats in ((100_000, 3), (1_000_000, 1)):
            numbers = {f"x{at}": rng.random(rows) for at in range(11)}
            table = pa.table({**numbers, "material": rng.choice(["PVC", "iron"], rows)})
            for kind, write, peer in (
                ("CSV", csv.write_csv, pd.read_csv),
                ("Parquet", parquet.write_table, pd.read_parquet),
            ):
                path = Path(folder, f"table.{kind.lower()}")
                write(table, path)
                ours = best_seconds(partial(es.read, path, ["x0", "x1"]), repeats)
                theirs = best_seconds(partial(peer, path), repeats)
                yield Measurement(f"Read {kind}, {rows:,} rows × 12", duration(ours), f"pandas: {duration(theirs)}")
