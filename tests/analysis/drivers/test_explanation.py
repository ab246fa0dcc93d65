import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evoscope.analysis.drivers.explanation import explain
from evoscope.analysis.drivers.importance import holm
from evoscope.analysis.drivers.variables import associations, find_parents, make_variables
from evoscope.data.columns import make_column


def columns(table):
    return [make_column(str(name), table[name]) for name in table]


def uniform(rows, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((rows, len(names))), columns=list(names))


def explained(table, y, **options):
    return explain(columns(table), np.asarray(y, dtype=float), **options)


def clear(found):
    return {name for name, driver in found.drivers.items() if driver.significant}


@pytest.mark.slow
def test_ishigamis_total_effects_and_its_interaction():
    x = (uniform(3000, "abc") * 2 - 1) * np.pi
    found = explained(x, np.sin(x.a) * (1 + 0.1 * x.c**4) + 7 * np.sin(x.b) ** 2)
    totals = np.array([0.558, 0.442, 0.244])
    assert [found.drivers[name].share for name in "abc"] == pytest.approx(totals / totals.sum(), abs=0.05)
    assert found.interaction == ("a", "c") and found.pairs["a", "c"][0] == pytest.approx(0.244, abs=0.05)


def test_repeats_of_a_design_are_never_both_learnt_and_tested():
    table = uniform(60, "abc").assign(y=np.random.default_rng(1).normal(size=60))
    copies = pd.concat([table] * 10)
    found = explained(copies[list("abc")], copies.y)
    assert (found.rows, found.designs, found.obstacle) == (600, 60, "poor fit")


def test_a_conditional_variable_gets_no_credit_for_its_parent():
    table = uniform(200, ["momentum", "beta", "x"]).assign(kind=["sgd", "adam"] * 100)
    sgd = table.kind == "sgd"
    y = 2 * sgd + sgd * (table.momentum - 0.5) * 3
    found = explained(table.assign(momentum=table.momentum.where(sgd), beta=table.beta.where(~sgd)), y)
    assert found.parents == {"momentum": "kind", "beta": "kind"} and clear(found) == {"kind", "momentum"}
    assert found.drivers["beta"].share < 0.005 and found.interaction is None
    curve = found.drivers["momentum"].curve
    assert curve.mean == pytest.approx(0.5 + 3 * curve.at, abs=0.15)


def test_parents_are_found_down_a_chain_and_by_a_threshold():
    layers, x = pd.Series(np.arange(90) % 3 + 1), uniform(90, "xy")
    table = pd.DataFrame({"layers": layers, "x": x.x, "second": x.y.where(layers > 1), "third": x.y.where(layers > 2)})
    table = table.assign(late=x.y.where(x.x > 0.4), lost=x.y.where(np.arange(90) % 7 > 0))
    assert find_parents(make_variables(columns(table), np.arange(90), [])) == {2: 0, 3: 0, 4: 1}


def test_being_missing_can_itself_drive_the_outcome():
    table = uniform(150, "ab")
    lost = np.random.default_rng(2).random(150) < 0.3
    found = explained(table.assign(a=table.a.where(~lost)), lost * 1.0 + table.b / 10)
    curve = found.drivers["a"].curve
    assert found.drivers["a"].share > 0.9 and np.isnan(curve.at[-1]) and not curve.joined[-1]


def test_a_close_companion_is_named_and_not_blamed():
    table = uniform(300, "abc")
    table["b"] = table.a + 0.4 * table.b
    found = explained(table, np.sin(4 * table.a) + np.random.default_rng(3).normal(size=300) / 10)
    assert clear(found) == {"a"} and found.related == [("a", "b")]


def test_associations_equal_spearmans():
    table = uniform(80, "abc").cumsum(axis=1).round(1).assign(kind=lambda t: pd.qcut(t.a, 4, labels=list("zxyw")))
    found = associations(make_variables(columns(table.astype({"kind": str})), np.arange(80), []))
    assert found[:3, :3] + np.eye(3) == pytest.approx(np.abs(stats.spearmanr(table[list("abc")]).statistic))
    assert found[0, 3] > 0.9


def test_a_curve_stops_at_a_gap_and_follows_a_log_scale():
    table = uniform(200, "ab")
    table["a"] = 10 ** (np.where(table.a < 0.5, table.a, table.a + 1) * 3 - 6)
    curve = explained(table, np.log10(table.a), log=["a"]).drivers["a"].curve
    assert curve.mean == pytest.approx(np.log10(curve.at), abs=0.05)
    assert (~curve.joined).sum() == 2 and not ((curve.at > 10**-4.5) & (curve.at < 10**-1.5)).any()


@pytest.mark.parametrize(
    ("scale", "spoil"), [("capped", lambda y: y.mask(y.index < 2, 1e9)), ("log", lambda y: 10 ** (40 * y))]
)
def test_wild_values_do_not_hide_the_driver(scale, spoil):
    table = uniform(150, "abc")
    found = explained(table, spoil(table.b))
    assert found.scale == scale and clear(found) == {"b"}


@pytest.mark.slow
def test_a_rare_outcome_survives_sampling():
    table = uniform(60_000, "abc")
    found = explained(table, (table.a > 0.95) & (table.b > 0.95))
    assert found.modelled == 4000 and clear(found) == {"a", "b"}
    assert found.drivers["a"].curve.mean[:-2].max() < 0.02


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.5]).tolist() == pytest.approx([0.09, 0.04, 0.09, 0.5])
