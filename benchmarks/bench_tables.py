"""Tables: start-up, brushing, recolouring, memory, the offline page, and growth.

The table has 9 uniform variables and 3 objectives, all float64. Start-up is a new Python with an empty numba cache,
best of 2. Brushing and recolouring use `explore` in JupyterLab, in headless Chromium with no GPU, with the parallel
coordinates and the scatter plot both in sight. A frame is the time between animation frames during an 80-step drag,
judged at the 95th percentile; 16.7 ms is the least possible. The mouse then rests, and the count on the screen is
compared with pandas. A recolouring runs from a click on a radar chart, through Python, to the second frame after the
new scores arrive (median of 7); rows beneath the topmost are filled in over later frames. Memory is the kernel's peak
plus the browser's largest process. A page is timed from DataFrame to file to browser: ours until every row is drawn,
HiPlot's until its axes appear. Growth compares such pages of the parallel coordinates, the scatter plot and the table,
summed, and the peak of what Python allocates for them.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration, frame_seconds
from tests.browser.gestures import TABLES, in_plot, on_axis
from tests.browser.harness import Server, Session, Tab, chromium

TITLE = "Tables"
USUAL = 100_000
_TARGETS = {USUAL: (0.02, 0.06), 10 * USUAL: (0.033, 0.25)}
"""In seconds: a frame while brushing, and a recolouring."""
OBJECTIVES = ["f1", "f2", "f3"]
_SMALL_DASHBOARD = """
import evoscope as es, numpy, pandas
frame = pandas.DataFrame(numpy.random.default_rng(0).random((200, 8)), columns=list("abcdefgh"))
board = es.explore(es.read(frame, ["a", "b", "c"]))
"""
_DRAWN = """document.querySelector(".es-parallel-axis, .es-scatter-cell, .es-table tbody tr")
    && !document.querySelector(".es-view [aria-busy=true]")"""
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

    peer = best_seconds(lambda: fresh("import pandas, scipy.optimize, anywidget"), 2)
    for what, code in (("", ""), (", and the notebook's still picture", "board._repr_mimebundle_()")):
        ours = best_seconds(lambda code=code: fresh(_SMALL_DASHBOARD + code), 2)
        yield Measurement(
            f"Import and `explore` on 200 rows{what}",
            f"{duration(ours)} ({ours / peer:.1f}×)",
            f"importing pandas, scipy.optimize and anywidget: {duration(peer)}",
            "at most 5×",
            ours <= 5 * peer,
        )


def _recolouring(lab: Session, size: str, target: float) -> Measurement:
    times = []
    for radar in range(7):
        lab.page.wait_for_timeout(300)
        lab.settle()
        times.append(lab.page.evaluate(_RECOLOUR, radar))
    typical = statistics.median(times)
    return Measurement(
        f"Recolour for a new preference, {size}", duration(typical), "", duration(target), typical <= target
    )


def _brushing(lab: Session, view: str, size: str, target: float) -> Measurement:
    lab.settle()
    if view == "parallel":
        name = lab.page.locator(".es-parallel-axis").last.get_attribute("data-axis")
        start, end = on_axis(lab, name, 0.05), on_axis(lab, name, 0.95)
    else:
        start, end = in_plot(lab, 0.05, 0.05), in_plot(lab, 0.8, 0.8)
    lab.page.mouse.move(*start)
    lab.page.mouse.down()
    frames = frame_seconds(lab.page, lambda: lab.page.mouse.move(*end, steps=80))
    headline = lab.page.locator(".es-parallel .es-headline")
    expect(headline).to_have_text(re.compile(r"^[\d,]+ of"))
    at_rest = int(headline.inner_text().split()[0].replace(",", ""))
    lab.page.mouse.up()
    lab.until("board.selected")
    lab.run(f"inside = np.all([frame[n].between(*b[0]) for n, b in board.{view}.brushes.items()], axis=0)")
    exact = lab.value(f"board.selected == np.flatnonzero(inside).tolist() and len(board.selected) == {at_rest}")
    lab.page.keyboard.press("Escape")
    lab.until("not board.selected")
    middle, high, worst = np.quantile(frames, [0.5, 0.95, 1])
    return Measurement(
        f"A frame while brushing the {'parallel coordinates' if view == 'parallel' else 'scatter plot'}, {size}",
        f"median {duration(middle)}, 95th percentile {duration(high)}, worst {duration(worst)}; "
        + ("exact at rest" if exact else "WRONG at rest"),
        "",
        f"{duration(target)}, exact",
        bool(exact and high <= target),
    )


def _live(lab: Session, rows: int) -> Iterator[Measurement]:
    size, (frame_target, colour_target) = f"{rows:,} × 12", _TARGETS[rows]
    started = time.perf_counter()
    lab.show(
        f"{TABLES}from benchmarks.bench_tables import table, OBJECTIVES\nframe = table({rows})\n"
        "board = es.explore(es.read(frame, OBJECTIVES)); board.preference.embedding = 'pca'; board"
    )
    for part in (".es-parallel-axis", ".es-scatter-cell"):
        lab.page.locator(part).first.wait_for()
    lab.settle()
    yield Measurement(
        f"Start JupyterLab's page and kernel, and draw `explore`, {size}", duration(time.perf_counter() - started)
    )
    yield _recolouring(lab, size, colour_target)
    for view in ("parallel", "scatter"):
        yield _brushing(lab, view, size, frame_target)
    if rows > USUAL:
        kernel = lab.value("__import__('resource').getrusage(0).ru_maxrss") * (1 if sys.platform == "darwin" else 1024)
        browser = max(child.memory_info().rss for child in psutil.Process().children(True) if "chrom" in child.name())
        used = f"kernel {kernel / 1e9:.2f} GB, browser {browser / 1e9:.2f} GB"
        yield Measurement(f"Memory, {size}", used, "", "under 2 GB", kernel + browser < 2e9)


def _page(browser: Any, path: Path, write: Callable[[], object], drawn: Callable[[Tab], object]) -> tuple[float, float]:
    tab = Tab(browser)
    started = time.perf_counter()
    write()
    tab.page.goto(path.as_uri())
    drawn(tab)
    seconds = time.perf_counter() - started
    tab.page.close()
    return seconds, path.stat().st_size / 1e6


def _write(kind: Any, frame: pd.DataFrame, path: Path) -> None:
    objectives = [name for name in frame if name.startswith("f")]
    view = kind(es.read(frame, objectives), **({"matrix": True} if kind is es.Scatter else {}))
    view.save(path)
    view.close()


def _our_page(browser: Any, path: Path, frame: pd.DataFrame, kind: Any = es.ParallelCoordinates) -> tuple[float, float]:
    return _page(browser, path, lambda: _write(kind, frame, path), lambda tab: tab.page.wait_for_function(_DRAWN))


def _pages(browser: Any, path: Path) -> Iterator[Measurement]:
    import hiplot

    # Neither side is timed for its imports.
    _our_page(browser, path, table(10))
    frame = table(USUAL)
    seconds, size = _our_page(browser, path, frame)
    peer_seconds, peer_size = _page(
        browser,
        path,
        lambda: path.write_text(hiplot.Experiment.from_dataframe(frame).to_html(), encoding="utf-8"),
        lambda tab: tab.page.wait_for_function("document.querySelector('.dimension')"),
    )
    yield Measurement(
        "DataFrame to a drawn offline page, 100,000 × 12",
        f"{duration(seconds)} ({peer_seconds / seconds:.1f}× faster)",
        f"HiPlot: {duration(peer_seconds)}",
        "12× faster",
        peer_seconds >= 12 * seconds,
    )
    ratio = size / peer_size
    yield Measurement(
        "That page's size", f"{size:.1f} MB ({ratio:.0%})", f"HiPlot: {peer_size:.1f} MB", "a third", ratio <= 1 / 3
    )
    seconds, size = _our_page(browser, path, table(10 * USUAL))
    yield Measurement("The same, 1,000,000 × 12", f"{duration(seconds)}, {size:.0f} MB")


def _growth(browser: Any, path: Path) -> Iterator[Measurement]:
    def cost(rows: int, variables: int, objectives: int) -> tuple[float, int]:
        values = np.random.default_rng(1).random((rows, variables + objectives))
        frame = pd.DataFrame(values, columns=[f"{'xf'[i >= variables]}{i}" for i in range(variables + objectives)])
        kinds = (es.ParallelCoordinates, es.Scatter, es.Table)
        seconds = sum(_our_page(browser, path, frame, kind)[0] for kind in kinds)
        tracemalloc.start()
        _write(es.ParallelCoordinates, frame, path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return seconds, peak

    base_seconds, base_peak = cost(2000, 100, 3)
    yield Measurement(
        "Three pages, 2,000 rows × 100 variables × 3 objectives", f"{duration(base_seconds)}, {base_peak / 1e6:.0f} MB"
    )
    for what, shape, factor in (
        ("300 variables", (2000, 300, 3), 3),
        ("1,000 variables", (2000, 1000, 3), 10),
        ("20,000 rows", (20_000, 100, 3), 10),
        ("30 objectives", (2000, 100, 30), 10),
    ):
        seconds, peak = cost(*shape)
        ratios = seconds / base_seconds, peak / base_peak
        measured = f"{duration(seconds)} ({ratios[0]:.1f}×), {peak / 1e6:.0f} MB ({ratios[1]:.1f}×)"
        yield Measurement(f"The same with {what}", measured, "", f"at most {factor}×", max(ratios) <= factor)


def run() -> Iterator[Measurement]:
    """Measure the table views."""
    yield from _start_up()
    with tempfile.TemporaryDirectory() as folder:
        with chromium() as browser:
            yield from _pages(browser, Path(folder) / "page.html")
            yield from _growth(browser, Path(folder) / "page.html")
        for rows in (USUAL, 10 * USUAL):
            with chromium() as browser, Server("lab", folder) as server:
                lab = Session(browser, server, width=1440, height=950)
                yield from _live(lab, rows)
                lab.close()
