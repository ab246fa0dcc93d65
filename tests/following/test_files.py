"""A followed file always reads as `read` reads its whole lines, however it was written."""

import json
import os
import threading

import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.following.file_feed import FileFeed
from evoscope.following.growing import GrowingTable
from evoscope.following.tail import Tail, whole_lines
from evoscope.readers.roles import with_roles
from evoscope.readers.source_table import Options
from tests.browser.harness import wait_until

START = "x,f,g\n1,1,4\n2,2,3\n"


def append(path, content):
    with open(path, "ab") as file:
        file.write(content.encode() if isinstance(content, str) else content)


def runs(count, seed=0):
    """The types of some columns only show late."""
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame({"x": generator.integers(9, size=count), "f": generator.random(count).round(5)})
    frame["g"] = (1 - frame.f + generator.random(count)).round(5)
    frame["note"] = generator.choice(["a", 'two\nlines, "quoted"', "é"], count)
    frame["late"] = pd.Series([at if at < 0.7 * count else "auto" for at in range(count)], dtype=object)
    frame["status"] = generator.choice(["ok", "ok", "ok", "failed"], count)
    return frame


WRITERS = {
    "a.csv": lambda frame: frame.to_csv(index=False).encode(),
    "labelled.csv": lambda frame: frame.set_axis([f"r{at}" for at in frame.index]).to_csv().encode(),
    "german.csv": lambda frame: frame.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n").encode(),
    "wide.txt": lambda frame: frame.drop(columns="note").to_csv(index=False, sep="\t").encode("utf-16"),
    "a.jsonl": lambda frame: frame.to_json(orient="records", lines=True).encode(),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_written_in_random_pieces_reads_as_it_does_whole(tmp_path, name):
    content, path = WRITERS[name](runs(300)), tmp_path / name
    cuts = np.sort(np.random.default_rng(1).integers(len(content) // 20, len(content), 9))
    feed, table = FileFeed(path, Options()), GrowingTable(lambda found: with_roles(found, ["f", "g"], None, None))
    seen = []
    for start, end in zip([0, *cuts], [*cuts, len(content)], strict=True):
        append(path, content[start:end])
        table.read(feed)
        seen.append(table.results.frame["f"].fillna(-1).tolist())
    whole = es.read(path, ["f", "g"])
    pd.testing.assert_frame_equal(table.results.frame, whole.frame)
    assert (table.results.variables, table.results.notices) == (whole.variables, whole.notices)
    assert all(values == seen[-1][: len(values)] for values in seen)


def test_an_update_reads_only_the_new_lines(tmp_path, follow, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text("x,f,g\n" + "".join(f"{at}.5,{at},{-at}\n" for at in range(60_000)))
    board = follow(path, ["f"])
    monkeypatch.setattr(Tail, "so_far", lambda _: pytest.fail("read the whole file"))
    monkeypatch.setattr("evoscope.following.tail._MAX_REHASHED_BYTES", 0)
    append(path, "0.25,-1,7\n")
    board.refresh()
    assert board.results.frame.iloc[-1].tolist() == [0.25, -1, 7] and board.results.pareto[60_000]


@pytest.mark.parametrize(
    ("data", "kept"),
    [
        (b"a\nb", b"a\n"),
        (b'1,"x\ny', b""),
        (b'1,"x\ny"\n2,"z\n', b'1,"x\ny"\n'),
        (b'1,"x\ny",2', b""),
        (b'5" pipe,1\n6,2\n7', b'5" pipe,1\n6,2\n'),
        (b'"say ""a""\n', b""),
    ],
)
def test_a_line_end_inside_quotation_marks_ends_no_row(data, kept):
    assert whole_lines(data, quoted=True) == kept


def test_an_empty_source_waits_and_a_half_written_line_too(tmp_path, follow):
    path = tmp_path / "a.csv"
    board = follow(path, ["f", "g"])
    for piece in ["", "x,f", ",g\n", "1,,\n", "2,2,1"]:
        append(path, piece)
        board.refresh()
        assert board.results is None and "Waiting" in repr(board)
    append(path, "5\n")
    board.refresh()
    assert board.results.frame["g"].fillna(0).tolist() == [0, 15]
    assert board.preference.best(1).index[0] == 1


def test_choices_survive_and_the_front_and_scores_follow(tmp_path, follow):
    path = tmp_path / "a.csv"
    path.write_text(START)
    board = follow(path, ["f", "g"])
    board.parallel.brushes = {"x": [(2, 9)]}
    board.shortlist, board.notes, board.decision = [0, 1], {1: "keep"}, 1
    views = [board.mogram, board.table, board.scatter, board.drivers]
    append(path, "3,0,0\n0,5,5\n")
    board.refresh()
    assert (board.selected, board.shortlist, board.notes, board.decision) == ([1, 2], [0, 1], {1: "keep"}, 1)
    assert board.results.pareto.tolist() == [False, False, True, False] and board.preference.best(1).index[0] == 2
    board.selected = [0]
    append(path, "4,1,1\n")
    board.refresh()
    assert board.selected == [0] and board.parallel.brushes == {"x": [(2, 9)]}
    assert [(len(view.results), view._error) for view in views] == [(5, "")] * 4


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (os.remove, "deleted"),
        (lambda path: path.write_text("x,f,g\n"), "cut short"),
        (lambda path: path.write_text("x,f,g\n9,9,9\n8,8,8\n7,7,7\n"), "replaced"),
    ],
)
def test_a_spoilt_file_gives_a_notice_and_its_rows_stay(tmp_path, follow, spoil, words):
    path = tmp_path / "a.csv"
    path.write_text(START)
    board = follow(path, ["f", "g"])
    spoil(path)
    for _ in range(2):
        board.refresh()
        assert board.results.frame["x"].tolist() == [1, 2]
        assert words in board.results.notices[-1] and board.results.notices[-1] in board._notices
    path.write_text(START + "3,3,2\n")
    board.refresh()
    assert (len(board.results), board.results.notices) == (3, [])


def test_a_bad_line_is_named_and_loses_nothing(tmp_path, follow):
    path = tmp_path / "a.csv"
    path.write_text(START + "3,3,2\n" * 100)
    board = follow(path, ["f", "g"])
    append(path, "4,4\n")
    board.refresh()
    board.refresh()
    assert len(board.results) == 102 and "Line 104" in board.results.notices[-1]


def test_what_is_wrong_from_the_start_is_an_error(tmp_path, follow):
    (tmp_path / "a.csv").write_text(START)
    pd.read_csv(tmp_path / "a.csv").to_parquet(tmp_path / "a.parquet")
    for source, options, words in [
        (tmp_path / "a.csv", {"objectives": ["h"]}, "no column 'h'"),
        (tmp_path / "a.csv", {"every": 0}, "positive"),
        (tmp_path / "a.parquet", {}, "packed or binary"),
        (tmp_path / "nowhere" / "a.csv", {}, "folder does not exist"),
        (pd.DataFrame(), {}, "Cannot follow a DataFrame"),
    ]:
        with pytest.raises(ValueError, match=words):
            follow(source, **options)


def test_it_looks_by_itself_until_paused_or_closed(tmp_path, follow):
    path = tmp_path / "a.csv"
    path.write_text(START)
    board = follow(path, ["f", "g"], every=0.01)
    append(path, "3,3,2\n")
    wait_until(lambda: len(board.results) == 3)
    board.paused = True
    append(path, "4,4,1\n")
    board._controls.tick()
    assert len(board.results) == 3
    board.paused = False
    wait_until(lambda: len(board.results) == 4)
    board.close()
    wait_until(lambda: "evoscope following" not in [thread.name for thread in threading.enumerate()])
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]


def test_a_runtime_file_gives_each_solution_once(tmp_path, follow):
    path = tmp_path / "run.runtime"
    path.write_text("//NFE=100\n//ArchiveSize=2\n0.1 1 4\n0.2 2 3\n#\n")
    board = follow(path, ["f", "g"], names=["x", "f", "g"])
    append(path, "//NFE=200\n//ArchiveSize=2\n0.3 0.5 3.5\n0.2 2 3\n#\n//NFE=300\n0.4 0.")
    board.refresh()
    assert board.results.frame.to_numpy().tolist() == [[0.1, 1, 4, 100], [0.2, 2, 3, 100], [0.3, 0.5, 3.5, 200]]
    assert (board.results.variables, board.results.pareto.tolist()) == (["x"], [False, True, True])


def test_a_run_that_a_sweep_repeats_keeps_its_row(tmp_path, follow):
    def line(level, outcomes, error=None):
        return json.dumps({"settings": {"level": level}, "seed": 0, "outcomes": outcomes, "error": error}) + "\n"

    path = tmp_path / "store.jsonl"
    path.write_text(json.dumps({"format": "evoscope-sweep", "version": 1, "factors": ["level"]}) + "\n")
    board = follow(path, ["y"])
    for piece in [line(0, {}, "RuntimeError"), *(line(at, {"y": at}) for at in range(1, 3))]:
        append(path, piece)
        board.refresh()
    append(path, "".join(line(at, {"y": at}) for at in range(3, 80)))
    board.refresh()
    append(path, line(0, {"y": -1}))
    board.refresh()
    assert board.results.frame["y"].tolist() == [-1, *range(1, 80)]
