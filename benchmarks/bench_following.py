"""How long a followed dashboard takes to show 100 more rows.

The table has 9 uniform variables and 3 objectives, in a CSV file. An update is `refresh()` on a dashboard with its
first screen built: reading, the front, the scores, the progress chart, and the messages to the browser. Its peer is
`explore` on the whole file again. Each time is the median of five updates. The bytes are those of every message that
the kernel sends, the new ranking included.
"""

import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import comm
import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.measure import Measurement, duration

TITLE = "Following"
OBJECTIVES, ADDED, UPDATES = ["f0", "f1", "f2"], 100, 5


def _cost(work: Any) -> tuple[float, int]:
    """Return the seconds that some work takes, and the bytes that it sends."""
    sent = []

    def count(_comm: Any, _kind: str, data: Any = None, buffers: Any = None, **_: Any) -> None:
        state = {key: value for key, value in (data or {}).get("state", {}).items() if key not in ("_esm", "_css")}
        sent.append(len(json.dumps(state, default=str)) + sum(memoryview(part).nbytes for part in buffers or ()))

    with mock.patch.object(comm.DummyComm, "publish_msg", count):
        started = time.perf_counter()
        work()
        return time.perf_counter() - started, sum(sent)


def run() -> Iterator[Measurement]:
    """Measure an update at each size."""
    for rows in (1_000, 100_000):
        values = np.random.default_rng(1).random((rows + ADDED * UPDATES, 12))
        frame = pd.DataFrame(values, columns=[*(f"x{at}" for at in range(9)), *OBJECTIVES])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "runs.csv")
            frame.head(rows).to_csv(path, index=False)
            board = es.follow(path, OBJECTIVES, every=1e6)
            board.scatter  # noqa: B018
            updates = []
            for start in range(rows, len(frame), ADDED):
                frame.iloc[start : start + ADDED].to_csv(path, mode="a", header=False, index=False)
                updates.append(_cost(board.refresh))
            assert len(board.results) == len(frame)
            board.close()
            again, whole = _cost(lambda path=path: es.explore(path, OBJECTIVES).close())
        seconds, size = (statistics.median(part) for part in zip(*updates, strict=True))
        yield Measurement(
            f"Adding {ADDED} rows to {rows:,}",
            f"{duration(seconds)}, {size / 1e3:,.0f} kB sent",
            f"opening the file again: {duration(again)}, {whole / 1e3:,.0f} kB",
        )
