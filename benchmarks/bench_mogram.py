"""moGram: layout, table to picture, dragging and ties.

The fronts have three objectives on a sphere and eight variables. Layout starts from the same all-pairs path lengths
of the front's Pathfinder network for both programs, and networkx's answer is given its best scale before the stresses
are compared. The other rows use JupyterLab in headless Chromium with no GPU. Table to picture runs from starting a cell
that holds `es.MoGram(results)` to the drawn view, with the notebook's still picture included; only the first-view row
includes loading the libraries. A frame is the time between animation frames during an 80-step drag.
"""

import tempfile
import time
from collections.abc import Iterator

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import pdist, squareform

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration, frame_seconds
from evoscope.analysis.layout.graph_layout import stress
from tests.browser.harness import Server, Session, chromium
from tests.browser.networks import FRONTS, node
from tests.fronts import curved_front


def _path_lengths(count: int) -> NDArray:
    results = curved_front(count)
    distances = squareform(pdist(results.frame[results.variables]))
    paths = dijkstra(distances * es.analysis.pathfinder(distances))
    return np.minimum(paths, paths.T)


def _layout() -> Iterator[Measurement]:
    paths = _path_lengths(1_000)
    ours = best_seconds(lambda: es.analysis.kamada_kawai(paths))
    lengths = {source: dict(enumerate(line)) for source, line in enumerate(paths.tolist())}
    started = time.perf_counter()
    layout = nx.kamada_kawai_layout(nx.empty_graph(len(paths)), dist=lengths)
    peer = time.perf_counter() - started
    speed = f"{duration(ours)}, {peer / ours:.0f}× faster"
    yield Measurement("Layout, 1,000 nodes", speed, f"networkx {duration(peer)}", "30× faster", peer >= 30 * ours)

    places = np.array(list(layout.values()))
    strains = pdist(places) / squareform(paths)
    theirs = stress(paths, places * strains.sum() / np.square(strains).sum())
    mine = stress(paths, es.analysis.kamada_kawai(paths))
    yield Measurement("Its stress", f"{mine:,.0f}", f"networkx {theirs:,.0f}", "no higher", mine <= theirs)

    paths = _path_lengths(5_000)
    yield Measurement(
        "Layout, 5,000 nodes (the limit)", duration(best_seconds(lambda: es.analysis.kamada_kawai(paths), 1))
    )


def _in_jupyterlab(lab: Session) -> Iterator[Measurement]:
    def to_picture(front: str) -> float:
        lab.reset()
        lab.run(f"results = {front}")
        return best_seconds(lambda: lab.show("view = es.MoGram(results); view"), 1)

    lab.show(f"{FRONTS}es.Table(curved_front(3))")
    yield Measurement(
        "Table to picture, 2,000 solutions, as a kernel's first moGram", duration(to_picture("curved_front(2_000)"))
    )
    taken = min(to_picture("curved_front(2_000)") for _ in range(2))
    yield Measurement("Table to picture, 2,000 solutions", duration(taken), target="3 s", met=taken <= 3)

    x, y = node(lab, 0)
    gaps = frame_seconds(lab.page, lambda: lab.drag((x, y), (x + 90, y + 40), steps=80))
    median, slow = np.percentile(gaps, [50, 95])
    lab.until("view.positions")
    frames = f"{duration(median)}; 95% within {duration(slow)}"
    yield Measurement("A frame while dragging there", frames, target="30 frames a second", met=slow <= 0.034)

    taken = to_picture("front_of({'x': np.zeros(2_000)})")
    yield Measurement("Table to picture, 2,000 identical designs", duration(taken), target="3 s", met=taken <= 3)
    yield Measurement("Table to picture, 20,000 solutions (a subset)", duration(to_picture("curved_front(20_000)")))


def run() -> Iterator[Measurement]:
    """Measure every target."""
    yield from _layout()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, Server("lab", folder) as server:
        lab = Session(browser, server)
        yield from _in_jupyterlab(lab)
        lab.close()
