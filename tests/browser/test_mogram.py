"""The moGram and the water map under a real mouse, in JupyterLab and on saved pages."""

import numpy as np
import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.networks import FRONTS, node, on_stage
from tests.fronts import curved_front, front_of, paper_mogram


def press(tab, name):
    tab.page.get_by_role("button", name=name).click()


def test_dragging_moves_a_node_and_python_moves_it_too(lab):
    lab.show(f"{FRONTS}view = paper_mogram(); view")
    x, y = node(lab, 3)
    lab.drag((x, y), (x - 40, y + 25))
    lab.until("list(view.positions) == [3]")
    assert node(lab, 3) == pytest.approx((x - 40, y + 25), abs=1)
    assert lab.value("view.selected") == []
    lab.run("view.positions = {6: (0, 0)}; view.label = 'kind'")
    expect(lab.page.locator(".es-mogram-label", has_text="d")).to_be_visible()
    lab.page.mouse.click(*node(lab, 6))
    lab.until("view.selected == [6]")


def test_excluding_prunes_again_and_can_be_undone(lab):
    lab.show(f"{FRONTS}view = paper_mogram(); view")
    lab.page.mouse.click(*node(lab, 1))
    press(lab, "Exclude the selected solutions")
    lab.until("view.excluded == [1] and 1 not in view.graph")
    expect(lab.page.locator(".es-mogram-label")).to_have_count(6)
    expect(lab.page.locator(".es-legend")).to_contain_text("1 row excluded")
    press(lab, "Undo the last exclusion")
    lab.until("view.excluded == []")
    expect(lab.page.locator(".es-mogram-label")).to_have_count(7)
    lab.run("view.selected = range(7)")
    press(lab, "Exclude the selected solutions")
    expect(lab.page.locator(".es-error")).to_contain_text("Leave at least one")


def test_a_route_is_asked_for_by_two_clicks_and_listed(lab):
    lab.show(f"{FRONTS}view = paper_mogram(); view")
    press(lab, "Plan a route")
    for row, prompt in ((0, "start from"), (5, "end at")):
        expect(lab.page.locator(".es-mogram-prompt")).to_contain_text(prompt)
        lab.page.mouse.click(*node(lab, row))
    lab.until("view.route_ends == (0, 5)")
    steps = lab.page.locator(".es-mogram-step")
    expect(steps).to_contain_text(["Row 0 → 1", "0.60, hardest", "Row 4 → 5"])
    steps.nth(1).click()
    lab.until("view.selected == [1, 4]")
    expect(steps.nth(1)).to_contain_text("+30 worse")
    press(lab, "Close")
    lab.until("view.route_ends is None")


def test_a_clicked_link_shows_its_changes_on_the_panel_and_the_map(lab):
    lab.show(
        f"{FRONTS}import ipywidgets\nproblem, results = hanoi_designs()\n"
        "view, plan = es.MoGram(results, height=260), es.WaterMap(problem, results)\n"
        "es.link(view, plan); ipywidgets.VBox([view, plan])"
    )
    expect(lab.page.locator(".es-water-map .es-headline")).to_contain_text("pressure")
    lab.page.mouse.click(*np.mean([node(lab, 0), node(lab, 1)], axis=0))
    expect(lab.page.locator(".es-mogram-panel")).to_contain_text("3 of 34 variables change")
    expect(lab.page.locator(".es-water-map .es-headline")).to_have_text("Row 0 → row 1: 1 pipe wider, 2 narrower")
    expect(lab.page.locator(".es-water-map-diameter")).to_have_count(3)


