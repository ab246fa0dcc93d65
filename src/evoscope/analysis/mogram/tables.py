"""A moGram's network in the forms that users get back."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.mogram.community_traits import Community
from evoscope.analysis.mogram.differences import Comparer
from evoscope.analysis.mogram.flexibility import MEASURES
from evoscope.analysis.mogram.network import Network
from evoscope.data.results import coded

if TYPE_CHECKING:
    import networkx as nx


def as_graph(network: Network, places: NDArray) -> "nx.Graph":
    """Return every link that Pathfinder keeps, between rows."""
    import networkx as nx

    graph = nx.Graph()
    for row, place in zip(network.rows.tolist(), places.tolist(), strict=True):
        graph.add_node(row, position=tuple(place))
    first, second = np.nonzero(np.triu(network.links))
    columns = network.rows[first], network.rows[second], network.similarity[first, second]
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in columns), strict=True), weight="similarity")
    return graph


def flexibility_table(network: Network) -> pd.DataFrame:
    """Return each measure of flexibility, by row."""
    return pd.DataFrame({name: network.flexibility(name) for name in MEASURES}, pd.Index(network.rows, name="row"))


def community_table(groups: tuple[Community, ...]) -> pd.DataFrame:
    """Return each community's rows, and the phrases that set it apart."""
    columns = {
        "size": [len(group.rows) for group in groups],
        "rows": [list(group.rows) for group in groups],
        "objectives": [[trait.text for trait in group.objectives] for group in groups],
        "variables": [[trait.text for trait in group.variables] for group in groups],
    }
    return pd.DataFrame(columns, pd.Index([group.name for group in groups], name="community"))


def step_table(network: Network, chain: list[int]) -> pd.DataFrame:
    """Return a line for each move along a chain of rows."""
    results = network.results
    comparer = Comparer(results, network.measure, chain)
    moves = [comparer.move(start, end, network.similarity_of(start, end)) for start, end in pairwise(chain)]
    rises = np.diff(coded(results).costs[chain] * coded(results).signs, axis=0)
    columns = {
        "from": chain[:-1],
        "to": chain[1:],
        "similarity": [move.similarity for move in moves],
        "summary": [move.summary for move in moves],
        "changes": [[(change.name, change.before, change.after) for change in move.changes] for move in moves],
        **{f"change in {name}": rise for name, rise in zip(results.objectives, rises.T, strict=True)},
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(moves) + 1, name="step"))
