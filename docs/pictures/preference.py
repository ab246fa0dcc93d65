"""The picker, with a pick and a limit."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph


def take(browser: Any, folder: Path) -> None:
    view = es.Preference(es.datasets.load("hanoi_many"), limits={"cost": 8.2e6})
    view.wait()
    view.prefer({"cost": 7.2e6, "resilience": 0.3, "lowest pressure (m)": 40, "highest velocity (m/s)": 2.15})
    photograph(browser, view, folder / "preference.png", width=1380)
