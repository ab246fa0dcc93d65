"""The step of `evoscope show` on which columns are marked."""

import tempfile
from pathlib import Path
from typing import Any

import evoscope as es
from tests.browser.harness import Tab
from tests.browser.served import served


def take(browser: Any, folder: Path) -> None:
    results = es.datasets.load("evacuation")
    with tempfile.TemporaryDirectory() as empty, served(empty) as address:
        results.frame.to_csv(Path(empty, "plans.csv"), index=False)
        page = Tab(browser, width=1400, height=760).page
        page.goto(address)
        page.locator(".es-app-drop input").set_input_files(Path(empty, "plans.csv"))
        for name in results.objectives:
            page.get_by_role("radiogroup", name=name, exact=True).get_by_label("Minimise").click()
        page.mouse.move(0, 0)
        footer = page.locator(".es-app-footer").bounding_box()
        whole = {"x": 0, "y": 0, "width": 1400, "height": footer["y"] + footer["height"]}
        page.screenshot(path=folder / "upload.png", clip=whole)
        page.close()
