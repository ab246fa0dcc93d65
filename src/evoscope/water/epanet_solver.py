"""Solve designs one by one in EPANET's toolkit, for networks that the compiled solver does not cover."""

import threading

import numpy as np
from numpy.typing import NDArray

from evoscope.water import epanet
from evoscope.water.inp import open_project
from evoscope.water.network import COST, DEFICIT, Network, Sizing

Floats = NDArray[np.float64]

_ACCURACY = 1e-6
_TRIALS = 200.0


class EpanetSolver:
    """One open project. Every design starts from fresh flows, so its result does not depend on those before it."""

    def __init__(self, network: Network, sizing: Sizing) -> None:
        self._network, self._sizing = network, sizing
        self._project = open_project(network.text)
        for option, value in ((epanet.ACCURACY, _ACCURACY), (epanet.TRIALS, _TRIALS), (epanet.EXTRA_TRIALS, 0.0)):
            self._project.call("setoption", option, value)
        self._lock = threading.Lock()
        self._current = np.full(len(sizing.links), -1)
        kinds = np.array(network.link_kinds)
        self._pipes, self._pumps = np.flatnonzero(kinds == "pipe"), np.flatnonzero(kinds == "pump")

    def solve(self, designs: NDArray[np.int64], measures: Floats, heads: Floats) -> None:
        """Fill a row of `measures` and of `heads`, which may have no columns, for each design."""
        network, sizing = self._network, self._sizing
        measures[:], heads[:] = np.nan, np.nan
        measures[:, COST] = np.round((sizing.unit_costs[designs] * network.lengths[sizing.links]).sum(axis=1), 4)
        measures[:, DEFICIT] = np.inf
        for row, design in enumerate(designs):
            with self._lock:
                state = self._state(design)
            if state is not None:
                heads[row] = state[0][: heads.shape[1]]
                measures[row, DEFICIT:] = self._measured(design, *state)

    def _state(self, design: NDArray[np.int64]) -> tuple[Floats, Floats, Floats] | None:
        """Return the heads, demands and flows, or None where the design does not converge."""
        project, network, sizing = self._project, self._network, self._sizing
        length_unit, diameter_unit, flow_unit = network.units
        changed = np.flatnonzero(design != self._current)
        self._current[changed] = -1
        diameters = sizing.diameters[design[changed]] / diameter_unit
        for link, diameter in zip(sizing.links[changed].tolist(), diameters.tolist(), strict=True):
            project.set_link(link, epanet.DIAMETER, diameter)
            # EPANET rescales the minor loss at each change, and the rounding would build up.
            if network.minor_losses[link]:
                project.set_link(link, epanet.MINOR_LOSS, network.minor_losses[link])
        self._current[:] = design
        if not project.solve() <= _ACCURACY:
            return None
        heads = np.array(project.values("node", epanet.HEAD, len(network.nodes))) * length_unit
        demands = np.array(project.values("node", epanet.DEMAND, len(network.nodes))) * flow_unit
        flows = np.array(project.values("link", epanet.FLOW, len(network.links))) * flow_unit
        return (heads, demands, flows) if np.isfinite(heads).all() else None

    def _measured(self, design: NDArray[np.int64], heads: Floats, demands: Floats, flows: Floats) -> tuple[float, ...]:
        """Return the deficit, resilience, lowest pressure and highest velocity."""
        network, sizing, junctions = self._network, self._sizing, len(self._network.demands)
        diameters = network.diameters.copy()
        diameters[sizing.links] = sizing.diameters[design]
        pressures = heads[:junctions] - network.levels[:junctions]
        spare = pressures - sizing.pressures

        nodes, widths = network.ends[self._pipes].ravel(), np.repeat(diameters[self._pipes], 2)
        widest = np.zeros(len(heads))
        np.maximum.at(widest, nodes, widths)
        most = widest * np.bincount(nodes, minlength=len(heads))
        uniformity = np.divide(np.bincount(nodes, widths, len(heads)), most, out=np.ones(len(heads)), where=most > 0)
        suction, delivery = network.ends[self._pumps].T
        supplied = flows[self._pumps] @ (heads[delivery] - heads[suction]) - demands[junctions:] @ heads[junctions:]
        needed = demands[:junctions] @ (network.levels[:junctions] + sizing.pressures)
        with np.errstate(divide="ignore", invalid="ignore"):
            resilience = (uniformity * demands)[:junctions] @ spare / (supplied - needed)
        velocities = np.abs(flows[sizing.watched]) / (np.pi / 4 * diameters[sizing.watched] ** 2)
        return np.maximum(-spare, 0).sum(), resilience, pressures.min(), velocities.max()
