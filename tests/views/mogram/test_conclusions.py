"""What a moGram concludes, on tables whose truth is known."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import evoscope as es
from evoscope.analysis.mogram.pairwise import distances, mismatches
from tests.fronts import among_others, curved_front, front_of, paper_mogram


def converged(rows=60, level=0.0, **options):
    """A front that follows x0 alone. Nine other variables jitter by a thousandth."""
    generator = np.random.default_rng(0)
    x = np.linspace(0, 1, rows)
    frame = pd.DataFrame(level + generator.random((rows, 10)) / 1_000).add_prefix("x").assign(x0=x, f=x, g=1 - x)
    return es.read(frame, ["f", "g"], **options)


def joins_neighbours(view):
    return np.mean([abs(a - b) == 1 for a, b in view.graph.edges])


def test_bounds_keep_jitter_small():
    view = es.MoGram(converged(bounds={f"x{at}": (0, 1) for at in range(10)}))
    assert joins_neighbours(view) == 1 and view._notices == []
    assert view._scene.measure.endswith("scaled by the bounds")


def test_without_bounds_the_whole_table_gives_the_scale():
    early = pd.DataFrame(np.random.default_rng(1).random((30, 10))).add_prefix("x").assign(f=2, g=2)
    view = es.MoGram(es.read(pd.concat([converged().frame, early], ignore_index=True), ["f", "g"]))
    assert joins_neighbours(view) == 1 and view._notices == []
    view.scaling = "front"
    assert joins_neighbours(view) < 0.2 and view._notices[0].endswith('Set scaling="bounds".')


@pytest.mark.parametrize("level", [0, 0.5, 40])
def test_a_front_alone_is_warned_of_jitter(level):
    (notice,) = es.MoGram(converged(level=level))._notices
    assert notice.startswith("Jitter may dominate these links: x1 and 8 other variables") and "bounds=" in notice


def test_variables_in_small_units_that_follow_the_front_are_no_jitter():
    frame = curved_front(80).frame
    frame[["x1", "x2", "x3", "x4", "x5", "x6"]] /= 1e4
    assert es.MoGram(es.read(frame, ["f0", "f1", "f2"]))._notices == []


def test_bounds_scale_a_logarithmic_variable_by_its_logarithm():
    frame = pd.DataFrame({"rate": [1e-3, 1e-2], "f": [0, 1], "g": [1, 0]})
    view = es.MoGram(es.Results(frame, ["f", "g"], log=["rate"], bounds={"rate": (1e-5, 1)}))
    assert view.graph.edges[0, 1]["similarity"] == pytest.approx(0.8)


def test_the_papers_most_flexible_solution_is_ours():
    view = paper_mogram()
    assert view.most_flexible[0] == 1 and view.near_designs.tolist() == [2, 3, 2, 1, 3, 1, 0]
    assert view._headline == "Most flexible of 7: row 1, with 3 designs nearby (1 other ties)"


@pytest.mark.parametrize("jitter", [0, 1e-6])
def test_copies_count_once_and_a_stranger_has_nobody_near(jitter):
    generator = np.random.default_rng(0)
    star = np.vstack([np.zeros(6), np.eye(6) * 0.05])
    copies = 1 + generator.normal(0, jitter, (12, 6))
    view = es.MoGram(front_of(np.vstack([copies, star, generator.random((6, 6))])))
    assert view.most_flexible[0] == 12 and view.near_designs[12] == 6
    assert view.near_designs[:12].max() == 0


def test_where_everything_is_equally_far_nothing_is_flexible():
    assert "none has another design nearby" in es.MoGram(front_of({"kind": list("abcdefg")}))._headline
    assert "stands out as flexible: 36 of 40 have 4" in es.MoGram(front_of({"x": np.arange(40.0)}))._headline
    assert es.MoGram(front_of({"x": np.zeros(5)}))._headline == "All 5 solutions have the same design"


@pytest.mark.parametrize("sizes", [[30, 30], [60, 20, 6], [12] * 11])
def test_as_many_communities_are_found_as_were_planted(sizes):
    x = np.repeat(np.eye(len(sizes)) * 10, sizes, axis=0)
    view = es.MoGram(front_of(x + np.random.default_rng(0).normal(0, 0.3, x.shape)), show_communities=True)
    assert view.communities["size"].tolist() == sizes
    assert view._groups.sentence == f"{len(sizes)} groups, with clear gaps between them"


def test_noise_has_no_clear_groups_unless_modularity_is_asked_for():
    view = es.MoGram(front_of(np.random.default_rng(0).random((80, 4))), show_communities=True)
    assert view.communities["size"].tolist() == [80] and view._groups.communities == ()
    assert any("No clear groups" in text.get_text() for text in view.figure().axes[0].texts)
    view.grouping = "modularity"
    assert len(view.communities) == 8 and "even if it has no real groups" in view._groups.sentence


def test_wide_tables_have_the_same_distances_and_exact_zeros():
    generator = np.random.default_rng(0)
    x = generator.random((300, 300))
    x[1], x[2] = x[0], x[0] + 1e-9
    np.testing.assert_allclose(distances(x, x, "euclidean"), cdist(x, x), rtol=1e-10)
    codes, rows = generator.integers(0, [2, 5, 30], (40, 3)).astype(float), np.arange(40)
    np.testing.assert_allclose(mismatches(codes.T, rows[:9], rows), 3 * cdist(codes[:9], codes, "hamming"))


def test_choices_saved_by_the_release_restore_its_picture():
    """Release 2275b9e wrote both files: the choices, and the network that it drew for them."""
    stored = Path(__file__).with_name("released")
    board, drawn = es.explore(among_others(40)), json.loads((stored / "picture.json").read_text())
    assert sorted(map(list, board.mogram.graph.edges)) != drawn["links"]
    board.load_choices(stored / "choices.json")
    graph = board.mogram.graph
    assert sorted(map(list, graph.edges)) == drawn["links"]
    assert board.mogram.communities["rows"].tolist() == drawn["communities"]
    np.testing.assert_allclose([place for _, place in graph.nodes(data="position")], drawn["places"], atol=0.5)
