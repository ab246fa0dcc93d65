"""Saved choices of each version restore the picture that was saved."""

import json
from pathlib import Path

import numpy as np
import pytest

import evoscope as es
from tests.tables import awkward

STORED = Path(__file__).with_name("stored")
FORMER = STORED / "former_roles"
"""Sources whose roles were others in release 0.1, and choices that it saved on them."""
MLFLOW = ("mlflow.jsonl", ["metrics.loss", "metrics.ms"])
DAKOTA = ("dakota.dat", ["obj_fn_1", "obj_fn_2"])


def restored(choices, source, objectives, **roles):
    board = es.explore(es.read(FORMER / source, objectives, **roles))
    board.load_choices(FORMER / f"{choices}.json")
    return board


def test_version_1_undoes_the_choices_that_it_did_not_have_and_keeps_the_notes():
    board = es.explore(es.datasets.load("hanoi_many"))
    board.preference.limits, board.scatter.brushes = {"cost": 6.5e6}, {"resilience": [(0.3, 1)]}
    board.notes, board.decision = {3: "kept"}, 3
    board.load_choices(STORED / "choices_v1_wide.json")
    saved = json.loads((STORED / "choices_v1_wide.json").read_text())["views"]
    assert (board.preference.method_used, board.preference.limits, board.scatter.brushes) == ("tangent", {}, {})
    assert np.allclose(list(board.preference.weights.values()), list(saved["preference"]["weights"].values()))
    assert (board.parallel.order, board.parallel.max_variables) == (saved["parallel"]["order"], None)
    assert board.selected == np.flatnonzero(board.results.frame["pipe 20"] >= 700).tolist()
    assert (board.notes, board.decision) == ({3: "kept"}, 3)


def test_version_2():
    board = es.explore(awkward())
    board.load_choices(STORED / "choices_v2.json")
    assert (board.shortlist, board.notes, board.decision) == ([4, 1], {1: "=é <b>\n$x$", 0: "too weak"}, 1)
    assert (board.preference.pick, board.preference.limits) == (1, {"reliability": 0.4})
    assert (board.scatter.x, board.scatter.y, board.drivers.outcome) == ("rate", "cost", "reliability")
    assert (board.parallel.brushes, board.selected) == ({"x": [(2, np.inf), None]}, [4, 0])


@pytest.mark.parametrize(
    ("choices", "source", "roles", "variables", "selected"),
    [
        ("mlflow", MLFLOW, {}, ["params.rate", "params.kind"], [2, 3]),
        ("ids", ("ids.csv", ["cost", "risk"]), {}, ["size"], [1, 2]),
        ("fronts", ("fronts.txt", ["column 2", "column 3"]), {}, ["column 1"], [1, 2]),
        ("dakota", DAKOTA, {}, ["w", "t"], [1, 2]),
        ("dakota_constraints", DAKOTA, {"constraints": ["nln_ineq_con_1"]}, ["w", "t"], [1, 2]),
        ("dakota_variables", DAKOTA, {"variables": ["w", "t"]}, ["w", "t"], [0, 2]),
    ],
)
def test_choices_saved_under_former_roles_open_whole(choices, source, roles, variables, selected):
    board = restored(choices, *source, **roles)
    saved = json.loads((FORMER / f"{choices}.json").read_text())["views"]
    assert (board.results.variables, board.preference.pick) == (variables, saved["preference"]["pick"])
    assert (list(board.parallel.brushes), board.selected) == (list(saved["parallel"]["brushes"]), selected)
    assert board.parallel.color == board.mogram.label == board.table.sort == saved["table"]["sort"]
    ends = saved["mogram"]["route_ends"]["$tuple"]
    assert (list(board.mogram.route_ends), board.mogram.positions) == (ends, {ends[0]: (0.25, 0.5)})


def test_they_are_still_refused_once_a_value_has_changed(tmp_path):
    (tmp_path / "ids.csv").write_text((FORMER / "ids.csv").read_text().replace("b2", "z9"))
    with pytest.raises(ValueError, match="saved for different data"):
        restored("ids", tmp_path / "ids.csv", ["cost", "risk"])


def test_a_brush_on_text_that_is_now_numbers_catches_the_same_rows():
    board = restored("mlflow_retyped", *MLFLOW)
    assert (board.parallel.brushes, board.selected) == ({"params.rate": [(0.05, 0.05), (0.1, 0.1)]}, [0, 2, 3])


def test_a_preferred_run_that_failed_becomes_a_preferred_point(recwarn):
    board = restored("mlflow_failed", *MLFLOW)
    assert (board.preference.pick, board.mogram.route_ends) == ({"metrics.loss": 0.1, "metrics.ms": 9}, None)
    assert board.selected == [1, 2, 3]
    told = " ".join(str(warning.message) for warning in recwarn)
    assert "preferred row, 1, cannot compete" in told and "route between rows (1, 2) was left out" in told
