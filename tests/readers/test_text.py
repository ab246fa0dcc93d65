"""Text files as people really save them: the clean table, or a message that names the cause."""

import csv
import gzip
import math

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import evoscope as es
from evoscope.data import results as results_module

CLEAN = "matériau,size,coût\nPVC,100,12500.5\nsteel,20,2300.25\niron,5,-0.75\n"
TABLE = pd.DataFrame({"matériau": ["PVC", "steel", "iron"], "size": [100, 20, 5], "coût": [12500.5, 2300.25, -0.75]})
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def read(tmp_path):
    def read_content(content, objectives="coût", name="table.csv", **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(data)
        results = es.read(tmp_path / name, objectives, **options)
        assert (tmp_path / name).read_bytes() == data
        return results

    return read_content


SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "runs of spaces": CLEAN.replace(",", "    "),
    "spaces around names": " matériau , size , coût \n" + BODY,
    "title": "Pipe study, second run\n\n" + CLEAN,
    "padded title": "Pipe study,,\n,,\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n") + ",,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "unnamed index": "".join(f"{label},{line}\n" for label, line in zip(["", 0, 1, 2], CLEAN.split(), strict=True)),
    "units": f"{HEADER}\n,mm,$\n{BODY}",
    "dashes for units": f"{HEADER}\n-,-,-\n{BODY}",
    "numpy's header": "# " + CLEAN.replace(",", " "),
    "thousands": CLEAN.replace("12500.5", '"12,500.5"'),
    "totals": CLEAN + "Total,125,14800\n",
    "joined files": CLEAN.replace("iron", f"{HEADER}\niron"),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_as_people_save_it_gives_the_clean_table(read, content):
    results = read(content)
    assert_frame_equal(results.frame, TABLE)
    assert results.variables == ["matériau", "size"]


@pytest.mark.parametrize("form", ["cp1252", "title", "units", "dashes for units", "totals", "joined files"])
def test_whatever_is_guessed_or_skipped_is_noticed(read, form):
    assert len(read(SAVED_AS[form]).notices) == 1
    assert read(CLEAN).notices == []


def test_the_wanted_names_settle_a_code_page(read):
    assert list(read("ширина,цена\n1,2\n".encode("cp1251"), "цена").frame) == ["ширина", "цена"]
    assert read("a,f\nŁódź,2\n".encode("cp1250"), "f", encoding="cp1250").frame["a"][0] == "Łódź"


def test_an_unnamed_index_labels_rows_and_is_no_variable(read):
    results = read(",x,f\nnorth,1,2\nsouth,3,4\n", "f")
    assert (list(results.frame.index), results.variables) == (["north", "south"], ["x"])


def test_names_match_whatever_their_case_unless_two_fit(read):
    assert read(CLEAN, {"COÛT": "max"}).objectives == {"coût": "max"}
    with pytest.raises(ValueError, match="could be 'cost' or 'Cost'"):
        read("cost,Cost\n1,2\n", "COST")


@pytest.mark.parametrize("content", ['x,f\n1,"1,234"\n2,"2,500"\n', "x;f\n1;1,234\n2;2,500\n", "f\n1,234\n2,500\n"])
def test_a_comma_that_could_mean_either_asks_for_the_option(read, content):
    with pytest.raises(ValueError, match=r"'f' is ambiguous: row 0 holds '1,234'.*decimal="):
        read(content, "f")
    assert read(content, "f", decimal=",").frame["f"].tolist() == [1.234, 2.5]
    assert read(content, "f", decimal=".").frame["f"].tolist() == [1234, 2500]


def test_values_keep_their_meaning(read):
    frame = read(
        "seed,code,region,on,text,f\n"
        "9007199254740992,007,NA,true,=1+1,inf\n"
        '9007199254740993,010,EU,FALSE,"</script>, ""b""",n/a\n'
        "1,1,#1,true,$x_1$,1e-300\n",
        "f",
    ).frame
    assert frame["seed"].tolist() == [2**53, 2**53 + 1, 1]
    assert frame["code"].tolist() == ["007", "010", "1"]
    assert frame["region"].tolist() == ["NA", "EU", "#1"]
    assert frame["on"].tolist() == [True, False, True]
    assert frame["text"].tolist() == ["=1+1", '</script>, "b"', "$x_1$"]
    assert frame["f"].tolist() == pytest.approx([math.inf, math.nan, 1e-300], nan_ok=True, abs=0)


