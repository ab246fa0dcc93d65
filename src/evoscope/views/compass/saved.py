"""What a saved compass holds in place of a kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray

from evoscope.views.compass.scene import CompassScene

MAX_SCENES = 64
MAX_ROWS = 600_000
MAX_MODELLED_OUTCOMES = 3


@dataclass(frozen=True, eq=False)
class Scores:
    """Each run's value of one outcome."""

    name: str
    values: NDArray[np.float64]
    boolean: bool


@dataclass(frozen=True, eq=False)
class Saved:
    """Rankings for other choices, and the outcomes that a histogram needs."""

    scenes: list[CompassScene]
    scores: list[Scores]


def other_choices(
    factors: Sequence[str], known: Sequence[str], outcomes: Sequence[tuple[str, str]], rows: int
) -> Iterator[tuple[list[str], str, str]]:
    """Yield the factors, outcome and goal of as many other choices as there is room for, the nearest first.

    The current outcome must come first in `outcomes`.
    """
    choices = (
        (sorted(set(factors) ^ set(toggled)), *outcome)
        for count in range(len(known) + 1)
        for outcome in outcomes
        for toggled in combinations(known, count)
    )
    return islice(choices, 1, max(1, min(MAX_SCENES, MAX_ROWS // max(1, rows))))
