"""Whether the axes that a preference leaves unfolded include the variables that matter.

Each table has 200 uniform rows, two objectives, and 30 or 300 variables. The last two variables make a row good or bad,
and the first chooses its trade-off. A hit is a table in which both of the last two are among the 8 variables shown.
"""

from collections.abc import Iterator

import evoscope as es
from benchmarks.calibration import Rate
from tests.tables import wide

TITLE = "Parallel coordinates"


def run(quick: bool) -> Iterator[Rate]:
    """Measure hits."""
    seeds = 5 if quick else 40
    for variables in (30, 300):
        hits = 0
        for seed in range(seeds):
            preference = es.Preference(wide(variables, seed=seed))
            hits += set(preference.results.variables[-2:]) <= set(preference.parallel._axes()[0])
            preference.close()
        yield Rate("These axes are shown", f"2 of {variables} variables matter", hits, seeds, at_least=0.95)
