"""The runtime charts of a short Borg run on DTLZ2."""

import tempfile
from pathlib import Path
from typing import Any

from pymoo.problems import get_problem

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    run = es.search.borg(get_problem("dtlz2"), evaluations=10_000, seed=1, epsilons=[0.05] * 3)
    tab = Tab(browser, width=1100)
    with tempfile.TemporaryDirectory() as empty:
        tab.open_saved(es.RuntimeCharts(run), Path(empty, "runtime.html")).screenshot(folder / "runtime.png")
    tab.page.close()
