import csv
import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import TABLES, axis, brush, on_axis, stage_picture
from tests.tables import awkward, designs, wide


def test_brushes_reach_python_and_can_be_added_moved_and_removed(lab):
    lab.show(f"{TABLES}results = designs(); view = es.ParallelCoordinates(results); view")
    brush(lab, "x0", 0.1, 0.3)
    lab.until("view.selected")
    ((low, high),) = lab.value("view.brushes['x0']")
    assert (low, high) == pytest.approx((0.1, 0.3), abs=0.02)
    assert lab.value(f"view.selected == results.frame.query('{low} <= x0 <= {high}').index.tolist()")
    expect(lab.page.locator(".es-headline")).to_contain_text(f"{lab.value('len(view.selected)')} of 120 rows")
    lab.page.keyboard.down("Shift")
    brush(lab, "x0", 0.8, 0.9)
    lab.page.keyboard.up("Shift")
    lab.until("len(view.brushes['x0']) == 2")
    brush(lab, "x0", 0.2, 0.5)
    lab.until("any(0.35 < low < 0.45 for low, _ in view.brushes['x0'])")
    lab.page.mouse.click(*on_axis(lab, "material", 1 / 6))
    lab.until("view.brushes.get('material') == ['PVC']")
    lab.page.keyboard.press("Escape")
    lab.until("view.brushes == {} and view.selected == []")


def test_axes_are_moved_flipped_and_hidden(lab):
    lab.show(f"{TABLES}view = es.ParallelCoordinates(designs()); view")
    start, end = (axis(lab, name).locator(".es-parallel-name").bounding_box() for name in ("x2", "f1"))
    lab.drag((start["x"] + 5, start["y"] + 5), (end["x"] - 15, end["y"] + 5))
    lab.until("view.order[:2] == ['x2', 'f1']")
    for name, item, check in [
        ("x0", "Flip", "flipped"),
        ("x1", "Log scale", "log_scaled"),
        ("noise", "Hide", "hidden"),
    ]:
        axis(lab, name).locator(".es-parallel-name").press("Enter")
        lab.page.get_by_role("button", name=item, exact=True).click()
        lab.until(f"view.{check} == ['{name}']")
    expect(axis(lab, "noise")).to_have_count(0)


def test_traits_change_the_picture_and_lines_can_be_pinned_and_kept(lab):
    lab.show(f"{TABLES}view = es.ParallelCoordinates(designs(8)); view")
    before = stage_picture(lab)
    lab.run("view.color = 'material'")
    expect(lab.page.locator(".es-legend")).to_contain_text("steel")
    assert stage_picture(lab) != before
    row = lab.value("int(view.results.frame.x0.idxmax())")
    x, y = on_axis(lab, "x0", 1)
    x2, y2 = on_axis(lab, "x1", lab.value(f"float(((c := view.results.frame.x1)[{row}] - c.min()) / np.ptp(c))"))
    lab.page.mouse.move(x + (x2 - x) / 8, y + (y2 - y) / 8)
    expect(lab.page.locator(".es-tooltip")).to_contain_text(f"Row {row}")
    lab.page.mouse.click(x + (x2 - x) / 8, y + (y2 - y) / 8)
    lab.until(f"view.selected == [{row}]")
    lab.page.get_by_role("button", name="Exclude the selected rows").click()
    lab.until(f"view.excluded == [{row}]")
    expect(lab.page.locator(".es-headline")).to_contain_text("1 excluded")


@pytest.mark.parametrize(
    ("name", "start", "end", "rows"),
    [("x", -0.04, -0.15, [2]), ("x", 0.9, 1.2, [1, 3]), ("rate", 0.05, -0.15, [0, 1]), ("seed", 0.4, 0.6, [1])],
)
def test_the_browser_and_python_brush_awkward_columns_alike(lab, name, start, end, rows):
    lab.show(f"{TABLES}view = es.ParallelCoordinates(awkward()); view")
    lab.page.mouse.move(*on_axis(lab, name, start))
    lab.page.mouse.down()
    lab.page.mouse.move(*on_axis(lab, name, end), steps=3)
    expect(lab.page.locator(".es-headline")).to_contain_text(f"{len(rows)} of 5 rows selected")
    lab.page.mouse.up()
    lab.until(f"view.selected == {rows}")


