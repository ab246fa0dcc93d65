"""A picture of a view, taken from its saved page."""

import tempfile
from pathlib import Path
from typing import Any

from tests.browser.harness import Tab


def photograph(browser: Any, view: Any, target: Path, width: int = 1100) -> None:
    tab = Tab(browser, width=width)
    with tempfile.TemporaryDirectory() as scratch:
        tab.open_saved(view, Path(scratch, "view.html")).screenshot(target)
    tab.page.close()
    view.close()
