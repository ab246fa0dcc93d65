"""The compasses on the page of the Hanoi studies."""

from pathlib import Path
from typing import Any

import evoscope as es
from docs.pictures._saved import photograph
from evoscope.cases.hanoi_studies import STUDIES


def take(browser: Any, folder: Path) -> None:
    for name, study in STUDIES.items():
        outcome, aggregate = ("hypervolume", "median") if name == "hanoi_borg" else ("found", "mean")
        compass = es.Compass(es.datasets.load(name), list(study.grid), outcome, "max", aggregate)
        photograph(browser, compass, folder / f"{name.replace('_', '-')}.png")
