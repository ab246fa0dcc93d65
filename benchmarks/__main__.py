"""Run the benchmarks, and write their sections of docs/performance.md. Name some to run only those."""

import os
import platform
import re
import sys
from pathlib import Path
from types import ModuleType

from benchmarks.measure import Measurement
from benchmarks.pages import method_of, modules_in, rewrite_page, table

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
INTRODUCTION = """# Performance

`make bench` measures everything here and writes this page; `make bench OPTIONS=tables` does one section. Each peer is
timed in the same run as evoscope. Rows without a target show ten times the usual size, or give context.
"""


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.processor()}, Python {platform.python_version()}"
    )


def _cells(found: Measurement) -> list[str]:
    outcome = "" if found.met is None else "met" if found.met else "**missed**"
    return [found.what, found.ours, found.peer, found.target, outcome]


def _section(module: ModuleType) -> str:
    measured = table(["What", "evoscope", "Peer", "Target", ""], map(_cells, module.run()))
    return "\n\n".join([measured, method_of(module), f"Measured on {_machine()}."])


if __name__ == "__main__":
    rewrite_page(PAGE, INTRODUCTION, modules_in("benchmarks", "bench_"), sys.argv[1:], _section)
