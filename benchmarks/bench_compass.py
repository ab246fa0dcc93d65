"""The compass on large grids.

A compass is timed from a DataFrame with three runs of each combination to a drawn page in headless Chromium: ranking,
intervals, effects, the other rankings that a saved page holds, writing the file, loading it and painting. In the
incomplete grid a tenth of the combinations is missing, so its effects need the model. Imports are warm. No other
library draws this plot, so it has no peer.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from tests.browser.harness import Tab, chromium


def _runs(combinations: int, kept: float) -> pd.DataFrame:
    random = np.random.default_rng(0)
    levels = [range(combinations // 1000), range(10), range(10), range(5), [False, True]]
    grid = pd.MultiIndex.from_product(levels, names=list("abcde")).to_frame(index=False)
    table = grid.sample(frac=kept, random_state=0).merge(pd.DataFrame({"seed": range(3)}), how="cross")
    return table.assign(
        y=table.a / table.a.max() + np.sin(table.b) + table.d * table.e + random.normal(size=len(table))
    )


def _open(tab: Tab, table: pd.DataFrame, path: Path) -> None:
    compass = es.Compass(table)
    tab.open_saved(compass, path).page.locator(".es-compass-stage[data-layout]").wait_for()
    compass.close()


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        tab = Tab(browser)
        for combinations, kept in ((20_000, 1), (20_000, 0.9), (200_000, 1)):
            seconds = best_seconds(partial(_open, tab, _runs(combinations, kept), Path(folder, "compass.html")), 2)
            what = f"Open a compass of {combinations:,} combinations{', a tenth missing' if kept < 1 else ''}"
            usual = combinations == 20_000
            yield Measurement(
                what, duration(seconds), target="2 s" if usual else "", met=seconds <= 2 if usual else None
            )
