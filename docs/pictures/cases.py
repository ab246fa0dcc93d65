"""The tasks that move between two assembly lines."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    view = es.MoGram(es.datasets.load("assembly_line"), similarity="stations", label="stations", height=320)
    view.selected = [3, 4]
    photograph(browser, view, folder / "cases.png")
