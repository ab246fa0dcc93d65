"""Write each finished run of a sweep to its store, and find the runs that are there already."""

import errno
import functools
import hashlib
import inspect
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from types import CodeType
from typing import Any

from evoscope.data.names import counted
from evoscope.sweeps.calls import Record
from evoscope.sweeps.plan import Plan
from evoscope.sweeps.store_format import DAMAGE, FORMAT, VERSION, store_header, stored_record
from evoscope.sweeps.values import IMMUTABLE, STORABLE, encode

_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
_SYNC_SECONDS = 1.0
_as_json = json.JSONEncoder(allow_nan=False).encode
# A POSIX lock keeps out other processes only.
_open_here: set[Path] = set()


class Store:
    """An open store. `records` holds the runs of the plan that it already has."""

    def __init__(self, path: str | os.PathLike[str], function: Callable[..., Any], plan: Plan) -> None:
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f'store must be a path, such as "runs.jsonl", not {type(path).__name__}.')
        self.path = Path(path).expanduser().resolve()
        if self.path.is_dir():
            self.path /= "sweep.jsonl"
        self.records: dict[int, Record] = {}
        self._plan = plan
        self._levels = {name: _encoded_levels(name, levels) for name, levels in plan.levels.items()}
        # Written once for all the runs that have it, as encoding a whole line takes longer than a quick run.
        self._settings = {
            name: [f"{_as_json(name)}: {_as_json(level)}" for level in levels] for name, levels in self._levels.items()
        }
        self._header: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            **_identity(function),
            "factors": list(plan.levels),
        }
        self._synced = time.monotonic()
        self._open()
        try:
            self._load()
        except BaseException:
            self.close()
            raise

    def add(self, records: Mapping[int, Record]) -> dict[int, Record]:
        """Save some runs, and return them as a later call will read them."""
        kept, lines = dict(records), []
        for run, record in records.items():
            outcomes, error = _encoded_outcomes(record)
            settings = ", ".join(
                [self._settings[name][run // step % count] for name, step, count in self._plan.strides]
            )
            seed = self._plan.seeds[run // self._plan.combinations]
            ending = f'"outcomes": {_as_json(outcomes)}, "error": {"null" if error is None else _as_json(error)}'
            lines.append(f'{{"settings": {{{settings}}}, "seed": {seed}, {ending}}}\n')
            if error is not record.error or not IMMUTABLE.issuperset(map(type, record.outcomes.values())):
                kept[run] = stored_record({"outcomes": outcomes, "error": error})
        self._write("".join(lines))
        return kept

    def close(self) -> None:
        """Put everything on the disk, and let another sweep use the store."""
        try:
            with self._file:
                os.fsync(self._file.fileno())
        finally:
            _open_here.discard(self.path)

    def _open(self) -> None:
        in_use = f"Another sweep is using the store {self.path}. Wait for it, cancel it, or choose another store."
        if self.path in _open_here:
            raise ValueError(in_use)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a+b")
        except OSError as error:
            raise ValueError(f"The store {self.path} cannot be written: {error.strerror}. Choose another.") from error
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Any other error means a file system without locks, as on some clusters.
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    self._file.close()
                    raise ValueError(in_use) from None
        _open_here.add(self.path)

    def _write(self, lines: str) -> None:
        self._file.write(lines.encode())
        self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _load(self) -> None:
        self._file.seek(0)
        first = self._file.readline(1 << 20)
        if not first.endswith(b"\n") and first[: len(_OPENING)] == _OPENING[: len(first)]:
            self._file.truncate(0)
            self._write(_as_json(self._header) + "\n")
            return
        code_changed = self._check_header(first)
        places = [{json.dumps(level): at for at, level in enumerate(levels)} for levels in self._levels.values()]
        repeat_of = {seed: repeat for repeat, seed in enumerate(self._plan.seeds)}
        damaged, end, text = [], len(first), first
        for number, text in enumerate(self._file, start=2):
            try:
                line = json.loads(text)
                record, run = stored_record(line), repeat_of.get(line["seed"])
                for name, place in zip(self._levels, places, strict=True):
                    at = place.get(json.dumps(line["settings"][name]))
                    run = None if run is None or at is None else run * len(place) + at
            except DAMAGE:
                if not text.endswith(b"\n"):
                    self._file.truncate(end)
                    text = b"\n"
                    break
                if text.strip():
                    damaged.append(number)
            else:
                if run is not None:
                    self.records[run] = record
            end += len(text)
        if not text.endswith(b"\n"):
            self._file.write(b"\n")
        if damaged:
            warnings.warn(
                f"The store {self.path} has {counted(len(damaged), 'damaged line')}, first line {damaged[0]}. "
                "Any run that is missing is done again. Delete what is damaged to end this warning.",
                stacklevel=4,
            )
        if code_changed and self.records:
            warnings.warn(
                f"The function's code has changed since the store {self.path} was started. Its "
                f"{counted(len(self.records), 'run')} will be reused. If results would differ now, use a new store.",
                stacklevel=4,
            )

    def _check_header(self, first: bytes) -> bool:
        """Refuse another sweep's store. Return whether the function has been edited."""
        header, ours = store_header(self.path, first), self._header
        if sorted(header["factors"]) != sorted(ours["factors"]):
            raise ValueError(
                f"The store {self.path} holds a sweep over {header.get('factors')}, not {ours['factors']}. "
                "Levels and seeds can be added, but other factors need a new store."
            )
        if header.get("function") != ours["function"]:
            raise ValueError(
                f"The store {self.path} holds runs of {header.get('function')}, not {ours['function']}. Use a new "
                'store or, if only the name has changed, correct "function" in its first line.'
            )
        edited = header.get("python") == ours["python"] and header.get("code") != ours["code"]
        if edited and ours["function"].startswith("<lambda>"):
            raise ValueError(f"The store {self.path} holds runs of another lambda. Use a new store.")
        return edited


def _encoded_outcomes(record: Record) -> tuple[dict[str, Any], str | None]:
    outcomes, error = {}, record.error
    for name, value in record.outcomes.items():
        try:
            outcomes[name] = encode(value)
        except ValueError as problem:
            error = f"Outcome {name!r} was not kept: {problem}. It holds {STORABLE}."
    return outcomes, error


def _encoded_levels(name: str, levels: list[Any]) -> list[Any]:
    try:
        return [encode(level) for level in levels]
    except ValueError as problem:
        raise ValueError(
            f"Factor {name!r} cannot be stored: {problem}. Name its levels, as in "
            f'{{{name!r}: {{"first": …, "second": …}}}}: the store then holds the names.'
        ) from None


def _identity(function: Any) -> dict[str, str]:
    """Name a function, with what `functools.partial` fixed. Its module is left out: a script may later be imported."""
    fixed = []
    while isinstance(function, functools.partial):
        fixed += [_described(value) for value in function.args]
        fixed += [f"{name}={_described(value)}" for name, value in sorted(function.keywords.items())]
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    code = getattr(inspect.unwrap(function), "__code__", None)
    return {
        "function": f"{name}({', '.join(fixed)})" if fixed else name,
        "code": hashlib.sha256(_code_text(code).encode()).hexdigest()[:16],
        # Bytecode can be compared only within one version of Python.
        "python": str(sys.implementation.cache_tag),
    }


def _described(value: Any) -> str:
    try:
        text = json.dumps(encode(value))
    except ValueError:
        return getattr(value, "__name__", type(value).__name__)
    return text if len(text) <= 60 else hashlib.sha256(text.encode()).hexdigest()[:16]


def _code_text(code: Any) -> str:
    """Describe compiled code without its comments, file or line numbers."""
    if isinstance(code, CodeType):
        return repr((code.co_code, code.co_names, [_code_text(constant) for constant in code.co_consts]))
    return repr(sorted(map(repr, code))) if isinstance(code, frozenset) else repr(code)
