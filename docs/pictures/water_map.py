"""The map of the cheapest design on the Hanoi front."""

import tempfile
from pathlib import Path
from typing import Any

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    tab = Tab(browser, width=900)
    with tempfile.TemporaryDirectory() as empty:
        page = Path(empty) / "map.html"
        tab.open_saved(es.WaterMap(es.water.hanoi("many"), es.datasets.load("hanoi_many")), page)
        tab.screenshot(folder / "water_map.png")
    tab.page.close()
