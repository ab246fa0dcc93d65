"""What a preference shares with the other views."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.concentration import Concentration


@dataclass(frozen=True, eq=False)
class Ranking:
    """What a Preference tells the views that are linked to it."""

    preferred: int | None
    """The row that the user prefers, if the pick is a row."""
    order: NDArray[np.intp]
    """Every row that has a score, best first."""
    best: NDArray[np.intp]
    """The first few of those."""
    shade: NDArray[np.float32]
    """Each row's score on [0, 1], with 0 best; NaN where it has none."""
    marks: tuple[Concentration, ...] = ()
    """The ranges of the variables where the best rows gather."""
