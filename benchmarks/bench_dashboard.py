"""The wait for a dashboard: the kernel's time from `Results` to all that the first picture needs, best of 3.

Each table is uniform random variables, with objectives that are noisy distances from random points. Imports are warm.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration

TITLE = "The dashboard"
MAX_RATIO = 3


def _frame(rows: int, variables: int, objectives: int) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    x, centres = generator.random((rows, variables)), generator.random((objectives, 5))
    outcomes = ((x[:, None, :5] - centres) ** 2).sum(axis=2) + 0.1 * generator.random((rows, objectives))
    return pd.concat([pd.DataFrame(x).add_prefix("x"), pd.DataFrame(outcomes).add_prefix("f")], axis=1)


def _seconds(rows: int, variables: int, objectives: int) -> float:
    frame = _frame(rows, variables, objectives)

    def show() -> None:
        board = es.explore(es.Results(frame, list(frame.columns[variables:])))
        board.scatter.get_state()
        board.close()

    return best_seconds(show)


def run() -> Iterator[Measurement]:
    _seconds(50, 5, 3)
    ordinary = _seconds(200, 9, 3)
    yield Measurement("200 rows, 9 variables, 3 objectives", duration(ordinary))
    for rows, variables, objectives, judged in [(200, 300, 3, True), (2000, 9, 20, True), (200, 1000, 3, False)]:
        seconds = _seconds(rows, variables, objectives)
        yield Measurement(
            f"{rows:,} rows, {variables:,} variables, {objectives} objectives",
            duration(seconds),
            f"{seconds / ordinary:.1f}× the first",
            f"at most {MAX_RATIO}×" * judged,
            seconds <= MAX_RATIO * ordinary if judged else None,
        )
