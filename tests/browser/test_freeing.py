"""A view is closed when its output is gone and nothing of the user's holds it, and never otherwise."""

import time

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import TABLES, brush

START = f"""{TABLES}import weakref, ipywidgets as w
made = globals().setdefault("made", [])
def watched(view):
    made.append(weakref.ref(view))
    return view
"""


@pytest.fixture
def lab(lab):
    lab.show(f"{START}es.Table(designs(5))")
    lab.run("made.clear()")
    return lab


def let_chores_run(lab):
    """Something that must not happen has had its chance once a view that was dropped later is freed."""
    lab.run("bait = weakref.ref(es.Table(designs(5)))")
    lab.until("bait() is None")


@pytest.mark.parametrize(
    "cell",
    [
        "watched(es.ParallelCoordinates(designs()))",
        "board = watched(es.explore(designs())); board",
        "w.VBox([w.HBox([watched(es.Table(designs()))])])",
    ],
)
def test_running_a_cell_again_frees_the_old_view_and_its_table(lab, cell):
    for _ in range(3):
        lab.show(START + cell)
    lab.until("[view() is None for view in made] == [True, True, False]")
    tables = "[m for m in w.widgets.widget._instances.values() if type(m).__name__ == 'TableModel']"
    assert lab.value(f"len({tables})") == 1


def test_a_shown_view_that_no_variable_holds_goes_on_working(lab):
    lab.show(f"{START}display(watched(es.ParallelCoordinates(designs())))")
    let_chores_run(lab)
    brush(lab, "x0", 0.2, 0.6)
    lab.until("made[0]().selected")


@pytest.mark.parametrize(("kept", "part"), [("[board]", "kept[0].parallel"), ("board.parallel", "kept")])
def test_a_view_that_the_user_kept_goes_on_working(lab, kept, part):
    lab.show(f"{START}board = watched(es.explore(designs())); kept = {kept}; board")
    lab.show("del board; es.Table(designs(5))")
    let_chores_run(lab)
    lab.show(part)
    brush(lab, "x0", 0.2, 0.6)
    lab.until(f"{part}.selected")
    lab.run("del kept")


def test_clearing_the_output_frees_the_view(lab):
    lab.show(f"{START}watched(es.Table(designs()))")
    lab.page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    lab.until("made[0]() is None")


def test_closing_the_notebook_s_tab_frees_nothing(lab):
    lab.show(f"{START}watched(es.ParallelCoordinates(designs()))")
    path = lab.page.evaluate(
        """async () => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.context.save();
            panel.dispose();
            return panel.context.path;
        }"""
    )
    time.sleep(0.5)
    let_chores_run(lab)
    lab.page.evaluate("async (path) => void await jupyterapp.commands.execute('docmanager:open', {path})", path)
    expect(lab.page.locator(".es-parallel-axis").first).to_be_visible()
    brush(lab, "x0", 0.2, 0.6)
    lab.until("made[0]().selected")


def test_background_work_does_not_keep_a_view_and_hears_it_close(lab):
    work = "view._in_background('Working…', view._closed.wait, view._prepare)"
    lab.show(f"{START}view = watched(es.Table(designs())); thread = {work}; view")
    lab.show("del view; es.Table(designs(5))")
    lab.until("made[0]() is None and not thread.is_alive()")
