"""What both Python and the browser compute comes out the same. Node runs the browser's own modules."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.analysis.brushing import rows_inside
from evoscope.analysis.scaling import axis_scale
from evoscope.analysis.wording import number, tick_labels
from evoscope.data.columns import make_column
from evoscope.data.results import coded
from evoscope.views.base.linked_view import selection_of
from evoscope.views.base.selection import Selection
from evoscope.views.base.wire import sent_number
from tests.tables import wide

ESBUILD = Path(__file__).parents[2] / "node_modules/.bin/esbuild"
pytestmark = pytest.mark.skipif(not (ESBUILD.exists() and shutil.which("node")), reason="needs Node and `npm ci`")


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    script = tmp_path_factory.mktemp("node") / "both_sides.mjs"
    source = Path(__file__).with_name("both_sides.ts")
    subprocess.run(
        [ESBUILD, source, "--bundle", "--format=esm", f"--outfile={script}"], check=True, capture_output=True
    )

    def run(question, cases):
        request = json.dumps({"question": question, "cases": cases}, allow_nan=False)
        done = subprocess.run(["node", script], input=request, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def spelled(values):
    return [sent_number(float(value)) for value in values]


def awkward_values(generator, rows):
    makers = [
        lambda: generator.normal(size=rows) * 10.0 ** generator.integers(-9, 12),
        lambda: generator.lognormal(0, 4, rows),
        lambda: generator.standard_cauchy(rows),
        lambda: generator.integers(-2, 6, rows).astype(float),
        lambda: 1e9 + generator.integers(0, 40, rows),
        lambda: np.full(rows, 3.5),
        lambda: generator.uniform(-1, 1, rows) * 1.7e308,
    ]
    values = makers[generator.integers(len(makers))]()
    for odd in (np.nan, np.inf, -np.inf, 0, 1e30, -1e30):
        if generator.random() < 0.25:
            values[generator.integers(rows, size=2)] = odd
    return values


def test_scales_agree_and_a_drag_covers_the_rows_drawn_under_it(ask):
    generator, cases, scales = np.random.default_rng(0), [], []
    for case in range(300):
        rows = 9000 if case % 60 == 0 else generator.integers(1, 60)
        text = case % 10 == 1
        column = make_column(
            "x", pd.Series(generator.choice(list("abcde"), rows) if text else awkward_values(generator, rows))
        )
        kept, log = generator.random(rows) < generator.choice([0.8, 1]), not text and bool(generator.random() < 0.4)
        protect = [None, column.values[:0], column.values[:1]][generator.integers(3)]
        scales.append((axis_scale(column, kept, log, trim_around=protect), kept))
        sent = {"values": spelled(column.values), "labels": column.labels or None, "integer": column.integer}
        brush = np.sort(generator.uniform(-0.1, 1.1, 2)).tolist()
        protect = None if protect is None else spelled(protect)
        cases.append({"column": sent, "excluded": (~kept).tolist(), "log": log, "protect": protect, "brush": brush})
    for case, (scale, kept), theirs in zip(cases, scales, ask("scale", cases), strict=True):
        places = scale.place(scale.column.values)[kept]
        assert theirs["slots"] == pytest.approx(scale.slots)
        assert theirs["outliers"] == scale.outliers(kept)
        np.testing.assert_allclose(np.array(theirs["places"])[kept], places, atol=1e-5)
        np.testing.assert_allclose(np.array(theirs["steps"])[kept] / 65535, places, atol=2e-5)
        inside = rows_inside(scale.column, [tuple(map(float, span)) for span in theirs["spans"]])[kept]
        (low, high), pixel = case["brush"], 0.002
        assert inside[(places > low + pixel) & (places < high - pixel)].all()
        assert not inside[(places < low - pixel) | (places > high + pixel)].any()
    assert sum(bool(scale.outliers(kept)) for scale, kept in scales) > 30


def test_boxes_and_lassos_select_the_same_rows(ask):
    generator, cases, expected = np.random.default_rng(1), [], []
    for _ in range(60):
        frame = pd.DataFrame({"f": generator.normal(size=80), "a": awkward_values(generator, 80)})
        frame["whole"], frame["kind"] = generator.integers(0, 6, 80), generator.choice(["p", "q", "r", None], 80)
        frame["huge"] = 2**53 + generator.integers(0, 5, 80)
        ends = np.sort(generator.choice([*frame.a.dropna(), -np.inf, np.inf], 4)).tolist()
        brushes = {
            "a": [tuple(ends[:2]), tuple(ends[2:]), None][: generator.integers(1, 4)],
            "kind": ["p", None],
            "huge": [(2**53 + 1, 2**53 + 3)],
        }
        corners = generator.integers(3, 12)
        lasso = {"f": generator.normal(size=corners) * 2, "whole": generator.integers(-1, 7, corners)}
        view = es.Scatter(
            es.Results(frame, ["f"]),
            brushes={name: brush for name, brush in brushes.items() if generator.random() < 0.4},
            lasso=lasso if generator.random() < 0.6 else {},
            excluded=generator.integers(80, size=5),
        )
        columns = {name: spelled(coded(view.results).column(name).values) for name in frame}
        shapes = view.get_state("_shapes")["_shapes"]
        cases.append({"columns": columns, "shapes": shapes, "excluded": [row in view.excluded for row in range(80)]})
        expected.append({"rows": view.selected, "again": shapes})
        view.close()
    assert ask("inside", cases) == expected
    assert sum(len(case["rows"]) > 3 for case in expected) > 25


def test_numbers_and_ticks_are_spelled_alike(ask):
    generator = np.random.default_rng(2)
    scattered = (generator.normal(size=1500) * 10.0 ** generator.integers(-12, 20, 1500)).tolist()
    halves = [float(f"{digits}5e{power}") for digits in (1, 12, 100, 999, 9999) for power in range(-9, 17)]
    edges = [0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 1e16, 999.9999999999999, 5e-324, 1.7e308, 2**53]
    cases = [(value, digits) for value in [*scattered, *halves, *edges] for digits in (1, 3, 4, 6, 15, 17)]
    theirs = ask("number", [(sent_number(value), digits) for value, digits in cases])
    assert theirs == [number(value, digits) for value, digits in cases]
    axes = [
        [start + step * i for i in range(count)]
        for start in [0, *scattered[:60], *halves]
        for step, count in ((0, 1), (1, 3), (start / 7, 4))
    ]
    assert ask("ticks", axes) == [tick_labels(values) for values in axes]
    assert tick_labels([6.5e6, 7e6, -25_000]) == ["6.5M", "7M", "−25k"]


def test_the_same_axes_are_folded_away(ask):
    generator, cases, expected = np.random.default_rng(3), [], []
    preference = es.Preference(wide(8), sort_axes=False)
    view, frame = preference.parallel, preference.results.frame
    marked = [mark.variable for mark in selection_of(view).ranking.marks]
    assert marked
    for _ in range(80):
        view.order, view.max_variables = generator.permutation(frame.columns), [None, 0, 2, 5][generator.integers(4)]
        view.hidden, view.shown, brushed = (generator.choice(frame.columns, generator.integers(n)) for n in (9, 3, 3))
        view.brushes = dict.fromkeys(brushed, (0, 1))
        choices = view.get_state(["order", "hidden", "max_variables", "shown"])
        cases.append({**choices, "objectives": ["f1", "f2"], "brushed": list(view.brushes), "marked": marked})
        expected.append(view._axes())
    assert [(theirs["axes"], len(theirs["folded"])) for theirs in ask("fold", cases)] == expected


def test_picks_and_clauses_combine_alike(ask):
    generator, selection, steps, expected = np.random.default_rng(4), Selection(8), [], []
    for action in generator.choice(["pick", "clause", "clear"], 600, p=[0.5, 0.42, 0.08]):
        if action == "pick":
            steps.append(
                ["pick", generator.integers(8, size=generator.integers(3)).tolist(), bool(generator.integers(2))]
            )
            selection.pick(*steps[-1][1:])
        elif action == "clause":
            owner, mask = "abc"[generator.integers(3)], generator.random(8) < 0.7 if generator.random() < 0.6 else None
            steps.append(["clause", owner, None if mask is None else mask.tolist()])
            selection.set_clause(owner, mask)
        else:
            steps.append(["clear"])
            selection.clear()
        expected.append([selection.rows, selection.active, len(selection.rows)])
    assert ask("selection", [{"size": 8, "steps": steps}]) == [expected]
    selection.close()
