"""A moGram's network (Trawiński, Chica, Pancho, Damas and Cordón 2018): its nodes, links and places."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.layout.graph_layout import kamada_kawai, separate, settle
from evoscope.analysis.layout.page_fitting import fit_to_page, make_room, room_for
from evoscope.analysis.mogram.communities import split_at_gaps, split_by_modularity
from evoscope.analysis.mogram.community_traits import Community, describe_communities
from evoscope.analysis.mogram.flexibility import Nearness, centralities, find_near, link_sums
from evoscope.analysis.mogram.pruning import salient_links, spanning_tree
from evoscope.analysis.mogram.routes import gentlest_route
from evoscope.analysis.mogram.scales import Jitter, find_jitter
from evoscope.analysis.mogram.similarity import Measure, Rows
from evoscope.data.results import Results, coded

MAX_NODES = 2_000
MAX_NODES_COSTLY = 400
"""The default limit with a user's function, or with an r or q that needs cubic time."""
MAX_ADDED = 500
"""How many selected rows may join a subset."""

_MIN_LINKS_DRAWN = 1_000
_CANDIDATES = 10_000
# Identical designs are 0 apart, so no link is drawn shorter than this share of a typical one.
_SHORTEST_LINK = 0.6


@dataclass(frozen=True)
class Method:
    """How a front is pruned and laid out."""

    max_nodes: int
    r: float
    q: int | None
    thorough: bool


@dataclass(frozen=True, eq=False)
class Network:
    """Some rows of a front, pruned and laid out. Node i is row `rows[i]`."""

    results: Results
    measure: Measure
    rows: Rows
    similarity: NDArray[np.float64]
    links: NDArray[np.bool_]
    """Every link that Pathfinder keeps."""
    drawn: NDArray[np.intp]
    """The links to draw, as pairs of nodes: all of them, unless there are too many to read."""
    places: NDArray[np.float64]
    radius: float
    """No two nodes of this radius touch."""
    founders: Rows
    """The rows of the last layout from nothing. The others were fitted in since."""
    _communities: dict[str, tuple[Community, ...]] = field(default_factory=dict, init=False)

    @property
    def is_subset(self) -> bool:
        return len(self.rows) < len(coded(self.results).front)

    @cached_property
    def link_count(self) -> int:
        return int(np.count_nonzero(self.links)) // 2

    @cached_property
    def node_of(self) -> dict[int, int]:
        return {row: node for node, row in enumerate(self.rows.tolist())}

    @property
    def distances(self) -> NDArray[np.float64]:
        return _distances(self.similarity)

    def communities(self, grouping: str) -> tuple[Community, ...]:
        if grouping not in self._communities:
            if grouping == "gaps":
                groups = split_at_gaps(self.distances)
            else:
                groups = split_by_modularity(len(self.rows), self.drawn, _lengths(self.similarity, self.drawn))
            original = self.nearness.original
            self._communities[grouping] = describe_communities(self.results, self.measure, self.rows, groups, original)
        return self._communities[grouping]

    @cached_property
    def nearness(self) -> Nearness:
        return find_near(self.distances, continuous=self.measure.name not in ("hamming", "edit", "stations"))

    @cached_property
    def jitter(self) -> Jitter | None:
        power = 2 if self.measure.name == "euclidean" else 1
        return find_jitter(self.results, self.measure.scales, self.rows, self.drawn, power)

    @cached_property
    def measures(self) -> dict[str, NDArray]:
        """The measures of flexibility that are quick to find."""
        return {"near_designs": self.nearness.counts, **link_sums(self.links, self.similarity)}

    @cached_property
    def centralities(self) -> dict[str, NDArray]:
        return centralities(self.links)

    def flexibility(self, name: str) -> NDArray:
        return self.measures[name] if name in self.measures else self.centralities[name]

    def route(self, start: int, end: int) -> list[int]:
        """Return the rows on the gentlest way from one row to another."""
        if absent := {start, end} - self.node_of.keys():
            raise ValueError(f"Row {min(absent)} has no node.")
        return self.rows[
            gentlest_route(1 - self.similarity, self.links, self.node_of[start], self.node_of[end])
        ].tolist()

    def similarity_of(self, a: int, b: int) -> float:
        return float(self.similarity[self.node_of[a], self.node_of[b]])

    def places_with(self, pins: Mapping[int, Sequence[float]]) -> NDArray[np.float64]:
        """Return the places with some rows put where the user wants them, and the others out of their way."""
        places, fixed = self.places.copy(), np.zeros(len(self.rows), dtype=bool)
        for row in pins.keys() & self.node_of.keys():
            places[self.node_of[row]], fixed[self.node_of[row]] = pins[row], True
        return separate(places, 0.98 * room_for(self.radius), fixed)[0] if fixed.any() else places


def build_network(
    results: Results, measure: Measure, method: Method, rows: Rows | None = None, similarity: NDArray | None = None
) -> Network:
    """Compare, prune and lay out the front, or a representative part of it."""
    rows = representatives(results, method.max_nodes) if rows is None else rows
    if similarity is None:
        similarity = measure.between(rows, rows) if len(rows) else np.zeros((0, 0))
    links, drawn = _pruned(similarity, method.r, method.q)
    places, radius = fit_to_page(kamada_kawai(_path_lengths(similarity, drawn), thorough=method.thorough), drawn)
    return Network(results, measure, rows, similarity, links, drawn, places, radius, rows)


