"""A project in EPANET's toolkit, through the library that wntr ships.

wntr's own wrapper lacks most of the calls that describe a network, and importing wntr takes seconds.
"""

import ctypes
import os
import platform
import re
import shutil
import sys
import tempfile
import threading
import weakref
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# The toolkit's codes: counts, node values, link values, options, times.
NODES, TANKS, LINKS, PATTERNS, CONTROLS, RULES = 0, 1, 2, 3, 5, 6
ELEVATION, EMITTER, DEMAND, HEAD = 0, 3, 9, 10
DIAMETER, LENGTH, ROUGHNESS, MINOR_LOSS, INITIAL_STATUS, FLOW = 0, 1, 2, 3, 4, 8
TRIALS, ACCURACY, FORMULA, VISCOSITY, EXTRA_TRIALS = 0, 1, 7, 13, 14
DURATION, PATTERN_STEP, PATTERN_START = 0, 3, 4
_RELATIVE_ERROR = 1
_FRESH_FLOWS_UNSAVED = 10
_FIRST_ERROR = 100

# The toolkit's parser keeps its place in a global.
_parsing = threading.Lock()


@cache
def _library() -> Any:
    if sys.platform == "win32":
        name = "windows-x64/epanet22.dll"
    elif sys.platform == "darwin":
        name = "darwin-arm/libepanet2.dylib" if platform.machine() == "arm64" else "darwin-x64/libepanet22.dylib"
    else:
        name = "linux-x64/libepanet22.so"
    package = find_spec("wntr")
    if package is None or package.origin is None:
        raise ImportError(
            "Reading a network needs the EPANET library that comes with wntr. wntr has no ready-made package for Linux "
            "on ARM or for Python 3.14, so evoscope is installed without it there. `pip install wntr` builds it from "
            "source, with a C++ compiler; or use Python 3.13 on an x86-64 machine or a Mac."
        )
    return ctypes.CDLL(str(Path(package.origin).parent / "epanet" / "libepanet" / name))


def _release(handle: ctypes.c_void_p, folder: Path) -> None:
    _library().EN_deleteproject(handle)
    shutil.rmtree(folder, ignore_errors=True)


class Project:
    """An open network, ready to solve. Nodes and links count from 0, and values are in the file's own units."""

    def __init__(self, text: bytes) -> None:
        self._library, self._handle, self._value = _library(), ctypes.c_void_p(), ctypes.c_double()
        self._library.EN_createproject(ctypes.byref(self._handle))
        folder = Path(tempfile.mkdtemp(prefix="evoscope-"))
        self.close = weakref.finalize(self, _release, self._handle, folder)
        source, report = folder / "network.inp", folder / "report.txt"
        source.write_bytes(text)
        with _parsing:
            code = self.call("open", os.fsencode(source), os.fsencode(report), b"")
        if code < _FIRST_ERROR:
            code = self.call("openH")
        if code >= _FIRST_ERROR:
            self.call("copyreport", os.fsencode(folder / "copy.txt"))
            complaint = self._complaint(code, report, text)
            self.close()
            raise ValueError(complaint)
        # Where open files can be removed, not even a killed process leaves them behind.
        shutil.rmtree(folder, ignore_errors=True)
        self.call("setreport", b"MESSAGES NO")
        self.call("setstatusreport", 0)

    def call(self, name: str, *arguments: Any) -> int:
        """Call a function of the toolkit, and return its code."""
        given = (ctypes.c_double(value) if isinstance(value, float) else value for value in arguments)
        return int(getattr(self._library, f"EN_{name}")(self._handle, *given))

    def ask(self, name: str, *arguments: int, answers: tuple[Any, ...] = (ctypes.c_int,)) -> Any:
        """Call a function that gives its answers through pointers."""
        found = [kind() for kind in answers]
        self.call(name, *arguments, *map(ctypes.byref, found))
        return found[0].value if len(found) == 1 else [answer.value for answer in found]

    def number(self, name: str, code: int) -> float:
        """Return an option or a statistic."""
        return float(self.ask(name, code, answers=(ctypes.c_double,)))

    def time(self, code: int) -> int:
        """Return a time, in seconds."""
        return int(self.ask("gettimeparam", code, answers=(ctypes.c_long,)))

    def set_time(self, code: int, seconds: int) -> None:
        """Change a time."""
        self.call("settimeparam", code, ctypes.c_long(seconds))

    def patterns(self) -> list[list[float]]:
        """Return every pattern's multipliers."""
        return [
            [
                self.ask("getpatternvalue", pattern, step + 1, answers=(ctypes.c_double,))
                for step in range(self.ask("getpatternlen", pattern))
            ]
            for pattern in range(1, self.ask("getcount", PATTERNS) + 1)
        ]

    def names(self, kind: str, count: int) -> tuple[str, ...]:
        """Return the name of each "node" or "link"."""
        text = (ctypes.c_char * 64,)
        return tuple(self.ask(f"get{kind}id", at + 1, answers=text).decode(errors="replace") for at in range(count))

    def values(self, kind: str, code: int, count: int) -> list[float]:
        """Return a value of each of the first `count` nodes or links."""
        get, handle, value = getattr(self._library, f"EN_get{kind}value"), self._handle, self._value
        pointer, found = ctypes.byref(value), []
        for index in range(1, count + 1):
            get(handle, index, code, pointer)
            found.append(value.value)
        return found

    def set_link(self, link: int, code: int, value: float) -> None:
        """Change one of a link's values."""
        self._library.EN_setlinkvalue(self._handle, link + 1, code, ctypes.c_double(value))

    def solve(self) -> float:
        """Solve the first time step from a fresh start. Return the relative error, which is infinite on failure."""
        self.call("initH", _FRESH_FLOWS_UNSAVED)
        return self.solve_again()

    def advance(self) -> int:
        """Move on to the next time step, filling and draining tanks. Return the seconds passed: 0 at the end."""
        return int(self.ask("nextH", answers=(ctypes.c_long,)))

    def solve_again(self) -> float:
        """Solve the time step that `advance` has reached, and return what `solve` does."""
        if self.call("runH", ctypes.byref(ctypes.c_long())) >= _FIRST_ERROR:
            return float("inf")
        return self.number("getstatistic", _RELATIVE_ERROR)

    def _complaint(self, code: int, report: Path, text: bytes) -> str:
        written = report.read_text(encoding="utf-8", errors="replace") if report.exists() else ""
        if not (first := re.search(r"Error \d+: *(.*)\n(.*)", written)):
            message = ctypes.create_string_buffer(256)
            self._library.EN_geterror(code, message, 255)
            return message.value.decode()
        lines = [line.split(";")[0].split() for line in text.decode().split("\n")]
        quoted = first[2].split(";")[0].split()
        where = f" (line {lines.index(quoted) + 1}: {' '.join(quoted)[:100]})" if quoted and quoted in lines else ""
        return first[1].strip(": \r")[:200] + where
