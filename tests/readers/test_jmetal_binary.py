"""Binary variables in jMetal's and jMetalPy's VAR files."""

import pytest

import evoscope as es


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("True False \nFalse False \n", {"x1": [True, False], "x2": [False, False]}),
        ("[True, False, True] \n[False, False, True] \n", {"x1": ["101", "001"]}),
        ("0110\n1100\n", {"x1": ["0110", "1100"]}),
        ("101\n110\n", {"x1": ["101", "110"]}),
        ("10 1\n11 0\n", {"x1": [10, 11], "x2": [1, 0]}),
    ],
)
@pytest.mark.parametrize("given", ["VAR.run", "FUN.run"])
def test_bits_are_no_header_and_no_decimal_number(tmp_path, text, columns, given):
    (tmp_path / "VAR.run").write_text(text)
    (tmp_path / "FUN.run").write_text("-5.0 -3.0 \n-1.0 -7.0 \n")
    results = es.read(tmp_path / given)
    assert (results.frame[results.variables].to_dict("list"), results.notices) == (columns, [])
