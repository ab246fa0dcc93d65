import numpy as np
import pandas as pd
import pytest

import evoscope as es
from evoscope.views.base.linked_view import selection_of
from tests.browser.harness import wait_until
from tests.tables import awkward, designs

X = np.linspace(0, 1, 101)


def zdt1(**traits):
    return es.Preference(es.Results(pd.DataFrame({"f1": X, "f2": 1 - np.sqrt(X)}), ["f1", "f2"]), **traits)


@pytest.mark.parametrize("method", ["auto", "tangent", "chebyshev"])
def test_a_row_that_breaks_a_limit_is_never_best(method):
    view = zdt1(method=method, weights={"f2": 1}, limits={"f1": 0.25})
    assert view.best(1).f2.item() == 0.5
    view.prefer(80)
    assert (view.best(1).index[0], len(view.best(200))) == (25, 26)
    assert np.isinf(view.scores[26:]).all() and np.isnan(selection_of(view).ranking.shade[26:]).all()
    assert view.acceptability[:26].sum() == pytest.approx(1)
    assert view.suggestions.row.max() == 25
    view.limits = {"f1": None}
    assert view.limits == {} and view.best(1).index[0] > 25


def test_a_limit_on_a_maximised_objective_is_a_floor():
    view = es.Preference(awkward(), weights={"cost": 1}, limits={"reliability": 0.9})
    assert view.best(5).reliability.tolist() == [0.9]
    assert "The limits are reliability at least 0.9. 1 row meets them." in view.summary


def test_limits_that_no_row_meets_say_what_to_relax():
    view = zdt1(limits={"f1": 0.25, "f2": 0.4})
    assert view._headline == "No row meets your limits. Relax f2 by 0.1, to 0.5"
    assert view.best(1).empty and view.stability.low.isna().all() and view.suggestions.empty
    assert [way.limits for way in view._assessment.relaxations] == [{"f2": 0.5}, {"f1": pytest.approx(0.36)}]
    assert view.figure().axes


@pytest.mark.parametrize("seed", range(8))
def test_each_relaxation_is_just_enough(seed):
    results = designs(seed=seed)
    limits = dict(zip(results.objectives, np.random.default_rng(seed).uniform(-0.1, 0.3, 3), strict=True))
    view = es.Preference(results, limits=limits)
    ways = view._assessment.relaxations
    assert ways
    for way in ways:
        view.limits = limits | way.limits
        assert way.row in view.best(120).index
        for name, value in way.limits.items():
            view.limits = limits | way.limits | {name: np.nextafter(value, -np.inf)}
            assert view.best(1).empty


def test_with_nothing_feasible_limits_still_hold():
    frame = pd.DataFrame({"f": [1, 2, 3], "g": [3, 2, 1], "c": [1, 2, 2]})
    view = es.Preference(es.Results(frame, ["f", "g"], constraints=["c"]), weights={"g": 1})
    assert view.best(1).index[0] == 0
    view.limits = {"g": 2.5}
    assert view.best(3).index.tolist() == [2, 1]
    assert view.acceptability.tolist() == [0, 0.5, 0.5]


def test_the_stated_margin_holds_and_the_rival_follows():
    view = es.Preference(es.Results(pd.DataFrame({"f": [0, 0.3, 1], "g": [1, 0.3, 0]}), ["f", "g"]))
    view.weights = {"f": 0.55, "g": 0.45}
    assert view.stability.loc["f"].tolist() == pytest.approx([0.55, 0.3, 0.7])
    assert view.summary[-1].endswith("up to 15 points. Then more weight on f favours row 0.")


def test_a_concave_front_gets_no_verdict_from_acceptability():
    assert zdt1().suggestions.kind.tolist() == ["knee", "favoured", "favoured", "best", "best"]
    view = es.Preference(es.Results(pd.DataFrame({"f": X, "g": 1 - X**2}), ["f", "g"]))
    assert view.suggestions.set_index("label").row.to_dict() == {"Balanced": 62, "Best f": 0, "Best g": 100}
    assert "not convex" in view._suggester.suggest({}).note


