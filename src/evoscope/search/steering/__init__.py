"""Search on from a table's best rows, inside a region that the user has marked."""

from evoscope.search.steering.matching import FOUND_BY
from evoscope.search.steering.region import Region
from evoscope.search.steering.searches import MAX_EVALUATIONS, Findings, Steering

__all__ = ["FOUND_BY", "MAX_EVALUATIONS", "Findings", "Region", "Steering"]
