"""Networks that change with time, and the parts of a model that are easily lost."""

import warnings

import numpy as np
import pytest
import wntr

import evoscope as es

SIZES = {100: 10, 150: 20, 300: 50}
DAY = "[PATTERNS]\n1 0.4 1 2.2 0 0.7\nschool 3 0 0 0 6\ntide 1 0.7 1\n[DEMANDS]\nB 4 school\n[TIMES]\nDuration 4:00\n"
TANK = "[TANKS]\nT 45 3 0 6 12 0\n[PIPES]\nU T B 300 150 120\n"
RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME >= 1\nTHEN PIPE S STATUS IS {}\n"


@pytest.fixture
def network(tmp_path):
    def write(more="", options="Units LPS", demands=(20, 10), tide=""):
        (tmp_path / "a.inp").write_text(
            f"[JUNCTIONS]\nA 2 {demands[0]}\nB 0 {demands[1]}\n[RESERVOIRS]\nR 60 {tide}\n[PIPES]\nP R A 1000 150 120\n"
            f"Q A B 800 150 120\nS R B 2000 150 120\n{more}\n[OPTIONS]\nAccuracy 1e-5\n{options}\n"
        )
        return tmp_path / "a.inp"

    return write


def simulated(path):
    return wntr.sim.EpanetSimulator(wntr.network.WaterNetworkModel(str(path))).run_sim(str(path.with_name("run")))


def quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return es.water.DesignProblem(path, SIZES, **options)


@pytest.mark.parametrize(
    ("more", "solver"),
    [
        ("", "compiled"),
        ("Pattern Start 1:00", "compiled"),
        ("[RESERVOIRS]\nW 50\n[PIPES]\nU W B 300 150 120", "compiled"),
        ("[EMITTERS]\nA 0.5", "epanet"),
        (TANK, "epanet"),
        (RULE.format("CLOSED"), "epanet"),
    ],
)
def test_each_choice_of_periods_gives_epanets_pressures(network, more, solver):
    path = network(DAY + more, tide="tide")
    run = simulated(path)
    pressures, peak = run.node["pressure"][["A", "B"]], 3600 if "Start" in more else 7200
    for periods, expected in (("start", pressures.iloc[0]), ("peak", pressures.loc[peak]), ("all", pressures.min())):
        problem = quietly(path, periods=periods, objective="many", min_pressure=45)
        design = [1] * problem.n_var
        problem.pressures([0] * problem.n_var)
        np.testing.assert_allclose(problem.pressures(design), expected, atol=0.01)
    objectives, deficit = problem.evaluate(np.array(design))
    assert problem.solver == solver
    assert deficit[0] == pytest.approx((45 - expected).clip(lower=0).sum(), abs=0.02)
    assert objectives[2:] == pytest.approx([-expected.min(), run.link["velocity"].max().max()], abs=0.01)


def test_resilience_over_all_periods_is_the_lowest_and_optimisers_see_it(network):
    path = network("[PATTERNS]\n1 0.4 0 1.2\n[TIMES]\nDuration 2:00")
    fronts = [es.search.nsga2(quietly(path, periods=it, objective="many"), 400, 1).results for it in ("peak", "all")]
    np.testing.assert_allclose(fronts[0].frame, fronts[1].frame)
    assert fronts[0].pareto.any()


def test_only_a_model_that_varies_gets_a_warning(network):
    with pytest.warns(UserWarning, match="periods") as heard:
        assert es.water.DesignProblem(network(DAY), SIZES).periods == "start"
    assert heard[0].filename == __file__
    assert quietly(network("[PATTERNS]\n1 2 2\nunused 1 2\n[TIMES]\nDuration 4:00")).layout.period == ""
    with pytest.raises(ValueError, match="periods"):
        quietly(network(), periods="night")


