import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from tests.browser.gestures import TABLES
from tests.tables import designs

RANKING = """() => {
    const { order, shade } = [...globalThis[Symbol.for("evoscope.selections")].values()].at(-1).selection.ranking;
    return [[...order], [...shade]];
}"""


def headline(tab):
    return tab.page.locator(".es-preference > .es-header .es-headline")


def type_limit(tab, name, text):
    box = tab.page.get_by_label(f"Worst acceptable {name}", exact=True)
    box.fill(text)
    box.press("Enter")


def assert_as_in_python(tab, view):
    expect(headline(tab)).to_have_text(view._headline)
    ranking = selection_of(view).ranking
    # The headline can be that of the request before.
    tab.page.wait_for_timeout(200)
    order, shade = tab.page.evaluate(RANKING)
    assert order == ranking.order.tolist()
    assert shade == pytest.approx(ranking.shade, abs=1e-5, nan_ok=True)


def rough(feasible):
    """A log scale, a maximised objective with a wild value, ties, a failed row and infeasible ones."""
    frame = designs().frame.round({"f1": 1, "f2": 1, "f3": 2})
    frame = frame.assign(f1=10 ** (4 * frame.f1), f2=-frame.f2, g=np.arange(120) % 3 - feasible + 1)
    frame.loc[3, ["f1", "f2", "f3"]], frame.loc[4, "f3"] = (0.5, -500, 0), np.nan
    return es.Results(frame, {"f1": "min", "f2": "max", "f3": "min"}, constraints=["g"], log=["f1"])


@pytest.mark.parametrize(("method", "feasible"), [("auto", 2), ("auto", 0), ("tangent", 2), ("chebyshev", 2)])
def test_a_saved_page_scores_as_python_does(tab, tmp_path, method, feasible):
    view = es.Preference(rough(feasible), method, embedding="pca")
    tab.open_saved(view, tmp_path / "view.html")
    tab.page.locator(".es-preference-radar").nth(2).click()
    view._on_point(view._lattice.lattice.means[2].tolist())
    assert_as_in_python(tab, view)
    type_limit(tab, "f2", "−0.5")
    view.limits = {"f2": -0.5}
    assert_as_in_python(tab, view)
    before = view.weights
    tab.page.get_by_label("Weight of f3").fill("0.6")
    view.weights = {name: weight * 0.4 / (1 - before["f3"]) for name, weight in before.items()} | {"f3": 0.6}
    assert_as_in_python(tab, view)
    tab.page.get_by_label("Weight of f1").press("End")
    view.weights = {"f1": 1}
    assert_as_in_python(tab, view)
    type_limit(tab, "f1", "1.5k")
    type_limit(tab, "f3", "-1")
    view.limits = {"f1": 1500, "f2": -0.5, "f3": -1}
    assert_as_in_python(tab, view)
    tab.page.get_by_role("button", name="Relax f3").click()
    view.limits = view.limits | view._assessment.relaxations[0].limits
    assert_as_in_python(tab, view)
    view.close()


def test_a_saved_front_is_picked_by_click_and_by_suggestion(tab, tmp_path):
    x = np.linspace(0, 1, 21)
    view = es.Preference(es.Results(pd.DataFrame({"a": x, "b": 1 - x**2}), ["a", "b"]))
    tab.open_saved(view, tmp_path / "view.html")
    expect(tab.page.locator(".es-best")).to_contain_text("This front is not convex")
    tab.page.get_by_role("button", name="Balanced").click()
    expect(headline(tab)).to_have_text("Your pick, row 12, ranks 1st of 21")
    expect(tab.page.locator(".es-best")).to_contain_text("since a weighted sum would favour")
    tab.page.locator(".es-preference-front").press("ArrowRight")
    expect(headline(tab)).to_have_text("Your pick, row 13, ranks 1st of 21")
    type_limit(tab, "a", "0,5")
    expect(tab.page.locator(".es-error").first).to_contain_text("must be a number")
    tab.page.get_by_label("Limit on a").fill("0.5")
    expect(tab.page.locator(".es-best")).to_contain_text("Your pick breaks your limit on a")
    expect(tab.page.locator(".es-best tr").nth(1).locator("td")).to_have_text(["0.5", "0.65"])
    view.close()


