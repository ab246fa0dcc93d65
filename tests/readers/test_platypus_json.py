"""What Platypus's `save_json` writes, and what its `load_json` returns."""

import random

import platypus
import pytest
from pandas.testing import assert_frame_equal

import evoscope as es


class Mixed(platypus.Problem):
    def __init__(self):
        super().__init__(3, 2, 2)
        self.types[:] = [platypus.Real(0, 1), platypus.Integer(2, 12), platypus.Binary(3)]
        self.directions[1] = platypus.Direction.MAXIMIZE
        self.constraints[:] = ["<=8", ">0.3"]

    def evaluate(self, solution):
        share, count, _ = solution.variables
        solution.objectives[:], solution.constraints[:] = [share, share * count], [count, share]


@pytest.fixture
def algorithm():
    random.seed(1)
    algorithm = platypus.NSGAII(Mixed(), 30, variator=platypus.CompoundOperator(platypus.PM(), platypus.BitFlip()))
    algorithm.run(1)
    return algorithm


def test_a_saved_algorithm_reads_as_the_algorithm_does(algorithm, tmp_path):
    platypus.save_json(tmp_path / "run.json", algorithm)
    saved, live = es.read(tmp_path / "run.json"), es.read(algorithm)
    assert_frame_equal(saved.frame, live.frame)
    assert (saved.objectives, saved.bounds) == ({"f1": "min", "f2": "max"}, {"x1": (0, 1), "x2": (2, 12)})
    assert saved.feasible.tolist() == [solution.feasible for solution in algorithm.result]
    assert 0 < saved.feasible.sum() < 30


def test_solutions_without_their_problem_say_what_is_lost(algorithm, tmp_path):
    platypus.save_json(tmp_path / "run.json", algorithm.result)
    for source in (tmp_path / "run.json", platypus.load_json(tmp_path / "run.json")):
        results = es.read(source)
        assert results.frame["f2"].tolist() == [solution.objectives[1] for solution in algorithm.result]
        assert results.objectives == {"f1": "min", "f2": "min"} and "without their problem" in results.notices[0]


def test_solutions_loaded_with_their_problem_lose_nothing(algorithm, tmp_path):
    platypus.save_json(tmp_path / "run.json", algorithm.result)
    assert_frame_equal(es.read(platypus.load_json(tmp_path / "run.json", Mixed())).frame, es.read(algorithm).frame)
