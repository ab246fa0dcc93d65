"""Run a function over every combination of some settings, with the same seeds for each."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, overload

import pandas as pd

from evoscope.data.names import counted
from evoscope.sweeps.plan import Plan, is_count
from evoscope.sweeps.store import Store
from evoscope.sweeps.table import Record
from evoscope.sweeps.workers import Workers


class Sweep:
    """A sweep that runs in the background. `evoscope.sweep(..., background=True)` makes one."""

    def __init__(self, plan: Plan, workers: Workers, store: Store | None, *, retry: bool, progress: bool) -> None:
        from tqdm.auto import tqdm

        self._plan, self._workers, self._store = plan, workers, store
        stored = store.records if store else {}
        self._records = {run: record for run, record in stored.items() if not (retry and record.error)}
        self._failed = sum(record.error is not None for record in self._records.values())
        self._lock = threading.Lock()
        self._stop, self._ended = threading.Event(), threading.Event()
        self._problem: BaseException | None = None
        self._bar = tqdm(total=plan.size, initial=len(self._records), unit="run", smoothing=0, disable=not progress)

    def __repr__(self) -> str:
        state = "running" if not self.done else "finished" if self.finished == self.total else "cancelled"
        if self._problem is not None:
            state = f"stopped by {self._problem!r}"
        failed = f", {self._failed:,} failed" if self._failed else ""
        return f"<Sweep: {self.finished:,} of {counted(self.total, 'run')}{failed}; {state}>"

    @property
    def table(self) -> pd.DataFrame:
        """The runs that have finished so far."""
        with self._lock:
            records = dict(self._records)
        return self._plan.table(records)

    @property
    def finished(self) -> int:
        """How many runs have finished, including those that failed or were already stored."""
        return len(self._records)

    @property
    def total(self) -> int:
        """How many runs the whole sweep has."""
        return self._plan.size

    @property
    def done(self) -> bool:
        """Whether the sweep has ended: finished, cancelled, or stopped by a fault that `wait` raises."""
        return self._ended.is_set()

    @property
    def levels(self) -> dict[str, list[Any]]:
        """Each factor's levels, as the table shows them, including those that no run has reached yet."""
        return {name: list(levels) for name, levels in self._plan.levels.items()}

    @property
    def error(self) -> BaseException | None:
        """The fault that stopped the sweep, which `wait` raises. A run that fails is no such fault."""
        return self._problem

    def wait(self, timeout: float | None = None) -> pd.DataFrame:
        """Return the table once the sweep has ended. After `timeout` seconds raise TimeoutError; the sweep goes on."""
        if not self._ended.wait(timeout):
            raise TimeoutError(f"After {timeout} s, {self.finished:,} of {self.total:,} runs have finished.")
        if self._problem is not None:
            raise self._problem
        return self.table

    def cancel(self) -> None:
        """Stop the sweep. The runs that have finished stay in `table` and in the store."""
        self._stop.set()
        self._ended.wait()

    def _keep(self, run: int, record: Record) -> None:
        if self._store:
            record = self._store.add(run, record)
        with self._lock:
            self._records[run] = record
        if record.error is not None:
            self._failed += 1
            self._bar.set_postfix_str(f"{self._failed:,} failed: {record.error.splitlines()[0][:60]}", refresh=False)
        self._bar.update()

    def _run(self) -> None:
        try:
            missing = [run for run in range(self.total) if run not in self._records]
            self._workers.run(missing, self._keep, self._stop)
        finally:
            self._bar.close()
            if self._store:
                self._store.close()

    def _run_in_background(self) -> None:
        try:
            self._run()
        except BaseException as problem:
            self._problem = problem
        finally:
            self._ended.set()


@overload
def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int] = ...,
    store: str | os.PathLike[str] | None = ...,
    executor: Any = ...,
    *,
    workers: int | None = ...,
    background: Literal[False] = ...,
    retry: bool = ...,
    progress: bool = ...,
) -> pd.DataFrame: ...
@overload
def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int] = ...,
    store: str | os.PathLike[str] | None = ...,
    executor: Any = ...,
    *,
    workers: int | None = ...,
    background: Literal[True],
    retry: bool = ...,
    progress: bool = ...,
) -> Sweep: ...
def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int] = 10,
    store: str | os.PathLike[str] | None = None,
    executor: Any = None,
    *,
    workers: int | None = None,
    background: bool = False,
    retry: bool = False,
    progress: bool = True,
) -> pd.DataFrame | Sweep:
    """Call `function(**settings, seed=seed)` for every combination of levels and every seed; return one row per run.

    The function returns a dict of outcomes. The table has the factors, "seed", the outcomes, and "error", which is
    empty unless the run raised. Runs start seed by seed, so a sweep that is cut short is still balanced.

    Parameters
    ----------
    grid
        Each factor's levels: a list, or a dict that names them, as in `{"crossover": {"SBX": SBX(), "UX": UX()}}`.
    seeds
        A count, for the seeds 0, 1, 2…, or the seeds themselves.
    store
        A file that gets each run as it finishes. The same call then does only what is missing from it.
    executor
        A `concurrent.futures` executor or a Dask client, which is left open. By default, local processes.
    workers
        The most runs at once; by default one per core. With 1, a sweep in the foreground runs in this process.
    background
        Return at once, with a `Sweep` that can be read, awaited, cancelled, or given to `Compass`.
    retry
        Repeat the stored runs that failed.
    progress
        Show a progress bar.
    """
    plan = Plan(grid, seeds)
    plan.check_call(function)
    if workers is not None and not is_count(workers):
        raise ValueError(f"workers must be a whole number of 1 or more, or None for every core, not {workers!r}.")
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise ValueError(f"executor must be an open concurrent.futures executor or Dask client, not {executor!r}.")
    pool = Workers(function, plan, executor, workers, background=background)
    job = Sweep(plan, pool, None if store is None else Store(store, function, plan), retry=retry, progress=progress)
    if background:
        threading.Thread(target=job._run_in_background, name="evoscope sweep", daemon=True).start()
        return job
    job._run()
    return job.table
