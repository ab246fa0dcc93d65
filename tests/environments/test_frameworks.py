"""The same tasks in marimo, Panel and Shiny, each served by its own command. `make hosts` installs them."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import brush
from tests.browser.harness import Tab, answer_cdn, free_port, wait_until

APPS = Path(__file__).with_name("apps")
COMMANDS = {
    "marimo": ["run", "--headless", "--host=127.0.0.1", APPS / "in_marimo.py"],
    "panel": ["serve", "--address=127.0.0.1", "--allow-websocket-origin=127.0.0.1:{port}", APPS / "in_panel.py"],
    "shiny": ["run", "--host=127.0.0.1", APPS / "in_shiny.py"],
}


@pytest.fixture(scope="module", params=COMMANDS)
def address(request, tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp(request.param)
    arguments = [str(word).format(port=port) for word in COMMANDS[request.param]]
    environment = {**os.environ, "PYTHONPATH": str(APPS.parents[2]), "MARIMO_SERVER_SKIP_UPDATE_CHECK": "1"}

    def listens():
        assert server.poll() is None, (folder / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with open(folder / "log", "w") as log:
        command = [sys.executable, "-m", request.param, *arguments, f"--port={port}"]
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        wait_until(listens, request.param)
        yield f"http://127.0.0.1:{port}/"
        assert "Traceback" not in (folder / "log").read_text()
    finally:
        server.kill()
        server.wait()


def visit(browser, address):
    tab = Tab(browser, width=1400, height=900)
    answer_cdn(tab)
    tab.page.goto(address)
    for part in (".es-parallel-axis", ".es-compass-factor", ".es-evolution-track"):
        tab.page.locator(part).first.wait_for()
    return tab


@pytest.fixture(scope="module")
def visitor(browser, address):
    tab = visit(browser, address)
    yield tab
    tab.page.close()


@pytest.fixture
def tab(visitor):
    yield visitor
    errors, visitor.errors = visitor.errors, []
    assert not errors
    expect(visitor.page.locator(".es-error:visible")).to_have_count(0)


def brushing_reaches_python(tab):
    expect(tab.page.get_by_text("Python has 0 rows")).to_be_visible()
    brush(tab, "f1", 0.2, 0.7)
    expect(tab.page.get_by_text(re.compile(r"Python has [1-9]\d* rows"))).to_be_visible()


def test_no_view_is_cut_off(tab):
    for name in ("dashboard", "compass", "evolution"):
        root = tab.page.locator(f".es-{name}")
        root.evaluate("root => root.scrollIntoView({block: 'end', behavior: 'instant'})")
        box = root.bounding_box()
        assert box["width"] > 1000 and box["height"] > 420
        hit = "(root, [x, y]) => root.contains(root.getRootNode().elementFromPoint(x, y))"
        assert root.evaluate(hit, [box["x"] + 20, box["y"] + box["height"] - 4])


def test_a_selection_runs_the_code_that_depends_on_it(tab):
    brushing_reaches_python(tab)
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_text("Python has 0 rows")).to_be_visible()


def test_a_view_is_made_in_the_background_when_its_tab_opens(tab):
    tab.page.get_by_role("tab", name="moGram").click()
    expect(tab.page.locator(".es-mogram .es-headline")).to_contain_text(re.compile(r"\d"))


def test_a_slice_of_the_compass_shows_its_runs(tab):
    tab.page.locator(".es-compass-factor").first.scroll_into_view_if_needed()
    box = tab.page.locator(".es-compass-stage").bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2 + 40, box["y"] + box["height"] * 0.3)
    expect(tab.page.locator(".es-compass-spread .es-chart-bars")).to_be_visible()
    expect(tab.page.locator(".es-compass-spread")).to_contain_text("hypervolume")


def test_the_timeline_has_its_charts_and_moves(tab):
    expect(tab.page.locator(".es-evolution-chart .es-chart-line")).to_have_count(3)
    track = tab.page.locator(".es-evolution-track")
    before = track.get_attribute("aria-valuenow")
    track.click(position={"x": track.bounding_box()["width"] * 0.7, "y": 20})
    expect(track).not_to_have_attribute("aria-valuenow", before)
    expect(track).to_have_attribute("aria-busy", "false")


def test_a_view_made_again_from_the_same_table_works(tab):
    brushing_reaches_python(tab)
    tab.page.get_by_role("button", name="Make it again").click()
    expect(tab.page.locator(".es-parallel-brush")).to_have_count(0)
    brushing_reaches_python(tab)


def test_a_second_visitor_has_views_of_their_own(browser, address, visitor):
    second = visit(browser, address)
    brushing_reaches_python(second)
    second.page.close()
    assert not second.errors
