"""Where a sweep's runs happen: in this process, in local workers, or on the user's executor."""

import io
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, lru_cache, partial
from numbers import Real
from typing import Any

import cloudpickle
import pandas as pd

from evoscope.sweeps.plan import Plan
from evoscope.sweeps.table import Record
from evoscope.sweeps.values import plain

_QUEUED_ON_EXECUTOR = 2000
_CACHED_FUNCTION: Any = type(cache(len))
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class UnloadableError(Exception):
    """A worker could not rebuild the function."""


def run_once(function: Callable[..., Any], arguments: dict[str, Any]) -> Record:
    """Call the function, and turn whatever happens into a record."""
    try:
        returned = plain(function(**arguments))
    except (Exception, SystemExit) as error:
        return Record({}, _one_line(error))
    if isinstance(returned, Real):
        return Record({"outcome": returned})
    if not isinstance(returned, Mapping | pd.Series):
        return Record({}, f'The function returned {type(returned).__name__}. Return a dict, such as {{"cost": 1.5}}.')
    return Record({str(name): plain(value) for name, value in returned.items()})


def _run_parcel(function: bytes, arguments: bytes) -> bytes:
    """Run in a worker. Bytes travel both ways, so that lambdas pass through executors that use plain pickle."""
    try:
        loaded = pickle.loads(function), pickle.loads(arguments)
    except Exception as error:
        raise UnloadableError(_one_line(error)) from None
    record = run_once(*loaded)
    try:
        return cloudpickle.dumps(record)
    except Exception as error:
        return cloudpickle.dumps(Record({}, f"The outcomes could not be sent back: {_one_line(error)}"))


def _one_line(error: BaseException) -> str:
    return "".join(traceback.format_exception_only(error)).strip()


def _prepare_worker(parent: int) -> None:
    # Jupyter interrupts the whole process group, but only the sweep decides when its workers stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=leave_with_parent, daemon=True).start()


def _cached_again(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


class _Packer(cloudpickle.Pickler):
    """Also sends a notebook's `functools.cache` functions, which pickle would look for in the worker by name."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, _CACHED_FUNCTION):
            home = thing.__module__
            if home == "__main__" or getattr(sys.modules.get(home), thing.__qualname__, None) is not thing:
                return _cached_again, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _packed(function: Any, *, with_module: bool = False) -> bytes:
    """Pickle a function or its arguments; `with_module` includes its code, for workers that cannot import it."""
    inner = function
    while isinstance(inner, partial):
        inner = inner.func
    module = sys.modules.get(getattr(inner, "__module__", "")) if with_module else None
    if module is not None and module.__name__ in cloudpickle.list_registry_pickle_by_value():
        module = None
    if module is not None:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Packer(parcel := io.BytesIO()).dump(function)
        return parcel.getvalue()
    except Exception as error:
        raise ValueError(
            f"The function or a level cannot be sent to a worker ({_one_line(error)}). Make that object inside the "
            "function, or pass workers=1 to run in this process."
        ) from error
    finally:
        if module is not None:
            cloudpickle.unregister_pickle_by_value(module)


class Workers:
    """Runs a plan's runs in order, and hands over each as it ends."""

    def __init__(
        self, function: Callable[..., Any], plan: Plan, executor: Any, count: int | None, *, background: bool
    ) -> None:
        self._function, self._plan, self._executor, self._count = function, plan, executor, count
        self._local = executor is None
        self._in_process = self._local and count == 1 and not background
        self._threads = isinstance(executor, ThreadPoolExecutor)
        self._dask = hasattr(executor, "scheduler_info")
        self._parcel = b""
        if not (self._in_process or self._threads):
            self._parcel = _packed(function)
            _packed(plan)
        self._sent_module = False
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._running: dict[Any, tuple[int, bool]] = {}

    def run(self, runs: Iterable[int], keep: Callable[[int, Record], None], stop: threading.Event) -> None:
        """Call `keep` for each run, until all have ended or `stop` is set."""
        waiting = deque(runs)
        if self._in_process:
            for run in waiting:
                keep(run, run_once(self._function, self._plan.arguments(run)))
            return
        if self._local:
            from joblib import cpu_count

            self._count = min(self._count or cpu_count(), len(waiting))
        at_once = self._count or _QUEUED_ON_EXECUTOR
        try:
            while waiting and not stop.is_set():
                # A dying worker takes the pool with it. Only by running alone can the run that killed it be found.
                for run in self._drain(waiting, 2 * at_once if self._local else at_once, keep, stop):
                    if self._drain(deque([run]), 1, keep, stop):
                        keep(run, Record({}, "The worker process died: the run crashed it, or ran out of memory."))
        finally:
            self._release()

    def _drain(
        self, waiting: deque[int], at_once: int, keep: Callable[[int, Record], None], stop: threading.Event
    ) -> list[int]:
        """Work through `waiting`. If the local pool breaks, return the runs that it held."""
        lost: list[int] = []
        broken = False
        while (self._running or (waiting and not broken)) and not stop.is_set():
            if waiting and not broken and len(self._running) < at_once and self._ended.empty():
                try:
                    self._submit(waiting[0])
                    waiting.popleft()
                except BrokenExecutor:
                    if not self._local:
                        raise
                    broken = True
                continue
            try:
                future = self._ended.get(timeout=0.1)
            except queue.Empty:
                continue
            run, had_module = self._running.pop(future)
            try:
                result = future.result()
            except UnloadableError as error:
                if had_module:
                    raise ValueError(
                        f"A worker could not load the function ({error}). Install what it imports on every worker."
                    ) from None
                if not self._sent_module:
                    self._parcel, self._sent_module = _packed(self._function, with_module=True), True
                waiting.appendleft(run)
            except BrokenExecutor:
                if not self._local:
                    raise
                lost.append(run)
                broken = True
            except CancelledError as error:
                raise RuntimeError("The executor cancelled a run: it may have been shut down.") from error
            except Exception as error:
                if type(error).__name__ != "KilledWorker":
                    raise
                keep(run, Record({}, _one_line(error)))
            else:
                keep(run, result if self._threads else pickle.loads(result))
        if broken:
            self._release()
        return sorted(lost)

    def _submit(self, run: int) -> None:
        if self._executor is None:
            self._executor = self._local_pool()
        arguments = self._plan.arguments(run)
        if self._threads:
            future = self._executor.submit(run_once, self._function, arguments)
        else:
            options = {"pure": False, "priority": -run} if self._dask else {}
            future = self._executor.submit(_run_parcel, self._parcel, _packed(arguments), **options)
        self._running[future] = run, self._sent_module
        future.add_done_callback(self._ended.put)

    def _local_pool(self) -> Any:
        from joblib import cpu_count
        from joblib.externals.loky import ProcessPoolExecutor

        threads = str(max(1, cpu_count() // (self._count or 1)))
        limits = {name: os.environ.get(name, threads) for name in _THREAD_LIMITS}
        return ProcessPoolExecutor(self._count, initializer=_prepare_worker, initargs=(os.getpid(),), env=limits)

    def _release(self) -> None:
        """Stop our own workers. On the user's executor, only withdraw our runs."""
        if not self._local:
            with suppress(Exception):  # A closed cluster has nothing left to withdraw.
                if self._dask:
                    self._executor.cancel(list(self._running))
                else:
                    for future in self._running:
                        future.cancel()
        elif self._executor is not None:
            self._executor.shutdown(wait=True, kill_workers=True)
            self._executor = None
        self._running.clear()
