import numpy as np
import optuna
import pandas as pd
import platypus
import pytest
from optuna.storages.journal import JournalFileBackend
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es

TABLE = pd.DataFrame({"x": [0.25, np.nan, 0.5], "kind": list("aba"), "f": [1.0, 2.0, 3.0]})


def test_given_bounds_are_kept_and_carried_on():
    for results in (es.read(TABLE, "f", bounds={"X": [0, 1]}), es.Results(TABLE, "f", bounds={"x": (0, 1)})):
        assert results.bounds == es.read(results).bounds == {"x": (0, 1)}
        assert es.read(results, names=["y", "kind", "f"]).bounds == {"y": (0, 1)}
        assert es.read(results, ["x", "f"]).bounds == {}
    assert es.read(TABLE, "f").bounds == {}


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((0, 1), "must give each variable"),
        ({"xx": (0, 1)}, "Did you mean 'x'"),
        ({"f": (0, 9)}, "'f' is no variable"),
        ({"kind": (0, 9)}, "'kind' holds no numbers"),
        ({"x": (1, 0)}, "the low one first"),
        ({"x": (0, np.inf)}, "two finite numbers"),
        ({"x": "01"}, "two finite numbers"),
        ({"x": 1}, "two finite numbers"),
        ({"x": (0, 0.4)}, "Row 2 has 'x' = 0.5, outside"),
    ],
)
def test_bad_bounds_are_refused(bounds, message):
    with pytest.raises(ValueError, match=message):
        es.read(TABLE, "f", bounds=bounds)


def test_pymoo_records_bounds_and_the_users_win():
    result = minimize(get_problem("bnh"), NSGA2(pop_size=6), ("n_gen", 1), seed=1)
    assert es.read(result).bounds == {"x1": (0, 5), "x2": (0, 3)}
    assert es.read(result, bounds={"x2": (-1, 4)}).bounds == {"x1": (0, 5), "x2": (-1, 4)}


def test_pymoo_records_the_bounds_of_mixed_variables():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, design, out):
            out["F"] = design["a"]

    problem = Mixed(vars={"a": Real(bounds=(1, 2)), "n": Integer(bounds=(0, 9)), "c": Choice(options=[1, 5])}, n_obj=1)
    result = minimize(problem, MixedVariableGA(pop_size=4), ("n_gen", 1), seed=1)
    assert es.read(result).bounds == {"a": (1, 2), "n": (0, 9)}


@pytest.mark.filterwarnings("ignore:Fixed parameter")
@pytest.mark.parametrize("kind", ["sqlite", "journal"])
def test_optuna_records_bounds_that_hold_every_trial(tmp_path, kind):
    path = tmp_path / "study"
    storage = f"sqlite:///{path}" if kind == "sqlite" else optuna.storages.JournalStorage(JournalFileBackend(str(path)))
    study = optuna.create_study(storage=storage)
    study.enqueue_trial({"x": 7.0})
    study.optimize(
        lambda t: t.suggest_float("x", 0, 1) + t.suggest_int("n", -t.number, 5) + t.suggest_categorical("c", [1, 2]), 3
    )
    assert es.read(study).bounds == es.read(path).bounds == {"x": (0, 7), "n": (-2, 5)}


def test_platypus_records_bounds():
    problem = platypus.Problem(3, 1, function=lambda x: [x[0]])
    problem.types[:] = [platypus.Integer(3, 40), platypus.Real(-1, 1), platypus.Binary(4)]
    solution = platypus.RandomGenerator().generate(problem)
    solution.evaluate()
    assert es.read([solution]).bounds == {"x1": (3, 40), "x2": (-1, 1)}


def test_an_moea_framework_header_records_bounds(tmp_path):
    (tmp_path / "a.txt").write_text(
        "# NumberOfVariables=2\n# NumberOfObjectives=1\n"
        '# Variable.1.Definition=RealVariable("width",-1.0,2.0)\n'
        "# Variable.2.Definition=BinaryIntegerVariable(5,10,true)\n0.5 7 1.0\n#\n"
    )
    assert es.read(tmp_path / "a.txt").bounds == {"width": (-1, 2), "x2": (5, 10)}
