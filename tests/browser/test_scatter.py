import numpy as np
import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import TABLES, in_plot
from tests.tables import awkward, designs, trials


def headline(tab):
    return tab.page.locator(".es-headline").first


def lasso(tab, corners):
    tab.page.get_by_role("button", name="Select with a lasso").click()
    tab.page.mouse.move(*in_plot(tab, *corners[0]))
    tab.page.mouse.down()
    for corner in corners[1:]:
        tab.page.mouse.move(*in_plot(tab, *corner), steps=2)
    tab.page.mouse.up()


def test_the_mouse_and_the_traits_do_the_same(lab):
    lab.show(f"{TABLES}results = designs(); frame = results.frame; view = es.Scatter(results, 'x0', 'x1'); view")
    lab.drag(in_plot(lab, 0.1, 0.2), in_plot(lab, 0.4, 0.6))
    lab.until("view.selected")
    box = lab.value("view.brushes")
    assert [*box["x0"][0], *box["x1"][0]] == pytest.approx([0.1, 0.4, 0.2, 0.6], abs=0.03)
    expect(headline(lab)).to_have_text(f"{lab.value('len(view.selected)')} of 120 rows selected")
    lab.drag(in_plot(lab, 0.2, 0.4), in_plot(lab, 0.6, 0.4))
    lab.until("0.45 < view.brushes['x0'][0][0] < 0.55")
    lasso(lab, [(-0.01, -0.01), (1.01, -0.01), (-0.01, 1.01)])
    lab.until("view.lasso and not view.brushes")
    assert lab.value("bool((view.chosen.x0 + view.chosen.x1).max() < 1.03 and len(view.selected) > 45)")
    expect(headline(lab)).to_have_text(f"{lab.value('len(view.selected)')} of 120 rows selected")
    lab.page.keyboard.press("Escape")
    lab.until("view.lasso == {} and view.selected == []")
    lab.page.get_by_label("The column up").select_option(label="material")
    lab.until("view.y == 'material'")
    lab.run("view.matrix = True; view.brushes = {'f1': (0.2, 0.5)}")
    expect(lab.page.locator(".es-scatter-cell")).to_have_count(3)
    expect(lab.page.locator(".es-scatter-box")).to_have_count(2)


def test_trials_show_their_best_so_far_and_say_what_is_off_the_scale(tab, tmp_path):
    results = trials()
    tab.open_saved(es.Scatter(results), tmp_path / "trials.html")
    expect(headline(tab)).to_contain_text(f"at trial {results.frame.loss.idxmin()}")
    expect(tab.page.locator(".es-scatter-progress")).to_have_count(1)
    tab.drag(in_plot(tab, 0.2, 1.04), in_plot(tab, 0.4, 1.11))
    expect(headline(tab)).to_have_text("1 of 150 rows selected")
    lasso(tab, [(0.2, 0.999), (0.2, 1.11), (0.35, 1.11), (0.35, 0.999)])
    expect(tab.page.locator(".es-scatter-lasso")).to_have_count(1)
    expect(headline(tab)).to_have_text("1 of 150 rows selected")
    tab.page.get_by_role("button", name="1 off the scale, up to 1M").click()
    expect(tab.page.locator(".es-scatter-slot-label")).to_have_text(["missing"])


def test_categories_and_missing_values_can_be_boxed_and_the_keyboard_reaches_everything(tab, tmp_path):
    tab.open_saved(es.Scatter(awkward(), "x", "flag"), tmp_path / "awkward.html")
    tab.drag(in_plot(tab, -0.09, 0.55), in_plot(tab, 0.1, 0.95))
    expect(headline(tab)).to_have_text("2 of 5 rows selected")
    tab.page.keyboard.press("Escape")
    points = tab.page.get_by_role("group", name="Points of x and flag")
    for key in ["ArrowRight"] * 6 + ["ArrowLeft"]:
        points.press(key)
    expect(tab.page.locator(".es-tooltip")).to_contain_text("Row 1 ")
    points.press("Enter")
    expect(tab.page.locator(".es-scatter-picked[data-row='1']")).to_have_count(1)
    tab.page.get_by_role("button", name="a typed box").press("Enter")
    tab.page.get_by_label("From x").fill("3")
    tab.page.keyboard.press("Enter")
    expect(headline(tab)).to_have_text("3 of 5 rows selected")


def test_a_long_table_is_selected_exactly_once_the_mouse_rests(tab, tmp_path):
    frame = designs(60_000).frame.assign(whole=np.arange(60_000) % 11)
    tab.open_saved(es.Scatter(es.Results(frame, ["f1", "f2"]), "whole", "material"), tmp_path / "long.html")
    tab.page.mouse.move(*in_plot(tab, 0.15, 0.01))
    tab.page.mouse.down()
    tab.page.mouse.move(*in_plot(tab, 0.45, 0.3), steps=4)
    count = len(frame.query("2 <= whole <= 4 and material == 'PVC'"))
    expect(headline(tab)).to_have_text(f"{count:,} of 60,000 rows selected")


def test_a_lone_point_among_many_is_drawn_where_it_belongs(tab, tmp_path):
    frame = designs(30_000).frame
    frame.loc[frame.f1.idxmax(), ["x0", "x1"]] = 2
    tab.open_saved(es.Scatter(es.Results(frame, ["f1", "f2"]), "x0", "x1"), tmp_path / "many.html")
    ink = """([x, y]) => {
        const canvas = document.querySelectorAll("canvas")[1], box = canvas.getBoundingClientRect();
        return canvas.getContext("2d").getImageData(x - box.left - 1, y - box.top - 1, 2, 2).data.some(Boolean);
    }"""
    assert [tab.page.evaluate(ink, in_plot(tab, at, at)) for at in (1, 0.98)] == [True, False]
