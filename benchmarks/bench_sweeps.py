"""What a sweep itself costs: 20,000 runs of a function that does nothing, on two worker processes.

Times are by the wall clock, the best of three, and include starting the workers. joblib can also keep its workers from
one call to the next, which a sweep does not, so that a module that was edited is loaded afresh.
"""

import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from joblib import Parallel, delayed
from joblib.externals.loky import get_reusable_executor

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration

TITLE = "Sweeps"
LEVELS, SEEDS, WORKERS = 2000, 10, 2


def run() -> Iterator[Measurement]:
    # Defined here, it is sent by value, as a notebook's function is.
    def empty(level: int, seed: int) -> dict[str, int]:
        return {"outcome": 0}

    def joblib() -> None:
        Parallel(WORKERS)(delayed(empty)(level=level, seed=seed) for seed in range(SEEDS) for level in range(LEVELS))

    def joblib_afresh() -> None:
        joblib()
        get_reusable_executor(reuse=True).shutdown(kill_workers=True)

    def sweep(store: Path | None = None) -> None:
        es.sweep(empty, {"level": range(LEVELS)}, SEEDS, store, workers=WORKERS, progress=False)

    theirs, ours = best_seconds(joblib_afresh), best_seconds(sweep)
    running = best_seconds(joblib)
    get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    with tempfile.TemporaryDirectory() as folder:
        numbers = count()
        stored = best_seconds(lambda: sweep(Path(folder) / f"{next(numbers)}.jsonl"))
    for what, seconds in (("20,000 empty runs", ours), ("The same, each kept in a store", stored)):
        ratio = seconds / theirs
        yield Measurement(
            what, f"{duration(seconds)} ({ratio:.2f}×)", f"joblib: {duration(theirs)}", "1.5×", ratio <= 1.5
        )
    peer = f"joblib: {duration(running)}"
    yield Measurement("Against joblib's workers, already running", f"{duration(ours)} ({ours / running:.2f}×)", peer)
