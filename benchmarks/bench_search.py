"""Water networks and optimisers.

All figures are processor time on one core, for each design or evaluation, once the compiled code is cached. Designs are
uniformly random. EPANET's time is its hydraulic solve alone, at its default accuracy, from fresh or from the previous
flows, whichever has the lower median; setting diameters and reading heads are not counted, though they are for
evoscope. Modena needs [the public data](architecture.md). The grid is ten times Modena's size, with far more loops
than a real network.

The optimisers run on the same problem object as pymoo's NSGA-II. For `nsga2` the settings match: a population of 300,
SBX at rate 0.9 and index 15, polynomial mutation of one variable in 34 at index 20, and no removal of duplicates.
evoscope runs for 600,000 evaluations and pymoo for 30,000. On water problems evoscope recalls recent designs and does
not solve them again, which pymoo does not do: the like-for-like figure has that turned off. pymoo has no Borg, so
`borg` is set against the same NSGA-II.
"""

import ctypes
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es
from benchmarks.measure import Measurement, duration
from evoscope.cases.hanoi_studies import EPSILONS, EVALUATIONS
from evoscope.water import epanet
from evoscope.water.network import FLOW_UNITS
from tests.public import PUBLIC_DATA

TITLE = "Water networks and optimisers"
MODENA = PUBLIC_DATA / "water" / "MOD.inp"
SIZES = {diameter: diameter for diameter in (100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800)}
POPULATION, PEER_EVALUATIONS = 300, 30_000


def _each(work: Callable[[], object], count: int, repeats: int = 3) -> float:
    timings = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        timings.append(time.process_time() - started)
    return min(timings) / count


def _compared(what: str, ours: float, peer: str, theirs: float, target: int | None) -> Measurement:
    ratio = theirs / ours
    goal, met = (f"{target}×", ratio >= target) if target else ("", None)
    return Measurement(what, f"{duration(ours)} ({ratio:.3g}×)", f"{peer}: {duration(theirs)}", goal, met)


def hanoi_text() -> str:
    network = es.water.hanoi()._network
    lines = ["[OPTIONS]", "Units CMH", "[RESERVOIRS]", "1 100", "[JUNCTIONS]"]
    lines += [
        f"{node} 0 {flow / FLOW_UNITS['CMH']}" for node, flow in zip(network.nodes, network.demands, strict=False)
    ]
    lines.append("[PIPES]")
    for name, (start, end), length in zip(network.links, network.ends, network.lengths, strict=True):
        lines.append(f"{name} {network.nodes[start]} {network.nodes[end]} {length} 1016 130")
    return "\n".join(lines)


def _grid_text(side: int) -> str:
    nodes = range(side * side)
    ends = [(at, at + 1) for at in nodes if (at + 1) % side] + [(at, at + side) for at in nodes[:-side]] + [("R", 0)]
    lines = ["[OPTIONS]", "Units LPS", "[RESERVOIRS]", "R 100", "[JUNCTIONS]", *(f"{at} 0 0.25" for at in nodes)]
    return "\n".join([*lines, "[PIPES]", *(f"{at} {a} {b} 200 300 130" for at, (a, b) in enumerate(ends))])


def _epanet_solve(problem: Any, designs: Any) -> float:
    project, diameters, timings = epanet.Project(problem._network.text), list(problem.sizes), []
    library, handle, clock = project._library, project._handle, ctypes.byref(ctypes.c_long())
    for start in (0, 10):
        spent = []
        for design in designs:
            for link, size in enumerate(design):
                project.set_link(link, epanet.DIAMETER, diameters[size])
            started = time.process_time()
            library.EN_initH(handle, start)
            library.EN_runH(handle, clock)
            spent.append(time.process_time() - started)
        timings.append(float(np.median(spent)))
    project.close()
    return min(timings)


def _solving(what: str, path: Path, sizes: dict[Any, Any], count: int, target: int | None) -> Measurement:
    problem = es.water.DesignProblem(path, sizes)
    designs = np.random.default_rng(0).integers(len(sizes), size=(count, problem.n_var))
    ours = _each(partial(problem.evaluate, designs), count)
    return _compared(what, ours, "EPANET", _epanet_solve(problem, designs[: min(count // 10, 1000)]), target)


def _pymoo(problem: Any, **operators: Any) -> float:
    crossover = SBX(prob=0.9, eta=15, **operators.pop("rounding", {}))
    algorithm = NSGA2(POPULATION, crossover=crossover, eliminate_duplicates=False, **operators)
    return _each(partial(minimize, problem, algorithm, ("n_eval", PEER_EVALUATIONS), seed=1), PEER_EVALUATIONS, 2)


def _without_recall(problem: Any) -> Any:
    offer = problem.__evoscope_evaluator__
    problem.__evoscope_evaluator__ = lambda rows: offer(rows)._replace(recall=False)
    return problem


def optimisers() -> Iterator[Measurement]:
    rounding = {"vtype": float, "repair": RoundingRepair()}
    whole = {"sampling": IntegerRandomSampling(), "rounding": rounding, "mutation": PM(prob=1, eta=20, **rounding)}
    nsga2 = partial(es.search.nsga2, population=POPULATION)
    borg = partial(es.search.borg, epsilons=EPSILONS)
    for name, optimise, objective, target in (("nsga2", nsga2, "deficit", 20), ("borg", borg, "resilience", 5)):
        problem = es.water.hanoi(objective)
        theirs = _pymoo(problem, **whole)
        for what, solved, evaluations, repeats, goal in (
            (
                f"`{name}` on Hanoi {objective}, every design solved",
                _without_recall(es.water.hanoi(objective)),
                EVALUATIONS,
                2,
                target,
            ),
            ("The same, with recall", problem, EVALUATIONS, 2, None),
            ("The same, with recall, for 6,000,000 evaluations", problem, 10 * EVALUATIONS, 1, None),
        ):
            ours = _each(partial(optimise, solved, evaluations, 1), evaluations, repeats)
            yield _compared(what, ours, "pymoo", theirs, goal)

    problem = get_problem("zdt1")
    theirs = _pymoo(problem, mutation=PM(prob=1, eta=20))
    for name, optimise in (("nsga2", nsga2), ("borg", partial(es.search.borg, epsilons=0.01))):
        ours = _each(partial(optimise, problem, PEER_EVALUATIONS, 1), PEER_EVALUATIONS, repeats=2)
        yield _compared(f"`{name}` on ZDT1, evaluated in Python 30,000 times", ours, "pymoo", theirs, None)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        hanoi, grid = Path(folder) / "hanoi.inp", Path(folder) / "grid.inp"
        hanoi.write_text(hanoi_text())
        grid.write_text(_grid_text(40))
        yield _solving("Hanoi designs, 10,000 at once", hanoi, es.water.hanoi().sizes, 10_000, 20)
        yield _solving("Hanoi designs, 100,000 at once", hanoi, es.water.hanoi().sizes, 100_000, None)
        if MODENA.exists():
            yield _solving("Modena designs, 317 pipes", MODENA, SIZES, 2000, 5)
        else:
            yield Measurement("Modena designs, 317 pipes", "not measured: no public data", target="5×")
        yield _solving("Designs for a grid of 3,121 pipes", grid, SIZES, 160, None)
    yield from optimisers()
