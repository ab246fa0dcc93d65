"""The moGram: a network of how alike the Pareto solutions are."""

from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.mogram import tables as network_tables
from evoscope.analysis.mogram.network import (
    MAX_ADDED,
    MAX_NODES,
    MAX_NODES_COSTLY,
    Network,
    build_network,
)
from evoscope.analysis.mogram.requests import Networks, Request
from evoscope.analysis.mogram.similarity import choose_measure
from evoscope.data.results import Results, coded
from evoscope.views.base.linked_view import checked_results
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.mogram.choices import MoGramChoices
from evoscope.views.mogram.scene import describe_moves, make_scene, network_headline, network_notices, route_headline

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

# Above this many nodes, laying out again would hold up the other views.
_QUICK_NODES = 400


class MoGram(MoGramChoices):
    """The Pareto solutions as a network, in which links join the most similar designs.

    `similarity` is "auto", "hamming", "euclidean", "edit", "stations" or "gower"; a function of two rows of
    `results.frame` that returns a number from 0 to 1; or a square array of those over all rows. Selecting two rows
    shows what changes between them. Any trait can be given as a keyword.
    """

    _bundle = "mogram"

    _scene = Scene[Any]()
    _places = Scene[Any]()
    _centralities = Scene[Any]()
    _communities = Scene[Any]()
    _route = Scene[Any]()
    _moves = Scene[Any]()

    def __init__(self, results: Results, similarity: Any = "auto", **traits: Any) -> None:
        self.results = checked_results(results, "MoGram")
        self._exclusions: list[list[int]] = [[]]
        self._asked: Request | None = None
        super().__init__(results, similarity=similarity, **traits)

    @property
    def graph(self) -> "nx.Graph":
        """The pruned network. Nodes are rows, with their drawn "position"; edges carry "similarity"."""
        network = self._current()
        return network_tables.as_graph(network, network.places_with(self.positions))

    @property
    def flexibility(self) -> pd.DataFrame:
        """Each node's degree, summed_similarity, closeness and betweenness, indexed by row. Higher is more flexible."""
        return network_tables.flexibility_table(self._current())

    @property
    def communities(self) -> pd.DataFrame:
        """Groups of alike solutions, largest first: their size and rows, and what sets them apart."""
        return network_tables.community_table(self._current())

    @property
    def steps(self) -> pd.DataFrame:
        """What changes at each step of the route or, with none, between the two selected rows."""
        with STATE_LOCK:
            network = self._current()
            return network_tables.step_table(
                network, network.route(*self.route_ends) if self.route_ends else self._pair()
            )

    @property
    def similarity_used(self) -> str:
        """The similarity in a phrase, which tells what "auto" chose."""
        return self._networks.base.measure.description

    def route(self, a: int, b: int) -> list[int]:
        """Draw and return the chain of rows from `a` to `b` whose hardest single change is smallest. See `steps`."""
        with STATE_LOCK:
            ends = self._checked_nodes([a, b], "route")
            self.route_ends = ends if len(ends) == 2 else None
            return self._current().route(*ends) if self.route_ends else ends

    def exclude(self) -> None:
        """Exclude the selected rows, and clear the selection."""
        with STATE_LOCK:
            rows = np.intersect1d(self.selected, coded(self.results).front).astype(int).tolist()
            if not rows:
                raise ValueError("No solution on the front is selected. Select those to exclude first.")
            self.excluded = [*self.excluded, *rows]
            self.selected = []

    def undo(self) -> None:
        """Take back the last change to `excluded`."""
        with STATE_LOCK:
            history = self._exclusions[:-1] or [[]]
            self.excluded = history[-1]
            self._exclusions = history

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        super().close()
        self._ready = False
        for name in ("_networks", "_network"):
            self.__dict__.pop(name, None)

    def __setattr__(self, name: str, value: Any) -> None:
        # `excluded += [3]` changes the list in place first, which would hide the change from observers.
        if name == "excluded" and value is self.excluded:
            self._trait_values[name] = list(self._exclusions[-1])
        super().__setattr__(name, value)

    def _prepare(self) -> None:
        self._rebuild()

    def _rebuild(self) -> None:
        costly = callable(self.similarity) or self.r != np.inf or self.q is not None
        most = self.max_nodes or (MAX_NODES_COSTLY if costly else MAX_NODES)
        with self._working("Laying out…"):
            base = build_network(self.results, choose_measure(self.results, self.similarity), most, self.r, self.q)
        self._networks, self._network = Networks(base, self.r, self.q), base
        self._done, self._scene = Request(), None
        self._current()

    @traitlets.observe("similarity", "r", "q", "max_nodes")
    def _on_method(self, change: traitlets.Bunch) -> None:
        if self._ready:
            try:
                self._rebuild()
            except ValueError:
                # A function or matrix shows its faults only in use. The last network stands, so its setting must too.
                self._trait_values[change.name] = change.old
                raise

    @traitlets.observe("excluded")
    def _on_excluded(self, change: traitlets.Bunch) -> None:
        self._exclusions.append(list(change.new))
        if self.route_ends and set(self.route_ends) & set(change.new):
            self.route_ends = None
        if self._ready:
            self._refresh()

    @traitlets.observe("route_ends", "size_by", "show_communities", "label")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if self._ready:
            if change.name == "label":
                self._scene = make_scene(self._network, self.label)
            self._refresh()

    @traitlets.observe("positions")
    def _on_positions(self, _change: traitlets.Bunch) -> None:
        if self._ready:
            self._places = self._network.places_with(self.positions)

    def _selection_changed(self) -> None:
        self._refresh()

    def _ranking_changed(self) -> None:
        self._refresh()

    def _on_exclude(self) -> None:
        self.exclude()

    def _on_undo(self) -> None:
        self.undo()

    def _best(self) -> list[int]:
        ranking = self._selection.ranking
        return [] if ranking is None else ranking.best.tolist()

    def _preferred(self) -> int | None:
        return None if self._selection.ranking is None else self._selection.ranking.preferred

    def _pair(self) -> list[int]:
        rows = self.selected
        return rows if len(rows) == 2 and all(row in self._network.node_of for row in rows) else []

    def _absent(self, rows: Any, network: Network) -> np.ndarray:
        """Those of some rows that could have a node, but have none."""
        rows = np.array(rows, dtype=np.intp)
        return rows[np.isin(rows, coded(self.results).front) & ~np.isin(rows, [*network.rows, *self.excluded])]

    def _added_rows(self) -> frozenset[int]:
        """The rows that a subset must take in."""
        if len(self._networks.base.rows) == len(coded(self.results).front):
            return frozenset()
        preferred = self._preferred()
        marked = [*(self.route_ends or ()), *([] if preferred is None else [preferred]), *self._best()[:MAX_ADDED]]
        needed, selected = self._absent(marked, self._networks.base), self._absent(self.selected, self._networks.base)
        if len(selected) > MAX_ADDED:
            selected = selected[np.linspace(0, len(selected) - 1, MAX_ADDED).astype(int)]
        added = frozenset([*needed.tolist(), *selected.tolist()])
        # Clicking on what is already drawn must not move it.
        return self._done.added if self._selection.picked and added <= self._done.added else added

    def _request(self) -> Request:
        central = self.size_by in ("closeness", "betweenness")
        return Request(self._added_rows(), frozenset(self.excluded), self.show_communities, central)

    def _refresh(self) -> None:
        request, networks = self._request(), self._networks
        if request == self._done or len(networks.base.rows) + len(request.added) <= _QUICK_NODES:
            self._current()
        elif request != self._asked:
            self._asked = request
            self._in_background(
                "Updating the network…",
                lambda: networks.answer(request, unwanted=lambda: self._asked != request),
                lambda network: self._show(request, network),
            )

    def _current(self) -> Network:
        """Return the network for the choices as they stand, taking over from any background work."""
        with STATE_LOCK:
            if "_networks" not in self.__dict__:
                raise ValueError("This MoGram is closed. Make a new one.")
            self._cancel()
            self._asked = None
            request = self._request()
            self._show(request, self._networks.answer(request))
            return self._network

    def _show(self, request: Request, network: Network) -> None:
        fresh = network is not self._network or self._scene is None
        changed = fresh or request != self._done
        self._done, self._network, self._asked = request, network, None
        with self.hold_sync():
            if fresh:
                self._scene = make_scene(network, self.label)
                self._places = network.places_with(self.positions)
            if changed:
                self._centralities = network.centralities if request.centralities else None
                self._communities = network.communities if request.communities else None
            drawn_ends = (self._route[0].start, self._route[-1].end) if self._route else None
            if fresh or drawn_ends != self.route_ends:
                chain = network.route(*self.route_ends) if self.route_ends else []
                self._route = describe_moves(network, list(pairwise(chain)))
            self._moves = describe_moves(network, list(pairwise(self._pair())))
            self._headline = self._summary(self._best())
            subset = len(self._networks.base.rows) < len(coded(self.results).front)
            left_out = len(self._absent(self.selected, network)) if subset else 0
            self._notices = [*self.results.notices, *network_notices(network, subset, left_out)]

    def _summary(self, best: list[int]) -> str:
        if self._route:
            return route_headline(self._network, self._route, self._scene.digits)
        return network_headline(self._network, best)

    def _page_state(self) -> dict[str, Any]:
        network = self._current()
        links = [(start, end) for start, end in network.rows[network.drawn].tolist()]
        return {
            "_centralities": network.centralities,
            "_communities": network.communities,
            "_moves": [*self._moves, *describe_moves(network, links)],
            # The route can be closed and the preference changed there, with no Python to rewrite this line.
            "_headline": network_headline(network, []),
        }

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.mogram.figure import Marks, draw_mogram

        network = self._current()
        marks = Marks(
            headline=self._headline,
            notices=self._notices,
            selected=self.selected if self._selection.active else None,
            preferred=self._preferred(),
            best=self._best(),
            route=self._route,
            communities=self._communities or (),
            size_by=self.size_by,
            sizes=network.flexibility(self.size_by) if self.size_by else None,
            coloured=self.objective_colors,
        )
        scene = replace(
            self._scene, places=self._places, strength_range=self.similarity_range or self._scene.strength_range
        )
        draw_mogram(ax, scene, marks)
