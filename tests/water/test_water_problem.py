"""What a design problem accepts, refuses and leaves behind."""

import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import evoscope as es

SIZES = {100: 10, 200: 27, 300: 50}
TEXT = """[TITLE]
Réseau d'été
[JUNCTIONS]
Château 10 5 ; près de l'église
B 12 8
[RESERVOIRS]
R 60
[PIPES]
P1 R Château 500 200 130
P2 Château B 400 150 130
P3 R B 900 150 130
[OPTIONS]
Units LPS
[COORDINATES]
Château 0 1
R 2 3
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "net.inp").write_text(TEXT, encoding="utf-8")
    return tmp_path / "net.inp"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        TEXT.replace("\n", "\r").encode(),
        (TEXT + "Gone 4 4\n[VERTICES]\nP9 1 1\n[END]\n").encode() + bytes(500),
        TEXT.replace("Units LPS", "Units LPS\nPattern undefined").encode(),
    ],
)
def test_awkward_files_give_the_same_network(path, data):
    expected = es.water.DesignProblem(path, SIZES).heads([2, 0, 1])
    path.write_bytes(data)
    problem = es.water.DesignProblem(path, SIZES)
    assert problem.junctions == ["Château", "B"]
    assert np.array_equal(problem.heads([2, 0, 1]), expected)
    np.testing.assert_array_equal(problem.layout.coordinates, [[0, 1], [np.nan, np.nan], [2, 3]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("P2 Château B", "P2 Château X", "undefined node X.*line 10"),
        ("B 12 8", "B 12 8,5", "8,5.*line 5"),
        ("[RESERVOIRS]\nR 60", "R 60", "no tanks or reservoirs"),
        ("150 130", "150 130 0 Closed", "junction 'B'"),
        (TEXT, "cost,resilience\n1,2\n", "EPANET cannot read net.inp"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(path, old, new, message):
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        es.water.DesignProblem(path, SIZES)


def test_pressure_driven_demands_are_overridden_with_a_warning(path):
    expected = es.water.DesignProblem(path, SIZES).heads([0, 0, 0])
    path.write_text(TEXT + "[OPTIONS]\nDemand Model PDA\nRequired Pressure 99\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="pressure-driven"):
        assert es.water.DesignProblem(path, SIZES).heads([0, 0, 0]) == pytest.approx(expected)


def test_no_file_is_left_behind_even_while_a_project_is_open(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    extra = "[EMITTERS]\nB 0.1\n[REPORT]\nFile out.rpt\n[OPTIONS]\nHydraulics SAVE out.hyd\n"
    path.write_text(TEXT + extra, encoding="utf-8")
    problem = es.water.DesignProblem(path, SIZES)
    assert np.isfinite(problem.heads([0, 0, 0])).all()
    assert list(tmp_path.iterdir()) == [path]


def test_only_the_chosen_pipes_are_sized_and_priced(path):
    some, every = es.water.DesignProblem(path, SIZES, pipes=["P3", "P2"]), es.water.DesignProblem(path, SIZES)
    assert some.pipes == ["P3", "P2"]
    assert some.evaluate(np.array([2, 0]))[0] == 900 * 50 + 400 * 10
    assert some.heads([2, 0]) == pytest.approx(every.heads([1, 0, 2]))


def test_each_junction_can_need_its_own_pressure_and_the_limit_is_a_constraint(path):
    problem = es.water.DesignProblem(path, SIZES, {"Château": 70, "B": 5}, deficit_limit=8)
    objectives, constraint = problem.evaluate(np.array([1, 1, 1]))
    deficit = 80 - problem.heads([1, 1, 1])[0]
    assert (objectives[1], constraint[0]) == pytest.approx((deficit, deficit - 8))


@pytest.mark.parametrize(("sizes", "unit"), [({0.3: 1, 0.6: 2}, "metres"), ({12: 1, 16: 2, 40: 3}, "inches")])
def test_sizes_in_other_units_get_a_warning(path, sizes, unit):
    with pytest.warns(UserWarning, match=f"looks like {unit}.*millimetres"):
        es.water.DesignProblem(path, sizes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": "missing.inp"}, "missing.inp"),
        ({"network": 3}, "wntr model"),
        ({"sizes": [100, 200]}, "sizes must map"),
        ({"sizes": {0: 1, 100: 2}}, "must be positive"),
        ({"sizes": {100: -1}}, "cost of size 100"),
        ({"objective": "resiliance"}, "Did you mean 'resilience'"),
        ({"pipes": ["P1", "P7"]}, "no pipe 'P7'"),
        ({"pipes": ["P1", "P1"]}, "twice"),
        ({"min_pressure": {"R": 3}}, "no junction 'R'"),
        ({"min_pressure": np.nan}, "min_pressure"),
        ({"deficit_limit": -1}, "deficit_limit"),
    ],
)
def test_bad_arguments_are_refused(path, options, message):
    with pytest.raises(ValueError, match=message):
        es.water.DesignProblem(**{"network": path, "sizes": SIZES, **options})


@pytest.mark.parametrize(
    ("design", "message"), [([0] * 33, "34 pipes"), ([6] * 34, "0 to 5"), ([-1] * 34, "0 to 5"), ([np.nan] * 34, "nan")]
)
def test_bad_designs_are_refused(design, message):
    with pytest.raises(ValueError, match=message):
        es.water.hanoi().heads(design)


def test_the_shipped_front_goes_back_to_designs_that_give_its_objectives():
    results = es.datasets.load("hanoi_many")
    problem = es.water.hanoi("many", velocity_pipes=[str(pipe) for pipe in range(3, 35)])
    objectives, deficits = problem.evaluate(problem.designs(results))
    np.testing.assert_allclose(objectives * [1, -1, -1, 1], results.frame[list(results.objectives)], rtol=1e-9)
    assert not deficits.any()
    assert np.array_equal(problem.designs(results.frame.iloc[3]), problem.designs(results)[3])
    with pytest.raises(ValueError, match=r"'pipe 1' holds 5 in row 0"):
        problem.designs(pd.DataFrame(5, index=[0], columns=results.variables))


def test_pymoo_can_optimise_it():
    result = minimize(es.water.hanoi(), NSGA2(20), ("n_gen", 5), seed=1)
    assert np.array_equal(result.F, es.water.hanoi().evaluate(np.rint(result.X).astype(int)))


def test_hanoi_needs_neither_wntr_nor_the_compiler():
    code = "import sys, evoscope as es; es.water.hanoi().layout; sys.exit(bool({'wntr', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
