"""What a dashboard is made from, and when it builds its views."""

import json
import threading

import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from evoscope.views.dashboard.widget import WAITING, Dashboard
from tests.tables import awkward, designs


def click(board, action, **details):
    before = threading.enumerate()
    board._handle_custom_msg({"action": action, "details": details}, [])
    for thread in threading.enumerate():
        if thread.name.startswith("evoscope") and (thread not in before):
            thread.join()


def places(board):
    return {tab.name: tab.place for tab in board._tabs}


def first_rows(results, count):
    return es.Results(results.frame.head(count), results.objectives)


def test_explore_takes_what_read_takes(tmp_path):
    results = designs(20)
    assert es.explore(results).results is es.explore(results=results).results is results
    results.frame.to_csv(tmp_path / "runs.csv", index=False, sep=";", decimal=",")
    board = es.explore(tmp_path / "runs.csv", {"f1": "min", "f2": "max"}, variables=["x0"], decimal=",")
    assert (board.results.objectives, board.results.variables) == ({"f1": "min", "f2": "max"}, ["x0"])
    assert es.explore(results, ["f3"]).results.objectives == {"f3": "min"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": None}, "one table"),
        ({"network": "hanoi.inp"}, "DesignProblem"),
        ({"method": "best"}, "best"),
        ({"picture": "photo"}, "photo"),
        ({"picture": 3}, "column of image paths"),
    ],
)
def test_a_bad_argument_is_refused_at_once(options, message):
    with pytest.raises(ValueError, match=message):
        es.explore(**{"source": designs(20), **options})


def test_a_view_is_built_when_it_is_asked_for_and_joins_the_selection():
    board = es.explore(designs(30))
    board.selected = [4, 2]
    board._repr_mimebundle_()
    assert board.get_state()["mogram"] is None and set(board._built) <= {"preference", "parallel", "scatter"}
    assert board.mogram is board.mogram and board.mogram.selected == [4, 2]
    assert board.get_state("mogram") == {"mogram": f"anywidget:{board.mogram.model_id}"}
    click(board, "open", name="table")
    assert board._built["table"].selected == [4, 2] and not board._error
    assert board.water_map is None


@pytest.mark.slow
def test_a_view_that_refuses_the_table_says_why_in_its_tab(monkeypatch, tmp_path):
    def refuse(_view):
        raise ValueError("No two rows can be compared.")

    monkeypatch.setattr(es.MoGram, "_prepare", refuse)
    board = es.explore(designs(20))
    click(board, "open", name="mogram")
    assert [tab.failure for tab in board._tabs if tab.name == "mogram"] == ["No two rows can be compared."]
    board.save(tmp_path / "board.html")
    assert "No two rows can be compared." in (tmp_path / "board.html").read_text()


def test_pages_and_choices_hold_the_views_that_were_never_shown(tmp_path):
    es.explore(designs(20)).save(tmp_path / "board.html")
    es.explore(designs(20)).save_choices(tmp_path / "choices.json")
    for name in ("mogram", "table"):
        assert f'"bundle":"{name}"' in (tmp_path / "board.html").read_text()
        assert name in json.loads((tmp_path / "choices.json").read_text())["views"]


def test_one_objective_has_a_layout_of_its_own():
    board = es.explore(pd.DataFrame({"x": [1, 2, 3], "score": [0.5, 0.75, np.nan]}), {"score": "max"})
    assert board._headline == "3 rows: maximise score. The best is 0.75, in row 1"
    assert not {"preference", "mogram"} & set(places(board))
    assert board.preference.best(1).index[0] == 1 and list(board.mogram.graph) == [1]


def test_a_dashboard_waits_for_its_first_rows_and_keeps_its_decision_as_they_grow(tmp_path):
    board, results = Dashboard(None), designs(40)
    assert (board._headline, board._tabs, board.preference) == (WAITING, [], None)
    for write, name in [(board.save_choices, "a.json"), (board.report, "a.html"), (board.save, "a.png")]:
        with pytest.raises(ValueError, match="no rows yet"):
            write(tmp_path / name)
    board._repr_mimebundle_()
    selection_of(board).replace_table(first_rows(results, 20))
    assert board._headline.startswith("20 rows") and len(board.table.results) == 20 and not board._error
    board.shortlist, board.notes, board.decision, board.selected = [3, 7], {3: "cheap"}, 7, [5]
    selection_of(board).replace_table(results)
    assert (board.shortlist, board.notes, board.decision, board.selected) == ([3, 7], {3: "cheap"}, 7, [5])
    assert board._table is board.table._table and len(board.mogram.results) == 40
    board.decision = 39


def test_the_whole_table_downloads_in_full_precision_and_runs_no_formula(monkeypatch, tmp_path):
    sent = []
    monkeypatch.setattr(Dashboard, "_send_file", lambda _, action, content: sent.append(content))
    results = designs(20)
    click(es.explore(results), "rows")
    (tmp_path / "table.csv").write_bytes(sent.pop())
    assert es.read(tmp_path / "table.csv", results.objectives).frame.equals(results.frame)
    click(es.explore(awkward()), "rows")
    lines = sent.pop().decode("utf-8-sig").splitlines()
    assert lines[0].startswith("label,cost,") and "'=1+1" in lines[2] and ",9007199254740993," in lines[2]
