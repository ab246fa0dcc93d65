"""MOEA Framework's kinds of constraint, at and around their limits."""

import pytest

VALUES = [4.0, 4.95, 5.0, 5.05, 6.0]
HEADER = "# Version=5\n# NumberOfObjectives=1\n# NumberOfConstraints=1\n# Objective.1.Definition=Minimize\n"


@pytest.mark.parametrize(
    ("definition", "feasible"),
    [
        ("LessThan(5.0)", [4, 4.95]),
        ("LessThan(5.0,0.1)", [4]),
        ("GreaterThan(5.0,0.1)", [6]),
        ("NotEqual(5.0,0.1)", [4, 6]),
        ("Outside(4.0,5.0,0.1)", [6]),
        ("LessThanOrEqual(5.0)", [4, 4.95, 5]),
        ("LessThanOrEqual(5.0,0.1)", [4, 4.95, 5, 5.05]),
        ("GreaterThanOrEqual(5.0,0.1)", [4.95, 5, 5.05, 6]),
        ("Equal(5.0,0.1)", [4.95, 5, 5.05]),
        ("Between(4.0,5.0,0.1)", [4, 4.95, 5, 5.05]),
    ],
)
def test_a_tolerance_narrows_a_strict_inequality_and_widens_the_others(read_saved, definition, feasible):
    rows = "".join(f"1.5 {value}\n" for value in VALUES)
    results = read_saved(f"{HEADER}# Constraint.1.Definition={definition}\n{rows}#\n")
    assert results.frame["g1"][results.feasible].tolist() == feasible
