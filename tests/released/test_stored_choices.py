"""Saved choices of each version restore the picture that was saved."""

import json
from pathlib import Path

import numpy as np

import evoscope as es
from tests.tables import awkward

STORED = Path(__file__).with_name("stored")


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
