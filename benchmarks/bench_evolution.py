"""Evolution networks.

Sammon's mapping places 2,000 normal points in 10 dimensions, beside scikit-learn's metric MDS from four random starts.
Both results are scored by Sammon's stress. Bundling takes 5,000 random links among 1,000 random nodes, beside
datashader's `hammer_bundle` with its defaults; the two methods draw different bundles. Compilation is left out on both
sides. Ours is the best of three, and a peer runs once.

A move sets `start` on a bundled view of differential evolution on the 10-dimensional Ackley function, and lasts until
the new scene is ready to send; the figure is the slowest of 20. The move in JupyterLab lasts from a key press until the
frame after the new headline, in Chromium with no GPU; the figure is the median of 20. Opening counts the state of the
view and its charts. Ten times the size is past the limits of `sammon` and of bundling, so those run at their limits.
"""

import json
import tempfile
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pymoo.problems import get_problem
from scipy.spatial.distance import pdist

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from evoscope.analysis.evolution.bundling import MAX_LINKS, bundle
from evoscope.analysis.evolution.projection import MAX_POINTS

_TIME_A_MOVE = """async () => {
    const track = document.querySelector(".es-evolution-track");
    const answered = new Promise((done) =>
        new MutationObserver(done).observe(document.querySelector(".es-headline"), { childList: true }));
    const began = performance.now();
    track.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
    await answered;
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""

TITLE = "Evolution network"


def run() -> Iterator[Measurement]:
    yield from _sammon()
    yield from _bundling()
    yield from _moving()
    yield _moving_in_lab()
    yield from _opening()


def _ackley(population: int, generations: int) -> es.History:
    return es.search.differential_evolution(get_problem("ackley", n_var=10), population, generations, seed=1)


def _sammon() -> Iterator[Measurement]:
    from sklearn.manifold import MDS

    many = np.random.default_rng(0).normal(size=(MAX_POINTS, 10))
    points, wanted = many[:2000], pdist(many[:2000])
    places = [es.analysis.sammon(points)]
    ours = best_seconds(lambda: es.analysis.sammon(points))
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        peer = best_seconds(lambda: places.append(MDS(n_init=4, random_state=0).fit_transform(points)), 1)
    mine, theirs = (((wanted - pdist(found)) ** 2 / wanted).sum() / wanted.sum() for found in places)
    yield Measurement(
        "Sammon's mapping, 2,000 points",
        f"{duration(ours)}, stress {mine:.4f}",
        f"scikit-learn's MDS: {duration(peer)}, stress {theirs:.4f}",
        "10× faster, with lower stress",
        bool(peer >= 10 * ours and mine < theirs),
    )
    largest = best_seconds(lambda: es.analysis.sammon(many), 1)
    yield Measurement(f"Sammon's mapping, {MAX_POINTS:,} points", duration(largest))


def _bundling() -> Iterator[Measurement]:
    from datashader.bundling import hammer_bundle

    random = np.random.default_rng(0)
    places = random.random((1000, 2))
    sources = random.integers(1000, size=MAX_LINKS)
    targets = (sources + random.integers(1, 1000, size=MAX_LINKS)) % 1000
    nodes, edges = pd.DataFrame(places, columns=["x", "y"]), pd.DataFrame({"source": sources, "target": targets})
    hammer_bundle(nodes, edges[:20])
    ours = best_seconds(lambda: bundle(places[sources[:5000]], places[targets[:5000]]))
    peer = best_seconds(lambda: hammer_bundle(nodes, edges[:5000]), 1)
    yield Measurement(
        "Bundling 5,000 links", duration(ours), f"hammer_bundle: {duration(peer)}", "3× faster", peer >= 3 * ours
    )
    largest = best_seconds(lambda: bundle(places[sources], places[targets]), 1)
    yield Measurement(f"Bundling {MAX_LINKS:,} links", duration(largest))


def _moving() -> Iterator[Measurement]:
    for population in (100, 1000):
        view = es.EvolutionNetwork(_ackley(population, 25), bundled=True)

        def move(view: Any = view) -> None:
            view.start += 1
            view._window()

        slowest = max(best_seconds(move, 1) for _ in range(20))
        what = f"Moving a window of {population:,} × 5"
        if population == 100:
            yield Measurement(what, duration(slowest), target="Under 300 ms", met=slowest < 0.3)
        else:
            yield Measurement(f"{what}, thinned to 4,000 nodes", duration(slowest))
        view.close()


def _moving_in_lab() -> Measurement:
    from tests.browser.harness import Server, Session, chromium

    with tempfile.TemporaryDirectory() as folder, chromium() as browser, Server("lab", folder) as server:
        _ackley(100, 25).save(f"{folder}/run.parquet")
        session = Session(browser, server).show("es.EvolutionNetwork(es.History('run.parquet'), bundled=True)")
        timings = []
        for _ in range(20):
            timings.append(session.page.evaluate(_TIME_A_MOVE))
            session.settle()
        session.close()
    median = float(np.median(timings))
    return Measurement("Moving a window of 100 × 5, in JupyterLab", duration(median), "", "Under 300 ms", median < 0.3)


def _opening() -> Iterator[Measurement]:
    for generations in (1000, 9000):
        history = _ackley(200, generations)
        started = time.perf_counter()
        view = es.EvolutionNetwork(history)
        seconds = time.perf_counter() - started
        sent = sum(map(_bytes_sent, [view, *(chart.marks[0] for chart in view._charts)]))
        whole = history.frame.memory_usage().sum()
        text = f"{duration(seconds)}; sends {sent / 1e3:,.0f} KB of a {whole / 1e6:,.0f} MB table"
        target = ("Without sending it all", bool(sent < whole / 10)) if generations == 1000 else ()
        yield Measurement(f"Opening {generations:,} generations × 200", text, "", *target)
        view.close()


def _bytes_sent(widget: Any) -> int:
    buffers: list[int] = []
    return len(json.dumps(widget.get_state(), default=lambda buffer: buffers.append(buffer.nbytes))) + sum(buffers)
