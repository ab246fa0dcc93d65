"""The shortlist, its comparison, and pictures of designs."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import evoscope as es
from evoscope.views.dashboard.comparison import balance, compare
from evoscope.views.dashboard.pictures import Pictures
from tests.tables import awkward, designs
from tests.views.dashboard.test_tabs import click


def test_the_decision_is_always_on_the_shortlist_and_notes_are_never_lost():
    board = es.explore(designs(20))
    board.shortlist, board.notes, board.decision = np.array([3, 7, 3]), {np.int64(3): "cheap", 7: ""}, np.int64(9)
    assert (board.shortlist, board.notes, board.decision) == ([3, 7, 9], {3: "cheap"}, 9)
    board.shortlist = [7]
    assert (board.notes, board.decision) == ({3: "cheap"}, None)
    board.set_state({"notes": {"7": "from the browser"}})
    assert board.notes == {7: "from the browser"}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("shortlist", [120], "rows are 0 to 119"),
        ("shortlist", 3, "list of row positions"),
        ("shortlist", range(51), "at most 50"),
        ("notes", ["text"], "must be a dict"),
        ("notes", {-1: "text"}, "names row -1"),
        ("notes", {1: 2}, "must be text"),
        ("notes", {1: "x" * 10_001}, "over the limit"),
        ("decision", True, "row's position"),
        ("decision", 500, "names row 500"),
    ],
)
def test_a_bad_value_changes_nothing(name, value, message):
    board = es.explore(designs())
    board.notes, board.decision = {2: "kept"}, 2
    with pytest.raises(ValueError, match=message):
        setattr(board, name, value)
    assert (board.shortlist, board.notes, board.decision) == ([2], {2: "kept"}, 2)


def test_gains_and_losses_follow_each_objectives_direction():
    lines = compare(awkward(), [0, 1, 2, 4])
    cost, reliability = ([cell.with_remark for cell in line.cells] for line in lines[:2])
    assert cost == ["1,000,000,000", "1,000,000,001 (1 worse)", "missing", "1,000,000,002 (2 worse)"]
    assert reliability == ["0.5", "0.9 (0.4 better)", "0.1 (0.4 worse)", "0.2 (0.3 worse)"]
    differing = [line.name for line in lines if line.role == "variable" and line.cells[3].differs]
    assert differing == ["rate", "x", "mixed", "<b>a</b> $x_1$ in $"]
    assert balance(lines, 3) == "worse in 2; differs in 4 of 7 variables"


def test_values_that_differ_never_read_alike():
    frame = pd.DataFrame({"f": [1.0, 1 + 1e-12], "big": [2**60, 2**60 + 1], "x": [np.nan, np.nan]})
    small, big, _ = lines = compare(es.Results(frame, {"f": "min", "big": "max"}), [0, 1])
    assert [cell.text for cell in small.cells] == ["1", "1.000000000001"]
    assert big.cells[1].with_remark == f"{2**60 + 1} (better)"
    assert balance(lines, 1) == "better in 1, worse in 1; the same design"


def red(kind):
    file = io.BytesIO()
    Image.new("RGB", (2000, 1000), "red").save(file, kind)
    return file.getvalue()


def pixels(picture):
    assert not picture.failure
    return Image.open(io.BytesIO(picture.png))


@pytest.mark.parametrize(
    "make",
    [
        lambda: red("BMP"),
        lambda: Image.new("RGB", (30, 20), "red"),
        lambda: np.tile([1.0, 0, 0], (3, 4, 1)),
        lambda: np.tile([255, 0, 0], (3, 4, 1)),
        lambda: Figure(facecolor="red"),
        lambda: Figure(facecolor="red").add_subplot(),
    ],
)
def test_a_function_may_return_any_kind_of_image(make):
    image = pixels(Pictures(lambda row: make(), None).draw(designs(5), 0))
    assert image.getpixel((0, 0)) == (255, 0, 0, 255) and max(image.size) <= 640


def test_a_picture_is_drawn_on_demand_and_a_failure_costs_only_that_picture():
    asked = []

    def picture(row):
        asked.append(row["n"])
        return np.eye(row["n"]) if row["n"] < 3 else 1 / 0

    board = es.explore(pd.DataFrame({"n": [2, 3], "f": [0.5, 0.25]}), ["f"], picture)
    assert asked == []
    click(board, "picture", row=0)
    assert asked == [2] and pixels(board._pictures[0]).size == (640, 640)
    click(board, "picture", row=1)
    assert "ZeroDivisionError" in board._pictures[0].failure and not board._error


def test_paths_start_at_the_tables_folder_and_only_images_are_sent(tmp_path):
    (tmp_path / "a.png").write_bytes(red("PNG"))
    (tmp_path / "notes.png").write_text("not for the browser")
    (tmp_path / "runs.csv").write_text("x,image,f\n1,a.png,1\n2,notes.png,2\n3,gone.png,3\n4,,4\n")
    board = es.explore(tmp_path / "runs.csv", ["f"], picture="image")
    assert (board.results.variables, board.results.information) == (["x"], ["image"])
    good, text, gone, empty = (board._illustrator.draw(board.results, row) for row in range(4))
    assert pixels(good).size == (640, 320)
    assert not text.address and "is not a PNG" in text.failure
    assert (gone.failure, empty.failure) == ("No picture. There is no file 'gone.png'.", "This row has no picture.")


def test_paths_in_an_upload_are_refused():
    with pytest.raises(ValueError, match="paths in an upload"):
        es.explore(io.BytesIO(b"image,f\na.png,1\n"), ["f"], picture="image")
