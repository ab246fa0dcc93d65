"""What drives the evacuation's completion time."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    photograph(browser, es.Drivers(es.datasets.load("evacuation"), "completion time (min)"), folder / "drivers.png")
