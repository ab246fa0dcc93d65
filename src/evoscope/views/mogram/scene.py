"""What a moGram draws, for the widget and the figure alike."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.community_traits import Community
from evoscope.analysis.mogram.differences import Comparer, Difference, value_texts
from evoscope.analysis.mogram.network import Network, goodness
from evoscope.analysis.mogram.scales import scaled_by
from evoscope.data.columns import MISSING, is_missing
from evoscope.data.results import coded
from evoscope.views.mogram.wording import groups_sentence

MEASURE_NAMES = {
    "near_designs": "Designs nearby",
    "degree": "Links",
    "summed_similarity": "Similarity sum",
    "closeness": "Closeness",
    "betweenness": "Betweenness",
}
# A long list of moves shares this many lines among them, so that it stays quick to make and to send.
_MAX_LINES = 20_000


@dataclass(frozen=True, eq=False)
class Sector:
    """One objective: its best and worst values on the front, and its value at each node."""

    name: str
    best: str
    worst: str
    values: NDArray[np.float64]
    digits: int
    texts: list[str] | None
    """In place of `values`, where the column is coded."""


@dataclass(frozen=True)
class Groups:
    """A network's communities. There are none to outline where it has no clear groups."""

    sentence: str
    communities: tuple[Community, ...]


@dataclass(frozen=True, eq=False)
class MoGramScene:
    """A network ready to draw. Node i is row `rows[i]`."""

    rows: NDArray[np.intp]
    names: list[str]
    """What each node is called in a sentence."""
    labels: list[str]
    places: NDArray[np.float64]
    radius: float
    links: NDArray[np.intp]
    strengths: NDArray[np.float64]
    """Each link's similarity."""
    strength_range: tuple[float, float]
    """The similarities of the thinnest and thickest links, unless the user chooses others."""
    digits: int
    """How many decimals tell those apart."""
    sectors: tuple[Sector, ...]
    opacities: NDArray[np.float64]
    """For each node and objective, from 0 at the worst to 1 at the best."""
    measures: dict[str, NDArray[np.number]]
    """The quick measures of flexibility."""
    flexible: NDArray[np.intp]
    """The nodes, the most flexible first."""
    original: NDArray[np.intp]
    """For each node, the first that has its design."""
    near: str
    """What counts as nearby."""
    measure: str
    fresh: NDArray[np.bool_]
    """The nodes that came with the table's last growth."""


def make_scene(network: Network, label: str | None, fresh: NDArray[np.intp]) -> MoGramScene:
    """Return the scene, with nodes labelled by a column, or else by the table's index."""
    results, rows = network.results, network.rows.tolist()
    column = coded(results).row_labels if label is None else coded(results).column(label)
    if column is None:
        labels = [str(row) for row in rows]
    elif column.kind == "number":
        labels = value_texts(column, rows)
    else:
        levels = [column.levels[int(code)] for code in column.values[rows]]
        labels = [MISSING if is_missing(level) else " ".join(str(level).split()) for level in levels]
    strengths = network.similarity[network.drawn[:, 0], network.drawn[:, 1]]
    low, high = (float(strengths.min()), float(strengths.max())) if len(strengths) else (0.0, 1.0)
    if high - low < 1e-9:
        low, high = 0.0, 1.0
    digits, measure = int(np.clip(np.ceil(1 - np.log10(high - low)), 2, 6)), network.measure
    near = network.nearness
    # Rounding down keeps the phrase true of every design that is counted.
    decimals = int(np.clip(np.ceil(1 - np.log10(max(1 - near.similarity, 1e-6))), 2, 6))
    least = np.floor(near.similarity * 10**decimals + 1e-6) / 10**decimals
    return MoGramScene(
        rows=network.rows,
        names=[coded(results).label(row) for row in rows],
        labels=labels,
        places=network.places,
        radius=network.radius,
        links=network.drawn,
        strengths=strengths,
        strength_range=(low, high),
        digits=digits,
        sectors=tuple(_sector(network, name) for name in results.objectives) if rows else (),
        opacities=goodness(results, network.rows),
        measures=network.measures,
        flexible=near.order,
        original=near.original,
        near=f"distinct designs with a similarity of {least:.{decimals}f} or more",
        measure=measure.description + (f", {scaled_by(measure.scales, measure.scaling)}" if measure.scales else ""),
        fresh=np.isin(network.rows, fresh),
    )


def describe_moves(network: Network, pairs: list[tuple[int, int]]) -> list[Difference]:
    """Return what changes between each pair of rows."""
    if not pairs:
        return []
    comparer, most = Comparer(network.results, network.measure, chain(*pairs)), max(5, _MAX_LINES // len(pairs))
    return [comparer.move(start, end, network.similarity_of(start, end), most) for start, end in pairs]


def groups_of(network: Network, grouping: str) -> Groups:
    """Return the communities to outline, and what they mean."""
    found = network.communities(grouping)
    return Groups(groups_sentence(len(found), grouping), found if len(found) > 1 else ())


def _sector(network: Network, name: str) -> Sector:
    results = network.results
    column, front = coded(results).column(name), coded(results).front
    ends = front[[column.values[front].argmin(), column.values[front].argmax()]].tolist()
    best, worst = value_texts(column, ends if results.objectives[name] == "min" else ends[::-1])
    values = column.values[network.rows]
    if column.kind != "number":
        return Sector(name, best, worst, values, 0, value_texts(column, network.rows.tolist()))
    # Enough figures to resolve a thousandth of the range; neighbours on a dense front would ask for far more.
    digits = 3 + np.ceil(np.log10(np.abs(values).max() / np.ptp(values))) if np.ptp(values) else 4
    return Sector(name, best, worst, values, int(np.clip(digits, 4, 17)), None)
