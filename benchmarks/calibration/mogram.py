"""What a moGram says.

Each case is a front of 100 to 120 rows, from seeded random variables. Noise is uniform or Gaussian in 1 to 30
dimensions, or 12 random bits. Planted groups are Gaussian, with centres 10 standard deviations apart unless said. Two
rates have no bound: they show where the power ends, and a miss there is too few groups. The planted hub has six designs
a small step away, and competes with twelve copies of another design and with scattered strangers. Converged fronts are
NSGA-II's on ZDT1, with 10 variables and 8,000 evaluations, whose true front is a line along the first variable. A link
is true there if its ends are within five places of each other along that line.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.problems import get_problem

import evoscope as es
from benchmarks.calibration import Rate
from evoscope.analysis.mogram.communities import split_at_gaps
from evoscope.analysis.mogram.community_traits import describe_communities
from evoscope.analysis.mogram.flexibility import find_near
from evoscope.analysis.mogram.network import Method, Network, build_network
from evoscope.analysis.mogram.routes import gentlest_route
from evoscope.analysis.mogram.similarity import choose_measure

TITLE = "moGram"
_Draw = Callable[[np.random.Generator], NDArray]

_NOISE: dict[str, _Draw] = {
    "uniform noise on a line": lambda random: random.random((100, 1)),
    "Gaussian noise in 2 variables": lambda random: random.normal(size=(100, 2)),
    "uniform noise in 30 variables": lambda random: random.random((100, 30)),
    "random bits": lambda random: random.integers(0, 2, (100, 12)),
    "noise with every design repeated": lambda random: np.repeat(random.random((30, 3)), 4, axis=0),
}


def _front(designs: NDArray, random: np.random.Generator) -> es.Results:
    """All on the front, in an order that has nothing to do with the designs."""
    order = random.permutation(len(designs))
    return es.Results(pd.DataFrame(designs).add_prefix("x").assign(f=order, g=-order), ["f", "g"])


def _distances(results: es.Results) -> NDArray:
    rows = np.arange(len(results))
    return 1 - choose_measure(results, "auto").between(rows, rows)


def _network(results: es.Results) -> Network:
    return build_network(results, choose_measure(results, "auto"), Method(2_000, np.inf, None, False))


def _blobs(sizes: list[int], random: np.random.Generator, apart: float = 10) -> NDArray:
    centres = np.repeat(np.eye(len(sizes)) * apart / np.sqrt(2), sizes, axis=0)
    return centres + random.normal(size=centres.shape)


def _groups(seeds: list[np.random.Generator], slack: float) -> Iterator[Rate]:
    for data, draw in _NOISE.items():
        found = [len(set(split_at_gaps(_distances(_front(draw(random), random))))) for random in seeds]
        yield Rate("N groups, with clear gaps", data, sum(count > 1 for count in found), len(seeds), 0.06 + slack)
    planted = [([40] * 3, 10, 0.9), ([80, 25, 15], 10, 0.9), ([12] * 10, 15, 0.9), ([12] * 10, 10, 0), ([40] * 3, 6, 0)]
    for sizes, apart, least in planted:
        tables = (_front(_blobs(sizes, random, apart), random) for random in seeds)
        found = [len(set(split_at_gaps(_distances(table)))) for table in tables]
        rows = " to ".join(map(str, sorted({min(sizes), max(sizes)})))
        data = f"{len(sizes)} planted groups of {rows} rows, {apart} deviations apart"
        bound = least - slack if least else None
        yield Rate("The right number of groups", data, found.count(len(sizes)), len(seeds), at_least=bound)
    false = true = 0
    for random in seeds:
        results = _front(np.column_stack([_blobs([40] * 3, random), random.random((120, 10))]), random)
        rows, measure = np.arange(120), choose_measure(results, "auto")
        groups = describe_communities(results, measure, rows, rows // 40, rows)
        named = [{trait.claim.split()[-1] for trait in group.variables} for group in groups]
        false += any(names - {"x0", "x1", "x2"} for names in named)
        true += all(f"x{at}" in names for at, names in enumerate(named))
    data = "3 groups, set apart by 3 of 13 variables"
    yield Rate("A group is higher or lower in an idle variable", data, false, len(seeds), at_most=0.06 + slack)
    yield Rate("Each group is higher in its own variable", data, true, len(seeds), at_least=0.95 - slack)


def _flexibility(seeds: list[np.random.Generator], slack: float) -> Iterator[Rate]:
    hubs = copies = claimed = easiest = 0
    for random in seeds:
        star = random.random(6) + np.vstack([np.zeros(6), 0.06 * np.eye(6)])
        repeated = random.random(6) + random.normal(0, 1e-5, (12, 6))
        distances = _distances(_front(np.vstack([star, repeated, random.random((12, 6))]), random))
        top = find_near(distances, continuous=True).order[0]
        hubs, copies = hubs + (top == 0), copies + (7 <= top < 19)
        claimed += find_near(_distances(_front(random.random((100, 60)), random)), continuous=True).counts.any()
        # The least hardest step of any chain, by Floyd and Warshall's method.
        least = distances.copy()
        for via in range(len(least)):
            least = np.minimum(least, np.maximum(least[:, via, None], least[via]))
        route = gentlest_route(distances, es.analysis.pathfinder(distances), 0, len(least) - 1)
        easiest += np.isclose(distances[route[:-1], route[1:]].max(), least[0, -1])
    data, total = "a hub among copies and strangers", len(seeds)
    yield Rate("Most flexible: the hub", data, int(hubs), total, at_least=0.8 - slack)
    yield Rate("Most flexible: a copy", data, int(copies), total, at_most=0.02 + slack)
    yield Rate("Most flexible: any", "noise in 60 variables, all about equally far", int(claimed), total, at_most=0.05)
    yield Rate("The hardest step of a route is the least possible", data, int(easiest), total, at_least=1)


def _converged(runs: int, slack: float) -> Iterator[Rate]:
    warned = needless = split = true = links = noise = 0
    for seed in range(runs):
        found = es.search.nsga2(get_problem("zdt1", n_var=10), 8_000, seed=seed).results
        frame, bounds = found.frame[[*found.variables, *found.objectives]], dict.fromkeys(found.variables, (0, 1))
        network = _network(es.Results(frame, found.objectives, bounds=bounds))
        places = frame["f1"].rank().to_numpy()[network.rows[network.drawn]]
        true, links = true + int((np.ptp(places, axis=1) <= 5).sum()), links + len(places)
        needless += network.jitter is not None
        split += len(network.communities("gaps")) > 1
        warned += _network(es.Results(frame, found.objectives)).jitter is not None
        random = np.random.default_rng(seed)
        noise += _network(_front(random.random((60, 5)) * [1, 10, 100, 0.1, 1], random)).jitter is not None
    yield Rate("A link joins neighbours", "ZDT1, with bounds", true, links, at_least=0.8)
    yield Rate("N groups, with clear gaps", "ZDT1, with bounds", split, runs, at_most=0.1 + slack)
    yield Rate("Jitter may dominate", "ZDT1, with no bounds", warned, runs, at_least=0.9 - slack)
    yield Rate("Jitter may dominate", "ZDT1, with bounds", needless, runs, at_most=0)
    yield Rate("Jitter may dominate", "wide-ranging noise in mixed units", noise, runs, at_most=0.05 + slack)


def run(quick: bool) -> Iterator[Rate]:
    """Measure every rate."""
    seeds, slack = [np.random.default_rng(seed) for seed in range(20 if quick else 200)], 0.15 * quick
    yield from _groups(seeds, slack)
    yield from _flexibility(seeds, slack)
    yield from _converged(3 if quick else 20, 2 * slack)
