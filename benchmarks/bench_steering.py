"""Search here, against simply continuing NSGA-II from the same population for the same 4,000 evaluations.

Each of ten seeds makes a table with `nsga2` and a population of 100: 10,000 evaluations of three-objective DTLZ2, and
20,000 of Hanoi's cost and resilience. The peer is pymoo's NSGA-II, started from that table, and evaluating the table
again is not counted against it. Each side adds at most 100 rows to the table. The figure is the
hypervolume of the feasible rows inside the region, from the region's worst corner, as steered over continued: the
median, and the least and greatest of the ten. DTLZ2's region is 0.45 to 0.7 in each objective. Hanoi's is a cost of
6.5 to 7 million dollars and a resilience of 0.2 or more. The time is one search of the four-objective Hanoi table.
"""

from collections.abc import Iterator
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from evoscope.data.results import coded
from evoscope.search.steering import Region, Steering

TITLE = "Steering a search"
SEEDS, BUDGET = range(1, 11), 4000


def _inside(costs: Any, box: Any) -> Any:
    return costs[((costs >= box[:, 0]) & (costs <= box[:, 1])).all(axis=1)]


def _seed(problem: Any, operators: dict[str, Any], first: int, box: Any, seed: int) -> list[tuple[float, int]]:
    """Return the hypervolume and the count of new rows inside the box, steered and then continued."""
    results = es.search.nsga2(problem, first, seed).results
    names, signs = list(results.objectives), coded(results).signs
    brushes = {name: [sorted(ends * sign)] for name, ends, sign in zip(names, box, signs, strict=True)}
    steered = Steering(problem, results).search(results, Region(brushes), BUDGET, seed).rows[names].to_numpy() * signs
    start = problem.designs(results) if operators else results.frame[results.variables].to_numpy()
    algorithm = NSGA2(100, sampling=start, **operators)
    continued = minimize(problem, algorithm, ("n_eval", len(start) + BUDGET), seed=seed).F
    before = _inside(coded(results).costs[results.pareto], box)
    added = [_inside(costs, box) for costs in (steered, continued)]
    return [(moocore.hypervolume(np.vstack([before, rows]), ref=box[:, 1]), len(rows)) for rows in added]


def _compared(name: str, problem: Any, operators: dict[str, Any], first: int, box: Any, goal: Any) -> Measurement:
    found = np.array([_seed(problem, operators, first, np.array(box), seed) for seed in SEEDS])
    with np.errstate(divide="ignore"):
        ratios = found[:, 0, 0] / found[:, 1, 0]
    median, rows = float(np.median(ratios)), np.median(found[:, :, 1], axis=0)
    ours = f"{median:.2f}× ({ratios.min():.2f} to {ratios.max():.2f}), {rows[0]:.0f} rows"
    target, met = (f"{goal}×", median >= goal) if goal else ("", None)
    return Measurement(f"Hypervolume in the region, {name}", ours, f"NSGA-II: 1×, {rows[1]:.0f} rows", target, met)


def run() -> Iterator[Measurement]:
    yield _compared("DTLZ2", get_problem("dtlz2"), {}, 10_000, [(0.45, 0.7)] * 3, 1.4)
    rounded = {"vtype": float, "repair": RoundingRepair()}
    whole = {"crossover": SBX(**rounded), "mutation": PM(**rounded)}
    yield _compared("Hanoi", es.water.hanoi("resilience"), whole, 20_000, [(6.5e6, 7e6), (-1, -0.2)], None)

    results = es.datasets.load("hanoi_many")
    steering = Steering(es.water.hanoi("many", velocity_pipes=[str(pipe) for pipe in range(3, 35)]), results)
    seconds = best_seconds(lambda: steering.search(results, Region({"cost": [(6.5e6, 7e6)]}), BUDGET, 1))
    yield Measurement("An answer on Hanoi, 4,000 evaluations", duration(seconds), target="2 s", met=seconds < 2)
