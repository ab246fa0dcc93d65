import numpy as np
import pandas as pd
import pytest

import evoscope as es
from tests.tables import awkward


@pytest.mark.parametrize("seed", range(20))
def test_the_front_agrees_with_brute_force(seed):
    generator = np.random.default_rng(seed)
    count = seed % 5 + 1
    values = generator.integers(0, 4, (40, count)).astype(float)
    values[generator.random(values.shape) < 0.03] = np.nan
    ways = dict(zip("abcde", generator.choice(["min", "max"], count).tolist(), strict=False))
    frame = pd.DataFrame(values, columns=list(ways)).assign(g=generator.integers(-3, 2, 40))
    costs = values * [1 if way == "min" else -1 for way in ways.values()]
    usable = [row for row in range(40) if frame.g[row] <= 0 and not np.isnan(costs[row]).any()]
    beaten = {b for a in usable for b in usable if (costs[a] <= costs[b]).all() and (costs[a] < costs[b]).any()}
    assert set(np.flatnonzero(es.read(frame, ways, constraints=["g"]).pareto)) == set(usable) - beaten


def test_failed_and_infeasible_rows_are_kept_and_counted():
    results = awkward()
    assert results.pareto.tolist() == [True, True, False, False, False]
    assert [notice.split(":")[0] for notice in results.notices] == [
        "1 row has a missing or infinite objective",
        "1 row breaks a constraint",
    ]


def test_with_nothing_feasible_the_least_violation_is_best():
    results = es.read(pd.DataFrame({"a": [0, 5, 1], "b": [0, 5, 1], "g": [3, 1, 2]}), ["a", "b"], constraints=["g"])
    assert not results.pareto.any()
    assert "No row meets the constraints" in results.notices[0]
    assert es.Preference(results).best(3).index.tolist() == [1, 2, 0]


def test_huge_integers_stay_apart_on_the_front():
    assert es.read(pd.DataFrame({"f": [2**53 + 1, 2**53]}), ["f"]).pareto.tolist() == [False, True]


def test_the_callers_frame_is_unchanged_and_values_come_back_as_given():
    frame = awkward().frame
    before = frame.copy(deep=True)
    view = es.Table(es.read(frame, {"cost": "min", "reliability": "max"}), selected=[2, 0])
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(view.chosen, before.iloc[[2, 0]])


@pytest.mark.parametrize(
    ("frame", "objectives", "message"),
    [
        (pd.DataFrame({"cost": [1]}), ["cots"], "'cots'.*'cost'"),
        (pd.DataFrame({"cost": [1, "dear", 2]}), ["cost"], "'cost'.*row 1.*'dear'"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), ["a"], "duplicate columns named 'a'"),
        (pd.DataFrame({"cost": []}), ["cost"], "no rows"),
        (pd.DataFrame({"cost": [1]}), {"cost": "low"}, '"min" or "max"'),
        (pd.DataFrame({"cost": np.zeros(2_000_001, dtype=bool)}), ["cost"], "limit is 2,000,000 rows"),
    ],
)
def test_bad_tables_are_refused_by_name(frame, objectives, message):
    with pytest.raises(ValueError, match=message):
        es.read(frame, objectives)
