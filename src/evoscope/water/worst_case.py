"""Judge designs on several periods: each junction by its lowest head, and each other measure by its worst."""

import numpy as np
from numpy.typing import NDArray

from evoscope.water.network import DEFICIT, HIGHEST_VELOCITY, LOWEST_PRESSURE, RESILIENCE, Network, Sizing

Floats = NDArray[np.float64]


class WorstCase:
    """The worst so far for some designs. One period that does not converge spoils its design."""

    def __init__(self, network: Network, sizing: Sizing, count: int) -> None:
        self._elevations, self._required = network.levels[: len(network.demands)], sizing.pressures
        self._heads = np.full((count, len(network.demands)), np.inf)
        self._resilience, self._velocity = np.full(count, np.inf), np.zeros(count)

    def add(self, measures: Floats, heads: Floats, *, drawn: bool) -> None:
        """Take in one period. Resilience has no meaning in one when no water is `drawn`."""
        np.minimum(self._heads, heads, out=self._heads)
        np.maximum(self._velocity, measures[:, HIGHEST_VELOCITY], out=self._velocity)
        if drawn:
            np.minimum(self._resilience, measures[:, RESILIENCE], out=self._resilience)

    def write(self, measures: Floats, heads: Floats) -> None:
        """Fill all the measures but cost, and the heads if those have columns."""
        pressures = self._heads - self._elevations
        deficit = np.maximum(self._required - pressures, 0).sum(axis=1)
        measures[:, DEFICIT] = np.where(np.isnan(deficit), np.inf, deficit)
        measures[:, RESILIENCE] = np.where(np.isinf(self._resilience), np.nan, self._resilience)
        measures[:, LOWEST_PRESSURE], measures[:, HIGHEST_VELOCITY] = pressures.min(axis=1), self._velocity
        heads[:] = self._heads[:, : heads.shape[1]]
