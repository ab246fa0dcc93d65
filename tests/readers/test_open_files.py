"""An open file is read like its path, and left open where it was."""

import gzip
import io

import pandas as pd
import pytest

import evoscope as es

TABLE = pd.DataFrame({"matériau": ["PVC", "fer"], "cost": [2.5, 1.5]})
TEXT = TABLE.to_csv(index=False)


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.encode("utf-16"), gzip.compress(TEXT.encode()), TABLE.to_parquet()],
    ids=["text", "utf-16", "gzip", "parquet"],
)
def test_a_file_in_memory(content):
    stream = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    assert es.read(stream, ["cost"]).frame.equals(TABLE)
    assert stream.tell() == 0


def test_a_file_that_was_just_written_is_read_from_its_start():
    TABLE.to_csv(stream := io.StringIO(), index=False)
    assert es.read(stream, ["cost"]).frame.equals(TABLE)


def test_an_open_file_finds_those_beside_it(tmp_path):
    (tmp_path / "VAR.tsv").write_text("0.5\n0.7\n")
    (tmp_path / "FUN.tsv").write_text("1 2\n2 1\n")
    with open(tmp_path / "FUN.tsv") as stream:
        assert es.read(stream).frame["x1"].tolist() == [0.5, 0.7]


def test_a_file_that_cannot_be_read_says_how_to_open_it(tmp_path):
    (tmp_path / "a.csv").write_text(TEXT, encoding="cp1252")
    with open(tmp_path / "a.csv", encoding="utf-8") as stream, pytest.raises(ValueError, match=r'encoding.*"rb"'):
        es.read(stream, ["cost"])
    with pytest.raises(ValueError, match="closed file"):
        es.read(stream, ["cost"])


def test_a_frame_with_a_column_called_read_is_no_file():
    assert es.read(pd.DataFrame({"read": [1, 2], "cost": [2, 1]}), ["cost"]).variables == ["read"]
