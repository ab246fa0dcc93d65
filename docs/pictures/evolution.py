"""Differential evolution with steps that are too short, early on, with one individual traced."""

from pathlib import Path
from typing import Any

from pymoo.problems import get_problem

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    history = es.search.differential_evolution(get_problem("ackley", n_var=10), 40, 200, seed=1, scale=0.3)
    view = es.EvolutionNetwork(history, start=0, count=5, bundled=True)
    view.selected = [view.influence.query("generation == 2").index[0]]
    photograph(browser, view, folder / "evolution.png", width=1000)
