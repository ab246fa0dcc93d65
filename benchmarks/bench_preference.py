"""A preference in the kernel: scoring a new pick, making the view, and UMAP's process.

A pick runs from a radar's mean to the encoded ranking, median of 7; the browser's share is with the tables. Its peer is
NumPy's weighted sum and stable argsort alone. Making a view includes its parallel coordinates, best of 3. UMAP places
200 rows in a new process, first with an empty numba cache.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from unittest import mock

import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from evoscope.analysis.preference.umap_job import UmapJob

TITLE = "Preference"
# Half of what the whole recolouring may take.
_PICK_TARGETS = {100_000: 0.03, 1_000_000: 0.125}


def _results(rows: int, variables: int, objectives: int) -> es.Results:
    generator = np.random.default_rng(1)
    x = generator.random((rows, variables))
    front = 1 - np.sqrt(generator.dirichlet(np.ones(objectives), rows))
    outcomes = pd.DataFrame(front + ((x[:, :4] - 0.5) ** 2).sum(axis=1, keepdims=True)).add_prefix("f")
    return es.Results(pd.DataFrame(x).add_prefix("x").join(outcomes), list(outcomes))


def _pick_seconds(results: es.Results) -> float:
    view, times = es.Preference(results, embedding="pca"), []
    for mean in view._lattice.lattice.means[:8]:
        started = time.perf_counter()
        view._on_point(mean.tolist())
        times.append(time.perf_counter() - started)
    view.close()
    return statistics.median(times[1:])


def _making() -> Iterator[Measurement]:
    usual = 0.0
    for size in ((200, 9, 3), (200, 300, 3), (200, 1_000, 3), (2_000, 9, 20)):
        tables = [_results(*size) for _ in range(4)]
        made = best_seconds(lambda tables=tables: es.Preference(tables.pop(), embedding="pca").close())
        usual = usual or made
        yield Measurement(
            "Make a `Preference`, then pick: {:,} rows, {:,} variables, {} objectives".format(*size),
            f"{duration(made)} ({made / usual:.1f}× the first), then {duration(_pick_seconds(tables[0]))}",
        )


def run() -> Iterator[Measurement]:
    """Measure the preference."""
    for rows, target in _PICK_TARGETS.items():
        results = _results(rows, 9, 3)
        ours, values = _pick_seconds(results), results.frame[list(results.objectives)].to_numpy()
        peer = best_seconds(lambda values=values: np.argsort(values @ [0.2, 0.3, 0.5], kind="stable"))
        what = f"The kernel's share of recolouring, {rows:,} × 12"
        yield Measurement(what, duration(ours), f"NumPy: {duration(peer)}", duration(target), ours <= target)
    yield from _making()
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        first, later = (best_seconds(UmapJob(np.random.default_rng(n).random((200, 3))).run, 1) for n in range(2))
    yield Measurement(
        "UMAP in the background: first use after installing, and later",
        f"{duration(first)}, then {duration(later)}",
        "",
        "compiles once",
        later < first / 3,
    )
