"""Rerun the Hanoi studies of Wang et al. (2020): `python -m evoscope.cases.hanoi_studies`.

Every finished run is stored at once, so the same command carries on after an interruption.
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np
import pandas as pd

from evoscope.data.results import Results
from evoscope.search.borg_kernels import OPERATORS
from evoscope.search.borg_search import borg
from evoscope.search.nsga import nsga2
from evoscope.sweeps.running import sweep
from evoscope.water.hanoi_network import hanoi

EVALUATIONS = 600_000
BEST_KNOWN_COST = 6_081_150.9
DEFICIT_LIMIT = 900
EPSILONS = (1e4, 1e-3)
# The ends of the best-known front (Wang, Guidolin, Savić and Kapelan 2015), as cost and resilience.
_IDEAL, _NADIR = np.array([6_195_219, 0.353786]), np.array([10_969_810, 0.204128])
BEST_KNOWN_HYPERVOLUME = 0.8336


def hypervolume(results: Results) -> float:
    """Return a cost and resilience front's hypervolume, scaled by the ends of the best-known front."""
    front = results.frame.loc[results.pareto, ["cost", "resilience"]].to_numpy()
    return float(moocore.hypervolume((front - _IDEAL) / (_NADIR - _IDEAL), ref=1.1)) / 1.21 if len(front) else 0.0


def _least_cost(deficit_limit: float | None, seed: int, settings: dict[str, Any]) -> dict[str, Any]:
    frame = nsga2(hanoi("deficit", deficit_limit=deficit_limit), EVALUATIONS, seed, **settings).results.frame
    cost = float(frame.loc[frame["deficit (m)"] == 0, "cost"].min())
    return {"found": cost < BEST_KNOWN_COST + 1, "best_cost": cost}


def nsga2_as_printed(seed: int, **settings: Any) -> dict[str, Any]:
    """Run NSGA-II once on the paper's Equation 1."""
    return _least_cost(None, seed, settings)


def nsga2_with_limit(seed: int, **settings: Any) -> dict[str, Any]:
    """Run NSGA-II once, with designs that lack over 900 m of head ranked last."""
    return _least_cost(DEFICIT_LIMIT, seed, settings)


def borg_operators(seed: int, **switches: bool) -> dict[str, Any]:
    """Run Borg once on the paper's Equation 2, with the operators that are switched on."""
    chosen = [name for name, on in switches.items() if on]
    run = borg(hanoi("resilience"), EVALUATIONS, seed, epsilons=EPSILONS, operators=chosen)
    uses = {f"use_{name}": round(run.operator_use.get(name, 0.0), 4) for name in OPERATORS}
    return {"hypervolume": round(hypervolume(run.results), 6), **uses}


class Study(NamedTuple):
    """A sweep at its full size."""

    function: Callable[..., dict[str, Any]]
    grid: dict[str, list[Any]]
    seeds: int


_NSGA2_GRID: dict[str, list[Any]] = {
    "population": [60, 300],
    "crossover_index": [1, 20],
    "mutation_index": [1, 20],
    "crossover_rate": [0.45, 0.9],
    "mutation_rate": [1 / 34, 1 / 17],
}
STUDIES = {
    "hanoi_nsga2": Study(nsga2_as_printed, _NSGA2_GRID, 100),
    "hanoi_nsga2_limit": Study(nsga2_with_limit, _NSGA2_GRID, 100),
    "hanoi_borg": Study(borg_operators, {name: [False, True] for name in OPERATORS[:-1]}, 50),
}


def many_objective_front() -> pd.DataFrame:
    """Return a front of the four-objective form. Pipes 1 and 2 run at 6.5 m/s or more in any feasible design."""
    problem = hanoi("many", velocity_pipes=[str(pipe) for pipe in range(3, 35)])
    return borg(problem, EVALUATIONS, 1, epsilons=[5e4, 4e-3, 0.75, 0.08]).results.frame


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the studies that are asked for, and write their tables."""
    names = [*STUDIES, "hanoi_many"]
    parser = argparse.ArgumentParser(prog="python -m evoscope.cases.hanoi_studies", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--folder", type=Path, default=Path("studies-work"), help="where stores and tables go")
    parser.add_argument("--seeds", type=int, help="seeds for each combination (default: the paper's)")
    parser.add_argument("--workers", type=int, help="runs at once (default: one for each core)")
    options = parser.parse_args(arguments)
    for name in set(options.studies) - set(names):
        parser.error(f"there is no study {name!r}; choose from {', '.join(names)}")
    for name in options.studies or names:
        try:
            table = _table(name, options)
        except ValueError as error:
            parser.error(str(error))
        path = options.folder / f"{name}.csv.gz"
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False, lineterminator="\n", compression={"method": "gzip", "mtime": 0})
        print(f"Wrote {len(table):,} rows to {path}")


def _table(name: str, options: argparse.Namespace) -> pd.DataFrame:
    if name not in STUDIES:
        return many_objective_front()
    function, grid, seeds = STUDIES[name]
    seeds = seeds if options.seeds is None else options.seeds
    table = sweep(function, grid, seeds, options.folder / f"{name}.jsonl", workers=options.workers, retry=True)
    return table if table["error"].notna().any() else table.drop(columns="error")


if __name__ == "__main__":
    main()
