"""Run a function over every combination of some settings, with the same seeds for each."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, overload

import pandas as pd

from evoscope.data.names import counted
from evoscope.sweeps.calls import Record
from evoscope.sweeps.plan import Plan, is_count
from evoscope.sweeps.store import Store
from evoscope.sweeps.workers import InProcess, OnExecutor, Workers


class _Job:
    """A plan, its workers, and the runs that have finished."""

    def __init__(self, plan: Plan, workers: Workers, store: Store | None, *, retry: bool, progress: bool) -> None:
        from tqdm.auto import tqdm

        self.plan, self._workers, self._store = plan, workers, store
        stored = store.records if store else {}
        self.records = {run: record for run, record in stored.items() if not (retry and record.error)}
        self.failed = sum(record.error is not None for record in self.records.values())
        self.stop, self._lock = threading.Event(), threading.Lock()
        self._bar = tqdm(total=plan.size, initial=len(self.records), unit="run", smoothing=0, disable=not progress)

    def table(self) -> pd.DataFrame:
        with self._lock:
            records = dict(self.records)
        return self.plan.table(records)

    def run(self) -> None:
        try:
            missing = deque(run for run in range(self.plan.size) if run not in self.records)
            self._workers.run(missing, self._keep, self.stop)
        finally:
            self._bar.close()
            if self._store:
                self._store.close()

    def _keep(self, records: Mapping[int, Record]) -> None:
        if not records:
            return
        if self._store:
            records = self._store.add(records)
        with self._lock:
            self.records.update(records)
        if errors := [record.error for record in records.values() if record.error is not None]:
            self.failed += len(errors)
            self._bar.set_postfix_str(f"{self.failed:,} failed: {errors[-1].splitlines()[0][:60]}", refresh=False)
        self._bar.update(len(records))


class Sweep:
    """A sweep that runs in the background. `evoscope.sweep(..., background=True)` makes one.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> import evoscope as es
    >>> with ThreadPoolExecutor() as pool:
    ...     job = es.sweep(lambda x, seed: x * x, {"x": [1, 2]}, 3, executor=pool, background=True, progress=False)
    ...     table = job.wait()
    >>> job
    <Sweep: 6 of 6 runs; finished>
    """

    def __init__(self, job: _Job) -> None:
        self._job, self._ended = job, threading.Event()
        self._error: BaseException | None = None
        threading.Thread(target=self._run, name="evoscope sweep", daemon=True).start()

    def __repr__(self) -> str:
        state = "running" if not self.done else "finished" if self.finished == self.total else "cancelled"
        if self._error is not None:
            state = f"stopped by {self._error!r}"
        failed = f", {self._job.failed:,} failed" if self._job.failed else ""
        return f"<Sweep: {self.finished:,} of {counted(self.total, 'run')}{failed}; {state}>"

    @property
    def table(self) -> pd.DataFrame:
        """The runs that have finished so far."""
        return self._job.table()

    @property
    def finished(self) -> int:
        """How many runs have finished, including those that failed or were already stored."""
        return len(self._job.records)

    @property
    def total(self) -> int:
        """How many runs the whole sweep has."""
        return self._job.plan.size

    @property
    def done(self) -> bool:
        """Whether the sweep has ended: finished, cancelled, or stopped by a fault that `wait` raises."""
        return self._ended.is_set()

    @property
    def levels(self) -> dict[str, list[Any]]:
        """Each factor's levels, as the table shows them, including those that no run has reached yet."""
        return {name: list(levels) for name, levels in self._job.plan.levels.items()}

    @property
    def error(self) -> BaseException | None:
        """The fault that stopped the sweep, which `wait` raises. A run that fails is no such fault."""
        return self._error

    def wait(self, timeout: float | None = None) -> pd.DataFrame:
        """Wait until the sweep has ended.

        Parameters
        ----------
        timeout : float, optional
            After this many seconds, raise TimeoutError. The sweep goes on.

        Returns
        -------
        pandas.DataFrame
            One row for each finished run.

        Examples
        --------
        >>> import evoscope as es
        >>> job = es.sweep(lambda x, seed: x * x, {"x": [1, 2]}, 3, workers=1, background=True, progress=False)
        >>> len(job.wait())
        6
        """
        if not self._ended.wait(timeout):
            raise TimeoutError(f"After {timeout} s, {self.finished:,} of {self.total:,} runs have finished.")
        if self._error is not None:
            raise self._error
        return self.table

    def cancel(self) -> None:
        """Stop the sweep. The runs that have finished stay in `table` and in the store.

        Examples
        --------
        >>> import evoscope as es
        >>> job = es.sweep(lambda x, seed: x * x, {"x": [1, 2]}, 3, workers=1, background=True, progress=False)
        >>> job.cancel()
        >>> len(job.table) == job.finished
        True
        """
        self._job.stop.set()
        self._ended.wait()

    def _run(self) -> None:
        try:
            self._job.run()
        except BaseException as error:
            self._error = error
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

    Runs start seed by seed, so a sweep that is cut short is still balanced. Each run gets its own copy of its levels.

    Parameters
    ----------
    function : callable
        Returns a dict of outcomes, or one number.
    grid : mapping
        Each factor's levels: a list, or a dict that names them, as in `{"crossover": {"SBX": SBX(), "UX": UX()}}`.
    seeds : int or list of int, default 10
        A count, for the seeds 0, 1, 2…, or the seeds themselves.
    store : path, optional
        A file that gets each run as it finishes. The same call then does only what is missing from it.
    executor : optional
        A `concurrent.futures` executor or a Dask client, which is left open. By default, local processes.
    workers : int, optional
        The most runs at once; by default one per core. With 1, a sweep in the foreground runs in this process.
    background : bool, default False
        Return at once, with a `Sweep` that can be read, awaited, cancelled, or given to `Compass`.
    retry : bool, default False
        Repeat the stored runs that failed.
    progress : bool, default True
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame or Sweep
        The table has the factors, "seed", the outcomes, and "error", which is empty unless the run raised.

    Examples
    --------
    >>> import evoscope as es
    >>> table = es.sweep(lambda x, seed: {"y": x + seed}, {"x": [10, 20]}, seeds=2, workers=1, progress=False)
    >>> table["y"].tolist()
    [10, 11, 20, 21]
    """
    plan = Plan(grid, seeds)
    plan.check_call(function)
    if workers is not None and not is_count(workers):
        raise ValueError(f"workers must be a whole number of 1 or more, or None for every core, not {workers!r}.")
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise ValueError(f"executor must be an open concurrent.futures executor or Dask client, not {executor!r}.")
    pool: Workers
    if executor is not None:
        pool = OnExecutor(function, plan, executor, workers)
    elif workers == 1 and not background:
        pool = InProcess(function, plan)
    else:
        from evoscope.sweeps.local_pool import LocalPool

        pool = LocalPool(function, plan, workers)
    job = _Job(plan, pool, None if store is None else Store(store, function, plan), retry=retry, progress=progress)
    if background:
        return Sweep(job)
    job.run()
    return job.table()
