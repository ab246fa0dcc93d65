"""Each layout of JSON that pandas writes gives the table back."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

TABLE = pd.DataFrame({"material": ["PVC", "iron", "007"], "size": [2**53 + 1, 20, 5], "cost": [1.5, None, 0.25]})


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table", "values"])
def test_a_layout(read_saved, orient):
    names = list(TABLE) if orient == "values" else None
    assert_frame_equal(read_saved(TABLE.to_json(orient=orient), ["cost"], "table", names=names).frame, TABLE)


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
@pytest.mark.parametrize("labels", [["b", "a", "c"], [7, 3, 5]])
def test_the_index_labels_the_rows(read_saved, orient, labels):
    results = read_saved(TABLE.set_axis(labels).to_json(orient=orient), ["cost"])
    assert (results.frame.index.tolist(), results.variables) == (labels, ["material", "size"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"size": [1, 2], "cost": [1]}', "differ in length"),
        ('{"columns": ["size", "cost"], "data": [[1, 2], [3]]}', "Row 1 has 1 values"),
        ('[{"cost": 1, "cost": 2}]', "duplicate keys named 'cost'"),
        ('{"cost": 1}\n{"cost": ', "Line 2 is not valid JSON"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read_saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_saved(text, ["cost"])
