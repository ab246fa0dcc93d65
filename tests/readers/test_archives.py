"""Compressed files and archives are told by their content, and unpacked only up to the limit."""

import bz2
import gzip
import io
import lzma
import tarfile
import tracemalloc
import zipfile

import pyarrow as pa
import pytest

from evoscope.data.errors import ChoiceNeeded, LimitError
from evoscope.readers import source_file

TEXT = b"size,cost\n1,2.5\n2,1.5\n"
TABLE = {"size": [1, 2], "cost": [2.5, 1.5]}


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": lambda content: zipped({"runs/a.csv": content}),
    "tar": lambda content: tarred({"runs/a.csv": content}),
    "tar.gz": lambda content: gzip.compress(tarred({"a.csv": content})),
    "gzip in zip": lambda content: zipped({"a.csv.gz": gzip.compress(content)}),
}


@pytest.mark.parametrize("name", ["table.csv", "table.tar.gz"])
@pytest.mark.parametrize("kind", PACKERS)
def test_the_name_does_not_matter_and_nothing_is_unpacked_to_disk(read_saved, tmp_path, kind, name):
    assert read_saved(PACKERS[kind](TEXT), ["cost"], name).frame.to_dict("list") == TABLE
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_several_tables_are_listed_and_one_is_chosen(read_saved, pack):
    content = pack({"runs/a.csv": b"size,cost\n9,9\n", "runs/b.csv": TEXT})
    with pytest.raises(ChoiceNeeded, match=r"2 tables: 'runs/a.csv', 'runs/b.csv'.*sheet='runs/a.csv'"):
        read_saved(content, ["cost"])
    for sheet in ("runs/b.csv", "b.csv", 1):
        assert read_saved(content, ["cost"], sheet=sheet).frame.to_dict("list") == TABLE
    with pytest.raises(ValueError, match=r"no table 'c\.csv'"):
        read_saved(content, ["cost"], sheet="c.csv")


def test_documents_and_hidden_files_are_no_tables(read_saved):
    results = read_saved(zipped({"README.txt": b"Runs", "__MACOSX/._a.csv": b"\0", "a.csv": TEXT}), ["cost"])
    assert results.notices == ["Read 'a.csv', the only table among the archive's 2 files."]
    with pytest.raises(ValueError, match=r"holds no table.*README"):
        read_saved(zipped({"README.txt": b"Runs"}), ["cost"])


def test_a_pair_of_jmetal_files_is_one_table(read_saved):
    results = read_saved(tarred({"run/VAR.tsv": b"0.5\n0.7\n", "run/FUN.tsv": b"1 2\n2 1\n"}))
    assert (results.variables, list(results.objectives)) == (["x1"], ["f1", "f2"])


@pytest.mark.parametrize("kind", ["gzip", "bz2", "xz", "zip"])
def test_a_file_that_was_cut_off_is_called_damaged(read_saved, kind):
    with pytest.raises(ValueError, match=f"damaged {kind} file"):
        read_saved(PACKERS[kind](TEXT)[:-12], ["cost"])


@pytest.mark.parametrize("kind", PACKERS)
def test_unpacking_stops_at_the_limit(read_saved, monkeypatch, kind):
    content = PACKERS[kind](TEXT * 200_000 if kind != "bz2" else TEXT + b"\n" * 4_000_000)
    read_saved(PACKERS[kind](TEXT), ["cost"])  # Imports take memory too.
    monkeypatch.setattr(source_file, "MAX_BYTES", 50_000)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="more than the limit"):
            read_saved(content, ["cost"])
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()


def test_layers_of_packing_are_limited(read_saved):
    content = TEXT
    for _ in range(5):
        content = gzip.compress(content)
    with pytest.raises(ValueError, match="more than 4 layers"):
        read_saved(content, ["cost"])
