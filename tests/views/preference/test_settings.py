import numpy as np
import pandas as pd
import pytest

import evoscope as es


def importance(frame):
    return es.Preference(es.Results(frame, ["loss"])).importance


def test_a_variable_that_only_narrows_along_with_the_driver_is_not_marked():
    generator = np.random.default_rng(0)
    driver, rider = 0.5 + generator.uniform(-0.5, 0.5, (2, 200)) * np.geomspace(1, 0.01, 200)
    found = importance(pd.DataFrame({"driver": driver, "rider": rider, "loss": abs(driver - 0.5)}))
    # Kuiper's 5% bound for 30 of 200 rows is 0.29.
    assert found.concentration["rider"] > 0.3
    assert found.matters.to_dict() == {"driver": True, "rider": False}


@pytest.mark.parametrize("seed", range(3))
def test_a_conditional_variable_is_judged_among_the_rows_that_set_it(seed):
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame(generator.random((300, 3)), columns=["beta", "idle", "momentum"])
    frame["kind"], frame["flavour"] = generator.choice(["adam", "sgd"], 300), generator.choice(["p", "q"], 300)
    adam = frame.kind == "adam"
    frame["loss"] = np.where(adam, abs(frame.beta - 0.7), 1 + generator.random(300))
    frame.loc[~adam, ["beta", "idle", "flavour"]], frame.loc[adam, "momentum"] = None, None
    found = importance(frame)
    assert set(found.index[found.matters]) == {"kind", "beta"}
    assert found.range["momentum"] == "not set"
    best = frame.nsmallest(30, "loss").beta
    assert found.all_share["beta"] == pytest.approx(frame.beta[adam].between(best.min(), best.max()).mean())


def test_a_gap_that_no_other_variable_explains_is_a_value():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame({"depth": generator.choice([2, 5, np.nan], 200), "kind": generator.choice(["a", "b"], 200)})
    found = importance(frame.assign(loss=frame.depth.notna() + generator.random(200) / 2))
    assert (found.range["depth"], found.matters.tolist()) == ("missing", [True, False])


def test_among_hundreds_of_variables_only_the_driver_is_marked():
    frame = pd.DataFrame(np.random.default_rng(0).random((200, 300))).round(2).add_prefix("x")
    found = importance(frame.assign(loss=frame.x250 + frame.x7 / 1000))
    assert len(found) == 300 and found.concentration.round(9).is_monotonic_decreasing
    assert found.index[found.matters].tolist() == ["x250"]
