"""What the evolution network and the runtime charts say about a run.

Runs are real and seeded, on test problems whose optimum or front is known. Differential evolution has 20 to 30
individuals and 120 generations: with its usual settings on Ackley's function it is healthy, "best/1" on Rastrigin's
collapses early, and steps of 2 stagnate. NSGA-II has 40 individuals. A stall or a settled hypervolume on DTLZ1 or ZDT1
is false if the population's mean distance from the true front halves during it, and falls by over 0.02. Noise is a
population that is drawn afresh in each generation, or a fixed front whose points are drawn afresh.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem

import evoscope as es
from benchmarks.calibration import Rate
from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.progress import Progress, measure_progress
from evoscope.analysis.evolution.stalls import CONVERGENCE, PREMATURE, STAGNATION
from evoscope.analysis.runtime import Runtime, last_run
from evoscope.readers.history import coded_history

TITLE = "Evolution network and runtime charts"
_evolve = es.search.differential_evolution


def _progress(history: es.History) -> Progress:
    coded = coded_history(history)
    return measure_progress(coded, DesignSpace(coded).diversity(), None)


def _ending(history: es.History) -> str | None:
    stalls = _progress(history).stalls
    return stalls[-1].kind if stalls and stalls[-1].last == len(history.generations) - 1 else None


def _runtime(fronts: list[np.ndarray], **operators: np.ndarray) -> Runtime:
    return last_run(pd.DataFrame({"NFE": np.arange(1, len(fronts) + 1), "hypervolume": 0.0, **operators}), fronts)


def _one_objective(seeds: range, slack: float) -> Iterator[Rate]:
    ackley, rastrigin = (get_problem(name, n_var=10) for name in ("ackley", "rastrigin"))
    total = len(seeds)
    healthy = sum(bool(_progress(_evolve(ackley, 30, 120, seed)).stalls) for seed in seeds)
    yield Rate("Any stall", "healthy runs", healthy, total, at_most=0.1 + slack)
    greedy = [_evolve(rastrigin, 20, 120, seed, strategy="best/1") for seed in seeds]
    endings = [_ending(history) for history in greedy]
    yield Rate("Converged prematurely", "greedy runs", endings.count(PREMATURE), total, at_least=0.9 - slack)
    yield Rate("Reached the optimum", "greedy runs", endings.count(CONVERGENCE), total, at_most=0)
    for history in greedy:
        history.optimum = None
    unsure = [_ending(history) for history in greedy].count(CONVERGENCE)
    yield Rate("Converged, perhaps prematurely", "the same, with no known optimum", unsure, total, at_least=0.8 - slack)
    wild = [_progress(_evolve(rastrigin, 20, 120, seed, scale=2, crossover_rate=1)).stalls for seed in seeds]
    stagnant = sum({stall.kind for stall in stalls} == {STAGNATION} for stalls in wild)
    yield Rate("Stagnant, or stalled", "runs with overlong steps", stagnant, total, at_least=0.9 - slack)
    solved = [_progress(_evolve(get_problem("sphere", n_var=3), 30, 120, seed)) for seed in seeds]
    reached = sum(found.summary.startswith("Reached the optimum") for found in solved)
    yield Rate("Reached the optimum", "solved runs", reached, total, at_least=0.9 - slack)
    drawn = [_progress(_random_search(seed)).stalls for seed in seeds]
    converged = sum(any(stall.kind != STAGNATION for stall in stalls) for stalls in drawn)
    yield Rate("Converged", "noise", converged, total, at_most=0)
    yield Rate("Stagnant, or stalled", "noise", sum(map(bool, drawn)), total, at_least=0.9 - slack)


def _random_search(seed: int) -> es.History:
    designs = np.random.default_rng(seed).random((120 * 20, 10))
    generation, individual = np.divmod(np.arange(len(designs)), 20)
    table = pd.DataFrame(designs).add_prefix("x").assign(generation=generation, individual=individual)
    return es.History(table.assign(fitness=np.square(designs - 0.5).sum(axis=1)))


def _closed_in(before: float, after: float) -> bool:
    return before - after > max(after, 0.02)


def _fronts(seeds: range, slack: float) -> Iterator[Rate]:
    for name, variables in (("dtlz1", 7), ("zdt1", 6)):
        marked = settled = flattered = 0
        for seed in seeds:
            history = es.record(get_problem(name, n_var=variables), NSGA2(40), ("n_gen", 150), seed=seed)
            table, coded = history.frame, coded_history(history)
            if name == "dtlz1":
                behind = (table[list(history.objectives)].sum(axis=1) - 0.5) / np.sqrt(3)
            else:
                behind = table["f2"] - (1 - np.sqrt(table["f1"]))
            truth = behind.groupby(table["generation"]).mean().to_numpy()
            marked += any(_closed_in(truth[s.first], truth[s.last]) for s in _progress(history).stalls)
            volume = _runtime([coded.costs[coded.rows(step)] for step in range(150)]).hypervolume
            since = np.flatnonzero(volume < 0.99 * volume.max())[-1] + 1
            settled += since <= 120 and _closed_in(truth[since], truth[-1])
            flattered += volume[0] > volume[-1] / 10
        data, total = f"NSGA-II on {name.upper()}", len(seeds)
        yield Rate("A stall, while the run was closing in", data, marked, total, at_most=0.15 + slack)
        yield Rate("Stayed within 1%, while the run was closing in", data, int(settled), total, at_most=0.15 + slack)
        yield Rate("A random population has over a tenth of the hypervolume", data, int(flattered), total, 0.1 + slack)


def _planted(seeds: range, slack: float) -> Iterator[Rate]:
    def line(random: np.random.Generator, offsets: np.ndarray) -> list[np.ndarray]:
        along = np.clip(np.linspace(0, 1, 50) + random.normal(0, 0.003, (len(offsets), 50)), 0, 1)
        return [np.column_stack([x, 1 - x]) + offset for x, offset in zip(along, offsets, strict=True)]

    def history(fronts: list[np.ndarray]) -> es.History:
        generation, individual = np.divmod(np.arange(50 * len(fronts)), 50)
        table = pd.DataFrame(np.vstack(fronts), columns=["f", "g"]).eval("x = f")
        return es.History(table.assign(generation=generation, individual=individual), ["f", "g"])

    falling, level = np.geomspace(100, 1e-3, 30), np.zeros(70)
    runs = {
        "a front that is finished after 30 of 100 steps": np.r_[falling, level],
        "a front that gains to the end": np.geomspace(100, 0.1, 100),
        "a front that pauses for 40 steps": np.r_[np.full(40, 2), np.linspace(2, 0, 60)],
        "a front that slips back": np.r_[falling, np.linspace(0, 0.1, 70)],
    }
    finished, gaining, pausing, slipping = runs
    checks = [
        ("finished, or stuck", finished, gaining),
        ("then improved", pausing, finished),
        ("worse than an earlier one", slipping, finished),
        ("stayed within 1%", finished, gaining),
        ("still rising", gaining, finished),
        ("peaked", slipping, finished),
    ]
    said = {data: list[str]() for data in runs}
    for seed in seeds:
        for data, offsets in runs.items():
            fronts = line(np.random.default_rng(seed), offsets)
            said[data].append(f"{_progress(history(fronts)).summary} {_runtime(fronts).summary}")
    for phrase, true, false in checks:
        hits, alarms = (sum(phrase in text for text in said[data]) for data in (true, false))
        yield Rate(f"… {phrase}", true, hits, len(seeds), at_least=0.9 - slack)
        yield Rate(f"… {phrase}", false, alarms, len(seeds), at_most=0.05 + slack)
    for data, weights, bound in (
        ("even shares", [400] * 3, "at_most"),
        ("a planted leader", [600, 300, 300], "at_least"),
    ):
        shares = [np.random.default_rng(seed).dirichlet(weights) for seed in seeds]
        texts = [_runtime([np.ones((1, 2))], SBX=a, DE=b, UM=c).summary for a, b, c in shares]
        limit = {bound: 0.05 + slack if bound == "at_most" else 0.95}
        yield Rate("… ends as the likeliest operator", data, sum("likeliest" in t for t in texts), len(seeds), **limit)


def run(quick: bool) -> Iterator[Rate]:
    """Measure every rate."""
    slack = 0.35 * quick
    yield from _one_objective(range(4 if quick else 30), slack)
    yield from _fronts(range(2 if quick else 15), 0.4 * quick)
    yield from _planted(range(3 if quick else 20), slack)
