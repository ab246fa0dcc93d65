"""The record of a decision, read back from each of its formats."""

import re
import zlib
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest

import evoscope as es
from evoscope.data.results import coded
from evoscope.views.dashboard.report import pdf, web_page, workbook
from evoscope.views.dashboard.report.document import Document, Text
from evoscope.views.dashboard.report.record import standing
from tests.tables import awkward

NOTES = {1: '=SUM(A1) <script>alert("x")</script> $x_1$\nsecond line', 4: "#N/A", 3: "bell\x07 日本"}


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def record():
    board = es.explore(awkward(), picture=lambda row: np.eye(3))
    board.shortlist, board.notes, board.decision = [4, 1, 2], NOTES, 1
    board.parallel.brushes = {"x": [(2, np.inf), None], "mixed": [None, 0]}
    document = board._record()
    board.close()
    return document


def written(monkeypatch, document):
    lines, write = [], pdf._Pages._write
    monkeypatch.setattr(
        pdf._Pages,
        "_write",
        lambda pages, x, y, text, *looks: (lines.append((y, text)), write(pages, x, y, text, *looks)),
    )
    return pdf.write(document), lines


def test_the_page_holds_the_whole_record_as_text_and_needs_no_network(record):
    page, results = Page(web_page.write(record)), awkward()
    wanted = ["Decision: row 1 (a)", NOTES[1], NOTES[4], "Row 3 (c), not on the shortlist", "bell\\x07 日本"]
    wanted += [*results.notices, coded(results).fingerprint, "0.7 worse", "x: 2 to ∞ or missing", "<b>a</b> $x_1$ in $"]
    assert [text for text in wanted if text not in page.text] == []
    assert not page.tags & {"script", "b"} and all(address.startswith("data:") for address in page.addresses)
    assert sum(address.startswith("data:image/png") for address in page.addresses) == 3 + 2


def test_the_workbook_keeps_numbers_exact_and_runs_no_formula(record, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(workbook.write(record))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    cells = [cell for sheet in book for line in sheet.iter_rows() for cell in line if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert {NOTES[1], NOTES[4], "=1+1", coded(awkward()).fingerprint} <= {cell.value for cell in cells}
    names, decision, *_ = book["Shortlisted rows"].values
    decision = dict(zip(names, decision, strict=True))
    assert (decision["row"], decision["decision"], decision["cost"]) == (1, True, 1e9 + 1)
    assert decision["seed"] == str(2**53 + 1)


@pytest.mark.slow
def test_the_pdf_sets_users_text_as_it_is(record, monkeypatch):
    content, lines = written(monkeypatch, record)
    assert set(NOTES[1].split("\n")) <= {text for _, text in lines}
    streams = re.findall(rb"stream\n(x.*?)endstream", content, re.S)
    assert content.startswith(b"%PDF") and any(b"] TJ" in zlib.decompress(stream) for stream in streams)


def test_a_long_note_runs_over_pages_and_loses_no_word(monkeypatch):
    note = " ".join(f"word{count}" for count in range(1200))
    _, lines = written(monkeypatch, Document("", "", {"": [Text(note, "note")]}, pd.DataFrame()))
    assert " ".join(text for _, text in lines).split() == note.split()
    assert min(y for y, _ in lines) >= pdf._MARGIN


def test_what_is_said_of_a_row_agrees_with_brute_force():
    frame = pd.DataFrame(np.random.default_rng(3).integers(0, 5, (60, 3)), columns=["a", "b", "g"]) - [0, 0, 3]
    results = es.Results(frame, {"a": "min", "b": "max"}, constraints=["g"])
    rows = list(frame.itertuples())
    for row in rows:
        said = " ".join(standing(results, row.Index, {"b": 2}, []))
        better = {o.Index for o in rows if o.g <= 0 and o.a <= row.a and o.b >= row.b and (o.a, o.b) != (row.a, row.b)}
        assert ("breaks a constraint" in said) == (row.g > 0)
        assert ("It is on the Pareto front" in said) == (row.g <= 0 and not better)
        assert ("breaks the limit of 2 on b" in said) == (row.b < 2)
        if row.g <= 0 and better:
            assert int(re.search(r"row (\d+) is as good", said)[1]) in better


@pytest.mark.slow
@pytest.mark.parametrize("shortlist", [[], [0, 2]])
def test_a_report_with_no_decision_says_so(tmp_path, shortlist):
    board = es.explore(pd.DataFrame({"loss": [3, 1, np.nan]}), ["loss"])
    board.shortlist = shortlist
    for kind in ("html", "pdf", "xlsx"):
        board.report(tmp_path / f"a.{kind}")
    text = Page((tmp_path / "a.html").read_bytes()).text
    assert "No decision yet" in text and "Pareto" not in text
    assert ("It is not the best: row 1 is." in text) == bool(shortlist)


def test_a_report_of_another_kind_is_refused_and_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match=r"\.html, \.pdf or \.xlsx"):
        es.explore(awkward()).report(tmp_path / "a.docx")
    assert not list(tmp_path.iterdir())
