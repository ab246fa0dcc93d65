import bqplot
import ipywidgets
import pandas as pd
import pytest

import evoscope as es
from tests.readers.test_formats import NAMES, RUNTIME


def charts_of(tmp_path, text):
    (tmp_path / "run.txt").write_text(text)
    return es.RuntimeCharts(es.read(tmp_path / "run.txt", ["f1", "f2"], names=NAMES))


def test_the_charts_hold_the_files_numbers(tmp_path):
    view = charts_of(tmp_path, RUNTIME)
    assert isinstance(view.operators, bqplot.Figure)
    (shares,), (growth,) = view.operators.marks, view.hypervolume.marks
    assert (shares.labels, shares.x.tolist()) == (["SBX", "DE"], [100, 200, 300])
    assert shares.y.tolist() == [[0.5, 0.75, 0.875], [0.5, 0.25, 0.125]]
    assert growth.y.ravel() * 121 == pytest.approx([1, 21, 46])
    assert "still rising at the end, after 300 evaluations; SBX ends as the likeliest operator (88%)" in repr(view)


def test_the_figure_draws_the_same_lines(tmp_path):
    growth, distance, shares = charts_of(tmp_path, RUNTIME).figure().axes[0].child_axes
    assert distance.lines[0].get_ydata()[:2] == pytest.approx([(2 + 0.5**0.5) / 3, 0.5 / 3])
    assert growth.lines[0].get_ydata() * 121 == pytest.approx([1, 21, 46])
    assert shares.lines[1].get_ydata().tolist() == [0.5, 0.25, 0.125]


def test_a_file_with_one_snapshot_and_no_operators(tmp_path):
    view = charts_of(tmp_path, "//NFE=50\n1 2 3\n#\n")
    assert (view.operators, len(view.figure().axes[0].child_axes)) == (None, 1)
    assert "One snapshot, after 50 evaluations" in repr(view)


def test_of_several_runs_the_last_is_shown_with_a_notice(tmp_path):
    view = charts_of(tmp_path, RUNTIME + RUNTIME[: RUNTIME.index("//NFE=300")])
    assert view.hypervolume.marks[0].x.tolist() == [100, 200]
    assert "3 other snapshots" in view._notices[0]


def test_a_run_of_our_own_borg():
    from pymoo.problems import get_problem

    run = es.search.borg(get_problem("zdt1", n_var=3), evaluations=400, seed=1, epsilons=[0.05, 0.05])
    (shares,) = es.RuntimeCharts(run).operators.marks
    assert shares.y.sum(axis=0) == pytest.approx(1)


def test_closing_frees_the_charts(tmp_path):
    before = set(ipywidgets.widgets.widget._instances)
    charts_of(tmp_path, RUNTIME).close()
    assert set(ipywidgets.widgets.widget._instances) == before


def test_results_with_no_snapshots_are_refused():
    with pytest.raises(ValueError, match="no snapshots"):
        es.RuntimeCharts(es.read(pd.DataFrame({"f": [1]}), "f"))


def test_a_reference_point_gives_volumes_that_compare_runs(tmp_path):
    view = charts_of(tmp_path, RUNTIME)
    view.reference_point = [20, 20]
    assert view.hypervolume.marks[0].y.ravel() == pytest.approx([100, 300, 325])
    read = es.read(tmp_path / "run.txt", ["f1", "f2"], names=NAMES, reference_point={"f1": 20, "f2": 20})
    assert es.RuntimeCharts(read).reference_point == view.reference_point == {"f1": 20, "f2": 20}
    view.reference_point = [0, 0]
    assert view._headline.startswith("No solution is better than the reference point")


@pytest.mark.parametrize(
    ("offsets", "sentence"),
    [
        ([90, 9, 1, 0.1, 0, 0, 0, 0, 0, 0], "stayed within 1% of its best from 500 of 1,000 evaluations"),
        ([900, 90, 9, 8, 7, 6, 5, 4, 1, 0], "still rising at the end, after 1,000 evaluations"),
        ([9, 0, 0.1, 0.2], "peaked after 200 of 400 evaluations"),
        ([9, 0, 0, 0, 0, 0, 0, 0, 0.2, 0], "still going up and down at the end"),
        ([0, 0, 0], "within 1% of its best from the first snapshot"),
    ],
)
def test_the_headline_tells_how_the_run_ended(tmp_path, offsets, sentence):
    blocks = [
        f"//NFE={100 * at}\n//SBX=0.51\n//DE=0.49\n0 {d} {1 + d}\n0 {0.5 + d} {0.5 + d}\n0 {1 + d} {d}\n#\n"
        for at, d in enumerate(offsets, 1)
    ]
    headline = charts_of(tmp_path, "".join(blocks))._headline
    assert sentence in headline and "operator" not in headline
