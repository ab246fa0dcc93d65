"""Run the benchmarks, and write their sections of docs/performance.md. Name some to run only those."""

import importlib
import inspect
import os
import platform
import re
import sys
from pathlib import Path

from benchmarks.measure import Measurement

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
SECTIONS = {
    "tables": "Tables",
    "reading": "Reading",
    "search": "Water networks and optimisers",
    "compass": "Compass",
    "mogram": "moGram",
    "evolution": "Evolution network",
    "cases": "Worked cases",
}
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


def _row(found: Measurement) -> str:
    verdict = {True: "met", False: "**missed**", None: ""}[None if found.met is None else bool(found.met)]
    row = f"| {found.what} | {found.ours} | {found.peer} | {found.target} | {verdict} |"
    print(row, flush=True)
    return row


def _section(name: str) -> str:
    module = importlib.import_module(f"benchmarks.bench_{name}")
    method = inspect.cleandoc(module.__doc__ or "").partition("\n\n")[2]
    table = ["| What | evoscope | Peer | Target | |", "|---|---|---|---|---|", *map(_row, module.run())]
    return "\n\n".join(["\n".join(table), method, f"Measured on {_machine()}."]) + "\n"


def main(names: list[str]) -> None:
    """Rewrite the named sections, and keep the others."""
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"No benchmark is called {unknown.pop()!r}. Choose from: {', '.join(SECTIONS)}.")
    written = dict(re.findall(r"^## (.*)\n\n((?:(?!## ).*\n)*)", PAGE.read_text(), re.M)) if PAGE.exists() else {}
    for name in names or SECTIONS:
        written[SECTIONS[name]] = _section(name)
        sections = [f"\n## {title}\n\n{written[title].strip()}\n" for title in SECTIONS.values() if title in written]
        PAGE.write_text(INTRODUCTION + "".join(sections), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
