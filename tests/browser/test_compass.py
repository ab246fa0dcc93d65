import json
import math

import pandas as pd
from playwright.sync_api import expect

import evoscope as es

RUNS = """
table = pd.MultiIndex.from_product([[1, 2], ["x", "y"], [False, True], range(5)], names=["a", "b", "c", "seed"])
table = table.to_frame(index=False)
table["gain"] = 4 * table.a + 2 * (table.b == "x") + table.c + table.seed / 100
table["cost"] = table.a + table.seed % 2
view = es.Compass(table, goal={"gain": "max", "cost": "min"})
"""
BEST = list(range(25, 30))


def layout(tab):
    tab.settle()
    return json.loads(tab.page.locator(".es-compass-stage").get_attribute("data-layout"))


def spot(tab, rank, ring):
    """The middle of a cell, counting both from 0."""
    dial, box = layout(tab), tab.page.locator(".es-compass-stage").bounding_box()
    angle, radius = 2 * math.pi * (rank + 0.5) / dial["count"], dial["hole"] + (ring + 0.6) * dial["pitch"]
    return box["x"] + dial["x"] - radius * math.sin(angle), box["y"] + dial["y"] - radius * math.cos(angle)


def paint(tab, rank, ring):
    return tab.page.evaluate(
        """([x, y]) => {
            const canvas = document.querySelector(".es-compass-stage canvas"), box = canvas.getBoundingClientRect();
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, Math.round(box.x - x), Math.round(box.y - y));
            return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
        }""",
        spot(tab, rank - 0.3, ring + 0.25),
    )


def rings(tab):
    return tab.page.locator(".es-compass-factor .es-compass-name")


def saved(tab, tmp_path):
    names = {"pd": pd, "es": es}
    exec(RUNS, names)
    return tab.open_saved(names["view"], tmp_path / "compass.html").page


def test_hover_and_selection(lab):
    page = lab.show(RUNS + "view").page
    page.mouse.move(*spot(lab, 1, 1))
    expect(page.get_by_role("tooltip")).to_contain_text("2nd of 8gain (mean)10.02")
    expect(page.get_by_role("tooltip")).to_contain_text("a2bxcoff")
    page.mouse.click(*spot(lab, 0, 3))
    lab.until(f"view.selected == {BEST}")
    expect(page.locator(".es-compass-spread .bqplot rect.bar")).to_have_count(5)
    page.keyboard.down("Shift")
    page.mouse.click(*spot(lab, 7, 0))
    page.keyboard.up("Shift")
    lab.until(f"view.selected == {[*BEST, *range(10, 15)]}")
    expect(page.locator(".es-compass-spread .bqplot")).to_contain_text("7.52")  # midway between 4 and 11.04
    page.keyboard.press("Escape")
    lab.until("view.selected == []")
    lab.run("view.selected = [0, 1]")
    expect(page.locator(".es-compass-details")).to_contain_text("6th of 8")


def test_a_level_lights_its_slices(lab):
    page = lab.show(RUNS + "view").page
    best, worst = paint(lab, 0, 0), paint(lab, 7, 0)
    page.get_by_label("a: 1").click()
    lab.until("view.highlight == {'a': [1]} and view.selected == list(range(20))")
    assert paint(lab, 7, 0) == worst and sum(paint(lab, 0, 0)) > sum(best) + 150
    page.get_by_label("c: on").click(modifiers=["Shift"])
    lab.until("view.highlight == {'a': [1], 'c': [True]} and len(view.selected) == 10")
    lab.run("view.highlight = {'b': 'y'}")
    expect(page.locator(".es-compass-key [aria-pressed=true]")).to_have_text(["y"])
    page.get_by_label("Clear the selection").click()
    lab.until("view.highlight == {} and view.selected == []")


