"""The dashboard's screen, shortlist and comparison, on saved pages."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

import evoscope as es
from evoscope.views.dashboard.comparison import balance, compare
from tests.browser.gestures import brush
from tests.browser.screen import assert_one_screen, download, open_tab, press
from tests.tables import awkward, designs


@pytest.fixture
def laptop(tab):
    tab.page.set_viewport_size({"width": 1440, "height": 800})
    return tab


def listed(tab):
    return tab.page.locator(".es-dashboard-entries > [data-row]")


def test_a_page_is_one_screen_whose_panels_enlarge_and_stack(laptop, tmp_path):
    page = laptop.open_saved(es.explore(designs()), tmp_path / "board.html").page
    assert_one_screen(laptop, "preference", "scatter", "parallel")
    for title, name in [("moGram", "mogram"), ("Drivers", "drivers"), ("Table", "table")]:
        open_tab(laptop, title)
        assert_one_screen(laptop, name)
    page.get_by_role("tab", name="Table").press("ArrowLeft")
    press(laptop, "Enlarge Parallel coordinates")
    expect(page.locator(".es-preference")).to_be_hidden()
    assert page.locator(".es-parallel").bounding_box()["height"] > 650
    press(laptop, "Show all the panels")
    expect(page.get_by_role("button", name="Clear the selection")).to_have_count(1)

    page.set_viewport_size({"width": 600, "height": 800})
    laptop.settle()
    boxes = [part.bounding_box() for part in page.locator(".es-dashboard-panel, .es-dashboard-rail").all()]
    assert all(box["width"] > 560 for box in boxes) and np.all(np.diff([box["y"] for box in boxes]) > 300)
    assert page.evaluate("document.documentElement.scrollWidth") == 600


def test_a_saved_page_keeps_a_shortlist_with_notes_and_a_decision(laptop, tmp_path):
    board = es.explore(designs())
    page = laptop.open_saved(board, tmp_path / "board.html").page
    best = board.preference.best(3).index.tolist()
    press(laptop, "Add the best row")
    brush(laptop, "x0", 0.05, 0.95)
    page.keyboard.press("s")
    expect(page.locator(".es-dashboard > .es-error")).to_contain_text("at most 50 rows")
    press(laptop, "Clear the selection")
    open_tab(laptop, "Table")
    page.locator(f".es-table tr[data-row='{best[1]}']").click()
    page.locator(f".es-table tr[data-row='{best[2]}']").click(modifiers=["Shift"])
    page.keyboard.press("s")
    expect(listed(laptop)).to_have_count(3)
    page.get_by_label(f"Note on row {best[1]}").press_sequentially("=saves <b>")
    press(laptop, f"Decide on row {best[2]}")
    press(laptop, f"Take row {best[2]} off")
    expect(page.locator(".es-dashboard-decide[aria-pressed=true]")).to_have_count(0)
    press(laptop, f"Decide on row {best[1]}")
    press(laptop, "Compare the shortlist")
    expect(page.locator(".es-compare .es-headline")).to_contain_text(f"against row {best[1]}")
    expect(page.locator(".es-compare [data-role=note] td")).to_have_text(["", "=saves <b>"])
    text = download(laptop, "Download", "Shortlist and notes as CSV").decode("utf-8-sig")
    rows = [(int(row["row"]), row["decision"], row["note"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [(best[0], "", ""), (best[1], "yes", "'=saves <b>")]


@pytest.mark.parametrize("results", [awkward(), designs(30)], ids=["awkward", "designs"])
def test_the_comparison_on_the_screen_is_the_one_in_the_report(laptop, tmp_path, results):
    board = es.explore(results)
    board.shortlist = rows = [1, 0, 2, 3, 4]
    page = laptop.open_saved(board, tmp_path / "board.html").page
    open_tab(laptop, "Compare")
    press(laptop, "Show the variables that do not differ too")
    lines = compare(results, rows)
    shown = page.locator(".es-compare tbody td").evaluate_all(
        """(cells) => cells.map(({ children, className }) =>
            [children[0].textContent, children[1]?.textContent ?? "", className === "es-compare-differs"])"""
    )
    marked = [(line.role not in ("min", "max"), cell) for line in lines for cell in line.cells]
    assert shown == [[cell.text, cell.remark, plain and cell.differs] for plain, cell in marked]
    phrases = page.locator(".es-compare thead small").all_text_contents()
    assert all(phrases[at].lower().endswith(balance(lines, at)) for at in range(1, len(rows)))


def test_a_saved_page_has_the_pictures_of_the_shortlist_and_the_best_rows(laptop, tmp_path):
    board = es.explore(designs(), picture=lambda row: np.eye(2))
    best, *_, other, worst = board.preference.best(120).index
    board.shortlist = [worst]
    page = laptop.open_saved(board, tmp_path / "board.html").page
    shown = page.locator(".es-dashboard-rail figure")
    expect(shown.get_by_alt_text(f"Picture of row {best}")).to_be_visible()
    listed(laptop).hover()
    expect(shown.get_by_alt_text(f"Picture of row {worst}")).to_be_visible()
    board.selected = [other]
    laptop.page.mouse.move(0, 0)
    laptop.open_saved(board, tmp_path / "board.html")
    expect(shown).to_contain_text("This page holds no picture of this row.")
