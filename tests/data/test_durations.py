"""Durations can be objectives, in seconds."""

import datetime

import pandas as pd
import pytest

import evoscope as es


@pytest.mark.parametrize(
    "cells",
    [
        pd.to_timedelta([90.5, None, 86_401], unit="s"),
        [datetime.timedelta(seconds=90.5), None, datetime.timedelta(days=1, seconds=1)],
        ["0 days 00:01:30.500000", "NaT", "1 days 00:00:01"],
        ["0:01:30.5", None, "1 day, 0:00:01"],
        ["PT1M30.5S", None, "P1DT1S"],
        ["1min 30s 500ms", None, "24h 1s"],
    ],
)
def test_a_duration_is_an_objective_in_seconds(cells):
    table = pd.DataFrame({"size": [1, 2, 3], "took": cells})
    before = table.copy()
    results = es.read(table, ["took"])
    assert results.frame["took"].dropna().tolist() == [90.5, 86_401]
    assert (results.pareto.tolist(), results.failed.tolist()) == ([True, False, False], [False, True, False])
    assert results.notices[0] == "Column 'took' holds durations, which are shown in seconds."
    assert table.equals(before)


def test_a_duration_with_another_role_is_left_as_it_is():
    assert es.read({"hold": ["1h", "2h"], "cost": [1, 2]}, ["cost"]).frame["hold"].tolist() == ["1h", "2h"]


@pytest.mark.parametrize("cells", [["5 m", "7 m"], ["1:30", "2:45"], ["1h", "soon"]])
def test_what_may_be_something_else_is_refused(cells):
    with pytest.raises(ValueError, match="'took' must hold numbers"):
        es.read({"took": cells}, ["took"])
