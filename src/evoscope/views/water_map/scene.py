"""What a map of a pipe network draws and says, for the widget and the figure alike."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.layout.graph_layout import kamada_kawai
from evoscope.analysis.layout.page_fitting import fit_to_page
from evoscope.data.names import counted

if TYPE_CHECKING:
    from evoscope.water.network import Layout

MAX_NODES = 20_000
MAX_UNPLACED = 2_000
"""The most nodes in a network that has no coordinates."""
PRESSURE_COLOURS = ("#fbeea0", "#9ad5b4", "#3aa6c4", "#2166ac", "#16337a")
CHANGE_COLOURS = ("#d9730d", "#f4f1ea", "#1f7fc4")
UNKNOWN = -1
# Pipes that share both ends bow apart by this share of their length.
_BOW = 0.16


@dataclass(frozen=True, eq=False)
class MapScene:
    """The parts of a map that no design changes. Junctions come first among the nodes, and y runs down."""

    nodes: tuple[str, ...]
    node_kinds: tuple[str, ...]
    places: NDArray[np.float64]
    links: tuple[str, ...]
    link_kinds: tuple[str, ...]
    ends: NDArray[np.intp]
    middles: NDArray[np.float64]
    """A point on each link, which is off the straight line where several links join the same nodes."""
    spacing: float
    """The length of a typical link."""
    shape: float
    """The map's height over its width."""
    required: NDArray[np.float64]
    diameters: NDArray[np.float64]
    """Each link's diameter in the model, in mm."""
    sized: NDArray[np.intp]
    """The links that a design sizes."""
    sizes: NDArray[np.float64]
    period: str
    """When the pressures hold, such as "at peak demand (7:00)". Empty where nothing varies."""
    pressure_colours: tuple[str, ...] = PRESSURE_COLOURS
    """From the lowest pressure to the highest."""
    change_colours: tuple[str, ...] = CHANGE_COLOURS
    """For less, the same and more."""


@dataclass(frozen=True, eq=False)
class Designs:
    """Some rows of a table, solved."""

    rows: NDArray[np.intp]
    names: list[str]
    sizes: NDArray[np.int16]
    """A size index for each row and sized pipe; UNKNOWN throughout a row that lacks a diameter."""
    pressures: NDArray[np.float64] | None
    """Metres at each junction: NaN for a design that did not converge, and None until the solver has started."""
    objectives: dict[str, NDArray[np.float64]]
    summaries: list[str]
    """A phrase for each design's pressures."""

    def diameters(self, scene: MapScene) -> NDArray[np.float64]:
        """Return every link's diameter in each design."""
        diameters = np.tile(scene.diameters, (len(self.rows), 1))
        diameters[:, scene.sized] = np.where(self.sizes == UNKNOWN, np.nan, scene.sizes[self.sizes])
        return diameters


def make_map(layout: "Layout", pipes: list[str], sizes: list[float]) -> tuple[MapScene, list[str]]:
    """Return the map, and notices of any positions that had to be made up."""
    if len(layout.nodes) > MAX_NODES:
        raise ValueError(f"The network has {len(layout.nodes):,} nodes; a map's limit is {MAX_NODES:,}.")
    places, notices = _places(layout)
    places = (places - places.min(axis=0)) * (1_000 / (np.ptp(places, axis=0).max() or 1.0))
    pairs = np.sort(layout.ends, axis=1)
    runs = places[pairs[:, 1]] - places[pairs[:, 0]]
    side_by_side = defaultdict(list)
    for link, pair in enumerate(pairs.tolist()):
        side_by_side[tuple(pair)].append(link)
    bows = np.zeros(len(pairs))
    for links in side_by_side.values():
        bows[links] = _BOW * (np.arange(len(links)) - (len(links) - 1) / 2)
    position = {name: link for link, name in enumerate(layout.links)}
    scene = MapScene(
        nodes=layout.nodes,
        node_kinds=layout.node_kinds,
        places=places,
        links=layout.links,
        link_kinds=layout.link_kinds,
        ends=layout.ends,
        middles=places[pairs].mean(axis=1) + bows[:, None] * runs[:, ::-1] * (1, -1),
        spacing=float(np.median(np.linalg.norm(runs, axis=1))),
        shape=float(places[:, 1].max() / max(places[:, 0].max(), 1)),
        required=layout.required_pressures,
        diameters=layout.diameters,
        sized=np.array([position[name] for name in pipes], dtype=np.intp),
        sizes=np.array(sizes, dtype=np.float64),
        period=layout.period,
    )
    return scene, notices


