"""Both solvers against EPANET, and against values worked out by hand."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import wntr

import evoscope as es
from evoscope.water import epanet_solver
from evoscope.water import problem as problem_module
from evoscope.water.hanoi_network import SIZES as HANOI_SIZES
from tests.water.reference import assert_heads_agree, epanet_states, random_designs

BEST = [int(size) for size in "5555555554332100132520544200100113"]
SIZES = {100: 10, 150: 18, 200: 27, 300: 50, 400: 80}
WNTR_NETWORKS = Path(wntr.__file__).parent / "library" / "networks"
# The grid has patterns and a closed pipe on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:.*(vary with time|always closed)")


def grid_file(folder, units="LPS", formula="H-W", extra="", demand=1.0):
    """Write a 4 × 4 grid with three reservoirs, minor losses, patterns, a twin, a closed pipe and a dead end."""
    random = np.random.default_rng(1)
    flow = {"LPS": 1, "CMH": 3.6, "MLD": 0.0864, "GPM": 15.85, "CFS": 0.0353}[units] * demand
    feet = 3.28 if units in ("GPM", "CFS") else 1
    lines = ["[JUNCTIONS]"]
    lines += [f"J{at} {random.uniform(0, 15) * feet} {random.uniform(-1, 8) * flow}" for at in range(16)]
    lines += ["end 0 0", "[RESERVOIRS]", f"A {70 * feet}", f"B {60 * feet} tide", f"C {64 * feet}", "[PIPES]"]
    ends = [(f"J{at}", f"J{at + 1}") for at in range(16) if at % 4 < 3] + [(f"J{at + 4}", f"J{at}") for at in range(12)]
    ends += [("A", "J0"), ("J15", "B"), ("C", "J3"), ("A", "C"), ("J5", "J6"), ("J9", "end"), ("J0", "J15")]
    roughness = {"H-W": 120, "D-W": 0.1, "C-M": 0.011}[formula]
    for at, (start, end) in enumerate(ends):
        status = "Closed" if at == len(ends) - 1 else "Open"
        lines.append(f"P{at} {start} {end} {random.uniform(100, 600) * feet} 200 {roughness} {at % 3 * 2} {status}")
    lines += ["[DEMANDS]", f"J2 {2 * flow} tide", f"J2 {3 * flow}", "[PATTERNS]", "day 0.5 1.4", "tide 1 1.1"]
    lines += ["[TIMES]", "Pattern Start 1:00", "[OPTIONS]", f"Units {units}", f"Headloss {formula}", "Pattern day"]
    path = folder / "grid.inp"
    path.write_text("\n".join([*lines, "Demand Multiplier 1.3", "Viscosity 1.2", extra, "[END]"]))
    return path


def test_hanoi_gives_the_published_costs_deficits_and_resilience():
    designs = [BEST, [5] * 34, [0] * 34]
    costs, deficits = es.water.hanoi().evaluate(np.array(designs)).T
    assert costs == pytest.approx([6_081_150.9, 10_969_797.6, 1_802_676.6], abs=0.01)
    assert deficits == pytest.approx([0, 0, 499_500], rel=1e-4)
    problem = es.water.hanoi("resilience")
    objectives, constraint = problem.evaluate(np.array(designs))
    assert objectives[:2, 1] == pytest.approx([-0.1756, -0.3538], abs=5e-5)
    assert constraint[:, 0] == pytest.approx(deficits)
    heads = problem.heads(BEST)
    assert (round(heads.min(), 3), problem.junctions[heads.argmin()]) == (30.006, "13")


def test_built_in_hanoi_is_the_benchmark_file(public_data):
    built_in, read = (
        es.water.hanoi("many"),
        es.water.DesignProblem(public_data / "water/HAN.inp", HANOI_SIZES, 30, "many"),
    )
    designs = random_designs(built_in, 50)
    np.testing.assert_allclose(built_in.evaluate(designs)[0], read.evaluate(designs)[0], rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "diameters"),
    [
        ("HAN", list(HANOI_SIZES)),
        ("TLN", [25.4, 50.8, 101.6, 203.2, 304.8, 406.4, 508, 609.6]),
        ("FOS", [16, 26, 40.8, 73.6, 130.8, 204.6, 409.2]),
        ("MOD", [100, 125, 150, 200, 300, 450, 800]),
        ("PES", [100, 125, 150, 200, 300, 450, 800]),
        ("BIN", [113, 144.6, 180.8, 285, 452.2, 581.8]),
    ],
)
def test_benchmark_networks_agree_with_epanet(public_data, tmp_path, name, diameters):
    path = public_data / "water" / f"{name}.inp"
    problem = es.water.DesignProblem(path, {diameter: diameter for diameter in diameters})
    assert problem.solver == "compiled"
    assert problem.layout.coordinates.shape == (len(problem.layout.nodes), 2)
    assert_heads_agree(path, problem, tmp_path)


@pytest.mark.parametrize(
    ("units", "formula", "demand"),
    [
        ("LPS", "H-W", 1),
        ("GPM", "H-W", 1),
        ("CMH", "D-W", 1),
        ("CFS", "D-W", 1),
        ("LPS", "D-W", 0.05),
        ("MLD", "C-M", 1),
        ("LPS", "H-W", 0),
    ],
)
def test_any_units_and_formula_agree_with_epanet(tmp_path, units, formula, demand):
    path = grid_file(tmp_path, units, formula, demand=demand)
    problem = es.water.DesignProblem(path, SIZES, objective="many")
    assert problem.solver == "compiled"
    assert_heads_agree(path, problem, tmp_path)
    designs = random_designs(problem, 10)
    assert problem.evaluate(designs)[0][:, 3] == pytest.approx(epanet_states(path, problem, designs, tmp_path)[1], 1e-3)


def test_the_two_solvers_give_the_same_measures(tmp_path, monkeypatch):
    options = {"objective": "many", "pipes": ["P7", "P1", "P24"], "min_pressure": {"J3": 60, "J8": 20}}
    compiled = es.water.DesignProblem(grid_file(tmp_path), SIZES, velocity_pipes=["P1", "P2"], **options)
    monkeypatch.setattr(problem_module, "MAX_COMPILED_LOOPS", 0)
    toolkit = es.water.DesignProblem(grid_file(tmp_path), SIZES, velocity_pipes=["P1", "P2"], **options)
    assert (compiled.solver, toolkit.solver) == ("compiled", "epanet")
    designs = random_designs(compiled, 20)
    for ours, theirs in zip(compiled.evaluate(designs), toolkit.evaluate(designs), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ("[EMITTERS]\nJ4 0.5", "emitters"),
        ("[VALVES]\nV J1 J14 200 TCV 5", "valves"),
        ("[PIPES]\nX J14 J1 300 200 120 0 CV", "check valves"),
        ("[CONTROLS]\nLINK P3 CLOSED AT TIME 0", "controls"),
    ],
)
def test_other_parts_go_to_epanet(tmp_path, extra, reason):
    path = grid_file(tmp_path, extra=extra)
    problem = es.water.DesignProblem(path, SIZES)
    assert problem.solver == "epanet"
    assert reason in repr(problem)
    assert_heads_agree(path, problem, tmp_path)


@pytest.mark.parametrize("name", ["Net1", "Net3"])
def test_wntr_models_with_pumps_and_tanks_agree_with_epanet(tmp_path, name):
    path = WNTR_NETWORKS / f"{name}.inp"
    problem = es.water.DesignProblem(wntr.network.WaterNetworkModel(str(path)), {300: 1, 450: 2, 600: 3, 900: 4})
    assert problem.solver == "epanet"
    assert_heads_agree(path, problem, tmp_path, count=15)


def test_resilience_counts_the_power_of_pumps(tmp_path):
    path = tmp_path / "pump.inp"
    path.write_text(
        "[JUNCTIONS]\nA 0 0\nB 5 20\n[RESERVOIRS]\nR 10\n[PIPES]\nP A B 1000 200 130\n[PUMPS]\nU R A HEAD C\n"
        "[CURVES]\nC 20 50\n[OPTIONS]\nUnits LPS\n"
    )
    problem = es.water.DesignProblem(path, {200: 3}, 30, "resilience")
    head = 10 + 50 - 10.667 * 1000 * 0.02**1.852 / (130**1.852 * 0.2**4.871)
    assert problem.evaluate(np.array([0]))[0] == pytest.approx([3000, -(head - 35) / (10 + 50 - 35)], rel=1e-4)


def test_a_network_without_loops_needs_no_iteration(tmp_path):
    path = tmp_path / "tree.inp"
    path.write_text(
        "[JUNCTIONS]\nA 0 9\nB 5 20\n[RESERVOIRS]\nR 90\n[PIPES]\nP R A 90 1 130\nQ B A 5 1 99\n[OPTIONS]\nUnits LPS\n"
    )
    assert_heads_agree(path, es.water.DesignProblem(path, SIZES), tmp_path)


def test_a_size_that_stands_for_no_pipe_is_solved(tmp_path):
    path = grid_file(tmp_path)
    problem = es.water.DesignProblem(path, {0.001: 0, **SIZES}, pipes=["P1", "P13", "P28", "P30"])
    assert_heads_agree(path, problem, tmp_path)


@pytest.mark.parametrize("extra", ["", "[EMITTERS]\nJ4 0.5"])
def test_a_result_does_not_depend_on_company_order_threads_or_copies(tmp_path, extra):
    problem = es.water.DesignProblem(grid_file(tmp_path, extra=extra), SIZES)
    designs = random_designs(problem, 37)
    heads = problem.heads(designs)
    assert np.array_equal(problem.heads(designs[::-1]), heads[::-1])
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).heads(designs), heads)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(problem.heads, designs)), heads)


@pytest.mark.parametrize("extra", ["", "[EMITTERS]\nJ4 0.5"])
def test_a_design_that_does_not_converge_is_infeasible(tmp_path, monkeypatch, extra):
    monkeypatch.setattr(epanet_solver, "_TRIALS", 1.0)
    problem = es.water.DesignProblem(grid_file(tmp_path, extra=extra), SIZES, objective="resilience")
    if problem.solver == "compiled":
        problem._opened().plans = [problem._opened().plans[0]._replace(flow_tolerance=0.0)]
    designs = random_designs(problem, 3)
    objectives, constraint = problem.evaluate(designs)
    assert np.isnan(problem.heads(designs)).all()
    assert np.isposinf(constraint).all()
    assert np.isposinf(objectives[:, 1]).all()
    assert not es.search.nsga2(problem, 40, 1, population=20).results.pareto.any()
