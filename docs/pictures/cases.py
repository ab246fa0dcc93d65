"""The tasks that move between two assembly lines."""

import tempfile
from pathlib import Path

from playwright.sync_api import Browser

import evoscope as es
from tests.browser.harness import Tab


def take(browser: Browser, folder: Path) -> None:
    view = es.MoGram(es.datasets.load("assembly_line"), similarity="stations", label="stations", height=320)
    view.selected = [3, 4]
    tab = Tab(browser, width=1100)
    with tempfile.TemporaryDirectory() as scratch:
        tab.open_saved(view, Path(scratch, "cases.html")).screenshot(folder / "cases.png")
    tab.page.close()
    view.close()
