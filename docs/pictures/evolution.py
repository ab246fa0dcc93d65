"""Differential evolution with steps that are too short, early on, with one individual traced."""

import tempfile
from pathlib import Path
from typing import Any

from pymoo.problems import get_problem

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    history = es.search.differential_evolution(get_problem("ackley", n_var=10), 40, 200, seed=1, scale=0.3)
    view = es.EvolutionNetwork(history, start=0, count=5, bundled=True)
    view.selected = [view.influence.query("generation == 2").index[0]]
    with tempfile.TemporaryDirectory() as scratch:
        tab = Tab(browser, width=1000).open_saved(view, Path(scratch) / "evolution.html")
        tab.screenshot(folder / "evolution.png")
        tab.page.close()
    view.close()
