"""Dakota's tabular data, laid out as version 6 writes it."""

import pytest

ANNOTATED = """%eval_id interface w              t              obj_fn         nln_ineq_con_1 nln_eq_con_1
1        NO_ID      0.68           1.91           0.71           -0.49          3.33
2        NO_ID      1.28           1.58           0.12           0.85           1.87
"""
HEADER_ONLY = """%             w              t         obj_fn nln_ineq_con_1   nln_eq_con_1
          0.68           1.91   0.7189167665 -0.49620792213           3.33
          1.28           1.58   0.1245620493           0.85           1.87
"""
DESCRIBED = """%eval_id interface w              material       mass           stress         gap
1        sim        1.57           iron           nan            nan            nan
2        sim        0.68           pvc            0.71           2.31           -0.96
3        sim        1.01           pvc            2.58           1.99           0.58
"""


@pytest.mark.parametrize("text", [ANNOTATED, HEADER_ONLY], ids=["annotated", "header only"])
def test_dakotas_own_names_give_the_roles(read_saved, text):
    results = read_saved(text.replace("\n", " \n"), ["obj_fn"], "table.dat")
    assert (results.variables, results.constraints) == (["w", "t"], ["nln_ineq_con_1"])
    assert (results.frame["w"].tolist(), results.pareto.tolist()) == ([0.68, 1.28], [True, False])
    assert "must be at most 0" in results.notices[0] and "'nln_eq_con_1' is not applied" in results.notices[1]


def test_directions_are_asked_for(read_saved):
    with pytest.raises(ValueError, match=r"which way is better.*obj_fn"):
        read_saved(ANNOTATED)


def test_a_failed_evaluation_shows_which_columns_are_responses(read_saved):
    results = read_saved(DESCRIBED, ["stress"])
    assert (results.variables, results.failed.tolist()) == (["w", "material"], [True, False, False])


def test_otherwise_the_responses_start_at_the_first_objective(read_saved):
    results = read_saved(DESCRIBED.replace("nan", "9.5"), ["mass"])
    assert results.variables == ["w", "material"]
    assert "does not mark which columns" in results.notices[0]
