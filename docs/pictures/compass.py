"""NSGA-II's settings on Hanoi, by how often they find the best design, in classes."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    compass = es.Compass(
        es.datasets.load("hanoi_nsga2_limit"),
        goal={"found": "max", "best_cost": "min"},
        classes=[0.2, 0.3, 0.4, 0.5, 0.6],
    )
    photograph(browser, compass, folder / "compass.png")