def test_patterns_count_where_the_file_has_no_duration(network):
    peak = quietly(network(demands=(40, 20))).heads([1, 1, 1])
    path = network("[PATTERNS]\n1 0.5 2 1")
    np.testing.assert_allclose(quietly(path, periods="peak").heads([1, 1, 1]), peak)
    with pytest.warns(UserWarning, match="duration is 0"):
        es.water.DesignProblem(path, SIZES, periods="all")


@pytest.mark.parametrize("more", ["", "[EMITTERS]\nA 1e-9"])
def test_an_inflow_supplies_power_as_a_reservoir_does(network, more):
    path = network(more, demands=(-8, 30))
    run = simulated(path)
    head, flow = run.node["head"].iloc[0], run.node["demand"].iloc[0]
    expected = flow["B"] * (head["B"] - 30) / (-flow["R"] * head["R"] - flow["A"] * head["A"] - flow["B"] * 30)
    assert -quietly(path, objective="resilience").evaluate(np.ones(3))[0][1] == pytest.approx(expected, abs=1e-3)


def test_a_closed_pipe_gets_a_warning_unless_it_can_open_or_is_not_sized(network):
    shut = "[STATUS]\nS Closed\n"
    for more in ("", "[CONTROLS]\nLINK S CLOSED AT TIME 1\nLINK Q OPEN AT TIME 1", RULE.format("CLOSED")):
        with pytest.warns(UserWarning, match="always closed.*'S'"):
            es.water.DesignProblem(network(shut + more), SIZES)
    quietly(network(shut), pipes=["P", "Q"])
    quietly(network(shut + "[CONTROLS]\nLINK S OPEN AT TIME 1"))
    quietly(network(shut + RULE.format("OPEN")))


def test_a_wntr_leak_is_named(network):
    model = wntr.network.WaterNetworkModel(str(network()))
    model.get_node("B").add_leak(model, area=0.001, start_time=0)
    with pytest.warns(UserWarning, match="leaks at 'B'"):
        es.water.DesignProblem(model, SIZES)
    model.get_node("B").remove_leak(model)
    quietly(model)


VALVE = "[JUNCTIONS]\nC 0 {}\n[VALVES]\nV B C 100 {}\n"
PUMP = "[RESERVOIRS]\nW 20\n[PUMPS]\nU W A HEAD c\n[CURVES]\nc {}\n"


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        (("[LEAKAGE]\nP 0 0", "Units LPS\nPressure METERS\nBackflow Allowed NO"), ()),
        (("[CONTROLS]\nLINK S CLOSED AT TIME 0 DISABLED\n" + RULE.format("CLOSED") + "DISABLED",), ()),
        ((VALVE.format(5, "PCV 50 2 c") + "[CURVES]\nc 50 25 VALVE",), (VALVE.format(5, "TCV 32"),)),
        ((VALVE.format(5, "PRV 2"), "Units LPS\nPressure BAR"), (VALVE.format(5, "PRV 20.405"),)),
        ((PUMP.format("0.01 40 PUMP"), "Units CMS", (0.02, 0.01)), (PUMP.format("10 40"),)),
    ],
)
def test_what_epanet_2_3_writes_means_the_same_as_its_older_form(network, newer, older):
    heads = [quietly(network(*parts), periods="all").heads([1, 1, 1]) for parts in (newer, older)]
    np.testing.assert_allclose(*heads, atol=0.01)


def test_what_only_epanet_2_3_models_is_named(network):
    with pytest.warns(UserWarning, match=r"\[LEAKAGE\] of pipe 'Q'"):
        es.water.DesignProblem(network("[LEAKAGE]\nQ 1.5 0"), SIZES)
    with pytest.warns(UserWarning, match="BACKFLOW"):
        es.water.DesignProblem(network("[EMITTERS]\nA 1", "Units LPS\nBACKFLOW ALLOWED NO"), SIZES)
    with pytest.raises(ValueError, match="positional valve 'V'"):
        quietly(network(VALVE.format(5, "PCV 50 2") + "[CONTROLS]\nLINK V 20 AT TIME 1"))
