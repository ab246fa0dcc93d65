"""The water map under a real mouse, on saved pages."""

from playwright.sync_api import expect

import evoscope as es
from tests.browser.networks import on_stage
from tests.fronts import hanoi_designs


def press(tab, name):
    tab.page.get_by_role("button", name=name).click()


def test_a_saved_map_steps_through_designs_and_identifies_parts(tab, tmp_path):
    view = es.WaterMap(*hanoi_designs(), selected=[0, 1])
    page, scene = tab.open_saved(view, tmp_path / "map.html").page, view._scene
    expect(page.locator(".es-headline")).to_have_text(view._headline)
    page.mouse.move(*on_stage(tab, scene.middles[14], "water-map"))
    expect(page.locator(".es-tooltip")).to_contain_text("Pipe 15Diameter304.8 → 508 mm")
    press(tab, "Clear the selection")
    expect(page.locator(".es-legend")).to_contain_text("Lacks pressure")
    press(tab, "The next design")
    expect(page.locator(".es-headline")).to_have_text("Row 0: the lowest pressure is 30.0 m, at junction 13")
    page.mouse.move(*on_stage(tab, scene.places[scene.nodes.index("13")], "water-map"))
    expect(page.locator(".es-tooltip")).to_contain_text("Junction 13Pressure30.006 m")


def test_a_saved_page_shows_the_rows_and_headline_that_python_does(tab, tmp_path):
    results = es.datasets.load("hanoi_many")
    results = es.Results(results.frame.assign(**{"pipe 5": results.frame["pipe 5"].drop(9)}), results.objectives)
    view = es.WaterMap(es.water.hanoi("many"), results)
    object.__setattr__(view._scene, "period", "at peak demand (7:00)")
    lines = es.ParallelCoordinates(results)
    es.link(view, lines)

    def agree():
        page = tab.open_saved(view, tmp_path / "map.html").page
        expect(page.locator(".es-headline")).to_have_text(view.figure().axes[0].get_title("left").replace("\n", " "))

    for view.selected in ([], [7, 8], [3, 9], [50, 90, 20]):
        agree()
    lines.brushes = {"cost": [(7e6, 8e6)]}
    agree()
    preference = es.Preference(results, embedding="pca")
    es.link(view, preference)
    preference.prefer(100)
    agree()


def test_in_a_dashboard_the_map_fills_its_panel(tab, tmp_path):
    tab.page.set_viewport_size({"width": 1440, "height": 800})
    board = es.explore(es.datasets.load("hanoi_many"), network=es.water.hanoi("many"))
    page = tab.open_saved(board, tmp_path / "board.html").page
    page.get_by_role("tab", name="Map").click()
    expect(page.locator(".es-water-map-pressure").first).to_be_visible()
    root = page.locator(".es-water-map")
    assert root.evaluate(
        "it => it.scrollHeight <= it.clientHeight && it.offsetHeight === it.parentElement.clientHeight"
    )
    assert page.locator(".es-water-map-stage").bounding_box()["height"] > 0.65 * root.bounding_box()["height"]
