import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import evoscope as es
from tests.tables import rare_branch


def runs(seeds=3):
    table = pd.MultiIndex.from_product([[-1, 1], [-1, 1], range(seeds)], names=["a", "b", "seed"]).to_frame(index=False)
    y = 3 * table.a + table.b + 2 * table.a * table.b + (table.seed - 1) / 10
    return table.assign(y=y, hit=(table.a > 0) & (table.seed > 0), cost=10.0 - table.b)


def test_the_worked_example():
    compass = es.Compass(runs(), factors=["a", "b"], outcome="y", goal="max", aggregate="mean")
    assert compass.ranking[["a", "b", "y"]].to_numpy() == pytest.approx(
        np.array([[1, 1, 6], [1, -1, 0], [-1, -1, -2], [-1, 1, -4]])
    )
    assert compass.effects.share.to_dict() == pytest.approx({"a": 9 / 14, "b": 1 / 14, "a × b": 4 / 14})
    assert compass.effects.best.tolist() == [1, 1, None]
    assert compass.summary == "a explains 64% of the differences in y, and is best at 1; next is a × b (29%)."
    compass.goal = "min"
    assert compass.ranking.y[0] == pytest.approx(-4) and compass.effects.best["a"] == -1


@pytest.mark.parametrize("aggregate", ["mean", "median", max, lambda y: y.quantile(0.9)])
def test_the_ranking_equals_pandas(aggregate):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {"a": random.choice(list("xyz"), 90), "b": random.integers(3, size=90), "y": random.random(90)}
    )
    table.index = random.integers(5, size=90)
    before = table.copy()
    expected = table.groupby(["a", "b"]).y.agg(aggregate).sort_values().reset_index()
    pd.testing.assert_frame_equal(es.Compass(table, goal="min", aggregate=aggregate).ranking[["a", "b", "y"]], expected)
    pd.testing.assert_frame_equal(table, before)


def test_booleans_are_frequencies_and_ties_keep_their_order():
    compass = es.Compass(runs().sample(frac=1, random_state=0), outcome="hit")
    expected = [[1, -1, 2 / 3], [1, 1, 2 / 3], [-1, -1, 0], [-1, 1, 0]]
    assert compass.ranking[["a", "b", "hit"]].values.tolist() == expected
    compass.factors = ["b", "a"]
    assert compass.ranking[["a", "b", "hit"]].values.tolist() == expected
    assert list(compass.effects.index) == ["b", "a", "b × a"]


def test_dropping_a_factor_averages_over_it_and_each_outcome_keeps_its_goal():
    compass = es.Compass(runs(), goal={"y": "max", "cost": "min"}, classes=[0], highlight={"b": 1})
    compass.factors = ["a"]
    assert compass.ranking.y.tolist() == pytest.approx([3, -3]) and compass.highlight == {}
    compass.outcome = "cost"
    assert (compass.goal, compass.classes) == ("min", 2)
    compass.outcome = "y"
    assert (compass.goal, compass.classes) == ("max", [0])


def test_a_factor_that_was_left_out_can_be_brought_back_and_is_no_outcome():
    offered = es.Compass(runs(), "a")._offered
    assert offered["factors"] == ["a", "b"] and [name for name, _ in offered["outcomes"]] == ["y", "hit", "cost"]


def test_levels_come_back_as_they_went_in():
    levels = [None, 0, "0", "auto", False, (1, 2), 2**53, 2**53 + 1]
    compass = es.Compass(pd.DataFrame({"low": pd.Series(levels, dtype=object), "runs": range(8)}), goal="min")
    assert list(map(repr, compass.ranking["low"])) == list(map(repr, levels))
    assert compass.ranking["runs"].tolist() == list(range(8)) and set(compass.ranking["runs_"]) == {1}
    compass.highlight = {"low": [False, None]}
    assert compass.selected == [0, 4]


def test_failed_and_missing_combinations_are_shown_as_such():
    table = runs().iloc[3:].reset_index(drop=True)
    table.loc[[3, 6, 7, 8], "y"] = [np.nan, np.inf, np.inf, np.nan]
    compass = es.Compass(table)
    assert compass.ranking.failed.tolist() == [1, 0, 3] and compass.ranking.y.isna().tolist() == [False, False, True]
    assert "4 of 9 runs failed" in compass._notices[0] and "3 of 4 combinations" in compass._notices[1]
    assert len(compass._scene.rings[0].codes) == 4 and compass.effects.unsure.all()


