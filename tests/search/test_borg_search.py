"""Borg's archive, restarts and choice of operators, against brute force and the published rules."""

import numpy as np
import pytest
from pymoo.problems import get_problem

import evoscope as es
from evoscope.cases.hanoi_studies import BEST_KNOWN_HYPERVOLUME, EPSILONS, hypervolume
from evoscope.search import borg_kernels as kernels
from evoscope.search.coding import Coding


def steps(problem, epsilon, evaluations):
    """Yield the state before each batch is accepted, as a copy of its counters, then the state and the batch."""
    coding = Coding(problem)
    state = kernels.make_borg(coding.length, np.full(problem.n_obj, epsilon), evaluations, 1, kernels.OPERATORS)
    while state.counters[kernels.SPENT] < evaluations:
        state = kernels.with_room(state)
        count = kernels.propose(state)
        coding.score(state.batch, count)
        before = state.counters.copy(), state.population.scores[: state.counters[kernels.ALIVE], 1:].copy()
        kernels.accept(state, count)
        yield *before, state, state.batch.scores[:count, 1:].copy()


def dominates(a, b):
    return (a <= b).all(axis=-1) & (a < b).any(axis=-1)


@pytest.mark.parametrize("epsilon", [0.1, 0.002])
def test_the_archive_holds_the_best_point_of_every_undominated_box(epsilon):
    history = list(steps(get_problem("dtlz2", n_var=5, n_obj=3), epsilon, 2500))
    state, seen = history[-1][2], np.vstack([step[3] for step in history])
    boxes = np.floor(seen / epsilon)
    expected = {}
    for row in np.argsort(-((seen / epsilon - boxes) ** 2).sum(axis=1)):
        if not dominates(boxes, boxes[row]).any():
            expected[tuple(boxes[row])] = tuple(seen[row])
    archive = state.archive.scores[: state.counters[kernels.ARCHIVED], 1:]
    np.testing.assert_allclose(sorted(map(tuple, archive)), sorted(expected.values()))
    opened = [not (boxes[:row] <= boxes[row]).all(axis=1).any() for row in range(len(seen))]
    assert state.counters[kernels.PROGRESS] == sum(opened)


def test_a_child_replaces_a_member_it_dominates_or_any_unless_it_is_dominated():
    cases = set()
    for before, members, state, batch in steps(get_problem("zdt1", n_var=6), 0.02, 4000):
        if len(batch) == 1 and before[kernels.MAKER] != kernels.REFILL and state.counters[kernels.STEPS] % 100:
            now = state.population.scores[: len(members), 1:]
            changed = (now != members).any(axis=1)
            beats, beaten = dominates(batch[0], members), dominates(members, batch[0]).any()
            cases.add((beats.any(), beaten))
            if beats.any():
                assert changed.sum() == (changed & beats).sum() == 1
            elif beaten:
                assert not changed.any()
            else:
                assert changed.sum() <= 1
                assert (now == batch[0]).all(axis=1).any()
    assert len(cases) == 4


def test_reviews_reward_operators_and_restart_on_a_stall_or_a_misfit():
    reasons = set()
    for before, _, state, _ in steps(get_problem("zdt1", n_var=4), 0.02, 12_000):
        now = state.counters
        restarted = now[kernels.RESTARTS] > before[kernels.RESTARTS]
        if before[kernels.MAKER] == kernels.REFILL or now[kernels.STEPS] % 100:
            assert not restarted
            continue
        archived = now[kernels.ARCHIVED]
        assert state.weights.tolist() == (1 + np.bincount(state.archive.makers[:archived], minlength=7)[:6]).tolist()
        target = max(100, 4 * archived)
        stalled = now[kernels.PROGRESS] == before[kernels.CHECKED_PROGRESS]
        misfit = abs(before[kernels.ALIVE] / target - 1) > 0.25
        assert restarted == (stalled or misfit)
        reasons.add((stalled, misfit))
        if restarted:
            assert (now[kernels.ALIVE], now[kernels.TARGET]) == (archived, target)
            assert np.array_equal(state.population.genes[:archived], state.archive.genes[:archived])
    assert reasons >= {(False, False), (True, False), (False, True)}


@pytest.mark.parametrize(
    ("operators", "expected"), [((), ["um"]), ("PCX", ["pcx", "um"]), (["undx", "de"], ["de", "undx", "um"])]
)
def test_any_subset_can_be_chosen_and_uniform_mutation_stays(operators, expected):
    run = es.search.borg(es.water.hanoi("resilience"), 60_000, 1, epsilons=EPSILONS, operators=operators)
    assert list(run.operator_use) == expected == list(run.trace.columns[-len(expected) :])
    assert min(run.operator_use.values()) > 0
    assert sum(run.operator_use.values()) == pytest.approx(1)
    assert list(run.operator_use.values()) == pytest.approx(run.trace[expected].mean().tolist(), abs=0.1)


def test_it_converges_on_dtlz2():
    results = es.search.borg(get_problem("dtlz2", n_var=8, n_obj=3), 10_000, 1, epsilons=0.05).results
    assert len(results) > 100
    assert np.linalg.norm(results.frame[list(results.objectives)], axis=1).mean() < 1.02


def test_the_median_run_reaches_97_percent_of_the_best_known_hanoi_front():
    runs = [es.search.borg(es.water.hanoi("resilience"), 600_000, seed, epsilons=EPSILONS) for seed in range(5)]
    assert np.median([hypervolume(run.results) for run in runs]) > 0.97 * BEST_KNOWN_HYPERVOLUME
