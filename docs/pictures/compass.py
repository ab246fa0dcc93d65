"""NSGA-II's settings on Hanoi, by how often they find the best design, in five classes."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    compass = es.Compass(es.datasets.load("hanoi_nsga2_limit"), goal={"found": "max", "best_cost": "min"}, classes=5)
    photograph(browser, compass, folder / "compass.png")
