import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from evoscope.views.base.view import STATE_LOCK
from tests.tables import rare_branch
from tests.tasks import finish_tasks


def designs(rows=160, seed=0):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.random((rows, 3)), columns=["a", "b", "idle"])
    table["kind"] = random.choice(["PVC", "iron", "steel"], rows)
    return table.assign(cost=4 * table.a + (table.kind == "iron"), risk=table.b)


def results(table=None, **roles):
    return es.Results(designs() if table is None else table, ["cost", "risk"], ["a", "b", "idle", "kind"], **roles)


def box(table):
    return np.flatnonzero((table.b > 0.5) & (table.kind != "steel")).tolist()


def clear_drivers(view):
    return set(view.importance.query("significant").index)


@pytest.fixture(scope="module")
def answered():
    return es.Drivers(results())


def test_the_first_objective_is_explained(answered):
    importance = answered.importance
    assert list(importance.index[:2]) == ["a", "kind"] and clear_drivers(answered) == {"a", "kind"}
    assert importance.share.sum() == pytest.approx(1) and importance.share["a"] == pytest.approx(6 / 7, abs=0.04)
    assert (importance.low <= importance.share).all() and (importance.share <= importance.high).all()
    assert answered.fit > 0.99 and answered.interaction is None
    assert answered.summary.startswith("cost is driven most by a (8")


def test_effects_are_in_the_datas_units(answered):
    line, levels = answered.effect("a"), answered.effect("KIND").set_index("value").effect
    assert np.polyfit(line.value, line.effect, 1)[0] == pytest.approx(4, abs=0.15)
    assert levels["iron"] - levels["PVC"] == pytest.approx(1, abs=0.1)
    with pytest.raises(ValueError, match="no variable 'cost'"):
        answered.effect("cost")


def test_the_balance_trades_density_for_coverage():
    table = designs(600).assign(cost=lambda table: table.a + table.b)
    view = es.Drivers(results(table), balance=0)
    tight = view.rules.iloc[0]
    view.balance = 1
    broad = view.rules.iloc[0]
    assert tight.density > broad.density + 0.2 and broad.coverage > tight.coverage + 0.2
    view.goal, view.top = "max", 0.1
    assert all(high == np.inf for ((_, high),) in view.rules.brushes[0].values())


