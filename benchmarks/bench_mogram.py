"""moGram: layout, table to picture, dragging and ties.

The fronts have three objectives on a sphere and eight variables. Layout starts from the same all-pairs path lengths
of the front's Pathfinder network for both programs, and networkx's answer is given its best scale before the stresses
are compared. Construction is `es.MoGram(results)` in Python alone, on a new table of random variables. The other
rows use JupyterLab in headless Chromium with no GPU. Table to picture runs from starting a cell
that holds `es.MoGram(results)` to the drawn view, with the notebook's still picture included; only the first-view row
includes loading the libraries. A frame is the time between animation frames during an 80-step drag.
"""

import tempfile
import time
from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import pdist, squareform

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration, frame_seconds
from evoscope.analysis.layout.graph_layout import stress
from evoscope.views.base.linked_view import selection_of
from tests.browser.harness import Server, Session, chromium
from tests.browser.networks import FRONTS, node
from tests.fronts import curved_front

TITLE = "moGram"


def _path_lengths(count: int) -> NDArray:
    results = curved_front(count)
    distances = squareform(pdist(results.frame[results.variables]))
    paths = dijkstra(distances * es.analysis.pathfinder(distances))
    return np.minimum(paths, paths.T)


def _layout() -> Iterator[Measurement]:
    for count in (500, 700, 1_000):
        paths = _path_lengths(count)
        ours = best_seconds(lambda paths=paths: es.analysis.kamada_kawai(paths))
        lengths = {source: dict(enumerate(line)) for source, line in enumerate(paths.tolist())}
        started = time.perf_counter()
        layout = nx.kamada_kawai_layout(nx.empty_graph(len(paths)), dist=lengths)
        peer = time.perf_counter() - started
        speed, met = f"{duration(ours)}, {peer / ours:.0f}× faster", peer >= 30 * ours
        yield Measurement(f"Layout, {count:,} nodes", speed, f"networkx {duration(peer)}", "30× faster", met)

        places = np.array(list(layout.values()))
        strains = pdist(places) / squareform(paths)
        theirs = stress(paths, places * strains.sum() / np.square(strains).sum())
        mine = stress(paths, es.analysis.kamada_kawai(paths))
        yield Measurement("Its stress", f"{mine:,.0f}", f"networkx {theirs:,.0f}", "no higher", mine <= theirs)

    paths = _path_lengths(5_000)
    yield Measurement(
        "Layout, 5,000 nodes (the limit)", duration(best_seconds(lambda: es.analysis.kamada_kawai(paths), 1))
    )


def _table(rows: int, variables: int, objectives: int) -> es.Results:
    generator = np.random.default_rng(0)
    costs = np.abs(generator.normal(size=(rows, objectives)))
    goals = pd.DataFrame(costs / np.linalg.norm(costs, axis=1, keepdims=True)).add_prefix("f")
    return es.Results(goals.join(pd.DataFrame(generator.random((rows, variables))).add_prefix("x")), list(goals))


def _construction() -> Iterator[Measurement]:
    def seconds(*shape: int) -> float:
        tables = [_table(*shape) for _ in range(3)]
        return best_seconds(lambda: es.MoGram(tables.pop()).close(), 3)

    ordinary = seconds(200, 10, 3)
    yield Measurement("Construction, 200 solutions of 10 variables", duration(ordinary))
    for what, shape in {"300 variables": (300, 3), "1,000 variables": (1_000, 3), "20 objectives": (10, 20)}.items():
        taken = seconds(200, *shape)
        yield Measurement(f"The same with {what}", duration(taken), target="3× that", met=taken <= 3 * ordinary)
    yield Measurement("Construction, 2,000 solutions of 20 objectives", duration(seconds(2_000, 10, 20)))
    longer = curved_front(220)
    view = es.MoGram(es.Results(longer.frame[:200], longer.objectives))
    taken = best_seconds(lambda: selection_of(view).replace_table(longer), 1)
    yield Measurement("Adding 20 solutions to 200", duration(taken), target="0.1 s", met=taken <= 0.1)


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
    yield from _construction()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, Server("lab", folder) as server:
        lab = Session(browser, server)
        yield from _in_jupyterlab(lab)
        lab.close()
