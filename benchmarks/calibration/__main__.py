"""Run the calibration suite in full, and write docs/calibration.md. Name views to run only those."""

import sys
from pathlib import Path
from types import ModuleType

from benchmarks.calibration import Rate
from benchmarks.pages import method_of, modules_in, rewrite_page, table

PAGE = Path(__file__).parents[2] / "docs" / "calibration.md"
INTRODUCTION = """# How often the views are wrong

Each kind of sentence that a view can state is tried on data whose truth is known. A row with an upper bound counts
false alarms, and one with a lower bound counts hits. `make calibration` measures everything here, from fixed seeds, and
writes this page. The tests run the same checks on fewer seeds.
"""


def _cells(rate: Rate) -> list[str]:
    limits = {"at most": rate.at_most, "at least": rate.at_least}
    bound = ", ".join(f"{word} {limit:.0%}" for word, limit in limits.items() if limit is not None)
    found = f"{rate.share:.0%} ({rate.count:,} of {rate.total:,})" + (f"; {rate.peer}" if rate.peer else "")
    return [rate.sentence, rate.data, found, bound + ("" if rate.met else ": **missed**")]


def _section(module: ModuleType) -> str:
    return (
        f"{table(['Sentence', 'Data', 'Rate', 'Bound'], map(_cells, module.run(quick=False)))}\n\n{method_of(module)}"
    )


if __name__ == "__main__":
    rewrite_page(PAGE, INTRODUCTION, modules_in("benchmarks.calibration"), sys.argv[1:], _section)
