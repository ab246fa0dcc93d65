"""Following and steering in real JupyterLab and Voila, while a second process writes."""

import io
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.harness import wait_until
from tests.browser.screen import download

WRITER = """
import sys, optuna
optuna.logging.set_verbosity(optuna.logging.ERROR)
def losses(trial):
    x, y = trial.suggest_float("x", 0, 1), trial.suggest_float("y", 0, 1)
    return x, (1 - x) ** 2 + y
study = optuna.create_study(
    storage=f"sqlite:///{sys.argv[1]}", directions=["minimize"] * 2, sampler=optuna.samplers.RandomSampler(1)
)
for line in sys.stdin:
    study.optimize(losses, int(line))
    print("written", flush=True)
"""
DTLZ2 = """
from pymoo.problems import get_problem
problem = get_problem("dtlz2", n_var=5, n_obj=2)
"""


@contextmanager
def writer(path):
    command = [sys.executable, "-c", WRITER, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def write(trials):
            print(trials, file=process.stdin, flush=True)
            assert process.stdout.readline() == "written\n"

        yield write


def headline(session):
    return session.page.locator(".es-dashboard:not(.es-successor) > .es-header .es-headline")


def scatter_box(session):
    session.page.wait_for_function("!document.querySelector('.es-successor')")
    session.settle()
    box = session.page.locator(".es-scatter-scales").bounding_box()
    return lambda across, down: (box["x"] + across * box["width"], box["y"] + down * box["height"])


@pytest.mark.parametrize("host", ["lab", "voila"])
def test_a_study_that_another_process_writes(host, request, tmp_path):
    session, path = request.getfixturevalue(host), tmp_path / "study.db"
    page = session.page
    session.show(f"board = es.follow({str(path)!r}, every=0.2); board")
    expect(headline(session)).to_contain_text("Waiting")
    with writer(path) as write:
        page.get_by_label("Pause following").click()
        session.until("board.paused")
        write(20)
        assert session.value("board.results is None")
        page.get_by_label("Go on following").click()
        expect(headline(session)).to_contain_text("20 ")

        at = scatter_box(session)
        page.mouse.move(*at(0.02, 0.02))
        page.mouse.down()
        page.mouse.move(*at(0.3, 0.5), steps=3)
        session.until("board._controls._is_held()")
        write(10)
        page.wait_for_timeout(600)
        expect(headline(session)).to_contain_text("20 ")
        page.mouse.move(*at(0.5, 0.98), steps=3)
        page.mouse.up()
        expect(headline(session)).to_contain_text("30 ")

    ((low, high),) = session.value("board.scatter.brushes['values_0']")
    rows = session.value("board.results.frame.loc[board.selected, 'values_0'].tolist()")
    assert all(low <= value <= high for value in rows) and session.value("max(board.selected)") >= 20
    expect(page.locator(".es-parallel .es-headline").first).to_contain_text(f"{len(rows)} of 30")
    scatter_box(session)
    page.get_by_label("Show the progress").click()
    expect(page.get_by_role("dialog", name="Progress")).to_contain_text("of rows 0 to 29")
    page.keyboard.press("Escape")
    path.unlink()
    expect(page.locator(".es-notice", has_text="deleted")).to_have_count(1)


@pytest.mark.parametrize("host", ["lab", "voila"])
def test_search_here_with_the_mouse(host, request):
    session = request.getfixturevalue(host)
    session.show(DTLZ2 + "board = es.explore(es.search.nsga2(problem, 300, seed=1), problem=problem); board")
    before, at = session.value("len(board.results)"), scatter_box(session)
    session.drag(at(0.02, 0.3), at(0.5, 0.98))
    session.until("board.scatter.brushes")
    session.page.get_by_role("button", name="Search inside").click()
    session.until(f"len(board.results) > {before}")
    count = session.value("len(board.results)")
    assert session.value(f"set(range({before}, {count})) <= set(board.selected)")
    expect(headline(session)).to_contain_text(f"{count} ")
    expect(session.page.locator(".es-live-message[role=status]").last).to_contain_text("4,000")
    assert len(es.read(io.BytesIO(download(session, "Export", "Table to open again")))) == count


def test_a_pymoo_run_shows_while_its_cell_is_still_running(lab, tmp_path):
    done = tmp_path / "done"
    code = f"""{DTLZ2}
import os, time
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
board = es.follow(problem, every=0.2)
display(board)
minimize(problem, NSGA2(10), ("n_gen", 3), seed=1, callback=board.callback)
while not os.path.exists({str(done)!r}):
    time.sleep(0.05)
"""
    lab.show("es.Table(es.datasets.load('assembly_line'))")
    lab.page.evaluate(
        """(code) => {
            jupyterapp.shell.currentWidget.content.widgets[0].model.sharedModel.setSource(code);
            jupyterapp.commands.execute("notebook:run-all-cells");
        }""",
        code,
    )
    try:
        expect(headline(lab)).to_contain_text("30 ")
        expect(lab.page.locator(".es-scatter-scales")).to_be_visible()
        expect(lab.page.locator(".es-parallel .es-headline")).to_contain_text("30")
    finally:
        done.touch()
    assert wait_until(lambda: lab.value("len(board.results)")) == 30
