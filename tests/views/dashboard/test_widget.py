import gc
import itertools
import json
import weakref
from xml.etree import ElementTree

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import evoscope as es
from tests.tables import awkward, designs


def state(dashboard):
    parallel, preference = dashboard.parallel, dashboard.preference
    return {
        "preference": (preference.method, preference.pick, preference.weights, preference.sort_axes),
        "parallel": (parallel.brushes, parallel.order, parallel.excluded, parallel.flipped),
        "mogram": (dashboard.mogram.excluded, dashboard.mogram.positions),
        "selected": dashboard.selected,
        "deciding": (dashboard.shortlist, dashboard.notes, dashboard.decision),
    }


def test_every_view_shares_one_selection():
    dashboard = es.explore(designs())
    dashboard.parallel.brushes = {"material": ["PVC"]}
    expected = dashboard.results.frame.query("material == 'PVC'")
    assert dashboard.mogram.selected == dashboard.table.selected == dashboard.selected == expected.index.tolist()
    assert dashboard.chosen.equals(expected)


def test_a_new_preference_does_not_resend_the_table(monkeypatch):
    dashboard = es.explore(designs(5000))
    sent = []
    monkeypatch.setattr(ipywidgets.Widget, "_send", lambda widget, message, buffers=None: sent.extend(buffers or []))
    dashboard.preference.prefer(3)
    assert 0 < sum(memoryview(buffer).nbytes for buffer in sent) < 2 * 8 * 5000


@pytest.mark.parametrize("choice", [{"pick": 1}, {"weights": {"cost": 0.2, "reliability": 0.8}}])
def test_choices_restore_in_a_new_dashboard(tmp_path, choice):
    first = es.explore(awkward(), method="chebyshev")
    for name, value in choice.items():
        setattr(first.preference, name, value)
    first.parallel.order, first.parallel.flipped, first.parallel.excluded = ["x", "cost"], ["rate"], [2]
    first.parallel.brushes = {"x": [(2, np.inf), None], "mixed": [None, 0], "seed": [(2**53, 2**53 + 1)]}
    first.mogram.positions = {1: (0.25, 0.5)}
    first.selected = [4, 0]
    first.shortlist, first.notes, first.decision = [4, 1], {1: "$x <b>é</b>", 0: "too weak"}, 1
    first.save_choices(tmp_path / "choices.json")
    second = es.explore(awkward())
    second.load_choices(tmp_path / "choices.json")
    assert state(second) == state(first)


def test_dates_and_tuples_can_be_brushed_and_restored(tmp_path):
    frame = pd.DataFrame({"f": [1, 2, 3], "day": pd.date_range("2020", periods=3), "layers": [(1,), (1, 2), (1, 2)]})
    first, second = (es.explore(es.Results(frame, ["f"])) for _ in range(2))
    first.parallel.brushes = {"day": list(frame.day[:2]), "layers": [(1, 2)]}
    first.save_choices(tmp_path / "choices.json")
    second.load_choices(tmp_path / "choices.json")
    assert (second.selected, second.parallel.brushes) == ([1], first.parallel.brushes)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: saved["data"].update(fingerprint="0"), "different data.*other values"),
        (lambda saved: saved.update(version=3), "version 3"),
        (lambda saved: saved.pop("views"), "damaged"),
        (lambda saved: saved["views"]["dashboard"].update(shortlist=[1], decision=500), "nothing was changed"),
        (lambda saved: saved.clear(), "not a file of saved choices"),
        (lambda saved: saved["views"]["table"].update(sort="nothing"), "nothing was changed"),
    ],
)
def test_a_file_that_does_not_fit_changes_nothing(tmp_path, spoil, message):
    dashboard, path = es.explore(designs()), tmp_path / "choices.json"
    dashboard.save_choices(path)
    saved = json.loads(path.read_text())
    spoil(saved)
    path.write_text(json.dumps(saved))
    dashboard.preference.prefer(4)
    dashboard.parallel.brushes = {"x0": [(0, 0.5)]}
    dashboard.notes, dashboard.decision = {7: "kept"}, 7
    before = state(dashboard)
    with pytest.raises(ValueError, match=message):
        dashboard.load_choices(path)
    assert state(dashboard) == before


def test_one_changed_cell_is_different_data(tmp_path):
    results = designs()
    es.explore(results).save_choices(tmp_path / "choices.json")
    changed = results.frame.copy()
    changed.loc[7, "noise"] += 1e-12
    with pytest.raises(ValueError, match="different data"):
        es.explore(es.Results(changed, results.objectives)).load_choices(tmp_path / "choices.json")


def test_closing_frees_every_widget_and_the_table():
    results = designs()
    dashboard = es.explore(results)
    dashboard.close()
    alive = weakref.ref(results)
    del dashboard, results
    gc.collect()
    assert alive() is None
    assert not ipywidgets.widgets.widget._instances


@pytest.mark.slow
def test_a_figure_keeps_users_text_as_text(tmp_path):
    es.explore(awkward()).save(tmp_path / "all.svg")
    texts = {"".join(text.itertext()) for text in ElementTree.parse(tmp_path / "all.svg").iterfind(".//{*}text")}
    assert {"<b>a</b> $x_1$ in $", "</script>", "=1+1"} <= texts


def test_a_figure_shows_the_brushed_rows():
    view = es.ParallelCoordinates(designs(), brushes={"material": ["PVC"]})
    context, _, coloured = view.figure().axes[0].child_axes[0].collections[:3]
    assert (len(coloured.get_segments()), len(context.get_segments())) == (len(view.selected), 120 - len(view.selected))


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_one_objective_and_no_variables_can_be_saved(tmp_path, kind, start):
    es.explore(es.Results(pd.DataFrame({"loss": [3, 1, 2]}), ["loss"])).save(tmp_path / f"a.{kind}")
    assert (tmp_path / f"a.{kind}").read_bytes().startswith(start)


def test_a_notebook_keeps_a_still_picture():
    dashboard = es.explore(designs())
    data, _ = dashboard._repr_mimebundle_()
    assert data["image/png"].startswith("iVBOR")
    assert not dashboard._error


@pytest.mark.slow
def test_the_figures_panels_do_not_overlap():
    board = es.explore(es.datasets.load("hanoi_many"), network=es.water.hanoi("many"))
    board.preference.prefer(17)
    board.shortlist = [17, 88]
    boxes = [panel.get_tightbbox() for panel in board.figure().axes[0].child_axes]
    assert len(boxes) == len(board._tabs)
    assert all(upper.y0 > lower.y1 for upper, lower in itertools.pairwise(boxes))
