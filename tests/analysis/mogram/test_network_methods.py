"""Pathfinder, layout, routes and centralities, against the paper, brute force and networkx."""

from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import evoscope as es
from evoscope.analysis.layout.graph_layout import stress
from evoscope.analysis.mogram.flexibility import centralities
from evoscope.analysis.mogram.routes import gentlest_route
from tests.fronts import PAPER_LINKS, paper_similarity


def pairs(adjacency):
    return {(a, b) for a, b in np.argwhere(np.triu(adjacency)).tolist()}


def random_distances(seed, count=6):
    """Odd seeds give small whole numbers, so ties and zeros abound."""
    generator = np.random.default_rng(seed)
    size = count * (count - 1) // 2
    return squareform(generator.integers(0, 4, size).astype(float) if seed % 2 else generator.random(size))


def chains(count, a, b, most_links):
    others = set(range(count)) - {a, b}
    return [(a, *middle, b) for length in range(most_links) for middle in permutations(others, length)]


def test_the_papers_example_keeps_its_seven_links():
    assert pairs(es.analysis.pathfinder(1 - paper_similarity())) == set(PAPER_LINKS)


@pytest.mark.parametrize(("r", "q", "count"), [(np.inf, 2, 13), (1, 6, 14), (2, 1, 21)])
def test_other_settings_keep_more_of_the_papers_links(r, q, count):
    assert len(pairs(es.analysis.pathfinder(1 - paper_similarity(), r, q))) == count


@pytest.mark.parametrize("r", [1, 1.5, 2, 7, np.inf])
@pytest.mark.parametrize("q", [1, 2, 3, 4, None])
def test_pathfinder_agrees_with_trying_every_path(r, q):
    for seed in range(10):
        distances = random_distances(seed)
        given = distances.copy()
        expected = {
            (a, b)
            for a, b in combinations(range(6), 2)
            if all(
                np.linalg.norm(distances[chain[:-1], chain[1:]], r) >= distances[a, b] - 1e-12
                for chain in chains(6, a, b, q or 5)
            )
        }
        assert pairs(es.analysis.pathfinder(distances, r, q)) == expected, seed
        assert (distances == given).all()


def test_ties_that_rounding_blurs_are_kept():
    assert len(pairs(es.analysis.pathfinder(squareform([0.1 + 0.2, 0.3, 0.3])))) == 3
    assert len(pairs(es.analysis.pathfinder(squareform([0.1, 0.7, 0.8]), r=1))) == 3


def test_a_huge_exponent_does_not_underflow():
    distances = random_distances(2, 12)
    assert (es.analysis.pathfinder(distances, 1e6) == es.analysis.pathfinder(distances)).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 3)),), "square"),
        (([[0, 1], [2, 0]],), r"cell \[0, 1\]"),
        (([[0, -1], [-1, 0]],), r"Cell \[0, 1\]"),
        (([[0, np.nan], [np.nan, 0]],), r"Cell \[0, 1\]"),
        ((np.zeros((2, 2)), 0.5), "r must be"),
        ((np.zeros((2, 2)), 1, 0), "q must be"),
        ((np.broadcast_to(0.0, (5_001, 5_001)),), "limit is 5,000"),
    ],
)
def test_pathfinder_refuses_what_it_cannot_prune(arguments, message):
    with pytest.raises(ValueError, match=message):
        es.analysis.pathfinder(*arguments)


def test_distances_that_fit_the_plane_are_recovered():
    wanted = pdist(np.random.default_rng(0).random((40, 2)) * 1e-7)
    assert pdist(es.analysis.kamada_kawai(squareform(wanted))) == pytest.approx(wanted, rel=1e-3, abs=0)


@pytest.mark.parametrize("count", [8, 30, 120])
def test_stress_is_about_as_low_as_networkxs_or_lower(count):
    ratios = []
    for seed in range(3):
        tree = nx.random_labeled_tree(count, seed=seed)
        paths = nx.floyd_warshall_numpy(tree, range(count))
        layout = nx.kamada_kawai_layout(tree)
        theirs = np.array([layout[node] for node in range(count)])
        # networkx rescales its answer, so give it the best scale back.
        strains = pdist(theirs) / squareform(paths)
        theirs *= strains.sum() / np.square(strains).sum()
        ours = es.analysis.kamada_kawai(paths)
        assert stress(paths, ours) == pytest.approx(np.square(pdist(ours) / squareform(paths) - 1).sum(), rel=1e-3)
        ratios.append(stress(paths, ours) / stress(paths, theirs))
    assert np.mean(ratios) <= 1.01


def test_layout_takes_twins_islands_and_tiny_networks():
    twins = es.analysis.kamada_kawai(squareform([0, 2, 2]))
    assert pdist(twins) == pytest.approx([0, 2, 2])
    assert np.isfinite(es.analysis.kamada_kawai(squareform([1, np.inf, np.inf]))).all()
    assert [es.analysis.kamada_kawai(np.zeros((count, count))).shape for count in (0, 1, 4)] == [(0, 2), (1, 2), (4, 2)]


@pytest.mark.parametrize("seed", range(12))
def test_no_chain_has_an_easier_hardest_step_than_the_route(seed):
    distances = random_distances(seed)
    links = es.analysis.pathfinder(distances)
    for a, b in combinations(range(6), 2):
        route = gentlest_route(distances, links, a, b)
        assert (route[0], route[-1]) == (a, b) and all(links[step] for step in pairwise(route))
        assert distances[route[:-1], route[1:]].max() == min(distances[c[:-1], c[1:]].max() for c in chains(6, a, b, 5))


@pytest.mark.parametrize("graph", [nx.path_graph(9), nx.complete_graph(6), nx.karate_club_graph(), nx.path_graph(2)])
def test_centralities_agree_with_networkx(graph):
    found = centralities(nx.to_numpy_array(graph) > 0)
    assert found["closeness"] == pytest.approx(list(nx.closeness_centrality(graph).values()))
    assert found["betweenness"] == pytest.approx(list(nx.betweenness_centrality(graph).values()))
