"""A new user's way from `evoscope show` to a report, with the mouse alone."""

import io
import re

import openpyxl
import optuna
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.gestures import brush
from tests.browser.harness import Tab
from tests.browser.screen import assert_one_screen, download, open_tab, press
from tests.browser.served import served
from tests.public import PUBLIC_DATA

LRGV = PUBLIC_DATA / "results/parasol_lrgv.csv"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with served(tmp_path_factory.mktemp("walk")) as running:
        yield running


@pytest.fixture
def visit(browser, address):
    tabs = []

    def arrive(dark):
        tabs.append(Tab(browser, 1440, 800, dark))
        tabs[0].page.goto(address)
        return tabs[0]

    yield arrive
    tabs[0].page.close()
    assert not tabs[0].errors


def upload(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        press(tab, "Choose a file")
    chooser.value.set_files(path)


def prefer_a_radar(tab):
    tab.page.locator(".es-preference-radar").nth(3).click()
    expect(tab.page.locator(".es-preference > .es-header")).to_contain_text("Your pick")


def decide(tab, axis):
    """Shortlist the best row and one from a brushed range, compare them, and decide on the second."""
    page, entries = tab.page, tab.page.locator(".es-dashboard-entries > [data-row]")
    press(tab, "Add the best row")
    expect(entries).to_have_count(1)
    best = int(entries.get_attribute("data-row"))
    brush(tab, axis, 0.1, 0.6)
    expect(page.locator(".es-dashboard-count")).to_have_text(re.compile(r"[1-9]\d* selected"))
    open_tab(tab, "Table")
    row = page.locator(f".es-table tbody tr:not([data-row='{best}'])").first
    other = int(row.get_attribute("data-row"))
    row.click()
    press(tab, "Add the selected rows")
    press(tab, "Compare the shortlist")
    page.locator(".es-compare").get_by_role("button", name=f"Decide on row {other}").click()
    expect(page.locator(".es-compare .es-headline")).to_contain_text(f"against row {other}")
    expect(page.locator(".es-compare-better, .es-compare-worse").first).to_be_visible()
    assert_one_screen(tab)
    return other, best


def test_the_hanoi_example(visit):
    tab = visit(dark=False)
    press(tab, "Hanoi water network")
    press(tab, "Open the dashboard")
    assert_one_screen(tab, "preference", "scatter", "parallel")
    prefer_a_radar(tab)
    decision, other = decide(tab, "cost")
    for title, name in [("moGram", "mogram"), ("Map", "water-map")]:
        open_tab(tab, title)
        assert_one_screen(tab, name)
    report = download(tab, "Report", "web page").decode()
    assert f"<h1>Decision: row {decision}</h1>" in report and f"<h3>Row {other}</h3>" in report


@pytest.mark.skipif(not LRGV.exists(), reason="needs the public data")
def test_an_uploaded_table_of_eight_objectives(visit):
    tab, table = visit(dark=True), pd.read_csv(LRGV)
    upload(tab, LRGV)
    for name in table.columns[8:]:
        tab.page.get_by_role("radiogroup", name=name, exact=True).get_by_role("radio", name="Minimise").click()
    press(tab, "Open the dashboard")
    assert_one_screen(tab, "preference", "scatter", "parallel")
    prefer_a_radar(tab)
    rows = decide(tab, "cost ($)")
    book = openpyxl.load_workbook(io.BytesIO(download(tab, "Report", "workbook")))
    names, *lines = book["Shortlisted rows"].values
    assert [line[names.index("cost ($)")] for line in lines] == table["cost ($)"][list(rows)].tolist()


def test_an_optuna_study_of_one_objective(visit, tmp_path):
    def loss(trial):
        x, rate = trial.suggest_float("x", -3, 3), trial.suggest_float("rate", 1e-4, 1, log=True)
        trial.suggest_categorical("solver", ["adam", "sgd"])
        return 1e6 if trial.number == 5 else (x - 1) ** 2 + rate

    journal = optuna.storages.journal.JournalFileBackend(str(tmp_path / "study.log"))
    study = optuna.create_study(
        storage=optuna.storages.JournalStorage(journal), sampler=optuna.samplers.TPESampler(seed=1)
    )
    study.optimize(loss, n_trials=60)
    tab = visit(dark=False)
    upload(tab, tmp_path / "study.log")
    press(tab, "Open the dashboard")
    assert_one_screen(tab, "scatter", "drivers", "parallel")
    expect(tab.page.locator(".es-dashboard > .es-header")).to_contain_text(f"in row {study.best_trial.number}")
    expect(tab.page.get_by_role("tab", name=re.compile("moGram|Preference"))).to_have_count(0)
    expect(tab.page.get_by_label("Its variables")).to_contain_text(f"solver{study.best_params['solver']}")
    assert "Pareto" not in tab.page.locator(".es-dashboard").inner_text()
    decision, best = decide(tab, "x")
    assert best == study.best_trial.number
    assert f"/Title (Decision: row {decision})".encode() in download(tab, "Report", "PDF")