def test_results_give_their_roles_and_an_infeasible_run_is_never_best():
    table = pd.DataFrame({"a": [1, 2, 3], "cost": [1.0, 2.0, 3.0], "g": [1, 0, 0]})
    results = es.read(table, ["cost"], constraints=["g"])
    compass, rows = es.Compass(results), es.Table(results)
    assert compass.ranking.a.tolist() == [2, 3, 1]
    es.link(rows, compass)
    compass.highlight = {"a": [3]}
    assert rows.selected == [2]
    rows.selected = []
    assert compass.highlight == {}


def test_an_optuna_study_is_binned():
    optuna = pytest.importorskip("optuna")
    optuna.logging.set_verbosity("ERROR")

    def loss(trial):
        rate, kind = trial.suggest_float("rate", 1e-6, 1, log=True), trial.suggest_categorical("kind", ["x", "y"])
        return np.log10(rate) + (trial.suggest_int("depth", 1, 99) / 99 if kind == "x" else 0)

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(loss, n_trials=120)
    for source in (study, es.read(study)):
        compass = es.Compass(source)
        assert (compass.factors, compass.goal) == (["rate", "kind", "depth"], "min")
    assert compass.ranking.groupby("rate").runs.sum().tolist() == [30] * 4
    assert compass.effects.share.idxmax() == "rate" and study.best_params["rate"] in compass.effects.best["rate"]
    assert compass.ranking.depth.isna().any()
    compass.bins = {"rate": [1e-3]}
    compass.highlight = {"rate": [1e-5]}
    assert compass.selected == np.flatnonzero(compass.table.rate < 1e-3).tolist()


def test_a_grid_of_20000_is_not_binned():
    table = pd.MultiIndex.from_product([range(200), range(100)], names=["a", "b"]).to_frame(index=False)
    compass = es.Compass(table.assign(y=table.a * 100 + table.b))
    assert compass.ranking.y.tolist() == list(range(20_000))[::-1] and not compass._notices
    assert len(compass.figure().axes[0].child_axes[0].collections[0].get_paths()) < 1000