def test_rings_are_dragged_dropped_and_brought_back(lab):
    page = lab.show(RUNS + "view").page
    red = paint(lab, 0, 0)
    lab.drag(spot(lab, 2, 0), spot(lab, 2, 2))
    lab.until("view.factors == ['b', 'c', 'a'] and view.selected == []")
    assert paint(lab, 0, 2) == red
    lab.drag(spot(lab, 0.5, 0), spot(lab, 0.5, 5.5))
    lab.until("view.factors == ['c', 'a'] and len(view.ranking) == 4")
    page.get_by_label("Bring back b").click()
    expect(rings(lab)).to_have_text(["c", "a", "b"])
    page.get_by_label("Outcome", exact=True).select_option("cost")
    expect(page.get_by_label("Which way is better")).to_have_value("min")
    page.get_by_label("How repeats are combined").select_option("median")
    lab.until("view.aggregate == 'median' and view.ranking.cost[0] == 1")
    page.get_by_label("Which way is better").select_option("max")
    expect(page.locator(".es-headline")).to_contain_text("in cost, and is best at 2")


def test_a_running_sweep_fills_in(lab):
    page = lab.show(
        "import threading, concurrent.futures\n"
        "gate, pool = threading.Semaphore(0), concurrent.futures.ThreadPoolExecutor(1)\n"
        "run = lambda a, seed: gate.acquire(timeout=300) and {'y': a + seed / 10}\n"
        "job = es.sweep(run, {'a': [1, 2, 3, 4]}, 2, executor=pool, background=True, progress=False)\n"
        "view = es.Compass(job); view"
    ).page
    expect(page.locator(".es-busy")).to_contain_text("0 of 8")
    page.mouse.move(*spot(lab, 0, 1))
    expect(page.get_by_role("tooltip")).to_contain_text("Not run")
    lab.run("gate.release(2)")
    expect(page.locator(".es-busy")).to_contain_text("2 of 8")
    assert max(paint(lab, 0, 1)) < 60 and min(paint(lab, 1, 1)) > 200
    page.mouse.click(*spot(lab, 0, 1))
    lab.until("view.selected == [1]")
    lab.run("gate.release(6)")
    expect(page.locator(".es-compass-details")).to_contain_text("3rd of 4y (mean)2.05")
    expect(page.locator(".es-busy")).to_be_hidden()
    lab.run("pool.shutdown()")


def test_a_saved_page_needs_no_kernel(tab, tmp_path):
    page = saved(tab, tmp_path)
    page.mouse.click(*spot(tab, 0, 0))
    expect(page.get_by_role("tooltip")).to_contain_text("1st of 8")
    expect(page.get_by_label("Runs by gain, lowest first: 1, 1, 1, 1, 1")).to_be_visible()
    page.get_by_label("b: x").click()
    expect(page.locator(".es-compass-details")).to_contain_text("4 combinations, 20 runs")
    tab.drag(spot(tab, 2, 2), spot(tab, 2, 0))
    expect(rings(tab)).to_have_text(["c", "a", "b"])
    page.get_by_label("Drop b").click()
    expect(page.locator(".es-compass-details")).to_contain_text("1st of 4gain (mean)10.02")
    page.get_by_label("Outcome", exact=True).select_option("cost")
    expect(page.locator(".es-headline")).to_have_text("a explains 100% of the differences in cost, and is best at 1")


def test_the_keyboard_reaches_slices_and_rings(tab, tmp_path):
    page = saved(tab, tmp_path)
    page.locator(".es-compass-stage").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".es-compass-details")).to_contain_text("3rd of 8")
    page.keyboard.press("Tab")
    for order in (["b", "a", "c"], ["b", "c", "a"]):
        page.keyboard.press("Enter")
        expect(rings(tab)).to_have_text(order)


def test_20000_combinations_zoom_to_the_best(tab, tmp_path):
    table = pd.MultiIndex.from_product([range(200), range(100)], names=["<b>a</b>", "b"]).to_frame(index=False)
    page = tab.open_saved(es.Compass(table.assign(y=range(20_000))), tmp_path / "big.html").page
    assert layout(tab)["count"] == 20_000
    page.get_by_label("Zoom to the best").select_option("30")
    page.mouse.move(*spot(tab, 29, 1))
    expect(page.get_by_role("tooltip")).to_have_text("30th of 20,000y19,970<b>a</b>199b70")
