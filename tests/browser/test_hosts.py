"""What a notebook does to widgets: shows them twice, by the score, again, and after a reload."""

from playwright.sync_api import expect

from tests.browser.gestures import TABLES, brush

NO_TIME_TO_LOAD = """() => {
  window.usualTimeout = AbortSignal.timeout;
  AbortSignal.timeout = () => {
    const deadline = new AbortController();
    queueMicrotask(() => deadline.abort());
    return deadline.signal;
  };
}"""


def test_two_views_of_one_widget_move_together(lab):
    lab.show(f"{TABLES}view = es.ParallelCoordinates(designs(), height=150); display(view, view)")
    expect(lab.page.locator(".es-parallel")).to_have_count(2)
    brush(lab, "x0", 0.2, 0.6)
    expect(lab.page.locator(".es-parallel-brush")).to_have_count(2)
    lab.run("view.close()")
    expect(lab.page.locator(".es-view")).to_have_count(0)


def test_twenty_widgets_draw_and_a_rerun_replaces_them(lab):
    code = f"{TABLES}few = designs(30)\nfor _ in range(10): display(es.ParallelCoordinates(few), es.Table(few))"
    for _ in range(2):
        lab.show(code)
        expect(lab.page.locator(".es-parallel-axis[data-axis=f1]")).to_have_count(10)
        expect(lab.page.locator(".es-table tbody tr")).to_have_count(100)


def test_views_that_load_too_slowly_for_anywidget_still_hear_python(lab):
    # The first cell opens the page.
    lab.show(f"{TABLES}es.Table(designs())").page.evaluate(NO_TIME_TO_LOAD)
    try:
        lab.show(f"{TABLES}board = es.explore(designs(objectives=2)); board.shortlist = [4]; board")
    finally:
        lab.page.evaluate("() => { AbortSignal.timeout = window.usualTimeout; }")
    entries = lab.page.locator(".es-dashboard-name")
    expect(entries).to_have_text(["Row 4"])
    lab.run("board.shortlist = [4, 7]; board.parallel.brushes = {'x0': (0.2, 0.6)}")
    expect(entries).to_have_text(["Row 4", "Row 7"])
    expect(lab.page.locator(".es-parallel-brush")).to_have_count(1)


def test_a_reload_keeps_the_choices_and_the_link_to_python(lab):
    lab.show(f"{TABLES}board = es.explore(designs(objectives=2)); board")
    brush(lab, "x0", 0.2, 0.6)
    lab.until("board.selected")
    lab.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    lab.page.reload()
    lab.wait_for_kernel()
    expect(lab.page.locator(".es-parallel-brush")).to_have_count(1)
    lab.page.get_by_role("button", name="Clear the selection").first.click()
    lab.until("not board.selected")
