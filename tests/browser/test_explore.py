import json

import pandas as pd
import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import TABLES, brush, stage_picture
from tests.browser.harness import Session
from tests.browser.screen import assert_one_screen, download, open_tab, press
from tests.tables import designs

DASHBOARD = f"{TABLES}board = es.explore(designs()); pref = board.preference; pref.embedding = 'pca'; board"


def headline(tab, view):
    return tab.page.locator(f".es-{view} > .es-header .es-headline").first


@pytest.fixture
def notebook(browser, lab_server):
    session = Session(browser, lab_server, host="notebook")
    yield session
    errors = list(session.errors)
    session.close()
    assert not errors


@pytest.mark.parametrize("host", ["lab", "voila", "notebook"])
def test_from_a_click_to_the_chosen_rows(request, host):
    session = request.getfixturevalue(host).show(DASHBOARD)
    page, before = session.page, session.value("pref.weights")
    size = page.viewport_size
    page.set_viewport_size({"width": 1440, "height": 800})
    session.settle()
    page.locator(".es-dashboard").evaluate("(board) => board.scrollIntoView({block: 'nearest'})")
    assert_one_screen(session, "preference", "scatter", "parallel")
    page.locator(".es-preference-radar").first.click()
    session.until(f"pref.weights != {before}")
    expect(headline(session, "preference")).to_contain_text("Your pick would rank")
    open_tab(session, "Table")
    expect(page.locator(".es-table tbody tr").first).to_have_attribute(
        "data-row", session.value("str(pref.best(1).index[0])")
    )
    open_tab(session, "Parallel coordinates")
    brush(session, "x0", 0.2, 0.6)
    session.until("0 < len(board.selected) < 120")
    expect(page.locator(".es-dashboard-count")).to_have_text(f"{session.value('len(board.chosen)')} selected")
    open_tab(session, "Table")
    expect(headline(session, "table")).to_contain_text(f"{session.value('len(board.chosen)')} of 120 rows selected")
    open_tab(session, "Parallel coordinates")
    picture = stage_picture(session)
    session.run("board.parallel.brushes = {'material': ['iron']}")
    expect(headline(session, "parallel")).to_contain_text(f"{session.value('len(board.selected)')} of 120")
    expect(page.locator(".es-parallel-end")).to_have_count(0)
    assert stage_picture(session) != picture
    page.set_viewport_size(size)


def test_an_error_after_a_click_shows_in_the_view(lab):
    lab.show(f"{TABLES}pref = es.Preference(awkward()); table = es.Table(pref.results); es.link(pref, table); table")
    lab.page.locator("tr[data-row='2']").dblclick()
    expect(lab.page.locator(".es-error")).to_contain_text("Row 2 has a missing or infinite objective")


def test_files_are_downloaded_and_choices_restored(lab, tmp_path):
    lab.show(DASHBOARD).run("pref.prefer(9); board.decision = 4")
    lab.page.get_by_label("Note on row 4").press_sequentially("cheapest")
    lab.until("board.notes == {4: 'cheapest'}")
    (tmp_path / "choices.json").write_bytes(download(lab, "Export", "Save choices"))
    assert json.loads((tmp_path / "choices.json").read_text())["views"]["preference"]["pick"] == 9
    assert download(lab, "Export", "Parallel coordinates").startswith(b"\x89PNG")
    assert download(lab, "Export", "Whole table").count(b"\n") == 121
    lab.run("pref.prefer(1); board.shortlist, board.notes = [], {}")
    lab.page.locator(".es-dashboard input[type=file]").set_input_files(tmp_path / "choices.json")
    lab.until("pref.pick == 9 and board.decision == 4")
    expect(lab.page.get_by_label("Note on row 4")).to_have_value("cheapest")


def test_pictures_are_drawn_on_hover_and_in_the_comparison(lab):
    lab.show(
        f"{TABLES}drawn = []; board = es.explore(designs(), picture=lambda r: drawn.append(r.name) or np.eye(2)); board"
    )
    best, second = lab.value("board.preference.best(2).index.tolist()")
    expect(lab.page.get_by_alt_text(f"Picture of row {best}")).to_be_visible()
    assert lab.value("drawn") == [best]
    open_tab(lab, "Table")
    lab.page.locator(f".es-table tr[data-row='{second}']").hover()
    expect(lab.page.get_by_alt_text(f"Picture of row {second}")).to_be_visible()
    lab.run("board.shortlist = [0, 1, 2]")
    open_tab(lab, "Compare")
    expect(lab.page.locator(".es-compare img")).to_have_count(3)


def test_a_waiting_dashboard_fills_and_keeps_its_tabs_and_full_screen_as_the_table_grows(lab):
    lab.show(
        f"{TABLES}from evoscope.views.dashboard.widget import Dashboard\n"
        "def grow(rows): board._selection.replace_table(es.Results(designs().frame[:rows], ['f1', 'f2']))\n"
        "board = Dashboard(None); board"
    )
    expect(headline(lab, "dashboard")).to_have_text("Waiting for the first finished row")
    lab.run("grow(40); board.decision = 3")
    open_tab(lab, "Table")
    press(lab, "Enlarge Table")
    press(lab, "Full screen")
    lab.run("grow(90)")
    expect(headline(lab, "table")).to_contain_text("90 rows")
    expect(lab.page.locator(".es-dashboard")).to_have_count(1)
    expect(lab.page.locator(".es-preference")).to_be_hidden()
    expect(lab.page.get_by_role("button", name="Decide on row 3")).to_have_attribute("aria-pressed", "true")
    assert lab.page.locator(".es-dashboard").bounding_box()["height"] == lab.page.evaluate("innerHeight")
    press(lab, "Full screen")
    lab.page.wait_for_function("!document.fullscreenElement")


def test_a_saved_page_brushes_as_python_would(tab, tmp_path):
    board = es.explore(designs())
    tab.open_saved(board, tmp_path / "board.html")
    brush(tab, "material", 0.05, 0.3)
    open_tab(tab, "Table")
    count = (board.results.frame.material == "PVC").sum()
    expect(headline(tab, "table")).to_contain_text(f"{count} of 120 rows selected")
    press(tab, "Export")
    expect(tab.page.get_by_role("dialog").get_by_role("button")).to_have_text(["Whole table as CSV"])
    board.close()


def test_rows_go_by_their_names_and_a_pruned_one_is_not_called_failed(tab, tmp_path):
    table = pd.DataFrame({"name": ["Acme", "Borealis", "Cobalt"], "status": ["finished", "finished", "pruned"]})
    board = es.explore(table.assign(cost=[2.0, 1.0, 0.5], risk=[3.0, 1.0, 0.5]), ["cost", "risk"])
    board.shortlist = [2]
    page = tab.open_saved(board, tmp_path / "board.html").page
    expect(page.locator(".es-best-title").last).to_have_text("Best for you: row 1 (Borealis)")
    expect(page.locator(".es-dashboard-entries")).to_contain_text("Row 2 (Cobalt)")
    expect(page.locator(".es-dashboard-values")).to_contain_text("pruned")
    expect(page.locator(".es-parallel")).to_contain_text("Pruned")
