"""The moGram: a network of how alike the Pareto solutions are."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from evoscope.analysis.mogram import tables as network_tables
from evoscope.analysis.mogram.similarity import Similarity
from evoscope.data.results import Results, coded
from evoscope.views.base.linked_view import checked_results
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.mogram.scene import MEASURE_NAMES, describe_moves, groups_of
from evoscope.views.mogram.state import MoGramState
from evoscope.views.mogram.wording import network_headline

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

BROWSER_CONSTANTS = {"MEASURE_NAMES": MEASURE_NAMES}


class MoGram(MoGramState):
    """The Pareto solutions as a network, in which links join the most similar designs.

    It follows Trawiński, Chica, Pancho, Damas and Cordón (2018). Selecting two rows shows what changes between them.

    Parameters
    ----------
    results : Results
        The table whose front is drawn.
    similarity : str, function or array
        "auto", "hamming", "euclidean", "edit", "stations" or "gower"; a function of two rows of `results.frame` that
        returns a number from 0 to 1; or a square array of those over all rows.
    **traits
        Any other trait.

    Examples
    --------
    >>> import evoscope as es
    >>> view = es.MoGram(es.datasets.load("hanoi_many"))
    >>> best = view.most_flexible[0]
    >>> bool(view.near_designs[best] == view.near_designs.max())
    True
    """

    _bundle = "mogram"

    def __init__(self, results: Results, similarity: Similarity = "auto", **traits: Any) -> None:
        self.results = checked_results(results, "MoGram")
        self._exclusions = [[]]
        super().__init__(results, similarity=similarity, **traits)

    @property
    def graph(self) -> "nx.Graph":
        """The pruned network. Nodes are rows, with their drawn "position"; edges carry "similarity"."""
        network = self._current()
        return network_tables.as_graph(network, network.places_with(self.positions))

    @property
    def most_flexible(self) -> list[int]:
        """The nodes' rows, the most flexible first: by `near_designs`, then by how near those are."""
        network = self._current()
        return network.rows[network.nearness.order].tolist()

    @property
    def near_designs(self) -> pd.Series:
        """How many other distinct designs are really near each node, indexed by row. Copies count once."""
        network = self._current()
        return pd.Series(network.nearness.counts, pd.Index(network.rows, name="row"), name="near_designs")

    @property
    def flexibility(self) -> pd.DataFrame:
        """Each node's place in the pruned network, by row: degree, summed_similarity, closeness and betweenness."""
        return network_tables.flexibility_table(self._current())

    @property
    def communities(self) -> pd.DataFrame:
        """Groups of alike solutions, largest first: their size and rows, and what sets them apart.

        Where there are no clear groups, one community holds every node.
        """
        return network_tables.community_table(self._current().communities(self.grouping))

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
        return self._current().measure.description

    def route(self, a: int, b: int) -> list[int]:
        """Draw the chain from one solution to another whose hardest single change is smallest. See `steps`.

        Parameters
        ----------
        a, b : int
            Rows on the front.

        Returns
        -------
        list of int
            The rows on the way, from `a` to `b`.

        Examples
        --------
        >>> import evoscope as es, pandas as pd
        >>> table = pd.DataFrame({"x": [0, 2, 1], "f": [1, 2, 3], "g": [3, 2, 1]})
        >>> es.MoGram(es.read(table, ["f", "g"])).route(0, 1)
        [0, 2, 1]
        """
        with STATE_LOCK:
            ends = self._checked_nodes([a, b], "route")
            self.route_ends = ends if len(ends) == 2 else None
            return self._current().route(*ends) if self.route_ends else ends

    def exclude(self) -> None:
        """Exclude the selected rows, and clear the selection.

        Examples
        --------
        >>> import evoscope as es
        >>> view = es.MoGram(es.datasets.load("hanoi_many"), selected=[3])
        >>> view.exclude()
        >>> view.excluded, view.selected
        ([3], [])
        """
        with STATE_LOCK:
            rows = np.intersect1d(self.selected, coded(self.results).front).astype(int).tolist()
            if not rows:
                raise ValueError("No solution on the front is selected. Select those to exclude first.")
            self.excluded = [*self.excluded, *rows]
            self.selected = []

    def undo(self) -> None:
        """Take back the last change to `excluded`.

        Examples
        --------
        >>> import evoscope as es
        >>> view = es.MoGram(es.datasets.load("hanoi_many"), excluded=[3])
        >>> view.undo()
        >>> view.excluded
        []
        """
        with STATE_LOCK:
            history = self._exclusions[:-1] or [[]]
            self.excluded = history[-1]
            self._exclusions = history

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        super().close()
        self._ready = False
        for name in ("_networks", "_network", "_growing"):
            self.__dict__.pop(name, None)

    def _on_exclude(self) -> None:
        self.exclude()

    def _on_undo(self) -> None:
        self.undo()

    def _page_state(self) -> dict[str, Any]:
        network = self._current()
        links = [(start, end) for start, end in network.rows[network.drawn].tolist()]
        return {
            "_centralities": network.centralities,
            "_groups": groups_of(network, self.grouping),
            "_moves": [*self._moves, *describe_moves(network, links)],
            # The route can be closed and the preference changed there, with no Python to rewrite this line.
            "_headline": network_headline(network, []),
        }

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.mogram.figure import Marks, draw_mogram

        network = self._current()
        marks = Marks(
            headline=self._headline,
            selected=self.selected if self._selection.active else None,
            preferred=self._preferred(),
            best=self._best(),
            route=self._route,
            groups=self._groups,
            size_by=self.size_by,
            sizes=network.flexibility(self.size_by) if self.size_by else None,
            coloured=self.objective_colors,
        )
        scene = replace(
            self._scene, places=self._places, strength_range=self.similarity_range or self._scene.strength_range
        )
        draw_mogram(ax, scene, marks)
