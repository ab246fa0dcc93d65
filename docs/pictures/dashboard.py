"""The README's picture and the comparison, from a live Voila page."""

import tempfile
from pathlib import Path
from typing import Any

from tests.browser.gestures import brush
from tests.browser.harness import Server, Session
from tests.browser.screen import open_tab, press

BOARD = """
board = es.explore(es.datasets.load("hanoi_many"), network=es.water.hanoi("many"))
board.preference.embedding = "pca"
board.preference.prefer(88)
board.shortlist = [17, 88, 130]
board.notes = {17: "The fallback if the budget is cut", 88: "Agreed with operations"}
board.decision = 88
board
"""


def take(browser: Any, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as empty, Server("voila", empty) as server:
        session = Session(browser, server, width=1440, height=800).show(BOARD)
        brush(session, "cost", 0.05, 0.42)
        session.until("board.selected")
        session.page.mouse.move(0, 0)
        session.screenshot(folder / "dashboard.png")
        open_tab(session, "Compare")
        press(session, "Enlarge Compare")
        session.page.mouse.move(0, 0)
        session.screenshot(folder / "compare.png", ".es-dashboard-enlarged")
        session.close()
