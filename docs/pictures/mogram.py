"""The moGram of the Hanoi front, with its communities."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    view = es.MoGram(es.datasets.load("hanoi_many"), show_communities=True)
    photograph(browser, view, folder / "mogram.png", width=1200)
