"""One run of a sweep's function. Workers import this, so it leaves out pandas, which would delay their start."""

import dis
import io
import os
import pickle
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache, partial
from numbers import Real
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from evoscope.sweeps.values import IMMUTABLE, plain

LENGTH_BYTES = 8
"""Each record in a journal follows its length."""
_FEW_RUNS = 20
_CACHED_FUNCTION: Any = type(cache(len))


class Record(NamedTuple):
    """How one run ended."""

    outcomes: dict[str, Any]
    error: str | None = None


class PackedLevel(NamedTuple):
    """A level that could be changed, of which each run unpacks its own copy."""

    parcel: bytes


class UnloadableError(Exception):
    """A worker could not rebuild the function."""


def run_once(function: Callable[..., Any], arguments: dict[str, Any]) -> Record:
    """Call the function, and turn whatever happens into a record."""
    try:
        returned = function(**arguments)
    except (Exception, SystemExit) as error:
        return Record({}, one_line(error))
    if not isinstance(returned, dict):
        returned = plain(returned)
        if isinstance(returned, Real):
            return Record({"outcome": returned})
        if not isinstance(returned, Mapping | getattr(sys.modules.get("pandas"), "Series", dict)):
            kind = type(returned).__name__
            return Record({}, f'The function returned {kind}. Return a dict, such as {{"cost": 1.5}}.')
    return Record({str(name): plain(value) for name, value in returned.items()})


def run_parcel(function: bytes | Callable[..., Any], arguments: dict[str, Any], token: str = "") -> bytes:
    """Run in a worker. Bytes travel both ways, so that lambdas pass through executors that use plain pickle.

    Dask merges calls whose arguments are equal, so each call on an executor has a `token` of its own.
    """
    try:
        loaded = pickle.loads(function) if isinstance(function, bytes) else function
        given = {name: pickle.loads(it.parcel) if type(it) is PackedLevel else it for name, it in arguments.items()}
    except Exception as error:
        raise UnloadableError(one_line(error)) from None
    outcomes, failure = run_once(loaded, given)
    record = outcomes, failure
    try:
        simple = IMMUTABLE.issuperset(map(type, outcomes.values()))
        return pickle.dumps(record) if simple else cloudpickle.dumps(record)
    except Exception as error:
        return pickle.dumps(({}, f"The outcomes could not be sent back: {one_line(error)}"))


def run_batch(function: bytes, runs: Sequence[dict[str, Any]], journal: str, seconds: float) -> float:
    """Run in a local worker, and put each record in the journal as its run ends. Return the time that each took.

    After `seconds` it leaves the remaining runs, which another worker may be free to take.
    """
    started, done = time.perf_counter(), 0
    shared = _stateless(function) if len(runs) > _FEW_RUNS else None
    with Path(journal).open("ab") as file:
        for arguments in runs:
            record = run_parcel(shared or function, arguments)
            file.write(len(record).to_bytes(LENGTH_BYTES, "little") + record)
            file.flush()
            done += 1
            if time.perf_counter() - started > seconds:
                break
    return (time.perf_counter() - started) / done


def _stateless(parcel: bytes) -> Callable[..., Any] | None:
    """Return the function if runs can share it. Any other is unpacked afresh for each run."""
    try:
        function = pickle.loads(parcel)
    except Exception as error:
        raise UnloadableError(one_line(error)) from None
    if not isinstance(function, FunctionType) or function.__closure__ or _sets_globals(function.__code__):
        return None
    held = [value for name, value in function.__globals__.items() if not name.startswith("__")]
    held += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return function if all(type(value) in IMMUTABLE or isinstance(value, ModuleType) for value in held) else None


def _sets_globals(code: CodeType) -> bool:
    nested = any(_sets_globals(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return nested or "globals" in code.co_names or any(it.opname == "STORE_GLOBAL" for it in dis.get_instructions(code))


def unpacked(parcel: bytes) -> Record:
    """Return the record that `run_parcel` made."""
    return Record(*pickle.loads(parcel))


def one_line(error: BaseException) -> str:
    """Return an error's type and message."""
    return "".join(traceback.format_exception_only(error)).strip()


def prepare_worker(parent: int, folder: str) -> None:
    """Start a local worker, which leaves, and clears up the journals' folder, if the sweep's process is killed."""
    # Jupyter interrupts the whole process group, but only the sweep decides when its workers stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        shutil.rmtree(folder, ignore_errors=True)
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


def packed(function: Any, *, with_module: bool = False) -> bytes:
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
            f"The function or a level cannot be sent to a worker ({one_line(error)}). Make that object inside the "
            "function, or pass workers=1 to run in this process."
        ) from error
    finally:
        if module is not None:
            cloudpickle.unregister_pickle_by_value(module)
