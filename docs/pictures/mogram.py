"""The moGram of the Hanoi front, with its communities."""

import tempfile
from pathlib import Path
from typing import Any

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    view = es.MoGram(es.datasets.load("hanoi_many"), show_communities=True)
    tab = Tab(browser, width=1200)
    with tempfile.TemporaryDirectory() as empty:
        tab.open_saved(view, Path(empty) / "mogram.html").screenshot(folder / "mogram.png")
    tab.page.close()