@pytest.mark.parametrize("objectives", [2, 5])
def test_the_picker_is_whole_in_a_panel(tab, tmp_path, objectives):
    frame = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(objectives), 80)).add_prefix("objective ")
    board = es.explore(es.Results(frame, list(frame)))
    tab.page.set_viewport_size({"width": 1440, "height": 800})
    tab.open_saved(board, tmp_path / "board.html")
    for control in tab.page.locator(".es-preference :is(input, .es-preference-radar, .es-stage)").all():
        expect(control).to_be_in_viewport(ratio=0.99)
    expect(tab.page.locator(".es-preference .es-parallel")).to_have_count(0)
    board.close()


def test_weights_limits_and_suggestions_reach_python(lab):
    lab.show(f"{TABLES}pref = es.Preference(designs(), embedding='pca'); pref")
    lab.page.get_by_role("button", name="Best f2").click()
    lab.until("pref.pick == pref.results.frame.f2.argmin()")
    expect(lab.page.locator(".es-preference output").first).to_have_text(lab.value("f\"{pref.weights['f1']:.0%}\""))
    lab.page.get_by_label("Weight of f1").press("End")
    lab.until("pref.weights == {'f1': 1, 'f2': 0, 'f3': 0} and pref.pick is None")
    lab.page.get_by_label("Limit on f2").press("Home")
    lab.until("pref.limits == {'f2': pref.results.frame.f2.min()}")
    lab.run("pref.limits = {'f3': -1}")
    expect(lab.page.get_by_label("Worst acceptable f2")).to_have_value("")
    lab.page.get_by_role("button", name="Relax f3").click()
    lab.until("pref.limits == {'f3': pref.results.frame.f3.min()}")


def test_a_weighted_sum_that_misses_offers_chebyshev(lab):
    lab.show(
        "t = np.linspace(0, np.pi / 2, 21); frame = pd.DataFrame({'a': np.cos(t), 'b': np.sin(t)})\n"
        "pref = es.Preference(es.Results(frame, ['a', 'b']), 'tangent', pick=10); pref"
    )
    expect(headline(lab)).to_contain_text("ranks 21st of 21")
    expect(lab.page.locator(".es-best")).to_contain_text("misses your pick")
    lab.page.get_by_role("button", name="Switch to Chebyshev").click()
    expect(headline(lab)).to_contain_text("ranks 1st of 21")
    lab.page.locator(".es-preference-front").click(position={"x": 120, "y": 100})
    lab.until("isinstance(pref.pick, dict) and pref.weights['a'] > pref.weights['b']")


def test_a_new_placement_waits_to_be_asked_for(lab):
    lab.show(
        f"{TABLES}import threading; from unittest import mock; ready = threading.Event()\n"
        "patch = mock.patch('evoscope.analysis.preference.umap_job.UmapJob.run',"
        " lambda job: ready.wait() and job._points[:, :2]); patch.start()\n"
        "pref = es.Preference(designs()); pref"
    )
    radar = lab.page.locator(".es-preference-radar").nth(4)
    radar.click()
    lab.until("pref.pick")
    before = radar.bounding_box(), radar.get_attribute("aria-label")
    lab.run("ready.set(); patch.stop()")
    offer = lab.page.get_by_role("button", name="Rearrange by UMAP")
    expect(offer).to_be_visible()
    assert (radar.bounding_box(), radar.get_attribute("aria-label")) == before
    offer.click()
    expect(lab.page.locator(".es-preference-lattice")).to_contain_text("(UMAP)")