def test_suggestions_come_after_the_first_picture_and_follow_the_limits():
    view = zdt1()
    selection = selection_of(view)
    assert selection.ranking.suggestions is None
    view._on_shown()
    wait_until(lambda: selection.ranking.suggestions)
    view.limits = {"f1": 0.1}
    wait_until(lambda: selection.ranking.suggestions.items[-1].row == 10)


def test_one_objective_has_a_best_row_and_a_scale_that_resists_a_bad_trial(tmp_path):
    view = es.Preference(es.Results(pd.DataFrame({"loss": [*X - 0.5, 1e9]}), ["loss"]), limits={"loss": 2e9})
    assert (view._headline, view.knees, view.acceptability[0]) == ("The best loss is −0.5, in row 0", [], 1)
    assert 0.25 < selection_of(view).ranking.shade[50] < 0.75
    assert view.suggestions.empty and view.figure().axes
    view.save(tmp_path / "one.html")


def squares(view):
    lattice = view._lattice.lattice
    return dict(zip(view._front.rows.tolist(), lattice.cells[lattice.cell_of].tolist(), strict=True))


def test_a_longer_table_is_scored_anew_and_the_lattice_stays():
    whole = designs(300)
    view = es.Preference(es.Results(whole.frame[:150], whole.objectives), pick=3, limits={"f1": 0.8}, embedding="pca")
    before, axes = squares(view), view.parallel.order
    selection_of(view).replace_table(whole)
    fresh = es.Preference(whole, pick=3, limits={"f1": 0.8})
    assert (view._error, view._headline, view.scores.tolist()) == ("", fresh._headline, fresh.scores.tolist())
    assert list(squares(view)) == np.flatnonzero(whole.pareto).tolist()
    assert all(before.get(row, square) == square for row, square in squares(view).items())
    assert (view.parallel.order, view.sort_axes) == (axes, True)


@pytest.mark.parametrize("pick", [None, 0])
def test_a_front_that_outgrows_its_lattice_is_placed_anew_or_offered(pick):
    whole = designs(300)
    view = es.Preference(es.Results(whole.frame[:1], whole.objectives), pick=pick, embedding="pca")
    selection_of(view).replace_table(whole)
    assert (view._lattice.lattice.side, view._lattice.offer) == ((6, "") if pick is None else (1, "PCA"))
    view._on_rearrange()
    assert squares(view) == squares(es.Preference(whole))


def test_the_headline_counts_the_rows_that_tie_for_best():
    view = es.Preference(es.Results(pd.DataFrame({"f1": X, "f2": 1 - X}), ["f1", "f2"]))
    assert view._headline.endswith(f"is the best of {len(X)}, level with {len(X) - 1} others")
    view.weights = {"f1": 0.6, "f2": 0.4}
    assert view._headline == f"With your weights, row 0 is the best of {len(X)}"


@pytest.mark.parametrize("jitter", [0, 0.03])
def test_repeats_of_a_design_are_no_evidence_for_a_setting(jitter):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.random((40, 6)).repeat(6, axis=0), columns=[*"abcde", "loss"])
    table["loss"] += jitter * random.normal(size=len(table))
    assert not es.Preference(es.Results(table, ["loss"])).importance.matters.any()
    marked = es.Preference(es.Results(table.eval("loss = loss + 3 * a"), ["loss"])).importance.query("matters")
    assert list(marked.index) == ["a"]


def test_noisy_repeats_on_a_small_grid_are_evidence():
    table = pd.DataFrame(np.indices((3, 3)).reshape(2, -1).T.repeat(15, axis=0), columns=["a", "b"])
    table["loss"] = 2 * table.a + np.random.default_rng(0).normal(size=len(table))
    assert list(es.Preference(es.Results(table, ["loss"])).importance.query("matters").index) == ["a"]
