"""Fronts with blank lines between them are separate runs."""

import pytest


@pytest.mark.parametrize("gap", ["\n", "\n\n", "#\n", "\r\n"])
def test_a_column_says_which_run_each_row_is_from(read_saved, gap):
    results = read_saved(f"5 1 9\n6 2 8\n{gap}7 3 7\n8 1 8.5\n{gap}", ["a", "b"], names=["x", "a", "b"])
    assert (results.frame["run"].tolist(), results.variables) == ([1, 1, 2, 2], ["x"])
    assert results.pareto.tolist() == [False, True, True, True]
    (notice,) = results.notices
    assert "2 runs" in notice


@pytest.mark.parametrize("text", ["1 9\n\n2 8\n\n3 7\n\n", "\n1 9\n2 8\n3 7\n\n", "a,b\n1,9\n2,8\n\n3,7\n"])
def test_spacing_and_a_gap_in_a_csv_file_divide_nothing(read_saved, text):
    assert read_saved(text, ["a", "b"], names=["a", "b"]).frame.to_dict("list") == {"a": [1, 2, 3], "b": [9, 8, 7]}


def test_a_column_called_run_is_kept(read_saved):
    frame = read_saved("250 9\n280 8\n\n300 7\n", ["b"], names=["run", "b"]).frame
    assert (frame["run"].tolist(), frame["run_"].tolist()) == ([250, 280, 300], [1, 1, 2])
