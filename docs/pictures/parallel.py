"""Parallel coordinates with a brush."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    results, brushes = es.datasets.load("hanoi_many"), {"cost": (6.7e6, 7.3e6)}
    view = es.ParallelCoordinates(results, order=[*results.objectives, *results.variables[8:]], max_variables=8)
    view.color, view.brushes = "resilience", brushes
    photograph(browser, view, folder / "parallel.png", width=1300)