@pytest.mark.slow
def test_making_the_view_computes_nothing_and_imports_no_model():
    code = (
        "import sys, evoscope as es; view = es.Drivers(es.datasets.load('hanoi_many')); view._repr_mimebundle_();"
        "assert view._scene is None and 'sklearn' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_selection_comes_before_the_score_and_that_before_the_objective():
    table = results()
    view, preference = es.Drivers(table), es.Preference(table, weights={"cost": 0, "risk": 1})
    es.link(view, preference)
    assert view.summary.startswith("Your score is driven most by b")
    preference.selected = [3]
    assert view.summary.startswith("Your score")
    preference.selected = box(table.frame)
    assert view.summary.startswith("Your selection") and clear_drivers(view) == {"b", "kind"}
    view.outcome = "risk"
    assert clear_drivers(view) == {"b"}


@pytest.mark.parametrize("linked", [False, True])
def test_a_rule_becomes_the_selection_but_not_the_question(linked):
    table = results()
    view, lines = es.Drivers(table), es.ParallelCoordinates(table)
    if linked:
        es.link(view, lines)
    before = view.selected = [0, 1, *box(table.frame)[2:]]
    summary, rule = view.summary, view.rules.iloc[0]
    assert set(rule.brushes) == {"b", "kind"} and "kind is not steel" in rule.rule and rule.density > 0.9
    view.apply_rule(0)
    ((low, _),) = rule.brushes["b"]
    assert view.selected == np.flatnonzero((table.frame.b >= low) & (table.frame.kind != "steel")).tolist()
    assert lines.brushes == (rule.brushes if linked else {}) and view.summary == summary and not view._stale
    view._on_rule(view._applied, rule.rule)
    assert view.selected == before and lines.brushes == {} and not view._stale
    with pytest.raises(ValueError, match="no rule 7"):
        view.apply_rule(7)


def test_a_rule_set_as_brushes_by_hand_keeps_the_question_too():
    table = results()
    view, lines = es.Drivers(table), es.ParallelCoordinates(table)
    es.link(view, lines)
    lines.brushes = view.rules.brushes[0]
    assert view.summary.startswith("cost is driven")
    lines.brushes = {"b": [(0, 0.5)]}
    assert view.summary.startswith("Your selection is set apart most by b")


def test_failure_and_infeasibility_are_explained():
    table = designs().assign(cost=lambda t: t.cost.where(t.b < 0.7), limit=lambda t: t.idle - 0.6)
    view = es.Drivers(results(table, constraints=["limit"]), "failed")
    assert clear_drivers(view) == {"b"} and view.rules.rule[0].startswith("b ≥ 0.")
    view.outcome = "infeasible"
    assert clear_drivers(view) == {"idle"}
    view.outcome = "cost"
    assert view.importance.index[0] == "a" and "no part in the shares" in view._notices[-1]


def test_a_column_keeps_its_name_and_any_column_can_be_explained():
    table = designs().assign(score=lambda t: t.idle, ok=lambda t: t.a > 0.5)
    view = es.Drivers(results(table), "score")
    assert clear_drivers(view) == {"idle"}
    view.outcome = "(score)"
    assert view.summary.startswith("Link a Preference")
    view.outcome = "ok"
    assert view.summary.startswith("Whether ok is True is driven most by a")
    view.outcome = "a"
    assert "a" not in view.importance.index


@pytest.mark.parametrize(
    ("table", "traits", "words"),
    [
        (designs(12), {}, "Too few rows"),
        (pd.concat([designs(8)] * 30), {}, "8 distinct designs"),
        (designs().assign(cost=1.0), {}, "the same for every design"),
        (designs().assign(cost=np.random.default_rng(1).normal(size=160)), {}, "too poorly"),
        (designs().assign(cost=np.nan), {}, "cost has no values"),
        (designs(), {"selected": [1, 2, 3]}, "on each side"),
        (designs(), {"selected": range(160)}, "All 160 rows are selected"),
        (designs(), {"outcome": "selection"}, "Select some rows"),
        (designs(), {"outcome": "failed"}, "No row failed"),
    ],
)
def test_where_the_data_cannot_tell_nothing_is_ranked(table, traits, words, tmp_path):
    view = es.Drivers(results(table), **traits)
    assert words in view.summary and view.rules.empty and view.effect("a").empty
    assert view.importance.share.isna().all() and not view.importance.significant.any()
    assert any(words in text.get_text() for text in view.figure().findobj(Text))


def test_the_front_and_company_are_named():
    x = np.linspace(0, 1, 80)
    table = pd.DataFrame({"size": 20 + 100 * x, "rounds": 6000 / (20 + 100 * x), "fixed": 1, "f": x, "g": 1 - x})
    view = es.Drivers(es.read(table, ["f", "g"]))
    assert view.importance.aliases.to_dict() == {"size": ("rounds",), "rounds": ("size",), "fixed": ()}
    assert view.summary == "f is driven most by size or rounds (100%)." and view.importance.low.max() == 0
    assert "the front" in view._notices[0] and "size and rounds" in view._notices[1]


def test_a_browser_is_answered_in_the_background_and_python_need_not_wait_for_the_lock():
    view = es.Drivers(results())
    with STATE_LOCK:
        view._on_explain()
        assert view._busy and view._scene is None
        assert view.fit > 0.99
        view.selected = box(view.results.frame)
        view._on_explain()
        view.outcome = "risk"
        view._on_explain()
    finish_tasks()
    assert view._scene.outcome == "risk" and not (view._stale or view._busy or view._error)
    view.outcome = "cost"
    assert view._scene.outcome == "cost" and not view._stale


def test_a_growing_table_keeps_the_choices_and_the_work_in_hand():
    table = designs(200)
    view = es.Drivers(results(table.head(100)), "risk", variable="a")
    with STATE_LOCK:
        view._on_explain()
        selection_of(view).replace_table(results(table))
    finish_tasks()
    assert len(view._scene.rows) == 100 and view._stale
    assert view.effect("b").rows.sum() == 200 and (view.outcome, view.variable, view._stale) == ("risk", "a", 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [("outcome", "cots"), ("outcome", ["cost"]), ("goal", "up"), ("top", 1), ("balance", "x"), ("variable", "cost")],
)
def test_a_bad_value_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        es.Drivers(results(), **{name: value})


@pytest.mark.parametrize("size", [1e300, 1e-300])
def test_awkward_columns_draw_and_their_text_stays_text(size, tmp_path):
    table, name = designs(80), "$x_1$ </script>"
    odd = {
        name: table.a * size,
        "gappy": table.b.where(table.idle > 0.3).replace(table.b.max(), np.inf),
        "huge": 2**60 + np.arange(80) % 7,
        "mixed": pd.Series([None, 0, "0", False, (1, 2)] * 16, dtype=object),
        "label": [f"run {row}" for row in range(80)],
        "empty": np.nan,
    }
    frame = pd.DataFrame(odd).assign(y=(table.a + (np.arange(80) % 7 > 3) + (np.arange(80) % 5 == 0)) * size)
    results = es.Results(frame, ["y"], list(odd))
    view, lines = es.Drivers(results), es.ParallelCoordinates(results)
    assert clear_drivers(view) == {name, "huge", "mixed"}
    lines.brushes = view.rules.brushes[0]
    assert frame.y[lines.selected].mean() < frame.y.mean() / 2
    for kind in ("svg", "html"):
        view.save(tmp_path / f"odd.{kind}")
    assert "$x_1$ &lt;/script&gt;" in (tmp_path / "odd.svg").read_text()
    assert (tmp_path / "odd.html").read_text().count("</script>") == 2


@pytest.mark.parametrize(
    ("weight", "expected"),
    [(4, r"most by rate \(\d+%\)\."), (1.5, r"by rate \(\d+%\) and depth \(\d+%\); kind \(\d\d%\) may be chance\.")],
)
def test_no_order_is_stated_that_skips_a_large_but_unproven_share(weight, expected):
    view = es.Drivers(es.Results(rare_branch(weight), ["loss"]))
    assert clear_drivers(view) == {"rate", "depth"} and view.importance.share["kind"] > view.importance.share["depth"]
    assert re.fullmatch(f"loss is driven {expected}", view.summary)
