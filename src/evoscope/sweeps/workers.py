"""Where a sweep's runs happen: in this process, in local workers, or on the user's executor.

Everywhere, each run is a call of its own, with its own copy of each level that could be changed.
"""

import copy
import queue
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from evoscope.sweeps.calls import PackedLevel, Record, UnloadableError, one_line, packed, run_once, run_parcel, unpacked
from evoscope.sweeps.plan import Plan
from evoscope.sweeps.values import IMMUTABLE

Keep = Callable[[Mapping[int, Record]], None]

_QUEUED_ON_EXECUTOR = 2000


class Workers(Protocol):
    """A place to run a plan."""

    def run(self, waiting: deque[int], keep: Keep, stop: threading.Event) -> None:
        """Start the runs in order, and hand them to `keep` as they end, until all have or `stop` is set."""


class Copies:
    """The arguments of runs that share this process."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._shared: set[int] = set()

    def arguments(self, run: int) -> dict[str, Any]:
        """Return what one run is called with."""
        arguments = self._plan.arguments(run)
        for name, level in arguments.items():
            if type(level) not in IMMUTABLE and id(level) not in self._shared:
                try:
                    arguments[name] = copy.deepcopy(level)
                except Exception as error:
                    self._shared.add(id(level))
                    message = f"A level of {name!r} cannot be copied ({one_line(error)}), so its runs share it."
                    warnings.warn(message, stacklevel=2)
        return arguments


class Parcels:
    """The function and the levels, packed for other processes. Making this refuses what cannot be sent."""

    def __init__(self, function: Callable[..., Any], plan: Plan) -> None:
        self._function = function
        self.function = packed(function)
        self.plan = plan.with_arguments(lambda level: level if type(level) in IMMUTABLE else PackedLevel(packed(level)))
        self.has_module = False

    def send_module(self, error: UnloadableError, *, had_module: bool) -> None:
        """After a worker could not load the function, pack its module too. If it had that already, give up."""
        if had_module:
            raise ValueError(
                f"A worker could not load the function ({error}). Install what it imports on every worker."
            ) from None
        if not self.has_module:
            self.function, self.has_module = packed(self._function, with_module=True), True


class InProcess:
    """One run after another, where a debugger can reach them."""

    def __init__(self, function: Callable[..., Any], plan: Plan) -> None:
        self._function, self._copies = function, Copies(plan)

    def run(self, waiting: deque[int], keep: Keep, stop: threading.Event) -> None:
        """Run them all."""
        for run in waiting:
            keep({run: run_once(self._function, self._copies.arguments(run))})


class OnExecutor:
    """The user's executor or Dask client, which is left open."""

    def __init__(self, function: Callable[..., Any], plan: Plan, executor: Any, count: int | None) -> None:
        self._function, self._executor, self._at_once = function, executor, count or _QUEUED_ON_EXECUTOR
        self._dask = hasattr(executor, "scheduler_info")
        self._copies = Copies(plan)
        self._parcels = None if isinstance(executor, ThreadPoolExecutor) else Parcels(function, plan)
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._running: dict[Any, tuple[int, bool]] = {}

    def run(self, waiting: deque[int], keep: Keep, stop: threading.Event) -> None:
        """Keep the executor supplied. On leaving, withdraw the runs that it has not started."""
        try:
            while (self._running or waiting) and not stop.is_set():
                if waiting and len(self._running) < self._at_once and self._ended.empty():
                    self._submit(waiting.popleft())
                    continue
                try:
                    future = self._ended.get(timeout=0.1)
                except queue.Empty:
                    continue
                self._collect(future, waiting, keep)
        finally:
            with suppress(Exception):  # A closed cluster has nothing left to withdraw.
                if self._dask:
                    self._executor.cancel(list(self._running))
                else:
                    for future in self._running:
                        future.cancel()

    def _submit(self, run: int) -> None:
        if (parcels := self._parcels) is None:
            future = self._executor.submit(run_once, self._function, self._copies.arguments(run))
        else:
            options = {"pure": False, "priority": -run} if self._dask else {}
            call = parcels.function, parcels.plan.arguments(run), uuid.uuid4().hex
            future = self._executor.submit(run_parcel, *call, **options)
        self._running[future] = run, parcels is not None and parcels.has_module
        future.add_done_callback(self._ended.put)

    def _collect(self, future: Any, waiting: deque[int], keep: Keep) -> None:
        run, had_module = self._running.pop(future)
        try:
            result = future.result()
        except CancelledError as error:
            raise RuntimeError("The executor cancelled a run: it may have been shut down.") from error
        except Exception as error:
            if isinstance(error, UnloadableError) and self._parcels is not None:
                self._parcels.send_module(error, had_module=had_module)
                waiting.appendleft(run)
            elif type(error).__name__ == "KilledWorker":
                keep({run: Record({}, one_line(error))})
            else:
                raise
        else:
            keep({run: result if self._parcels is None else unpacked(result)})
