"""The scatter plot of a front, and of a search with one objective."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph
from tests.tables import trials


def take(browser: Any, folder: Path) -> None:
    box = {"cost": (6.6e6, 7.4e6), "resilience": (0.27, 0.315)}
    front = es.Scatter(es.datasets.load("hanoi_many"), color="highest velocity (m/s)", brushes=box, height=340)
    photograph(browser, front, folder / "scatter.png", width=820)
    photograph(browser, es.Scatter(trials(), height=300), folder / "scatter-trials.png", width=820)
