"""Follow the hypervolume through the snapshots of a runtime file."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

_REFERENCE = 1.1
_MOST_EXACT_OBJECTIVES = 5
_SAMPLES = 32_768


def hypervolumes(
    archives: Sequence[pd.DataFrame], objectives: Mapping[str, str], constraints: Sequence[str]
) -> list[float]:
    """Return the share that each archive dominates of the box from the run's best values to 10% past its worst."""
    import moocore

    signs = np.array([1.0 if direction == "min" else -1.0 for direction in objectives.values()])
    fronts = []
    for archive in archives:
        costs = archive[list(objectives)].to_numpy(dtype=float) * signs
        feasible = (archive[list(constraints)].to_numpy(dtype=float) <= 0).all(axis=1)
        fronts.append(costs[feasible & np.isfinite(costs).all(axis=1)])
    everything = np.vstack(fronts)
    if not len(everything):
        return [0.0] * len(fronts)
    best, span = everything.min(axis=0), np.ptp(everything, axis=0)
    varies = span > 0

    def share(front: np.ndarray) -> float:
        if not (len(front) and varies.any()):
            return float(len(front) > 0)
        scaled = (front - best)[:, varies] / span[varies] / _REFERENCE
        if varies.sum() == 1:
            return float(1 - scaled.min())
        if varies.sum() <= _MOST_EXACT_OBJECTIVES:
            return float(moocore.hypervolume(scaled, ref=1))
        return float(moocore.hv_approx(scaled, ref=1, nsamples=_SAMPLES))

    return [share(front) for front in fronts]
