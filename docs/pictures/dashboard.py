"""The README's picture, from a live Voila page, and those of the two views at its top."""

import tempfile
from pathlib import Path
from typing import Any

from tests.browser.gestures import brush
from tests.browser.harness import Server, Session

RESULTS = "results = es.datasets.load('hanoi_many')\n"


def take(browser: Any, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as empty, Server("voila", empty) as server:
        session = Session(browser, server, width=1400, height=2200)
        session.show(
            f"{RESULTS}board = es.explore(results, network=es.water.hanoi('many'))\nboard.preference.wait(); board"
        )
        session.page.locator(".es-preference-radar").nth(9).click()
        session.page.get_by_text("Your pick would rank").wait_for()
        session.page.mouse.move(0, 0)
        session.screenshot(folder / "preference.png", ".es-preference")
        top, end = (session.page.locator(part).bounding_box() for part in (".es-dashboard", ".es-table"))
        session.page.screenshot(path=folder / "dashboard.png", clip={**top, "height": end["y"] - top["y"] - 4})
        session.show(f"{RESULTS}es.ParallelCoordinates(results, hidden=results.variables[14:], color='resilience')")
        brush(session, "cost", 0.15, 0.35)
        session.page.mouse.move(0, 0)
        session.screenshot(folder / "parallel.png")
        session.close()