def test_a_saved_mogram_explains_links_and_takes_every_choice_that_needs_no_python(tab, tmp_path):
    view = paper_mogram()
    page, places = tab.open_saved(view, tmp_path / "mogram.html").page, view._places
    page.mouse.click(*on_stage(tab, places[[4, 5]].mean(axis=0)))
    expect(page.locator(".es-mogram-panel")).to_contain_text("Row 4 → row 5")
    expect(page.locator(".es-mogram-changes")).to_have_text("x4 → 5")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Plan a route")).to_be_hidden()

    seen = {tab.screenshot(selector=".es-stage")}
    x, y = on_stage(tab, places[3])
    for choose in (
        lambda: tab.drag((x, y), (x - 50, y + 10)),
        lambda: page.get_by_label("Size the nodes").select_option("betweenness"),
        lambda: (press(tab, "Colours and link widths"), page.get_by_label("Colour the nodes").click()),
        lambda: (press(tab, "Colours and link widths"), press(tab, "Use the whole range")),
    ):
        choose()
        page.mouse.click(2, 2)
        picture = tab.screenshot(selector=".es-stage")
        assert picture not in seen
        seen.add(picture)
    expect(page.locator(".es-legend")).to_contain_text("Similarity 0.00 to 1.00")
    press(tab, "Outline the communities")
    expect(page.locator(".es-mogram-panel")).to_contain_text("No clear groups")


def test_clear_groups_are_outlined_and_copies_are_listed_once(tab, tmp_path):
    x = np.repeat([0.0, 10, 10.5], [12, 12, 5]) + np.r_[np.linspace(0, 1, 24) ** 2, np.zeros(5)]
    view = es.MoGram(front_of({"x": x}))
    page = tab.open_saved(view, tmp_path / "groups.html").page
    listed = page.locator(".es-mogram-item").all_inner_texts()
    assert listed[0].split() == ["Row", str(view.most_flexible[0]), str(view.near_designs.max()), "nearby"]
    assert sum(int(text.split()[1]) >= 24 for text in listed) <= 1
    plain = tab.screenshot(selector=".es-stage")
    press(tab, "Outline the communities")
    expect(page.locator(".es-mogram-panel")).to_contain_text("2 groups, with clear gaps")
    assert tab.screenshot(selector=".es-stage") != plain


def test_a_growing_table_keeps_the_zoom_and_marks_its_new_nodes(lab):
    lab.show(
        f"{FRONTS}all_rows = curved_front(40)\n"
        "view = es.MoGram(es.Results(all_rows.frame[:34], all_rows.objectives)); view"
    )
    stage = lab.page.locator(".es-mogram-stage")
    stage.press("+")
    lab.settle()
    placement = stage.get_attribute("data-placement")
    lab.run("from evoscope.views.base.linked_view import selection_of; selection_of(view).replace_table(all_rows)")
    expect(lab.page.locator(".es-legend").last).to_contain_text("New")
    expect(stage).to_have_count(1)
    expect(stage).to_have_attribute("data-placement", placement)


def test_labels_appear_with_zoom_and_never_overlap(tab, tmp_path):
    page = tab.open_saved(es.MoGram(curved_front(600)), tmp_path / "large.html").page
    labels = page.locator(".es-mogram-stage text")
    assert labels.count() == 0
    page.locator(".es-mogram-stage").focus()
    for _ in range(4):
        page.keyboard.press("+")
    tab.settle()
    boxes = np.array(labels.evaluate_all("all => all.map(t => t.getBBox()).map(b => [b.x, b.y + 2, b.width, 8])"))
    starts, ends = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    overlaps = ((starts[:, None] < ends) & (ends[:, None] > starts)).all(axis=2)
    assert len(boxes) > 20 and overlaps.sum() == len(boxes)


def test_keys_reach_the_nodes_and_users_text_stays_text(tab, tmp_path):
    view = es.MoGram(front_of({"name": ["<b>a</b>", "</script>"]}), label="name")
    page = tab.open_saved(view, tmp_path / "text.html").page
    page.locator(".es-mogram-stage").focus()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".es-tooltip")).to_contain_text("<b>a</b>")
    for key in ("Enter", "ArrowRight", "Shift+Enter"):
        page.keyboard.press(key)
    expect(page.locator(".es-mogram-changes")).to_contain_text("<b>a</b> → </script>")