def test_a_failed_first_run_is_kept(read):
    results = read("method,f,g\nde,,\nga,1,2\nes,2,1\n", ["f", "g"])
    assert results.failed.tolist() == [True, False, False]


def test_a_setting_called_mean_is_no_row_of_totals(read):
    assert read("pooling,f\nsum,1\nmax,3\nmean,2\n", "f").frame["pooling"].tolist() == ["sum", "max", "mean"]


def test_a_file_with_no_header_takes_names(read):
    assert read("1 2.5\n3 4.5\n", "f", names=["x", "f"]).frame.to_dict("list") == {"x": [1, 3], "f": [2.5, 4.5]}
    with pytest.raises(ValueError, match=r"no header. Name its 2 columns with names="):
        read("1 2.5\n3 4.5\n", "f")
    with pytest.raises(ValueError, match="names has 3 names, but the table has 2 columns"):
        read("1 2.5\n3 4.5\n", "f", names=["x", "y", "f"])


def test_a_spoilt_first_row_is_not_taken_for_a_header(read):
    with pytest.raises(ValueError, match="row 0 holds 'about 1'"):
        read("0.5,0.25,about 1\n0.1,0.2,0.3\n0.4,0.5,0.6\n0.7,0.8,0.9\n", "column 3")


def test_the_column_numbers_that_pandas_writes_are_no_design(read):
    content = pd.DataFrame([[0.5, 1.5, 2.5], [3.5, 4.5, 5.5]]).to_csv(index=False)
    assert read(content, "f", names=["x", "y", "f"]).frame["f"].tolist() == [2.5, 5.5]
    assert read("0 1\n0.25 0.5\n1 0\n", "f", names=["x", "f"]).frame["f"].tolist() == [1, 0.5, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,cost\n", "no rows"),
        ("x,cots\n1,2\n", "Did you mean 'cots'"),
        ("x,cost\n1,2\n2,cheap\n3,4\n", "row 1 holds 'cheap'"),
        ("cost,cost\n1,2\n", "duplicate columns named 'cost'"),
        ("x,cost\n1,2\n3\n4,5\n", "Line 3 has 1 cell"),
        ("x,cost\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cells"),
        ('x,cost\na,1\n"b,2\nc,3\n', "Line 3 opens a quotation mark"),
        (b"\x80\x04\x95\x05\x00\x00\x00\x00\x00\x00\x00]\x94K\x01a.", "pickle"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged gzip"),
        (b"PK\x03\x04 and no more", "no Excel workbook"),
        ('{"cost": 1}\n{"cost": \n', "Line 3 is not valid JSON"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, "cost")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"Cannot read .*absent\.csv"):
        es.read(tmp_path / "absent.csv", "cost")


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(results_module, "MAX_ROWS", 1000)
    assert len(read("x,f\n" + "1,2\n" * 1000, "f")) == 1000
    with pytest.raises(ValueError, match=r"2,000 rows.*limit is 1,000 rows"):
        read("x,f\n" + "1,2\n" * 2000, "f")


def test_quotes_that_need_a_parser_may_first_appear_late(tmp_path, monkeypatch):
    monkeypatch.setattr("evoscope.readers.text.splitting._CHUNK_CHARACTERS", 50)
    notes = [*["plain"] * 30, 'a, "b"\nc', "last"]
    path = tmp_path / "late.csv"
    pd.DataFrame({"note": notes, "cost": range(32)}).to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
    assert es.read(path, ["cost"]).frame.to_dict("list") == {"note": notes, "cost": list(range(32))}
    path.write_text(path.read_text() + "1,2,3\n")
    with pytest.raises(ValueError, match="Line 35 has 3 cells"):
        es.read(path, ["cost"])
