"""Which rows the scatter plot puts off its scale.

Each table has one objective and 20, 100 or 1,000 rows. A false alarm is a table of normal or uniform values, or of
lognormal ones on a log scale, in which any row is said to be off the scale. A hit is a converging search, whose
values fall with the trial's number, in which every diverged trial is off the scale and the best is on it. One trial
in 20 diverged, to between 1,000 and a million times the others' range.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.calibration import Rate
from evoscope.analysis.scaling import AxisScale, axis_scale
from evoscope.data.columns import make_column

TITLE = "Scatter plot"
SENTENCE = "n off the scale"


def _scale(values: np.ndarray, log: bool = False) -> AxisScale:
    column = make_column("loss", pd.Series(values))
    return axis_scale(column, np.ones(len(values), dtype=bool), log, trim_around=values.min(keepdims=True))


def run(quick: bool) -> Iterator[Rate]:
    """Measure false alarms and hits."""
    generator, sizes = np.random.default_rng(0), (20, 100, 1000) * (100 if quick else 1000)
    for name in ("normal", "uniform", "lognormal"):
        draw, log = getattr(generator, name), name == "lognormal"
        alarms = sum(bool({"lower", "higher"} & set(_scale(draw(size=size), log).slots)) for size in sizes)
        yield Rate(SENTENCE, f"{name} noise", alarms, len(sizes), at_most=0.05 if log else 0.01)
    hits = 0
    for size in sizes:
        values = generator.random(size) * np.exp(-4 * np.arange(size) / size)
        values[generator.choice(size, size // 20, replace=False)] = 10 ** generator.uniform(3, 6, size // 20)
        scale = _scale(values)
        hits += scale.low == values.min() and scale.high <= 1
    yield Rate(SENTENCE, "a converging search with diverged trials", hits, len(sizes), at_least=0.99)
