"""Worker processes on this machine.

Sending a run to a worker takes far longer than a quick run does, so quick runs go in batches. A worker writes each
record to its batch's journal as the run ends, so that a slow run, a crash or a cancellation holds back no finished one.
"""

import os
import queue
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from evoscope.sweeps.calls import LENGTH_BYTES, Record, UnloadableError, prepare_worker, run_batch, unpacked
from evoscope.sweeps.plan import Plan
from evoscope.sweeps.workers import Keep, Parcels

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_BATCH_SECONDS = 0.05
_MAX_BATCH = 1000
_POLL_SECONDS = 0.02
_DIED = Record({}, "The worker process died: the run crashed it, or ran out of memory.")


class _Batch:
    """Some runs that were sent together, and the journal of those that have ended."""

    def __init__(self, runs: list[int], folder: str, *, has_module: bool) -> None:
        self.unfinished, self.has_module = deque(runs), has_module
        descriptor, self.journal = tempfile.mkstemp(dir=folder)
        self._file, self._unread = os.fdopen(descriptor, "rb", buffering=0), b""

    def ended(self) -> dict[int, Record]:
        """Return the records that were written since the last call. Half of one waits."""
        data, at, records = self._unread + self._file.readall(), 0, {}
        while (end := at + LENGTH_BYTES + int.from_bytes(data[at : at + LENGTH_BYTES], "little")) <= len(data):
            records[self.unfinished.popleft()] = unpacked(data[at + LENGTH_BYTES : end])
            at = end
        self._unread = data[at:]
        return records

    def close(self) -> None:
        self._file.close()
        Path(self.journal).unlink()


class LocalPool:
    """Processes that last as long as one sweep."""

    def __init__(self, function: Callable[..., Any], plan: Plan, count: int | None) -> None:
        self._parcels, self._count = Parcels(function, plan), count or cpu_count()
        self._pool: Any = None
        self._folder, self._batch_size = "", 1
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._running: dict[Any, _Batch] = {}

    def run(self, waiting: deque[int], keep: Keep, stop: threading.Event) -> None:
        """Run them all, or stop the workers at once."""
        self._count, self._folder = min(self._count, len(waiting)), tempfile.mkdtemp(prefix="evoscope-sweep-")
        try:
            while waiting and not stop.is_set():
                # A dying worker takes the pool with it. Only by running alone can the run that killed it be found.
                for run in self._drain(waiting, keep, stop):
                    if self._drain(deque([run]), keep, stop):
                        keep({run: _DIED})
        finally:
            try:
                self._release(keep)
            finally:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _drain(self, waiting: deque[int], keep: Keep, stop: threading.Event) -> list[int]:
        """Work through `waiting`. If the pool breaks, return the runs that may have been under way."""
        try:
            while (self._running or waiting) and not stop.is_set():
                while waiting and len(self._running) < 2 * self._count:
                    self._submit(waiting)
                try:
                    self._collect(self._ended.get(timeout=_POLL_SECONDS), waiting, keep)
                except queue.Empty:
                    for batch in self._running.values():
                        keep(batch.ended())
        except BrokenExecutor:
            lost = [runs for runs in self._release(keep) if runs]
            suspects = [runs.popleft() for runs in lost]
            waiting.extendleft(sorted((run for runs in lost for run in runs), reverse=True))
            self._batch_size = 1
            return sorted(suspects)
        return []

    def _submit(self, waiting: deque[int]) -> None:
        if self._pool is None:
            threads = str(max(1, cpu_count() // self._count))
            limits = {name: os.environ.get(name, threads) for name in _THREAD_LIMITS}
            start = {"initializer": prepare_worker, "initargs": (os.getpid(), self._folder)}
            self._pool = ProcessPoolExecutor(self._count, env=limits, **start)
        size = max(1, min(self._batch_size, len(waiting) // self._count))
        parcels, runs = self._parcels, [waiting.popleft() for _ in range(size)]
        batch = _Batch(runs, self._folder, has_module=parcels.has_module)
        arguments = [parcels.plan.arguments(run) for run in runs]
        try:
            future = self._pool.submit(run_batch, parcels.function, arguments, batch.journal, 2 * _BATCH_SECONDS)
        except BaseException:
            batch.close()
            waiting.extendleft(reversed(runs))
            raise
        self._running[future] = batch
        future.add_done_callback(self._ended.put)

    def _collect(self, future: Any, waiting: deque[int], keep: Keep) -> None:
        for batch in self._running.values():
            keep(batch.ended())
        batch = self._running[future]
        try:
            each = future.result()
            self._batch_size = max(1, min(int(_BATCH_SECONDS / (each + 1e-9)), 30 * self._batch_size, _MAX_BATCH))
        except UnloadableError as error:
            self._parcels.send_module(error, had_module=batch.has_module)
        self._running.pop(future).close()
        waiting.extendleft(reversed(batch.unfinished))

    def _release(self, keep: Keep) -> list[deque[int]]:
        """Stop the workers, keep what they had finished, and return each batch's other runs."""
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)
        batches = list(self._running.values())
        self._pool, self._running, self._ended = None, {}, queue.SimpleQueue()
        for batch in batches:
            try:
                keep(batch.ended())
            finally:
                batch.close()
        return [batch.unfinished for batch in batches]
