"""A notebook without its kernel: opened again in JupyterLab, and converted to HTML."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.gestures import TABLES
from tests.browser.harness import CDN, PRELUDE, Session, answer_cdn

SHOW = f"{TABLES}import ipywidgets as w\nfew = designs(30)\ndisplay(es.explore(few))\nw.HBox([es.Table(few)])"


def test_a_notebook_opened_again_shows_pictures_in_place_of_the_views(browser, lab_server):
    lab = Session(browser, lab_server).show(SHOW)
    pictures = lab.page.locator(".es-still img")
    expect(pictures).to_have_count(2)
    expect(pictures.locator("visible=true")).to_have_count(0)
    assert not lab.errors
    lab.page.evaluate(
        """async () => {
            const { context, sessionContext } = jupyterapp.shell.currentWidget;
            await context.save();
            await sessionContext.shutdown();
        }"""
    )
    lab.page.reload()
    lab.wait_for_kernel()
    expect(pictures.locator("visible=true")).to_have_count(2)
    expect(lab.page.get_by_text("model not found")).to_have_count(2)
    expect(lab.page.get_by_text("model not found").locator("visible=true")).to_have_count(0)
    lab.close()


@pytest.fixture(scope="module")
def executed():
    """A notebook as `nbconvert --execute` leaves it, with the state of its widgets."""
    hidden = "box = w.VBox(); display(box); box.children = [es.ParallelCoordinates(few)]"
    cells = [nbformat.v4.new_code_cell(code) for code in (PRELUDE + SHOW, hidden)]
    return NotebookClient(nbformat.v4.new_notebook(cells=cells), kernel_name="python3").execute()


def converted(tab, notebook, folder):
    page = Path(folder, "notebook.html")
    page.write_text(HTMLExporter().from_notebook_node(notebook)[0], encoding="utf-8")
    tab.page.goto(page.as_uri())
    return tab.page


@pytest.mark.parametrize("widget_state", [True, False])
def test_converted_and_offline_it_shows_pictures(tab, executed, tmp_path, widget_state):
    notebook = executed if widget_state else nbformat.v4.new_notebook(cells=executed.cells)
    page = converted(tab, notebook, tmp_path)
    expect(page.locator(".es-still img").locator("visible=true")).to_have_count(2)
    assert page.locator(".es-still img").first.evaluate("image => image.naturalWidth") > 400
    # nbconvert's own scripts come from the network.
    tab.errors[:] = [error for error in tab.errors if not re.search("https://|mermaid", error)]


@pytest.mark.skipif(not CDN.is_dir(), reason="`make build/cdn/.fetched` fetches the scripts")
def test_converted_and_online_it_shows_no_dead_controls(tab, executed, tmp_path):
    answer_cdn(tab)
    page = converted(tab, executed, tmp_path)
    expect(page.locator(".es-parallel-axis").first).to_be_visible()
    expect(page.locator(".es-still img").locator("visible=true")).to_have_count(2)
    expect(page.locator(".es-view")).to_have_count(1)
    expect(page.locator(".es-view[inert]")).to_have_count(1)
    expect(page.locator(".es-view :is(button, select, input)").locator("visible=true")).to_have_count(0)
    # The page looks for each widget's script beside itself, before it asks the network.
    tab.errors[:] = [error for error in tab.errors if not error.endswith("/anywidget.js")]
