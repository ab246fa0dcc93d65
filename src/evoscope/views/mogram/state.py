"""Keep a moGram's network in step with its choices, its selection and its table."""

import threading
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.analysis.mogram.differences import Difference
from evoscope.analysis.mogram.growth import fresh_rows, grow_network
from evoscope.analysis.mogram.network import MAX_ADDED, MAX_NODES, MAX_NODES_COSTLY, Method, Network, build_network
from evoscope.analysis.mogram.requests import Networks, Request
from evoscope.analysis.mogram.similarity import choose_measure
from evoscope.data.results import coded
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.mogram.choices import MoGramChoices
from evoscope.views.mogram.scene import Groups, MoGramScene, describe_moves, groups_of, make_scene
from evoscope.views.mogram.wording import network_headline, network_notices, route_headline

# Above this many nodes, laying out again would hold up the other views.
_QUICK_NODES = 400


class MoGramState(MoGramChoices):
    """What `MoGram` computes and sends."""

    _scene = Scene[MoGramScene]()
    _places = Scene[NDArray[np.float64]]()
    """The scene's places, moved out of the way of dragged nodes."""
    _centralities = Scene[dict[str, NDArray[np.float64]] | None]()
    _groups = Scene[Groups | None]()
    _route = Scene[list[Difference]]()
    _moves = Scene[list[Difference]]()
    """The move between the two selected rows and, on a saved page, along every link."""

    _asked: Request | None = None
    _growing: Callable[[], Network] | None = None
    """Makes the network of a longer table, while the background has not yet brought it."""

    def _prepare(self) -> None:
        self._fresh = np.zeros(0, dtype=np.intp)
        self._rebuild()

    def _method(self) -> Method:
        costly = callable(self.similarity) or self.r != np.inf or self.q is not None
        return Method(
            self.max_nodes or (MAX_NODES_COSTLY if costly else MAX_NODES), self.r, self.q, self.thorough_layout
        )

    def _rebuild(self) -> None:
        with self._working("Laying out…"):
            measure = choose_measure(self.results, self.similarity, self.scaling)
            self._start_from(build_network(self.results, measure, self._method()))

    def _start_from(self, base: Network) -> None:
        self._cancel("growth")
        self._networks, self._network, self._growing = Networks(base, self._method()), base, None
        self._done: Request | None = None
        self._current()

    def _rows_changed(self) -> None:
        old, results, method = self._networks.base, self.results, self._method()
        similarity, scaling, turn = self.similarity, self.scaling, threading.Lock()
        grow = cache(lambda: grow_network(old, results, choose_measure(results, similarity, scaling), method))

        def work() -> Network:
            with turn:
                return grow()

        self._cancel()
        self._growing, self._fresh = work, fresh_rows(old.results, results)
        if self.route_ends and not np.isin(self.route_ends, coded(results).front).all():
            self.route_ends = None
        if not isinstance(similarity, str) and not callable(similarity):
            self._growing = None
            raise ValueError("The similarity matrix does not cover the new rows. Set similarity to a larger one.")
        if len(coded(results).front) <= _QUICK_NODES and not callable(similarity):
            self._current()
        else:
            self._in_background("Adding the new solutions…", work, self._start_from, name="growth")

    @traitlets.observe("similarity", "scaling", "r", "q", "max_nodes", "thorough_layout")
    def _on_method(self, change: traitlets.Bunch) -> None:
        if self._ready:
            try:
                self._rebuild()
            except ValueError:
                # A function or matrix shows its faults only in use. The last network stands, so its setting must too.
                self._trait_values[change.name] = change.old
                raise

    @traitlets.observe("excluded", "route_ends", "size_by", "show_communities", "grouping", "label")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if change.name == "excluded" and self.route_ends and set(self.route_ends) & set(change.new):
            self.route_ends = None
        if self._ready:
            if change.name == "label":
                self._scene = make_scene(self._network, self.label, self._fresh)
            self._update()

    @traitlets.observe("positions")
    def _on_positions(self, _change: traitlets.Bunch) -> None:
        if self._ready:
            self._places = self._network.places_with(self.positions)

    def _selection_changed(self) -> None:
        self._update()

    def _ranking_changed(self) -> None:
        self._update()

    def _best(self) -> list[int]:
        ranking = self._selection.ranking
        return [] if ranking is None else ranking.best.tolist()

    def _preferred(self) -> int | None:
        return None if self._selection.ranking is None else self._selection.ranking.preferred

    def _pair(self) -> list[int]:
        rows = self.selected
        return rows if len(rows) == 2 and all(row in self._network.node_of for row in rows) else []

    def _absent(self, rows: Any, network: Network) -> NDArray[np.intp]:
        """Those of some rows that could have a node, but have none."""
        rows = np.array(rows, dtype=np.intp)
        return rows[np.isin(rows, coded(network.results).front) & ~np.isin(rows, [*network.rows, *self.excluded])]

    def _added_rows(self) -> frozenset[int]:
        """The rows that a subset must take in."""
        base, preferred = self._networks.base, self._preferred()
        if not base.is_subset:
            return frozenset()
        marked = [*(self.route_ends or ()), *([] if preferred is None else [preferred]), *self._best()[:MAX_ADDED]]
        needed, selected = self._absent(marked, base), self._absent(self.selected, base)
        if len(selected) > MAX_ADDED:
            selected = selected[np.linspace(0, len(selected) - 1, MAX_ADDED).astype(int)]
        added = frozenset([*needed.tolist(), *selected.tolist()])
        # Clicking on what is already drawn must not move it.
        return self._done.added if self._done and self._selection.picked and added <= self._done.added else added

    def _request(self) -> Request:
        central = self.size_by in ("closeness", "betweenness")
        grouping = self.grouping if self.show_communities else None
        return Request(self._added_rows(), frozenset(self.excluded), grouping, central)

    def _update(self) -> None:
        if self._growing:
            return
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
            if (work := self._growing) is not None:
                self._growing = None
                self._start_from(work())
            self._cancel()
            self._asked = None
            request = self._request()
            self._show(request, self._networks.answer(request))
            return self._network

    def _show(self, request: Request, network: Network) -> None:
        new = network is not self._network or self._done is None
        changed = new or request != self._done
        self._done, self._network, self._asked = request, network, None
        with self.hold_sync():
            if new:
                self._scene = make_scene(network, self.label, self._fresh)
                self._places = network.places_with(self.positions)
            if changed:
                self._centralities = network.centralities if request.centralities else None
                self._groups = groups_of(network, request.grouping) if request.grouping else None
            drawn_ends = (self._route[0].start, self._route[-1].end) if self._route else None
            if new or drawn_ends != self.route_ends:
                chain = network.route(*self.route_ends) if self.route_ends else []
                self._route = describe_moves(network, list(pairwise(chain)))
            self._moves = describe_moves(network, list(pairwise(self._pair())))
            if self._route:
                self._headline = route_headline(network, self._route, self._scene.digits)
            else:
                self._headline = network_headline(network, self._best())
            subset = self._networks.base.is_subset
            left_out = len(self._absent(self.selected, network)) if subset else 0
            self._notices = [*self.results.notices, *network_notices(network, subset, left_out)]
