"""The map of the cheapest design on the Hanoi front."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    view = es.WaterMap(es.water.hanoi("many"), es.datasets.load("hanoi_many"))
    photograph(browser, view, folder / "water-map.png", width=900)
