"""What a preference shares with the other views."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.assessment import Assessment
from evoscope.analysis.preference.concentration import Concentration
from evoscope.analysis.preference.scoring import TradeOffs
from evoscope.analysis.preference.suggestions import Suggestions
from evoscope.data.results import Results


@dataclass(frozen=True, eq=False)
class Ranking:
    """What a Preference tells the views that are linked to it."""

    preferred: int | None
    """The row that the user prefers, if the pick is a row."""
    order: NDArray[np.int32]
    """Every row that has a score, best first. It is empty when no row meets the limits."""
    best: NDArray[np.int32]
    """The first few of those."""
    shade: NDArray[np.float32]
    """Each row's score on [0, 1], with 0 best; NaN where it has none."""
    marks: tuple[Concentration, ...]
    """The ranges of the variables where the best rows gather."""
    limits: dict[str, float]
    """The worst acceptable value of some objectives, in the data's units. A row that breaks one has no score."""
    assessment: Assessment
    """The pick, the weights, the best row and how firm it is."""
    suggestions: Suggestions | None
    """Rows to start from; None until they have been worked out."""

    def scores(self, results: Results) -> NDArray[np.float64]:
        """Return each row's score as if there were no limits. They are worked out here, since no browser needs them."""
        scoring = self.assessment.scoring
        return TradeOffs(results, self.assessment.robust).scores(scoring.weights, scoring.method).values
