"""The choice of pipe sizes in a water network, as a pymoo problem."""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from evoscope.data.names import match_name
from evoscope.search.protocol import ProblemColumns
from evoscope.water.network import (
    COST,
    DEFICIT,
    HIGHEST_VELOCITY,
    LOWEST_PRESSURE,
    MEASURES,
    RESILIENCE,
    Layout,
    Network,
    Sizing,
)

MAX_SIZES = 256
# Past this, laying out the loops takes longer than EPANET's solver would lose.
MAX_COMPILED_LOOPS = 2_000
# Compiled code cannot be interrupted. Past this many pipes times designs, one batch would be too long a wait.
_MAX_FUSED_BATCH = 500_000

_OBJECTIVES = {
    COST: ("cost", "min"),
    DEFICIT: ("deficit (m)", "min"),
    RESILIENCE: ("resilience", "max"),
    LOWEST_PRESSURE: ("lowest pressure (m)", "max"),
    HIGHEST_VELOCITY: ("highest velocity (m/s)", "min"),
}
_FORMULATIONS = {
    "deficit": (COST, DEFICIT),
    "resilience": (COST, RESILIENCE),
    "many": (COST, RESILIENCE, LOWEST_PRESSURE, HIGHEST_VELOCITY),
}


class DesignProblem(Problem):
    """Choose a size for each pipe of an EPANET file or a wntr model. A design holds size indices, from 0.

    `sizes` maps diameters in mm to costs per metre. `min_pressure`, in metres, is one number or a mapping from
    junctions to numbers; a junction that it leaves out needs 0 m. `pipes` names the pipes to size (default: all).

    `objective` is "deficit" (cost and total head deficit), "resilience" (cost and network resilience) or "many" (cost,
    resilience, lowest pressure and highest velocity). As in all of pymoo, `evaluate` negates what is to be maximised.
    A design is infeasible when its deficit exceeds `deficit_limit`, in metres. By default there is no limit for
    "deficit", and the limit is 0 otherwise. A design that does not converge has an infinite deficit.
    `velocity_pipes` names the pipes whose velocity counts (default: all).
    """

    pipes: list[str]
    """The pipes to size, in the order of a design's columns."""
    junctions: list[str]
    """The junctions, in the order of the columns of `heads`."""
    sizes: dict[float, float]
    """Each diameter in mm with its cost per metre, smallest first."""
    objectives: dict[str, str]
    """Each objective's name in a table of results, with its natural direction."""
    solver: str
    """Either "compiled", for a gravity network, or "epanet"."""
    layout: Layout
    """The nodes and links, for drawing a map."""

    def __init__(
        self,
        network: Any,
        sizes: Mapping[float, float],
        min_pressure: float | Mapping[str, float] = 30.0,
        objective: str = "deficit",
        *,
        pipes: Sequence[str] | None = None,
        deficit_limit: float | None = None,
        velocity_pipes: Sequence[str] | None = None,
    ) -> None:
        self._measures = _FORMULATIONS[match_name(objective, _FORMULATIONS, "objective")]
        self.objectives = dict(_OBJECTIVES[measure] for measure in self._measures)
        self.sizes = _checked_sizes(sizes)
        if deficit_limit is None:
            self._limit = np.inf if DEFICIT in self._measures else 0.0
        else:
            self._limit = _number(deficit_limit, "deficit_limit", least=0)
        if not isinstance(network, Network):
            from evoscope.water.inp import read_network

            network = read_network(network)
        self.junctions = list(network.nodes[: len(network.demands)])
        links = _chosen_pipes(network, pipes, "pipes")
        self.pipes = [network.links[link] for link in links]
        self._network = network
        self._sizing = Sizing(
            links,
            np.array(list(self.sizes)) / 1000,
            np.array(list(self.sizes.values())),
            _required_pressures(min_pressure, self.junctions),
            _chosen_pipes(network, velocity_pipes, "velocity_pipes"),
        )
        loops = int((~network.closed).sum()) - len(self.junctions)
        self.solver = "epanet" if network.extras or loops > MAX_COMPILED_LOOPS else "compiled"
        self.layout = Layout(
            network.nodes,
            network.node_kinds,
            network.coordinates,
            network.links,
            network.link_kinds,
            network.ends.copy(),
            np.round(network.diameters * 1000, 6),
            self._sizing.pressures.copy(),
        )
        self._engine: Any = None
        self._signs = np.array([1.0 if goal == "min" else -1.0 for goal in self.objectives.values()])
        constrained = int(np.isfinite(self._limit))
        super().__init__(len(links), len(self._measures), constrained, xl=0, xu=len(self.sizes) - 1, vtype=int)

    def __repr__(self) -> str:
        why = f", for its {' and '.join(self._network.extras)}" if self._network.extras else ""
        return (
            f"<DesignProblem: {len(self.pipes):,} pipes to size, {len(self.sizes)} sizes, {len(self.junctions):,} "
            f"junctions; {', '.join(self.objectives)}; {self.solver} solver{why}>"
        )

    __str__ = __repr__

    def __getstate__(self) -> dict[str, Any]:
        # Each copy opens its own solver.
        return {**super().__getstate__(), "_engine": None}

    def __evoscope_columns__(self) -> ProblemColumns:
        # A subclass may have objectives or constraints of its own.
        numbered = {f"f{at + 1}": "min" for at in range(self.n_obj)}
        constraints = [f"g{at + 1}" for at in range(self.n_ieq_constr)]
        constraints += [f"h{at + 1} violation" for at in range(self.n_eq_constr)]
        if self.n_ieq_constr == len(constraints) == 1:
            plain = self._limit == 0 and DEFICIT not in self._measures
            constraints = ["deficit (m)" if plain else "deficit over the limit (m)"]
        objectives = self.objectives if len(self.objectives) == self.n_obj else numbered
        return ProblemColumns(self._variable_names, objectives, constraints, list(self.sizes))

    def __evoscope_evaluator__(self, rows: int) -> Any:
        changed_or_watched = (
            type(self) is not DesignProblem
            or self.callback is not None
            or {"evaluate", "_evaluate", "do"} & set(vars(self))
            or not (np.all(self.xl == 0) and np.all(self.xu == len(self.sizes) - 1))
        )
        if changed_or_watched or self.solver != "compiled" or rows * self._effort() > _MAX_FUSED_BATCH:
            return None
        from evoscope.water.scorer import make_scorer

        return make_scorer(self._opened(), self.n_var, self._measures, self._signs, self._limit, rows)

    def heads(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the head at each junction in metres, a row for each design. A row that did not converge is NaN."""
        designs = self._indices(X)
        heads = self._solve(designs, DEFICIT, with_heads=True)[1]
        return heads[0] if np.ndim(X) == 1 else heads

    def pressures(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `heads` less the junctions' elevations."""
        return self.heads(X) - self._network.levels[: len(self.junctions)]

    def designs(self, frame: Any) -> NDArray[np.int64]:
        """Return the size indices of results, or of some rows of their frame, from the columns `pipe <name>` in mm."""
        frame = getattr(frame, "frame", frame) if not isinstance(frame, pd.DataFrame | pd.Series) else frame
        if isinstance(frame, pd.Series):
            return self.designs(frame.to_frame().T)[0]
        if not isinstance(frame, pd.DataFrame):
            raise ValueError(f"Expected results, or rows of their frame, not {type(frame).__name__}.")
        known = {str(name): name for name in frame.columns}
        names = [known[name if name in known else match_name(name, known)] for name in self._variable_names]
        given = frame[names].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        diameters = np.array(list(self.sizes))
        nearest = np.searchsorted((diameters[1:] + diameters[:-1]) / 2, given)
        wrong = np.argwhere(~np.isclose(given, diameters[nearest], rtol=1e-4, atol=0))
        if len(wrong):
            row, column = wrong[0]
            raise ValueError(
                f"Column {names[column]!r} holds {frame[names[column]].tolist()[row]!r} in row {row}, which is not one "
                f"of the problem's diameters. Give them in mm: {list(self.sizes)}."
            )
        return nearest.astype(np.int64)

    def _evaluate(self, X: ArrayLike, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        measures = self._solve(self._indices(X), max(self._measures))[0]
        costs = measures[:, self._measures] * self._signs
        out["F"] = np.where(np.isnan(costs), np.inf, costs)
        if self.n_ieq_constr:
            out["G"] = measures[:, [DEFICIT]] - self._limit

    @property
    def _variable_names(self) -> list[str]:
        return [f"pipe {name}" for name in self.pipes]

    def _opened(self) -> Any:
        """Return the compiled solver's plan, or EPANET's open project."""
        if self._engine is None and self.solver == "compiled":
            from evoscope.water.loops import make_plan

            self._engine = make_plan(self._network, self._sizing)
        elif self._engine is None:
            from evoscope.water.epanet_solver import EpanetSolver

            self._engine = EpanetSolver(self._network, self._sizing)
        return self._engine

    def _effort(self) -> int:
        """Return the compiled solver's work for one design, in pipes' worth."""
        plan = self._opened()
        return len(plan.columns) + (len(plan.updates) + len(plan.couplings)) // 10

    def _solve(
        self, designs: NDArray[np.int64], wanted: int, with_heads: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        measures = np.empty((len(designs), MEASURES))
        heads = np.empty((len(designs), len(self.junctions) if with_heads else 0))
        engine = self._opened()
        if self.solver == "epanet":
            engine.solve(designs, measures, heads)
            return measures, heads
        from evoscope.water.newton import make_work, solve

        work = make_work(engine, wide=True)
        # Compiled code cannot be interrupted, so it gets a fraction of a second's work at a time.
        batch = 16 * max(1, 100_000 // self._effort())
        for first in range(0, len(designs), batch):
            rows = slice(first, first + batch)
            solve(engine, work, designs[rows], len(designs[rows]), wanted, measures[rows], heads[rows])
        return measures, heads

    def _indices(self, X: ArrayLike) -> NDArray[np.int64]:
        """Check designs. Fractions go to the nearest size, so that optimisers for real variables work too."""
        given = np.asarray(X)
        if given.dtype.kind not in "iu":
            try:
                given = np.floor(given.astype(float) + 0.5)
            except (TypeError, ValueError):
                raise ValueError("X must hold numbers: a size index, from 0, for each pipe.") from None
        if given.ndim not in (1, 2) or given.shape[-1] != self.n_var:
            raise ValueError(
                f"X must have a column for each of the {self.n_var} pipes, but its shape is {given.shape}."
            )
        given = np.atleast_2d(given)
        if given.size and not (given.min() >= 0 and given.max() < len(self.sizes)):
            row, column = np.argwhere(~((given >= 0) & (given < len(self.sizes))))[0]
            raise ValueError(
                f"Row {row} of X holds {np.atleast_2d(X)[row, column]} for pipe {self.pipes[column]!r}. Give size "
                f"indices from 0 to {len(self.sizes) - 1}; problem.designs(frame) finds them from diameters."
            )
        return np.require(given, np.int64, ["C", "W", "A"])


def _number(value: Any, name: str, least: float = -np.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)) or float(value) < least:
        bound = f" of at least {least:g}" if np.isfinite(least) else ""
        raise ValueError(f"{name} must be a finite number{bound}, not {value!r}.")
    return float(value)


def _checked_sizes(sizes: Any) -> dict[float, float]:
    if not hasattr(sizes, "items") or not 1 <= len(sizes) <= MAX_SIZES:
        raise ValueError(
            f"sizes must map from 1 to {MAX_SIZES} diameters in mm to costs per metre, as in {{304.8: 45.73}}."
        )
    checked = {
        _number(diameter, "A diameter in sizes"): _number(cost, f"The cost of size {diameter} in sizes", least=0)
        for diameter, cost in sizes.items()
    }
    if len(checked) < len(sizes):
        raise ValueError("sizes lists a diameter twice. Give each diameter one cost.")
    if min(checked) < 1e-6:
        raise ValueError(f"A diameter in sizes is {min(checked):g}. It must be positive: for no pipe, use 0.001 mm.")
    widest = max(checked)
    # Whole inches up to 48 are common. In mm, a range that ends below 50 is house plumbing.
    if widest < 50 or (widest <= 204 and all(size % 12 == 0 for size in checked if size >= 1) and len(checked) > 2):
        guess, factor = ("metres", "1000") if widest < 4 else ("inches", "25.4")
        warnings.warn(
            f"The largest of the sizes is {widest:g}, which looks like {guess}. Diameters are expected in millimetres "
            f"(mm), whatever the network's units: multiply them by {factor}.",
            stacklevel=3,
        )
    return dict(sorted(checked.items()))


def _chosen_pipes(network: Network, pipes: Any, argument: str) -> NDArray[np.intp]:
    known = {name: link for link, name in enumerate(network.links) if network.link_kinds[link] == "pipe"}
    if pipes is None:
        pipes = list(known)
    elif isinstance(pipes, str) or not np.iterable(pipes):
        pipes = [pipes]
    chosen: dict[str, int] = {}
    for asked in pipes:
        name = str(asked) if str(asked) in known else match_name(asked, known, "pipe")
        if name in chosen:
            raise ValueError(f"Pipe {name!r} is listed twice in {argument}. List it once.")
        chosen[name] = known[name]
    if not chosen:
        raise ValueError(f"There are no pipes in {argument}. Name at least one, or leave it out for them all.")
    return np.array(list(chosen.values()), dtype=np.intp)


def _required_pressures(min_pressure: Any, junctions: list[str]) -> NDArray[np.float64]:
    if not hasattr(min_pressure, "items"):
        return np.full(len(junctions), _number(min_pressure, "min_pressure, unless it maps junctions to numbers,"))
    required = dict.fromkeys(junctions, 0.0)
    for asked, pressure in min_pressure.items():
        name = str(asked) if str(asked) in required else match_name(asked, junctions, "junction")
        required[name] = _number(pressure, f"min_pressure at junction {name!r}")
    return np.array(list(required.values()))
