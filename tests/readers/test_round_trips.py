"""Random tables, written by pandas and the standard library, come back exactly."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import evoscope as es

WORDS = ["PVC", "cast iron", "a,b", "x;y", 'say "hi"', "Größe", "=1+1", "<b>a</b>", "#1", "two\nlines", "it's", "a|b"]
NAMES = ["size", "rights (af)", "cost, total", "débit", "a;b", "$x_1$", "</script>", "alpha 1-4", "n", "# of pumps"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]


def random_table(rng, gaps=True):
    rows = int(rng.choice([1, 2, 3, 8, 40, 400]))

    def with_gaps(values):
        spoilt = rng.random(rows) < 0.2 * gaps
        spoilt[rng.integers(rows)] = False
        return np.where(spoilt, rng.choice([np.nan, np.inf, -np.inf], rows), values)

    makers = [
        lambda: rng.normal(size=rows) * 10.0 ** rng.integers(-30, 30),
        lambda: with_gaps(rng.random(rows)),
        lambda: rng.integers(-1000, 100_000, rows),
        lambda: rng.integers(2**53, 2**62, rows),
        lambda: rng.random(rows) < 0.5,
        lambda: rng.choice(WORDS, rows),
    ]
    names = rng.choice(NAMES, rng.integers(1, 7), replace=False).tolist()
    return pd.DataFrame({**{name: makers[rng.integers(len(makers))]() for name in names}, "f": rng.normal(size=rows)})


def assert_reads_as(path, table, **options):
    results = es.read(path, "f", **options)
    assert_frame_equal(results.frame, table, check_exact=True)
    assert results.variables == list(table)[:-1]


@pytest.mark.parametrize("seed", range(120))
def test_delimited_text(tmp_path, seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng)
    separator, decimal = [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", ".")][
        seed % 7
    ]
    table.to_csv(
        tmp_path / "table.txt",
        sep=separator,
        decimal=decimal,
        index=bool(rng.integers(2)) and separator != " ",
        na_rep="nan" if separator == " " else "",
        encoding=rng.choice(ENCODINGS),
        lineterminator=str(rng.choice(["\n", "\r\n"])),
        quoting=int(rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])),
    )
    assert_reads_as(tmp_path / "table.txt", table)


@pytest.mark.parametrize("seed", range(20))
def test_numbers_with_no_header(tmp_path, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rng.integers(1, 30), rng.integers(1, 9))) * 10.0 ** rng.integers(-9, 9)
    names = [*NAMES[: values.shape[1] - 1], "f"]
    np.savetxt(tmp_path / "front.txt", values, delimiter=[" ", "   ", "\t", ",", ", "][seed % 5])
    assert_reads_as(tmp_path / "front.txt", pd.DataFrame(values, columns=names), names=names)


@pytest.mark.parametrize("seed", range(20))
def test_json_lines_and_arrays(tmp_path, seed):
    table = random_table(np.random.default_rng(seed))
    records = table.to_dict("records")
    text = json.dumps(records, indent=1) if seed % 2 else "\n".join(json.dumps(r, ensure_ascii=False) for r in records)
    (tmp_path / "table.jsonl").write_text(text, encoding=ENCODINGS[seed % 3])
    assert_reads_as(tmp_path / "table.jsonl", table)


@pytest.mark.parametrize("seed", range(5))
def test_parquet(tmp_path, seed):
    table = random_table(np.random.default_rng(seed))
    table.to_parquet(tmp_path / "table.parquet")
    assert_reads_as(tmp_path / "table.parquet", table)