def pressure_summary(scene: MapScene, sizes: NDArray[np.int16], pressures: NDArray[np.float64] | None) -> str:
    """Say where one design's pressure is lowest, or where it falls short."""
    if sizes[0] == UNKNOWN:
        return "the table lacks its diameters"
    if pressures is None:
        return "its diameters"
    if np.isnan(pressures).any():
        return "the flow equations did not converge"
    shortfalls = scene.required - pressures
    if (count := int((shortfalls > 0).sum())) > 0:
        worst = int(shortfalls.argmax())
        amount = f"{shortfalls[worst]:,.1f}" if shortfalls[worst] >= 0.1 else f"{shortfalls[worst]:.1g}"
        lack = counted(count, "junction lacks", "junctions lack")
        return f"{lack} pressure; junction {scene.nodes[worst]} is {amount} m short"
    lowest = int(pressures.argmin())
    return f"the lowest pressure is {pressures[lowest]:,.1f} m, at junction {scene.nodes[lowest]}"


def map_headline(scene: MapScene, designs: Designs) -> str:
    """Say what the map shows: one design, or the move from one to another."""
    names = " ".join([" → ".join(designs.names), scene.period]).strip()
    before, after = designs.diameters(scene)[[0, -1]]
    wider, narrower = int((after > before).sum()), int((after < before).sum())
    said = f"{counted(wider, 'pipe')} wider, {narrower:,} narrower" if wider or narrower else "the same design"
    if len(designs.rows) == 1 or (designs.sizes == UNKNOWN).any():
        said = designs.summaries[int(designs.sizes[:, 0].argmin())]
    return f"{names[0].upper()}{names[1:]}: {said}"


def _places(layout: "Layout") -> tuple[NDArray[np.float64], list[str]]:
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.csgraph import dijkstra, laplacian
    from scipy.sparse.linalg import spsolve

    count = len(layout.nodes)
    places = np.full((count, 2), np.nan) if layout.coordinates is None else layout.coordinates * (1.0, -1.0)
    known = np.isfinite(places).all(axis=1)
    graph = csr_array((np.ones(len(layout.ends)), tuple(layout.ends.T.astype(np.int32))), shape=(count, count))
    graph = graph + graph.T
    if known.sum() < count / 2 or not np.ptp(places[known], axis=0).any():
        if count > MAX_UNPLACED:
            raise ValueError(
                f"The network lacks coordinates, and a sketch's limit is {MAX_UNPLACED:,} nodes, not {count:,}. "
                "Add a [COORDINATES] section to its file."
            )
        sketch = fit_to_page(kamada_kawai(dijkstra(graph, unweighted=True)), layout.ends)[0]
        return sketch, ["The network lacks coordinates, so this is a sketch of its connections."]
    if known.all():
        return places, []
    # Each node without a place goes to the mean of its neighbours, and a little aside so that a dead end shows.
    centre, absent = places[known].mean(axis=0), int((~known).sum())
    springs = csr_array(laplacian(graph))[~known]
    pull = -springs[:, known] @ (places[known] - centre)
    pull += np.random.default_rng(0).choice((-0.02, 0.02), (absent, 2)) * np.ptp(places[known], axis=0).max()
    places[~known] = centre + spsolve((springs[:, ~known] + diags_array(np.full(absent, 1e-6))).tocsc(), pull)
    return places, [f"{counted(absent, 'node has', 'nodes have')} no coordinates: drawn beside the nodes they join."]
