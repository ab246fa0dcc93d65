"""`evoscope show` as its visitors meet it. One server serves the tests, and each tab has a kernel of its own."""

import urllib.error
import urllib.request
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import evoscope as es
from tests.browser.gestures import brush
from tests.browser.harness import Tab
from tests.browser.screen import assert_one_screen, open_tab, press
from tests.browser.served import served
from tests.readers.test_formats import NAMES, RUNTIME

MARKUP = "<img src=x onerror=alert(1)>"
TABLE = f"kind;{MARKUP};cost;resilience\n" + "".join(
    f"{'ab'[row % 2]};{row % 3};{row + 1},250;{100 - (12 - row) ** 2 // 2}\n" for row in range(12)
)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with served(folder) as running:
        yield running
    assert not list(folder.glob("evoscope-*"))


def upload(tab, files):
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    tab.page.get_by_role("button", name="Choose data").click()
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(chosen)


def role(tab, column, word):
    return tab.page.get_by_role("radiogroup", name=column, exact=True).get_by_role("radio", name=word)


def headline(tab, view):
    return tab.page.locator(f".es-{view} > .es-header .es-headline")


def test_from_an_upload_to_the_dashboard_and_the_compass(tab, address):
    page = tab.page
    page.goto(address)
    page.locator(".es-app-drop").get_by_text("up to 200 MB").wait_for()
    upload(tab, {"<b>pipes.csv": TABLE})
    expect(page.locator(".es-app-question")).to_contain_text("'1,250', where the comma could mark decimals")
    press(tab, "Decimal comma")
    expect(page.locator(".es-app-columns")).to_contain_text("1.25 to 12.25")
    expect(headline(tab, "app")).to_have_text("<b>pipes.csv")
    expect(page.get_by_role("button", name="Open the dashboard")).to_be_disabled()
    expect(role(tab, "kind", "Minimise")).to_be_disabled()
    role(tab, "cost", "Minimise").click()
    role(tab, "resilience", "Maximise").click()
    page.get_by_label("Name of column 3").fill("price")
    press(tab, "Open the dashboard")
    headline(tab, "dashboard").get_by_text("minimise price; maximise resilience").wait_for()
    open_tab(tab, "Table")
    assert_one_screen(tab, "table")

    upload(tab, {"bad.csv": "x,f\n1,2\n3\n4,5\n"})
    expect(page.locator(".es-app > .es-error")).to_contain_text("bad.csv: Line 3 has 1 cell")
    press(tab, "Explore")
    expect(headline(tab, "dashboard")).to_be_visible()

    press(tab, "Mark columns")
    expect(role(tab, "resilience", "Maximise")).to_be_checked()
    role(tab, "kind", "Factor").click()
    role(tab, MARKUP, "Factor").click()
    press(tab, "Open the compass")
    page.locator(".es-compass").get_by_text(MARKUP).first.wait_for(state="attached")
    expect(page.locator(".es-dashboard, img")).to_have_count(0)
    with page.expect_download() as download:
        press(tab, "Download as a page")
    assert b'"bundle":"compass"' in download.value.path().read_bytes()


def test_a_large_file_an_example_and_a_runtime_file(tab, address, tmp_path):
    page = tab.page
    page.goto(address)
    with open(tmp_path / "huge.csv", "wb") as huge:
        huge.truncate(200_000_001)
    page.locator(".es-app-drop input").set_input_files(tmp_path / "huge.csv")
    expect(page.locator(".es-app > .es-error")).to_contain_text("over the limit of 200 MB")
    # Past the 10 MiB that one message can hold.
    (tmp_path / "long.csv").write_text("note,f\n" + "".join(f"{'x' * 1000},{row}\n" for row in range(12_000)))
    page.locator(".es-app-drop input").set_input_files(tmp_path / "long.csv")
    page.locator(".es-app-columns").get_by_text("0 to 11999").wait_for()

    press(tab, "Choose data")
    press(tab, "Boolean queries")
    expect(role(tab, "recall", "Maximise")).to_be_checked()

    upload(tab, {"runtime.txt": RUNTIME, "decisions.txt": "x", "objectives.txt": "cost,risk"})
    expect(role(tab, "risk", "Minimise")).to_be_checked()
    press(tab, "Open the dashboard")
    page.locator(".es-runtime .bqplot").first.wait_for()
    expect(page.locator(".es-runtime .bqplot path.line")).to_have_count(4)
    page.get_by_label("Operator probability against").hover()
    expect(page.locator(".es-runtime .es-tooltip")).to_contain_text("evaluations")


def test_two_visitors_have_their_own_state(browser, tab, tmp_path):
    (tmp_path / "it's.csv").write_text(TABLE)
    other = Tab(browser, dark=True)
    with served(tmp_path, "it's.csv", "--min", "cost", "--max", "resilience", "--decimal", ",") as running:
        for visitor in (tab, other):
            visitor.page.goto(running)
            open_tab(visitor, "Table")
            headline(visitor, "table").get_by_text("12 rows").wait_for()
        untouched = headline(other, "table").inner_text()
        open_tab(tab, "Parallel coordinates")
        brush(tab, "cost", 0.1, 0.5)
        open_tab(tab, "Table")
        brushed = "4 of 12 rows selected, best first"
        expect(headline(tab, "table")).to_have_text(brushed)
        expect(headline(other, "table")).to_have_text(untouched)

        upload(other, {"other.csv": "x,f\n1,2\n3,4\n"})
        expect(other.page).to_have_title("other.csv · evoscope")
        expect(tab.page).to_have_title("it's.csv · evoscope")
        expect(headline(tab, "table")).to_have_text(brushed)
        expect(tab.page.locator(".es-app")).to_have_css("background-color", "rgb(255, 255, 255)")
        expect(other.page.locator(".es-app")).to_have_css("background-color", "rgb(33, 33, 33)")
        assert not tab.errors + other.errors
        tab.page.close()
    expect(other.page.locator(".es-app > .es-error")).to_contain_text("The connection is lost")
    other.page.close()


def test_the_server_is_on_loopback_and_wants_its_token(address):
    assert urlsplit(address).hostname == "127.0.0.1"
    for without in (address.partition("?")[0], address + "0"):
        with urllib.request.urlopen(without) as answer:
            assert "This page is private" in answer.read().decode()


def test_saved_runtime_charts_draw_and_answer_the_keyboard(tab, tmp_path):
    (tmp_path / "run.txt").write_text(RUNTIME)
    tab.open_saved(es.RuntimeCharts(es.read(tmp_path / "run.txt", NAMES[1:], names=NAMES)), tmp_path / "run.html")
    expect(tab.page.locator(".es-runtime .es-chart-line")).to_have_count(4)
    tab.page.get_by_label("Operator probability against").press("ArrowRight")
    expect(tab.page.locator(".es-tooltip")).to_have_text("After 200 evaluationsSBX75%DE25%")
