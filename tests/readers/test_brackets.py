"""Negatives in brackets, as accountants write them."""

import pytest


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('size,profit\n1,"(1,200.50)"\n2,300.25\n', [-1200.5, 300.25]),
        ("size;profit\n1;(2,5)\n2;3,5\n", [-2.5, 3.5]),
        ("size,profit\n1,(20)\n2,(30)\n", [-20, -30]),
    ],
)
def test_they_are_numbers_with_a_notice(read_saved, text, values):
    results = read_saved(text, {"profit": "max"})
    assert results.frame["profit"].tolist() == values
    assert any("negatives in brackets: row 0" in notice for notice in results.notices)


@pytest.mark.parametrize("cells", [["(64,32)", "(16,8)"], ["(100,)", "(50,)"], ["(1)", "(2)"]])
def test_tuples_and_labels_stay_text(read_saved, cells):
    text = "layers,cost\n" + "".join(f'"{cell}",1.5\n' for cell in cells)
    assert read_saved(text, ["cost"]).frame["layers"].tolist() == cells
