"""From a cell, or from a command, to a drawn dashboard."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.manager import start_new_kernel

import evoscope as es
from benchmarks.measure import Measurement, duration
from tests.browser.harness import Tab, chromium, free_port, wait_until

TITLE = "Showing a dashboard"
_WIDGET = "application/vnd.jupyter.widget-view+json"
_REPEATS = 5
_TABLE = """
import evoscope as es, numpy as np, pandas as pd

def table(rows, objectives, variables):
    random = np.random.default_rng(0)
    front = np.abs(random.normal(size=(rows, objectives)))
    values = np.hstack([front / np.linalg.norm(front, axis=1, keepdims=True), random.random((rows, variables))])
    goals = [f"f{i}" for i in range(objectives)]
    frame = pd.DataFrame(values, columns=goals + [f"x{i}" for i in range(variables)])
    return es.read(frame, dict.fromkeys(goals, "min"))
"""
_SHAPES = {
    "300 variables": (200, 3, 300),
    "1,000 variables": (200, 3, 1000),
    "2,000 rows of 20 objectives": (2000, 20, 10),
}
_EMPTY_WIDGET = """import anywidget
class Empty(anywidget.AnyWidget):
    _esm = "export default { render({ el }) { el.className = 'empty'; el.textContent = 'drawn' } }"
Empty()"""
_DASHBOARD = ".es-parallel-axis"
_VOILA = ["voila", "empty.ipynb", "--Voila.ip=127.0.0.1"]
_COMMANDS = {
    "the Hanoi example": ["evoscope", "show", "--example", "hanoi_many"],
    "the same table as CSV": ["evoscope", "show", "runs.csv", "--min", "cost", "--max", "resilience"],
}


def _seconds_until(client: Any, code: str, kinds: list[str]) -> list[float]:
    """Run a cell, and return when an output of each kind arrives, in their order."""
    started, times = time.perf_counter(), []
    client.execute(code)
    for kind in kinds:
        while kind not in (content := client.get_iopub_msg(timeout=120)["content"]).get("data", {}):
            assert "traceback" not in content, "\n".join(content["traceback"])
        times.append(time.perf_counter() - started)
    return times


def _in_a_notebook() -> Iterator[Measurement]:
    manager, client = start_new_kernel()

    def shown(shape: tuple[int, int, int], kinds: list[str]) -> list[float]:
        client.execute(f"results = table(*{shape})", reply=True)
        times = _seconds_until(client, "board = es.explore(results); board", kinds)
        client.execute("board.close()", reply=True)
        return times

    try:
        client.execute(_TABLE, reply=True)
        shown((200, 3, 10), [_WIDGET, "image/png"])
        live, picture = min(shown((200, 3, 10), [_WIDGET, "image/png"]) for _ in range(_REPEATS))
        yield Measurement(
            "Showing `explore` on 200 rows in a notebook: from running the cell to the widget's output",
            duration(live),
            f"its still picture follows at {duration(picture)}",
            "never waits for the picture",
            live < picture,
        )
        for name, shape in _SHAPES.items():
            [seconds] = min(shown(shape, [_WIDGET]) for _ in range(_REPEATS))
            ratio = seconds / live
            peer = f"{ratio:.1f}× the ordinary table"
            yield Measurement(f"The same with {name}", duration(seconds), peer, "at most 3×", ratio <= 3)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def _visit(browser: Any, address: str, selector: str, tab: Tab | None = None) -> None:
    tab = tab or Tab(browser)
    # Voila's stock page asks a CDN for a font. An empty answer spares it the wait.
    tab.page.route("https://**", lambda route: route.fulfill(content_type="text/css", body=""))
    tab.page.goto(address, wait_until="commit")
    tab.page.wait_for_function(f"document.querySelector({selector!r})")
    tab.page.close()


def _start_to_drawn(browser: Any, folder: str, command: list[str], again: bool = False) -> float:
    """Return the time from the command to the first visitor's drawn page or, with `again`, a later visitor's wait."""
    port, tab = free_port(), Tab(browser)
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", *command, "--no-browser", f"--port={port}"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as server:
        try:
            assert server.stdout is not None
            address = wait_until(
                lambda: [word for word in server.stdout.readline().split() if f":{port}/" in word], pause=0
            )
            _visit(browser, address[0], ".empty" if command is _VOILA else _DASHBOARD, tab)
            if again:
                time.sleep(7)
                started = time.perf_counter()
                _visit(browser, address[0], _DASHBOARD)
            return time.perf_counter() - started
        finally:
            server.terminate()


def _from_the_command() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_EMPTY_WIDGET)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, Path(folder, "empty.ipynb"))
        es.datasets.load("hanoi_many").frame.to_csv(Path(folder, "runs.csv"), index=False)
        commands = [_VOILA, *_COMMANDS.values()]
        turns = [[_start_to_drawn(browser, folder, command) for command in commands] for _ in range(_REPEATS)]
        peer, *medians = map(statistics.median, zip(*turns, strict=True))
        for name, ours in zip(_COMMANDS, medians, strict=True):
            yield Measurement(
                f"`evoscope show` to a drawn dashboard of {name}, the median of {_REPEATS}",
                duration(ours),
                f"Voila on an empty widget: {duration(peer)} ({ours / peer:.2f}×)",
                "at most 1×",
                ours <= peer,
            )
        later = _start_to_drawn(browser, folder, commands[1], again=True)
        yield Measurement("The next visitor's wait", duration(later))


def run() -> Iterator[Measurement]:
    """Time a dashboard in a kernel, and from the command line."""
    yield from _in_a_notebook()
    yield from _from_the_command()
