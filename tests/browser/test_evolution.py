import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from pymoo.problems import get_problem

import evoscope as es

SHOW = """
from pymoo.problems import get_problem
history = es.search.differential_evolution(get_problem("rastrigin", n_var=6), 16, 80, seed=1, strategy="best/1")
view = es.EvolutionNetwork(history); view
"""


@pytest.fixture(scope="module")
def history():
    return es.search.differential_evolution(get_problem("ackley", n_var=6), 16, 20, seed=1)


def spot(page, places, node):
    stage = page.locator(".es-evolution-stage")
    box, (x, y, scale) = stage.bounding_box(), map(float, stage.get_attribute("data-placement").split(","))
    return box["x"] + x + scale * float(places[node][0]), box["y"] + y + scale * float(places[node][1])


def on_timeline(page, share):
    track = page.get_by_role("slider", name="First generation")
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    return box["x"] + share * box["width"], box["y"] + 30


def pixels(tab):
    tab.settle()
    return tab.page.locator(".es-evolution-stage canvas").first.evaluate("canvas => canvas.toDataURL()")


def kin(ancestors, descendants, rows):
    older, newer = (len(set(found) & set(rows)) for found in (ancestors, descendants))
    return re.compile(rf"\b{older} ancestors? and {newer} descendants?")


def test_the_timeline_moves_and_plays_the_window(lab):
    page = lab.show(SHOW).page
    expect(page.locator(".es-evolution-chart .bqplot path.line")).to_have_count(3)
    expect(page.locator(".es-evolution-stall")).to_have_text("Premature convergence")
    lab.drag(on_timeline(page, 2.5 / 80), on_timeline(page, 42.5 / 80), steps=12)
    lab.until("view.start == 40")
    expect(page.locator(".es-headline")).to_contain_text("Generations 40–44")
    expect(page.locator(".es-evolution-stress")).to_have_text(f"Stress {lab.value('view.stress'):.3f}")
    page.keyboard.press("ArrowLeft")
    lab.until("view.start == 39")
    lab.run("view.start = 72")
    expect(page.get_by_role("slider", name="First generation")).to_have_attribute("aria-valuenow", "72")
    page.get_by_role("button", name="Play", exact=True).click()
    lab.until("view.start == 75")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    page.get_by_label("Generations shown").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator(".es-headline")).to_contain_text("Generations 75–76")


def test_a_click_traces_an_individual_and_the_trace_follows_the_window(lab):
    page = lab.show(SHOW).page
    row = lab.value("int(history.frame[32:48].dropna().index[0])")
    before = pixels(lab)
    page.mouse.click(*spot(page, lab.value("view._scene.places.tolist()"), row))
    lab.until(f"view.selected == [{row}]")
    family = lab.value(f"(history.ancestors({row}), history.descendants({row}))")
    details = page.locator(".es-evolution-details")
    expect(details).to_contain_text(f"Individual {row - 32}, generation 2")
    expect(details.get_by_role("status")).to_contain_text(kin(*family, range(80)))
    assert pixels(lab) != before
    page.mouse.click(*on_timeline(page, 12.5 / 80))
    expect(details).to_contain_text("Outside this picture")
    expect(details.get_by_role("status")).to_contain_text(kin(*family, range(160, 240)))
    page.keyboard.press("Escape")
    lab.until("view.selected == []")


def test_the_toolbar_sets_traits_and_redraws(lab):
    page = lab.show(SHOW).page
    seen = [pixels(lab)]
    page.get_by_role("button", name="Bundle the links").click()
    lab.until("view._scene.links['graph'].curves is not None")
    page.get_by_label("Bundling strength", exact=True).press("End")
    lab.until("view.strength == 1")
    seen.append(pixels(lab))
    page.get_by_label("Links", exact=True).select_option("paths")
    lab.until("view.mode == 'paths'")
    seen.append(pixels(lab))
    page.get_by_label("Placement", exact=True).select_option("circular")
    expect(page.get_by_role("group", name="Legend")).to_contain_text("A sector for each individual")
    assert len({*seen, pixels(lab)}) == 4


def test_a_saved_page_moves_traces_and_bundles(tab, history, tmp_path):
    view = es.EvolutionNetwork(history, start=2, bundled=True)
    page = tab.open_saved(view, tmp_path / "run.html").page
    expect(page.locator(".es-evolution-chart .es-chart")).to_have_count(3)
    for label in ("Placement", "Generations shown"):
        expect(page.get_by_label(label, exact=True)).to_be_hidden()
    bundled = pixels(tab)
    page.get_by_role("button", name="Bundle the links").click()
    assert pixels(tab) != bundled

    row = int(history.frame[64:80].dropna().index[0])
    page.mouse.click(*spot(page, view._scene.places, row - 32))
    expect(page.get_by_role("tooltip")).to_contain_text(f"Individual {row - 64}, generation 4")
    details, family = page.locator(".es-evolution-details"), (history.ancestors(row), history.descendants(row))
    expect(details.get_by_role("status")).to_contain_text(kin(*family, range(32, 112)))
    shown = details.locator("dd").first.inner_text()
    assert float(shown) == pytest.approx(history.frame["fitness"][row], rel=1e-5)

    page.mouse.click(*on_timeline(page, 14.5 / 20))
    expect(page.locator(".es-headline")).to_contain_text("Generations 12–16")
    expect(details.get_by_role("status")).to_contain_text(kin(*family, range(192, 272)))
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".es-headline")).to_contain_text("Generations 15–19")

    view.start = 15
    page.locator(".es-evolution-ranking button").first.click()
    top = view.influence.iloc[0]
    expect(details).to_contain_text(f"Individual {top['individual']:.0f}, generation {top['generation']:.0f}")


def test_identical_individuals_can_each_be_picked_and_their_names_stay_text(tab, tmp_path):
    names = ["</script>", "<b>a</b>"]
    table = pd.DataFrame({"generation": [0, 0, 1, 1], "individual": names * 2, "x": 1.0, "fitness": 2.0})
    page = tab.open_saved(es.EvolutionNetwork(es.History(table)), tmp_path / "flat.html").page
    details, stage = page.locator(".es-evolution-details"), page.locator(".es-evolution-stage")
    for row in range(4):
        stage.click()
        expect(details).to_contain_text(f"Individual {names[row % 2]}, generation {row // 2}")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(details).to_contain_text("Individual </script>, generation 0")