def test_a_typed_brush_is_inclusive_on_a_saved_page(tab, tmp_path):
    results = es.Results(pd.DataFrame({"f": [3, 2, 1], "x": [1, 2, 3]}), ["f"])
    tab.open_saved(es.ParallelCoordinates(results), tmp_path / "lines.html")
    axis(tab, "x").locator(".es-parallel-name").click()
    for end in ("From", "To"):
        tab.page.get_by_label(end, exact=True).fill("2")
        tab.page.keyboard.press("Enter")
    expect(tab.page.locator(".es-headline")).to_have_text("1 of 3 rows selected")
    expect(tab.page.get_by_role("button", name="Keep only the selected rows")).to_be_hidden()


def test_a_line_beneath_the_stroked_ones_is_still_drawn(tab, tmp_path):
    frame = designs(20_000).frame[["f1", "x0", "x1"]].copy()
    frame.loc[frame.f1.idxmax(), ["x0", "x1"]] = 2
    tab.open_saved(es.ParallelCoordinates(es.Results(frame, ["f1"])), tmp_path / "many.html")
    (left, top), (right, lower) = on_axis(tab, "x0", 1), on_axis(tab, "x1", 0.75)
    ink = """([x, y]) => {
        const canvas = document.querySelectorAll("canvas")[1], box = canvas.getBoundingClientRect();
        return canvas.getContext("2d").getImageData(x - box.left, y - box.top - 1, 1, 3).data.some(Boolean);
    }"""
    assert [tab.page.evaluate(ink, [(left + right) / 2, y]) for y in (top, lower)] == [True, False]


def test_the_table_sorts_and_downloads_text_as_text(tab, tmp_path):
    results = awkward()
    tab.open_saved(es.Table(results, selected=[0, 1, 2, 4]), tmp_path / "table.html")
    for _ in range(2):
        tab.page.get_by_role("button", name="x", exact=True).click()
    expect(tab.page.locator("tbody tr td:first-child")).to_have_text(["1", "4", "0", "2"])
    expect(tab.page.locator("thead")).to_contain_text("<b>a</b>")
    assert tab.page.locator("table img, table b").count() == 0
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="CSV").click()
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig"))))
    assert [row["<b>a</b> $x_1$ in $"] for row in rows[:3]] == ["'=1+1", 'a,"b"', "</script>"]
    assert (rows[0]["seed"], rows[0]["cost"], rows[3]["cost"]) == (str(2**53 + 1), "1000000001", "")


def test_folded_axes_are_one_click_away_and_a_brushed_one_stays(tab, tmp_path):
    tab.open_saved(es.ParallelCoordinates(wide(20), max_variables=3), tmp_path / "folded.html")
    axes = tab.page.locator(".es-parallel-axis")
    expect(axes).to_have_count(5)
    tab.page.get_by_role("button", name="Show all 22 axes").click()
    expect(axes).to_have_count(22)
    tab.drag(on_axis(tab, "x15", 0.1), on_axis(tab, "x15", 0.5))
    tab.page.get_by_role("button", name="Show fewer axes").click()
    expect(axes).to_have_count(11)
    expect(axis(tab, "x15")).to_have_count(1)
    tab.page.get_by_role("button", name="Choose the axes").click()
    tab.page.get_by_label("x19", exact=True).check()
    expect(axis(tab, "x19")).to_have_count(1)


def test_a_very_wide_picture_draws_the_axes_that_are_scrolled_to(tab, tmp_path):
    tab.open_saved(es.ParallelCoordinates(wide(400, rows=20)), tmp_path / "wide.html")
    expect(axis(tab, "x399")).to_have_count(0)
    tab.page.locator(".es-parallel-scroll").evaluate("(part) => part.scrollTo(1e6, 0)")
    tab.drag(on_axis(tab, "x399", -0.02), on_axis(tab, "x399", 1.02))
    expect(tab.page.locator(".es-headline")).to_have_text("20 of 20 rows selected")