def amend_network(base: Network, added: Collection[int], excluded: Collection[int], method: Method) -> Network:
    """Prune and lay out again with other rows, keeping each node near its place in `base`.

    Every amendment starts from the same base, so undoing one restores the picture exactly.
    """
    stay = np.flatnonzero(~np.isin(base.rows, list(excluded)))
    new = np.setdiff1d(np.array(list(added), dtype=np.intp), [*base.rows, *excluded])
    if len(stay) == len(base.rows) and not len(new):
        return base
    rows, start = np.concatenate([base.rows[stay], new]), base.places[stay]
    similarity = np.ones((len(rows), len(rows)))
    similarity[: len(stay), : len(stay)] = base.similarity[np.ix_(stay, stay)]
    if len(new):
        to_all = base.measure.between(new, np.concatenate([base.rows, new]))
        similarity[len(stay) :] = to_all[:, [*stay, *range(len(base.rows), to_all.shape[1])]]
        similarity[:, len(stay) :] = similarity[len(stay) :].T
        beside = base.places[to_all[:, : len(base.rows)].argmax(axis=1)]
        start = np.vstack([start, beside + np.random.default_rng(0).normal(0, base.radius, beside.shape)])
    order = np.argsort(rows)
    hold = np.where(order < len(stay), 1.0, 0.01)
    return continued_network(base, rows[order], similarity[np.ix_(order, order)], start[order], hold, method)


def continued_network(
    base: Network, rows: Rows, similarity: NDArray, start: NDArray, hold: NDArray, method: Method
) -> Network:
    """Prune some rows, and lay them out from `start`, to which `hold` ties each."""
    links, drawn = _pruned(similarity, method.r, method.q)
    places, radius = start, base.radius
    if len(rows) > 1:
        paths = _path_lengths(similarity, drawn)
        places, radius = make_room(settle(paths * _scale(paths, start, drawn), start, hold), radius)
    return Network(base.results, base.measure, rows, similarity, links, drawn, places, radius, base.founders)


def representatives(results: Results, most: int, favoured: Rows | None = None) -> Rows:
    """Return the front, or `most` of its rows: each objective's best and worst, then rows spread evenly between.

    A `favoured` row is chosen unless another lies three times as far from those chosen so far.
    """
    front = coded(results).front
    if len(front) <= most:
        return front
    costs = coded(results).costs[front]
    extremes = np.union1d(costs.argmin(axis=0), costs.argmax(axis=0))
    drawn = np.random.default_rng(0).choice(len(front), min(len(front), _CANDIDATES), replace=False)
    known = np.isin(front, [] if favoured is None else favoured)
    drawn = np.concatenate([np.flatnonzero(known), drawn[~known[drawn]]])
    candidates = np.concatenate([extremes, drawn[~np.isin(drawn, extremes)]])
    weights = np.where(known[candidates], 9, 1).astype(np.float32)
    points = np.ascontiguousarray(1 - goodness(results, front[candidates]).T, dtype=np.float32)
    gaps, chosen = np.full(len(candidates), np.inf, dtype=np.float32), []
    for turn in range(max(most, len(extremes))):
        chosen.append(turn if turn < len(extremes) else int(gaps.argmax()))
        np.minimum(gaps, weights * np.square(points - points[:, chosen[-1], None]).sum(axis=0), out=gaps)
        gaps[chosen[-1]] = -1
    return np.sort(front[candidates[chosen]])


def goodness(results: Results, rows: Rows) -> NDArray[np.float64]:
    """Return each row's objectives from 0 at the front's worst to 1 at its best. A constant one is at its best."""
    shares = np.ones((len(rows), len(results.objectives)))
    if len(rows):
        for at, (name, sign) in enumerate(zip(results.objectives, coded(results).signs, strict=True)):
            values = coded(results).column(name).values
            costs = values[coded(results).front] * sign
            shares[:, at] -= (values[rows] * sign - costs.min()) / (np.ptp(costs) or 1.0)
    return shares


def _distances(similarity: NDArray) -> NDArray[np.float64]:
    distances = 1 - similarity
    np.fill_diagonal(distances, 0)
    return distances


def _pruned(similarity: NDArray, r: float, q: int | None) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    distances = _distances(similarity)
    links = salient_links(distances, r, q)
    most = max(_MIN_LINKS_DRAWN, 2 * len(links))
    if np.count_nonzero(links) <= 2 * most:
        return links, np.argwhere(np.triu(links))
    # Too many to read or to draw quickly: keep one spanning tree, then the strongest others, with ties drawn by lot.
    lots = np.triu(np.random.default_rng(0).random(links.shape), 1)
    ranks = np.where(links, distances + 1e-12 * (lots + lots.T), np.inf)
    order, joins = spanning_tree(ranks)
    ranks[order[1:], joins[1:]] = ranks[joins[1:], order[1:]] = -1
    pairs = np.flatnonzero(np.triu(links))
    strongest = np.sort(pairs[np.argpartition(ranks.ravel()[pairs], most)[:most]])
    return links, np.column_stack(np.unravel_index(strongest, links.shape))


def _lengths(similarity: NDArray, pairs: NDArray[np.intp]) -> NDArray[np.float64]:
    distances = 1 - similarity[pairs[:, 0], pairs[:, 1]]
    real = distances[distances > 1e-12]
    return np.maximum(distances, _SHORTEST_LINK * np.median(real) if len(real) else 1.0)


def _path_lengths(similarity: NDArray, pairs: NDArray[np.intp]) -> NDArray[np.float64]:
    if not len(pairs):
        return np.zeros(similarity.shape)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph = csr_array((_lengths(similarity, pairs), tuple(pairs.T.astype(np.int32))), shape=similarity.shape)
    return dijkstra(graph + graph.T)


def _scale(paths: NDArray, places: NDArray, links: NDArray[np.intp]) -> float:
    """The factor that brings path lengths to the lengths that links are drawn at."""
    spans = np.linalg.norm(places[links[:, 0]] - places[links[:, 1]], axis=1)
    return float(np.median(spans / paths[links[:, 0], links[:, 1]]))
