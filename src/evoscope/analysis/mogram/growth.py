"""Follow a front that changes as its table grows, without making the picture jump."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.network import Method, Network, build_network, continued_network, representatives
from evoscope.analysis.mogram.similarity import Measure
from evoscope.data.results import Results, coded

# Nodes that are fitted in one after another tangle the picture. It is laid out afresh when too few founders are left,
# or too many links have been stretched across it.
_MIN_FOUNDERS, _MAX_STRETCHED = 0.25, 0.12
_HOLD = 6.0


def grow_network(old: Network, results: Results, measure: Measure, method: Method) -> Network:
    """Return the network of a longer table. Nodes that stay keep their places, as far as new ones allow."""
    rows = representatives(results, method.max_nodes, favoured=old.rows)
    if not (len(rows) and len(old.rows)):
        return build_network(results, measure, method, rows)
    stays = np.isin(rows, old.rows)
    similarity = measure.between(rows, rows)
    if np.array_equal(rows, old.rows) and np.array_equal(similarity, old.similarity):
        return replace(old, results=results, measure=measure)
    start = np.empty((len(rows), 2))
    start[stays] = old.places[np.isin(old.rows, rows)]
    if not stays.all():
        # A row that has left the front may be of no use to the measure, such as 0 on a logarithmic scale.
        with np.errstate(invalid="ignore", divide="ignore"):
            beside = np.nan_to_num(measure.between(rows[~stays], old.rows)).argmax(axis=1)
        start[~stays] = old.places[beside] + np.random.default_rng(0).normal(0, old.radius, (len(beside), 2))
    if np.isin(rows, old.founders).mean() >= _MIN_FOUNDERS:
        hold = np.where(stays, _HOLD, 0.01)
        grown = continued_network(replace(old, results=results, measure=measure), rows, similarity, start, hold, method)
        if _stretched(grown) <= max(_MAX_STRETCHED, _stretched(old)):
            return grown
    fresh = build_network(results, measure, method, rows, similarity)
    return replace(fresh, places=_mirrored(fresh.places, start))


def fresh_rows(before: Results, now: Results) -> NDArray[np.intp]:
    """Return the rows that were added to a table, or have finished since."""
    failed = coded(before).failed
    return np.concatenate(
        [np.flatnonzero(failed & ~coded(now).failed[: len(failed)]), np.arange(len(failed), len(now))]
    )


def _stretched(network: Network) -> float:
    """The share of links that are drawn over four times as long as the usual one."""
    spans = np.linalg.norm(np.diff(network.places[network.drawn], axis=1), axis=2)
    return float((spans > 4 * np.median(spans)).mean()) if len(spans) else 0.0


def _mirrored(places: NDArray[np.float64], wanted: NDArray[np.float64]) -> NDArray[np.float64]:
    """Flip a picture about either axis to match another. Turning it would spoil its fit to the page."""
    return places * np.where((places * (wanted - wanted.mean(axis=0))).sum(axis=0) < 0, -1, 1)
