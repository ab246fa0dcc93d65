"""The compasses on the page of the Hanoi studies."""

import io
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

import evoscope as es
from evoscope.cases.hanoi_studies import STUDIES
from tests.browser.harness import Tab


def take(browser: Any, folder: Path) -> None:
    for name, study in STUDIES.items():
        outcome, aggregate = ("hypervolume", "median") if name == "hanoi_borg" else ("found", "mean")
        compass = es.Compass(es.datasets.load(name), list(study.grid), outcome, "max", aggregate)
        tab = Tab(browser, width=1100)
        with tempfile.TemporaryDirectory() as scratch:
            tab.open_saved(compass, Path(scratch) / "compass.html")
            picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
        tab.page.close()
        picture.quantize(dither=Image.Dither.NONE).save(folder / f"{name.replace('_', '-')}.png")