def test_the_ray_sweep(public_data):
    compass = es.Compass(public_data / "results" / "ray_distiller_results.csv")
    assert compass.ranking.iloc[0, :3].tolist() == ["mi", "skip", "mse"] and len(compass.factors) == 3


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("factors", ["aa"], "Did you mean 'a'"),
        ("factors", [], "at least one"),
        ("factors", ["a", "a"], "twice"),
        ("factors", ["y"], "both a factor and the outcome"),
        ("outcome", "word", "row 0 holds 'x'"),
        ("goal", "up", "goal must"),
        ("aggregate", "mode", "aggregate must"),
        ("aggregate", list, "one number"),
        ("aggregate", lambda y: y.missing, "function failed"),
        ("bins", 3, "dict by factor"),
        ("bins", {"a": [2, 1]}, "rising"),
        ("classes", 1, "count from 2"),
        ("colors", {"a": "reddish"}, "colour of 'a'"),
        ("colors", {"a": ["red"] * 3}, "2 levels"),
        ("top", 0, "top must"),
        ("highlight", {"a": [7]}, "no level 7"),
        ("selected", [12], "row 12"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(name, value, message):
    table = runs().assign(word="x")
    with pytest.raises(ValueError, match=message):
        es.Compass(table, **{"outcome": "y", name: value})
    compass = es.Compass(table)
    before, ranking = getattr(compass, name), compass.ranking
    with pytest.raises(ValueError, match=message):
        setattr(compass, name, value)
    assert getattr(compass, name) == before and compass.ranking.equals(ranking)


def test_the_figure_has_the_papers_layout():
    table = runs().assign(b=lambda table: table.b > 0)
    figure = es.Compass(table, colors={"b": "teal"}, classes=2).figure()
    canvas, dial = FigureCanvasAgg(figure), figure.axes[0].child_axes[0]
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255

    def colours(radius):
        angles = np.radians([20, 110, 200, 290])
        places = dial.transData.transform(radius * np.column_stack([-np.sin(angles), np.cos(angles)])).astype(int)
        return pixels[places[:, 1], places[:, 0]]

    inner, middle, outer = colours(0.37), colours(0.58), colours(0.78)
    assert (inner.argmax(axis=1) == 0).all() and inner[0].sum() == inner[1].sum() < inner[2].sum() == inner[3].sum()
    assert middle[[0, 3]] == pytest.approx(np.array([to_rgb("teal")] * 2), abs=0.01) and middle[1:3].min() > 0.9
    assert outer[0].max() < 0.2 and outer[1:].min() > 0.8


@pytest.mark.parametrize("y", [[1.0], [2.0, 2.0], [np.nan, np.nan], [1e300, -1e300], [1e-300, 3e-300]])
def test_odd_tables_draw_and_their_text_stays_text(y, tmp_path):
    name = "$x_1$ in $ </script>"
    compass = es.Compass(pd.DataFrame({name: [r"$\bad{", "<b>"][: len(y)], "y": y}), name, "y", selected=[0])
    for kind in ("svg", "html"):
        compass.save(tmp_path / f"odd.{kind}")
    assert "$x_1$ in $ &lt;/script&gt;" in (tmp_path / "odd.svg").read_text()
    assert (tmp_path / "odd.html").read_text().count("</script>") == 2


@pytest.fixture
def gated():
    """A background sweep, and a function that lets some more of its runs finish."""
    gate = threading.Semaphore(0)

    def run(a, b, seed):
        gate.acquire()
        return {"y": a + seed / 10 + (b == "y") / 2, "z": 1 / (a - 1)} if a > 1 or seed == 0 else 1 / 0

    def release(count):
        target = job.finished + count
        gate.release(count)
        while job.finished < target:
            time.sleep(0.01)

    with ThreadPoolExecutor(1) as executor:
        job = es.sweep(run, {"a": [2, 3, 1], "b": ["x", "y"]}, 2, executor=executor, background=True, progress=False)
        yield job, release
        job.cancel()
        gate.release(20)


def test_a_running_sweep_fills_in_and_the_selection_follows_its_combination(gated):
    job, release = gated
    compass = es.Compass(job)
    assert compass.ranking.empty and len(compass._scene.rings[0].codes) == 6
    compass.figure()
    release(3)
    assert compass.ranking.y.tolist() == [3, 2.5, 2] and "3 of 12" in compass._busy
    compass.selected = [2]
    release(9)
    table = job.wait()
    assert compass.table.equals(table) and compass.ranking.equals(es.Compass(table).ranking)
    assert table.iloc[compass.selected][["a", "b"]].values.tolist() == [[3, "x"]] * 2
    assert not compass._busy and "ZeroDivisionError" in compass._notices[-1]


def test_a_misspelt_outcome_and_a_cancelled_sweep_are_reported(gated):
    job, release = gated
    compass = es.Compass(job, outcome="zz", goal="min")
    release(2)
    job.cancel()
    assert len(compass.ranking) == 2
    assert "Did you mean 'z'" in compass._notices[-2] and "cancelled after 2 of 12" in compass._notices[-1]


def test_closing_frees_the_chart_and_the_thread(gated):
    gc.collect()
    widgets, threads = set(ipywidgets.widgets.widget._instances), set(threading.enumerate())
    compass = es.Compass(gated[0])
    gated[1](4)
    compass.selected = list(range(len(compass.table)))
    assert compass._spread.marks[0].y.sum() == 4
    compass.close()
    for thread in set(threading.enumerate()) - threads:
        if thread.name == "evoscope compass":
            thread.join(30)
            assert not thread.is_alive()
    assert set(ipywidgets.widgets.widget._instances) == widgets


def test_a_sweep_in_which_every_run_failed_gives_the_cause():
    table = es.sweep(lambda a, seed: {"y": a / 0}, {"a": [1, 2]}, 2, workers=1, progress=False)
    with pytest.raises(ValueError, match=r"Every run failed.*ZeroDivisionError"):
        es.Compass(table, ["a"], "y")


def test_a_small_share_is_not_called_next_above_a_large_but_unproven_one():
    first, second, third = es.Compass(es.Results(rare_branch(1.5), ["loss"])).summary.split("; ")
    assert first.startswith("rate explains") and second.startswith("depth explains")
    assert third.startswith("kind (") and third.endswith("may be noise.")
