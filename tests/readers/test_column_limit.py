"""A table of too many columns is refused before its cells are looked at."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.data import results as results_module
from evoscope.data.errors import LimitError
from evoscope.readers import files

NAMES = [f"x{at}" for at in range(100_000)]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_a_wide_text_file_is_refused_from_its_first_line(read_saved, monkeypatch, separator):
    monkeypatch.setattr(files, "decode", lambda *_: pytest.fail("the whole file was read"))
    with pytest.raises(LimitError, match=r"100,000 columns; the limit is 20,000.*transpose"):
        read_saved(f"{separator.join(NAMES)}\n{separator.join('1' * len(NAMES))}\n", ["x0"])


def test_so_is_any_other_wide_source():
    matrix = np.zeros((2, len(NAMES)))
    np.save(file := io.BytesIO(), matrix)
    record = dict.fromkeys(NAMES, 1)
    for source in (matrix, file, pd.DataFrame(matrix, columns=NAMES), [record], io.StringIO(json.dumps([record]))):
        with pytest.raises(LimitError, match="100,000 columns"):
            es.read(source, ["x0"])


def test_the_limit_is_exact_and_an_index_is_no_column(read_saved, monkeypatch):
    monkeypatch.setattr(results_module, "MAX_COLUMNS", 5)
    table = pd.DataFrame(np.full((2, 6), 0.5), columns=NAMES[:6])
    assert read_saved(table.iloc[:, :5].to_csv(), ["x0"]).frame.shape == (2, 5)
    with pytest.raises(LimitError, match="6 columns"):
        read_saved(table.to_csv(), ["x0"])
