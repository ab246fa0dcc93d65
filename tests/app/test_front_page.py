"""The served page's Python side, driven by the messages that the browser sends."""

import openpyxl
import pytest

from evoscope.app import uploads
from evoscope.app.front_page import FrontPage
from evoscope.app.request import Request
from tests.readers.test_formats import RUNTIME

TABLE = b"kind,size,cost,risk\na,1,1.5,9\nb,2,2.5,5\na,2,4.5,3\nb,1,8.5,2\n"


@pytest.fixture
def page(tmp_path):
    (tmp_path / "kept").mkdir()
    opened = FrontPage(Request(), tmp_path / "kept")
    yield opened
    opened.close()
    assert not list((tmp_path / "kept").iterdir())


def click(page, action, **details):
    page._handle_custom_msg({"action": action, "details": details}, [])


def upload(page, files):
    for at, (name, content) in enumerate(files.items()):
        page._handle_custom_msg({"name": name, "offset": 0, "first": at == 0}, [memoryview(content)])
    if not page._error:
        click(page, "uploaded")


def mark(page, *roles, names=None):
    names = names or [mark["name"] for mark in page._marks]
    page.set_state({"_marks": [{"name": name, "role": role} for name, role in zip(names, roles, strict=True)]})


def roles(page):
    return [mark["role"] for mark in page._marks]


def test_marks_become_roles(page):
    upload(page, {"a.csv": TABLE})
    mark(page, "information", "constraint", "min", "max", names=["kind", "size", "price", "risk"])
    click(page, "open", view="dashboard")
    results = page._shown[0].results
    assert (results.objectives, results.constraints) == ({"price": "min", "risk": "max"}, ["size"])
    assert (results.variables, results.information, page._stage) == ([], ["kind"], "view")


def test_factors_open_the_compass(page):
    upload(page, {"a.csv": TABLE})
    mark(page, "factor", "factor", "information", "min")
    click(page, "open", view="compass")
    assert page._shown[0].ranking.iloc[0][["kind", "size", "risk"]].tolist() == ["b", 1, 2]


def test_going_back_and_forth_keeps_the_dashboard_until_the_marks_change(page):
    upload(page, {"a.csv": TABLE})
    mark(page, "variable", "variable", "min", "min")
    click(page, "open", view="dashboard")
    (first,) = page._shown
    click(page, "open", view="dashboard")
    assert page._shown == [first]
    mark(page, "variable", "variable", "min", "max")
    click(page, "open", view="dashboard")
    assert first.comm is None and page._shown[0].results.objectives["risk"] == "max"


def test_a_bad_file_or_bad_names_lose_nothing(page):
    upload(page, {"a.csv": TABLE})
    mark(page, "variable", "variable", "min", "min")
    click(page, "open", view="dashboard")
    (dashboard,) = page._shown
    upload(page, {"b.csv": b"x,f\n1,2\n3\n4,5\n"})
    assert page._error.startswith("b.csv: Line 3")
    mark(page, *roles(page), names=["a", "a", "b", "c"])
    click(page, "open", view="dashboard")
    assert "Two columns are named 'a'" in page._error
    assert (page._headline, page._shown) == ("a.csv", [dashboard]) and dashboard.comm is not None
    click(page, "option", name="decimal", value=".")
    assert (page._error, roles(page)) == ("", ["variable", "variable", "min", "min"])


def test_an_ambiguous_comma_is_a_question(page):
    upload(page, {"a.csv": b"x;f\n1;1,234\n2;2,500\n"})
    assert (page._question["option"], page._form) == ("decimal", None)
    assert "decimal=" not in page._question["text"]
    click(page, "answer", value=",")
    assert (page._question, page._form["columns"][1]["cells"]) == (None, ["1.234", "2.5"])
    click(page, "option", name="decimal", value=".")
    assert page._form["columns"][1]["cells"] == ["1234", "2500"]


def test_another_sheet_has_columns_of_its_own(page, tmp_path):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "old"), (book.create_sheet("second"), "new")):
        for row in ([name], [1], [2]):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    upload(page, {"a.xlsx": (tmp_path / "a.xlsx").read_bytes()})
    click(page, "option", name="sheet", value="second")
    assert (page._marks[0]["name"], page._form["options"]["sheet"]) == ("new", "second")


def test_files_that_belong_together_give_roles_and_runtime_charts(page):
    upload(page, {"decisions.txt": b"x", "runtime.txt": RUNTIME.encode(), "objectives.txt": b"cost,risk"})
    assert (roles(page), page._form["notices"]) == (["variable", "min", "min"], [])
    mark(page, *roles(page), names=["x", "price", "risk"])
    click(page, "open", view="dashboard")
    assert [type(view).__name__ for view in page._shown] == ["Dashboard", "RuntimeCharts"]


def test_files_that_do_not_belong_together_are_mentioned(page):
    upload(page, {"a.csv": TABLE, "b.csv": b"f\n1\n"})
    assert page._form["notices"] == ["Only a.csv was read. Open the other files one at a time."]


def test_an_upload_stays_in_its_folder_and_under_the_limit(page, tmp_path, monkeypatch):
    upload(page, {"../../a.csv": TABLE})
    assert [path.parents[1].name for path in tmp_path.rglob("a.csv")] == ["kept"]
    monkeypatch.setattr(uploads, "MAX_UPLOAD_BYTES", 10)
    upload(page, {"b.csv": TABLE})
    assert "larger than the limit" in page._error and page._headline == "a.csv"


def test_a_file_from_the_command_opens_at_once_or_asks_for_its_objectives(tmp_path):
    (tmp_path / "a.csv").write_bytes(TABLE)
    pages = [FrontPage(Request(str(tmp_path / "a.csv"), objectives=goals)) for goals in ({"COST": "max"}, {})]
    assert [page._stage for page in pages] == ["view", "columns"]
    assert roles(pages[0]) == ["variable", "variable", "max", "variable"]
    for page in pages:
        page.close()
    assert "No such file" in FrontPage(Request(str(tmp_path / "gone.csv")))._error
