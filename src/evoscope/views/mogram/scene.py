"""What a moGram draws and says, for the widget and the figure alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.differences import Comparer, Difference, value_texts
from evoscope.analysis.mogram.network import MAX_ADDED, Network, goodness
from evoscope.analysis.wording import number
from evoscope.data.columns import MISSING, is_missing
from evoscope.data.names import counted
from evoscope.data.results import coded

# A long list of moves shares this many lines among them, so that it stays quick to make and to send.
_MOST_LINES = 20_000


@dataclass(frozen=True)
class Sector:
    """One objective: its best and worst values on the front, and its value at each node."""

    name: str
    best: str
    worst: str
    values: list[str]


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
    link_sums: dict[str, NDArray]
    measure: str


def make_scene(network: Network, label: str | None) -> MoGramScene:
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
    return MoGramScene(
        rows=network.rows,
        names=[coded(results).label(row) for row in rows],
        labels=labels,
        places=network.places,
        radius=network.radius,
        links=network.drawn,
        strengths=strengths,
        strength_range=(low, high),
        digits=int(np.clip(np.ceil(1 - np.log10(high - low)), 2, 6)),
        sectors=tuple(_sector(network, name) for name in results.objectives) if rows else (),
        opacities=goodness(results, network.rows),
        link_sums=network.link_sums,
        measure=network.measure.description,
    )


def describe_moves(network: Network, pairs: list[tuple[int, int]]) -> list[Difference]:
    """Return what changes between each pair of rows."""
    if not pairs:
        return []
    comparer, most = Comparer(network.results, network.measure), max(5, _MOST_LINES // len(pairs))
    return [comparer.move(start, end, network.similarity_of(start, end), most) for start, end in pairs]


def network_headline(network: Network, best: list[int]) -> str:
    """Say which solution is the most flexible: among a preference's `best` rows, if any of them has a node."""
    count = len(network.rows)
    if count < 2:
        return (
            f"Only {coded(network.results).label(network.rows[0])} is shown" if count else "No row has a result to show"
        )
    favoured = [network.node_of[row] for row in best if row in network.node_of]
    nodes = np.array(favoured or range(count))
    degree, summed = (network.link_sums[name][nodes] for name in ("degree", "summed_similarity"))
    if len(nodes) == count and np.ptp(degree) == 0:
        return f"All {count:,} solutions are equally flexible, with {counted(degree[0], 'link')} each"
    top = np.lexsort((-summed, -degree))[0]
    name, links = coded(network.results).label(network.rows[nodes[top]]), counted(degree[top], "link")
    if len(nodes) == 1:
        return f"Your best solution here, {name}, has {links}"
    among = f"{count:,}" if len(nodes) == count else f"your {len(nodes):,} best"
    return f"Most flexible of {among}: {name}, with {links}"


def route_headline(network: Network, steps: list[Difference], digits: int) -> str:
    """Say how long a route is, and how hard."""
    start, end = (coded(network.results).label(row) for row in (steps[0].start, steps[-1].end))
    hardest = min(step.similarity for step in steps)
    length = "1 step, of" if len(steps) == 1 else f"{len(steps):,} steps; the hardest has"
    return f"From {start} to {end} in {length} similarity {hardest:.{digits}f}"


def network_notices(network: Network, subset: bool, left_out: int) -> list[str]:
    """Say what the picture leaves out. `left_out` counts selected rows of the front that have no node."""
    notices = []
    if subset:
        notices.append(
            f"Showing {len(network.rows):,} of the front's {len(coded(network.results).front):,} solutions: each "
            "objective's extremes, the selection, and an even spread between."
        )
    if left_out:
        notices.append(f"At most {MAX_ADDED} selected rows can join them, which leaves out {left_out:,}.")
    if len(network.drawn) < network.link_count:
        notices.append(
            f"Of {network.link_count:,} links, {len(network.drawn):,} are drawn: a spanning tree and the strongest "
            "others. Routes and flexibility use them all."
        )
    return notices


def _sector(network: Network, name: str) -> Sector:
    results = network.results
    column, front = coded(results).column(name), coded(results).front
    ends = front[[column.values[front].argmin(), column.values[front].argmax()]].tolist()
    best, worst = value_texts(column, ends if results.objectives[name] == "min" else ends[::-1])
    if column.kind != "number":
        return Sector(name, best, worst, value_texts(column, network.rows.tolist()))
    values = column.values[network.rows]
    # Enough figures to resolve a thousandth of the range; neighbours on a dense front would ask for far more.
    digits = 3 + np.ceil(np.log10(np.abs(values).max() / np.ptp(values))) if np.ptp(values) else 4
    return Sector(name, best, worst, [number(value, int(np.clip(digits, 4, 17))) for value in values.tolist()])
