"""Each similarity against a value worked by hand, and the faults that are refused."""

import numpy as np
import pytest

import evoscope as es
from tests.fronts import front_of, paper_similarity


def first_pair(variables, similarity):
    view = es.MoGram(front_of(variables), similarity, q=1)
    return view.graph.edges[0, 1]["similarity"], view.similarity_used


@pytest.mark.parametrize(
    ("variables", "name", "expected"),
    [
        ({"a": [0, 1, 0], "b": [1, 1, 0], "c": ["x", "x", "y"], "d": [True, True, False]}, "hamming", 3 / 4),
        ({"a": [0, 5, 10], "b": [2.0, 3.0, 2.5], "constant": 50}, "euclidean", 1 - np.sqrt((0.25 + 1) / 2)),
        ({"query": ["(wing OR flap) AND lift", "wing AND lift", "a OR b"]}, "edit", 1 - 4 / 7),
        ({"a": [0, 5, 10], "kind": ["x", "y", "x"], "some": [1.0, np.nan, 3.0], "same": [1, 1, 2]}, "gower", 1.5 / 4),
    ],
)
def test_auto_chooses_by_column_type_and_says_so(variables, name, expected):
    assert first_pair(variables, name)[0] == pytest.approx(expected)
    value, words = first_pair(variables, "auto")
    assert value == pytest.approx(expected) and words.lower().startswith(name)


@pytest.mark.parametrize("first", [0, 1])
def test_stations_compare_task_sets_over_the_longer_line(first):
    # {a, b} {c, d} against {a} {b, c} {d}.
    tasks = {
        task: np.array(stations) + first
        for task, stations in zip("abcd", [(0, 0), (0, 1), (1, 1), (1, 2)], strict=True)
    }
    assert first_pair(tasks, "stations")[0] == pytest.approx((2 / 3 + 2 / 4 + 0) / 3)


def test_a_function_gets_two_rows_of_the_table():
    assert first_pair({"x": [1, 4, 9]}, lambda a, b: 1 / (1 + abs(a["x"] - b["x"]))) == (0.25, "your function")


def test_without_variables_the_objectives_are_compared():
    view = es.MoGram(es.Results(front_of({"x": range(3)}).frame, {"cost": "min", "yield": "max"}, variables=[]))
    assert "no variables" in view.similarity_used
    assert dict(view.graph.edges) == {(0, 1): {"similarity": 0.5}, (1, 2): {"similarity": 0.5}}


def test_a_matrix_is_indexed_by_all_rows_and_not_by_the_front():
    frame = front_of({"x": range(7)}).frame
    frame.loc[0, "cost"] = 99
    graph = es.MoGram(es.Results(frame, {"cost": "min", "yield": "max"}), paper_similarity()).graph
    assert 0 not in graph and graph.edges[3, 4]["similarity"] == 0.65


def altered(value):
    matrix = paper_similarity()
    matrix[2, 5] = value
    return matrix


@pytest.mark.parametrize(
    ("similarity", "message"),
    [
        (np.eye(6), "6 × 6, but the table has 7 rows"),
        (np.ones(7), "square"),
        (altered(0.3), r"cell \[2, 5\] is 0.3 and cell \[5, 2\] is 0.1"),
        (altered(1.2), r"Cell \[2, 5\] .* is 1.2"),
        (altered(np.nan), r"Cell \[2, 5\] .* is nan"),
        ("haming", "Did you mean 'hamming'"),
        ("euclidean", "'kind'"),
        ("stations", "row 0 of 'kind'"),
        (lambda a, b: 2, "gave 2 for rows 0 and 1"),
        (lambda a, b: a["missing"], "failed on rows 0 and 1"),
        (lambda a, b: a["x"] / 10, "must be symmetric"),
    ],
)
def test_a_faulty_similarity_is_refused_and_leaves_a_view_as_it_was(similarity, message):
    results = front_of({"x": range(7), "kind": list("aabbccd")})
    with pytest.raises(ValueError, match=message):
        es.MoGram(results, similarity)
    view = es.MoGram(results)
    before = dict(view.graph.edges)
    with pytest.raises(ValueError, match=message):
        view.similarity = similarity
    assert view.similarity == "auto" and dict(view.graph.edges) == before
