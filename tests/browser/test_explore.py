import json

import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import TABLES, brush, stage_picture
from tests.browser.harness import Session
from tests.tables import designs

DASHBOARD = f"{TABLES}board = es.explore(designs()); pref = board.preference; pref.embedding = 'pca'; board"


def headline(tab, view):
    return tab.page.locator(f".es-{view} > .es-header .es-headline").first


@pytest.fixture
def notebook(browser, lab_server):
    session = Session(browser, lab_server, host="notebook")
    yield session
    errors = list(session.errors)
    session.close()
    assert not errors


@pytest.mark.parametrize("host", ["lab", "voila", "notebook"])
def test_from_a_click_to_the_chosen_rows(request, host):
    session = request.getfixturevalue(host).show(DASHBOARD)
    page, before = session.page, session.value("pref.weights")
    expect(page.locator(".es-parallel")).to_be_in_viewport()
    page.locator(".es-preference-radar").first.click()
    session.until(f"pref.weights != {before}")
    expect(headline(session, "preference")).to_contain_text("Your pick would rank")
    expect(page.locator("tbody tr").first).to_have_attribute("data-row", session.value("str(pref.best(1).index[0])"))
    brush(session, "x0", 0.2, 0.6)
    session.until("0 < len(board.selected) < 120")
    expect(headline(session, "table")).to_contain_text(f"{session.value('len(board.chosen)')} of 120 rows selected")
    picture = stage_picture(session)
    session.run("board.parallel.brushes = {'material': ['iron']}")
    expect(headline(session, "parallel")).to_contain_text(f"{session.value('len(board.selected)')} of 120")
    expect(page.locator(".es-parallel-end")).to_have_count(0)
    assert stage_picture(session) != picture


def test_sliders_override_and_any_row_can_be_preferred(lab):
    lab.show(DASHBOARD)
    row = lab.page.locator("tbody tr").nth(3)
    position = row.get_attribute("data-row")
    row.dblclick()
    lab.until(f"pref.pick == {position}")
    slider = lab.page.get_by_label("Weight of f1")
    expect(lab.page.locator(".es-preference output").first).to_have_text(lab.value("f\"{pref.weights['f1']:.0%}\""))
    slider.press("End")
    lab.until("pref.weights == {'f1': 1, 'f2': 0, 'f3': 0} and pref.pick is None")


def test_a_concave_front_offers_chebyshev(lab):
    lab.show(
        "t = np.linspace(0, np.pi / 2, 21)\n"
        "pref = es.Preference(es.Results(pd.DataFrame({'a': np.cos(t), 'b': np.sin(t)}), ['a', 'b']), pick=10); pref"
    )
    expect(headline(lab, "preference")).to_contain_text("ranks 21st of 21")
    lab.page.get_by_role("button", name="Switch to Chebyshev").click()
    expect(headline(lab, "preference")).to_contain_text("ranks 1st of 21")
    lab.page.locator(".es-preference-front").click(position={"x": 120, "y": 100})
    lab.until("isinstance(pref.pick, dict) and pref.weights['a'] > pref.weights['b']")


def test_an_error_after_a_click_shows_in_the_view(lab):
    lab.show(f"{TABLES}pref = es.Preference(awkward()); table = es.Table(pref.results); es.link(pref, table); table")
    lab.page.locator("tr[data-row='2']").dblclick()
    expect(lab.page.locator(".es-error")).to_contain_text("Row 2 has a missing or infinite objective")


def test_choices_and_an_image_are_downloaded_and_choices_restored(lab, tmp_path):
    lab.show(DASHBOARD).run("pref.prefer(9)")
    for label, name in [("Save your choices to a file", "choices.json"), ("Download as an image", "all.png")]:
        with lab.page.expect_download() as download:
            lab.page.get_by_role("button", name=label).first.click()
        download.value.save_as(tmp_path / name)
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((tmp_path / "choices.json").read_text())["views"]["preference"]["pick"] == 9
    lab.run("pref.prefer(1)")
    lab.page.locator(".es-dashboard input[type=file]").set_input_files(tmp_path / "choices.json")
    lab.until("pref.pick == 9")


@pytest.mark.parametrize("method", ["tangent", "chebyshev"])
def test_a_saved_page_picks_and_brushes_as_python_would(tab, tmp_path, method):
    board = es.explore(designs(), method=method)
    tab.open_saved(board, tmp_path / "board.html")
    tab.page.locator(".es-preference-radar").nth(2).click()
    board.preference._on_point(board.preference._lattice["lattice"].means[2].tolist())
    expect(headline(tab, "preference")).to_have_text(board.preference._headline)
    expect(tab.page.locator("tbody td:nth-child(2)")).to_have_text(
        [str(row) for row in board.preference.best(10).index]
    )
    brush(tab, "material", 0.05, 0.3)
    count = (board.results.frame.material == "PVC").sum()
    expect(headline(tab, "table")).to_contain_text(f"{count} of 120 rows selected")
    expect(tab.page.get_by_role("button", name="Save your choices to a file")).to_be_hidden()
    board.close()
