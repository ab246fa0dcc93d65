"""The choice of pipe sizes in a water network, as a pymoo problem."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, cast, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from evoscope.data.errors import listed
from evoscope.data.names import match_name
from evoscope.search.protocol import ProblemColumns
from evoscope.water.arguments import checked_number, checked_sizes, chosen_pipes, required_pressures
from evoscope.water.network import (
    COST,
    DEFICIT,
    HIGHEST_VELOCITY,
    LOWEST_PRESSURE,
    MEASURES,
    RESILIENCE,
    Layout,
    Network,
    Periods,
    Sizing,
)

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

    As in all of pymoo, `evaluate` negates what is to be maximised. A design that does not converge has an infinite
    deficit.

    Parameters
    ----------
    network : path or wntr model
        The network.
    sizes : mapping of float to float
        Each diameter on offer, in mm, with its cost per metre.
    min_pressure : float or mapping, default 30
        In metres: one number, or a number for some junctions. A junction that is left out needs 0 m.
    objective : {"deficit", "resilience", "many"}, default "deficit"
        Cost and total head deficit; cost and network resilience; or cost, resilience, lowest pressure and highest
        velocity.
    pipes : list of str, optional
        The pipes to size and pay for. By default, all.
    deficit_limit : float, optional
        The deficit in metres past which a design is infeasible. By default none for "deficit", and otherwise 0.
    velocity_pipes : list of str, optional
        The pipes whose velocity counts. By default, all.
    periods : {"start", "peak", "all"}, optional
        Judge a design at the start of the simulation, in the period of highest demand, or over the whole simulation,
        by each junction's lowest pressure. By default at the start, with a warning if demands vary.

    Examples
    --------
    >>> import wntr
    >>> import evoscope as es
    >>> problem = es.water.DesignProblem(wntr.network.WaterNetworkModel("Net1"), {200: 40, 450: 120}, periods="all")
    >>> problem.pressures([1] * problem.n_var).shape
    (9,)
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
    periods: Periods
    """Which periods a design is judged on: "start", "peak" or "all"."""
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
        periods: Periods | None = None,
    ) -> None:
        self._measures = _FORMULATIONS[match_name(objective, _FORMULATIONS, "objective")]
        self.objectives = dict(_OBJECTIVES[measure] for measure in self._measures)
        self.sizes = checked_sizes(sizes)
        if deficit_limit is None:
            self._limit = np.inf if DEFICIT in self._measures else 0.0
        else:
            self._limit = checked_number(deficit_limit, "deficit_limit", least=0)
        if periods is not None:
            periods = cast("Periods", match_name(periods, get_args(Periods), "value of periods"))
        self.periods = periods or "start"
        if not isinstance(network, Network):
            from evoscope.water.inp import read_network

            network = read_network(network, periods)
        self.junctions = list(network.nodes[: len(network.demands)])
        links = chosen_pipes(network, pipes, "pipes")
        self.pipes = [network.links[link] for link in links]
        unused = [name for name in self.pipes if name in network.always_closed]
        advice = "Leave it out of pipes=, or open it."
        closed = f"A pipe that is always closed is sized and paid for, but carries no water: {listed(unused)}. {advice}"
        for note in (*network.notes, *[closed] * bool(unused)):
            warnings.warn(note, stacklevel=2)
        self._network = network
        self._sizing = Sizing(
            links,
            np.array(list(self.sizes)) / 1000,
            np.array(list(self.sizes.values())),
            required_pressures(min_pressure, self.junctions),
            chosen_pipes(network, velocity_pipes, "velocity_pipes"),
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
            network.schedule.caption,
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
        if changed_or_watched or self.solver != "compiled":
            return None
        engine = self._opened()
        if len(engine.plans) > 1 or rows * engine.effort > _MAX_FUSED_BATCH:
            return None
        from evoscope.water.scorer import make_scorer

        return make_scorer(engine.plans[0], self.n_var, self._measures, self._signs, self._limit, rows)

    def heads(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the head at each junction. With `periods="all"`, that is its lowest.

        Parameters
        ----------
        X : array_like
            One design, or a row for each: a size index, from 0, for each of `pipes`.

        Returns
        -------
        numpy.ndarray
            Metres, with a column for each of `junctions`. A design that did not converge has NaN throughout.

        Examples
        --------
        >>> import evoscope as es
        >>> round(float(es.water.hanoi().heads([5] * 34).min()), 1)
        49.6
        """
        designs = self._indices(X)
        heads = self._solve(designs, DEFICIT, with_heads=True)[1]
        return heads[0] if np.ndim(X) == 1 else heads

    def pressures(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `heads` less the junctions' elevations.

        Parameters
        ----------
        X : array_like
            One design, or a row for each: a size index, from 0, for each of `pipes`.

        Returns
        -------
        numpy.ndarray
            Metres, with a column for each of `junctions`.

        Examples
        --------
        >>> import evoscope as es
        >>> es.water.hanoi().pressures([[5] * 34, [4] * 34]).shape
        (2, 31)
        """
        return self.heads(X) - self._network.levels[: len(self.junctions)]

    def designs(self, frame: Any) -> NDArray[np.int64]:
        """Return the size indices of designs that a table gives as diameters.

        Parameters
        ----------
        frame : Results, DataFrame or Series
            Results, or some rows of their frame, with a column `pipe <name>` in mm for each of `pipes`.

        Returns
        -------
        numpy.ndarray
            What `evaluate`, `heads` and `pressures` take.

        Examples
        --------
        >>> import evoscope as es
        >>> es.water.hanoi().designs(es.datasets.load("hanoi_many")).shape
        (202, 34)
        """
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
        if self._engine is None and self.solver == "compiled":
            from evoscope.water.compiled_solver import CompiledSolver

            self._engine = CompiledSolver(self._network, self._sizing)
        elif self._engine is None:
            from evoscope.water.epanet_solver import EpanetSolver

            self._engine = EpanetSolver(self._network, self._sizing)
        return self._engine

    def _solve(
        self, designs: NDArray[np.int64], wanted: int, with_heads: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        measures = np.zeros((len(designs), MEASURES))
        heads = np.empty((len(designs), len(self.junctions) if with_heads else 0))
        self._opened().solve(designs, wanted, measures, heads)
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
