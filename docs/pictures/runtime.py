"""The runtime charts of a short Borg run on DTLZ2."""

from pathlib import Path
from typing import Any

from pymoo.problems import get_problem

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    run = es.search.borg(get_problem("dtlz2"), evaluations=10_000, seed=1, epsilons=[0.05] * 3)
    photograph(browser, es.RuntimeCharts(run), folder / "runtime.png", width=1100)
