from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import TABLES, brush
from tests.browser.screen import open_tab
from tests.tables import wide


def headline(tab):
    return tab.page.locator(".es-drivers .es-headline")


def test_a_selection_is_explained_and_its_rule_becomes_brushes(lab):
    lab.show(f"{TABLES}board = es.explore(designs(400)); board")
    open_tab(lab, "Drivers")
    brush(lab, "x1", 0.7, 1.02)
    expect(headline(lab)).to_contain_text("selection")
    expect(lab.page.locator(".es-drivers-name").first).to_have_text("x1")
    rule = lab.page.locator(".es-drivers-rule").first
    expect(rule).to_contain_text("x1 ≥")
    brushed = lab.value("board.selected")
    rule.click()
    expect(rule).to_have_attribute("aria-pressed", "true")
    assert lab.value("list(board.parallel.brushes)") == ["x1"]
    assert len(set(brushed) ^ set(lab.value("board.selected"))) < 0.1 * len(brushed)
    rule.click()
    lab.until(f"board.selected == {brushed}")


def test_the_mouse_chooses_the_outcome_and_the_variable(lab):
    lab.show(f"{TABLES}view = es.Drivers(designs(400), outcome='f1'); view")
    lab.page.get_by_label("What to explain").select_option("f2")
    lab.until("view.outcome == 'f2'")
    expect(headline(lab)).to_contain_text("f2")
    expect(lab.page.locator(".es-drivers-name").first).to_have_text("x0")
    expect(lab.page.locator(".es-drivers-chance", has_text="noise")).to_have_count(1)
    lab.page.locator(".es-drivers-share", has_text="x2").click()
    lab.until("view.variable == 'x2'")


def test_a_rule_sets_brushes_on_a_saved_page(tab, tmp_path):
    board = es.explore(wide(variables=5, rows=400))
    tab.open_saved(board, tmp_path / "board.html")
    open_tab(tab, "Drivers")
    tab.page.locator(".es-drivers-rule").first.click()
    board.drivers.apply_rule(0)
    expect(tab.page.locator(".es-dashboard-count")).to_have_text(f"{len(board.selected)} selected")
    expect(tab.page.locator(".es-parallel-brush")).to_have_count(len(board.parallel.brushes))
