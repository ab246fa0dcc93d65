"""NSGA-II's settings on Hanoi, by how often they find the best design, in five classes."""

import tempfile
from pathlib import Path
from typing import Any

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    tab = Tab(browser, width=1060)
    compass = es.Compass(es.datasets.load("hanoi_nsga2_limit"), goal={"found": "max", "best_cost": "min"}, classes=5)
    with tempfile.TemporaryDirectory() as scratch:
        tab.open_saved(compass, Path(scratch, "compass.html")).screenshot(folder / "compass.png")
    tab.page.close()
    compass.close()
