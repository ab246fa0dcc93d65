"""Tables: start-up, brushing, recolouring, memory and the offline page.

The table has 9 uniform variables and 3 objectives, all float64. Start-up is a new Python with an empty numba cache,
best of 3. Brushing and recolouring use `explore` in JupyterLab, in headless Chromium with no GPU: a frame is the time
between animation frames during an 80-step drag, judged at the 95th percentile. A recolouring runs from a click on a
radar chart, through Python, to the second frame after the new scores arrive (median of 7). Memory is the kernel's peak
plus the browser's largest process. The page is timed from DataFrame to file to browser: ours until every line is drawn,
HiPlot's until its axes appear.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration, frame_seconds
from tests.browser.gestures import TABLES, on_axis
from tests.browser.harness import Server, Session, Tab, chromium

USUAL = 100_000
OBJECTIVES = ["f1", "f2", "f3"]
_SMALL_DASHBOARD = """
import evoscope as es, numpy, pandas
frame = pandas.DataFrame(numpy.random.default_rng(0).random((200, 8)), columns=list("abcdefgh"))
board = es.explore(es.read(frame, ["a", "b", "c"]))
"""
_RECOLOUR = """async (index) => {
    const { selection } = [...globalThis[Symbol.for("evoscope.selections")].values()].at(-1);
    const scored = new Promise((done) => selection.addEventListener("preference", done, { once: true }));
    const started = performance.now();
    document.querySelectorAll(".es-preference-radar")[index].dispatchEvent(new MouseEvent("click"));
    await scored;
    for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame);
    return (performance.now() - started) / 1000;
}"""


def table(rows: int) -> pd.DataFrame:
    """Return random designs of a problem with a convex front."""
    x = np.random.default_rng(1).random((rows, 9))
    first, second, excess = x[:, 0] * np.pi / 2, x[:, 1] * np.pi / 2, ((x[:, 2:6] - 0.5) ** 2).sum(axis=1)
    gains = [np.cos(first) * np.cos(second), np.cos(first) * np.sin(second), np.sin(first)]
    objectives = {name: 1 - gain + excess for name, gain in zip(OBJECTIVES, gains, strict=True)}
    return pd.DataFrame(x, columns=[f"x{i}" for i in range(9)]).assign(**objectives)


def _start_up() -> Iterator[Measurement]:
    def fresh(code: str) -> None:
        with tempfile.TemporaryDirectory() as cache:
            subprocess.run([sys.executable, "-c", code], check=True, env={**os.environ, "NUMBA_CACHE_DIR": cache})

    peer = best_seconds(lambda: fresh("import pandas, scipy.optimize, anywidget"))
    for what, code in (("", ""), (", and the notebook's still picture", "board._repr_mimebundle_()")):
        ours = best_seconds(lambda code=code: fresh(_SMALL_DASHBOARD + code))
        yield Measurement(
            f"Import and `explore` on 200 rows{what}",
            f"{duration(ours)} ({ours / peer:.1f}×)",
            f"importing pandas, scipy.optimize and anywidget: {duration(peer)}",
            "at most 5×",
            ours <= 5 * peer,
        )


def _live(lab: Session, rows: int) -> Iterator[Measurement]:
    usual, size = rows == USUAL, f"{rows:,} × 12"
    started = time.perf_counter()
    lab.show(
        f"{TABLES}from benchmarks.bench_tables import table, OBJECTIVES\nframe = table({rows})\n"
        "board = es.explore(es.read(frame, OBJECTIVES)); board.preference.embedding = 'pca'; board"
    )
    lab.page.locator(".es-parallel-axis").first.wait_for()
    lab.settle()
    yield Measurement(
        f"Start JupyterLab's page and kernel, and draw `explore`, {size}", duration(time.perf_counter() - started)
    )
    times = []
    for radar in range(7):
        lab.page.wait_for_timeout(500)
        lab.settle()
        times.append(lab.page.evaluate(_RECOLOUR, radar))
    typical = statistics.median(times)
    yield Measurement(
        f"Recolour for a new preference, {size}",
        duration(typical),
        "",
        "300 ms" * usual,
        typical <= 0.3 if usual else None,
    )
    lab.settle()
    start, end = on_axis(lab, "x7", 0.05), on_axis(lab, "x7", 0.95)
    lab.page.mouse.move(*start)
    lab.page.mouse.down()
    middle, high, worst = np.quantile(
        frame_seconds(lab.page, lambda: lab.page.mouse.move(*end, steps=80)), [0.5, 0.95, 1]
    )
    lab.page.mouse.up()
    yield Measurement(
        f"A frame while brushing, {size}",
        f"median {duration(middle)}, 95th percentile {duration(high)}, worst {duration(worst)}",
        "",
        "50 ms" * usual,
        bool(high <= 0.05) if usual else None,
    )
    lab.until("board.selected")
    exact = lab.value("board.selected == frame.index[frame.x7.between(*board.parallel.brushes['x7'][0])].tolist()")
    if not usual:
        kernel = lab.value("__import__('resource').getrusage(0).ru_maxrss") * (1 if sys.platform == "darwin" else 1024)
        browser = max(child.memory_info().rss for child in psutil.Process().children(True) if "chrom" in child.name())
        yield Measurement(
            f"Memory, {size}",
            f"kernel {kernel / 1e9:.2f} GB, browser {browser / 1e9:.2f} GB; selection {'exact' if exact else 'WRONG'}",
            "",
            "under 2 GB, exact",
            exact and kernel + browser < 2e9,
        )


def _page(browser: Any, path: Path, write: Callable[[], object], drawn: Callable[[Tab], object]) -> tuple[float, float]:
    tab = Tab(browser)
    started = time.perf_counter()
    write()
    tab.page.goto(path.as_uri())
    drawn(tab)
    seconds = time.perf_counter() - started
    tab.page.close()
    return seconds, path.stat().st_size / 1e6


def _pages(browser: Any, path: Path) -> Iterator[Measurement]:
    import hiplot

    def ours(frame: pd.DataFrame) -> tuple[float, float]:
        def write() -> None:
            view = es.ParallelCoordinates(es.read(frame, OBJECTIVES))
            view.save(path)
            view.close()

        return _page(browser, path, write, Tab.settle)

    # Neither side is timed for its imports.
    ours(table(10))
    frame = table(USUAL)
    seconds, size = ours(frame)
    peer_seconds, peer_size = _page(
        browser,
        path,
        lambda: path.write_text(hiplot.Experiment.from_dataframe(frame).to_html(), encoding="utf-8"),
        lambda tab: tab.page.locator(".dimension").first.wait_for(),
    )
    yield Measurement(
        "DataFrame to a drawn offline page, 100,000 × 12",
        f"{duration(seconds)} ({peer_seconds / seconds:.1f}× faster)",
        f"HiPlot: {duration(peer_seconds)}",
        "4× faster",
        peer_seconds >= 4 * seconds,
    )
    ratio = size / peer_size
    yield Measurement(
        "That page's size", f"{size:.1f} MB ({ratio:.0%})", f"HiPlot: {peer_size:.1f} MB", "a third", ratio <= 1 / 3
    )
    seconds, size = ours(table(10 * USUAL))
    yield Measurement("The same, 1,000,000 × 12", f"{duration(seconds)}, {size:.0f} MB")


def run() -> Iterator[Measurement]:
    """Measure the table views."""
    yield from _start_up()
    with tempfile.TemporaryDirectory() as folder:
        with chromium() as browser:
            yield from _pages(browser, Path(folder) / "page.html")
        for rows in (USUAL, 10 * USUAL):
            with chromium() as browser, Server("lab", folder) as server:
                lab = Session(browser, server)
                yield from _live(lab, rows)
                lab.close()
