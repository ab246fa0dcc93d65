"""Solve designs one by one in EPANET's toolkit, for networks that the compiled solver does not cover."""

import threading

import numpy as np
from numpy.typing import NDArray

from evoscope.water import epanet
from evoscope.water.inp import open_project
from evoscope.water.network import COST, DEFICIT, HIGHEST_VELOCITY, MEASURES, RESILIENCE, Network, Sizing
from evoscope.water.worst_case import WorstCase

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
        start = self._project.time(epanet.PATTERN_START)
        self._project.set_time(epanet.PATTERN_START, start + network.schedule.shift)
        self._lock = threading.Lock()
        self._current = np.full(len(sizing.links), -1)
        kinds = np.array(network.link_kinds)
        self._pipes, self._pumps = np.flatnonzero(kinds == "pipe"), np.flatnonzero(kinds == "pump")

    def solve(self, designs: NDArray[np.int64], wanted: int, measures: Floats, heads: Floats) -> None:
        """Fill a row of all the `measures`, whichever are `wanted`, and of `heads`, which may have no columns."""
        network, sizing = self._network, self._sizing
        measures[:], heads[:] = np.nan, np.nan
        measures[:, COST] = np.round((sizing.unit_costs[designs] * network.lengths[sizing.links]).sum(axis=1), 4)
        measures[:, DEFICIT] = np.inf
        for row, design in enumerate(designs):
            with self._lock:
                self._simulate(design, measures[row : row + 1], heads[row : row + 1])

    def _simulate(self, design: NDArray[np.int64], measures: Floats, heads: Floats) -> None:
        """Run EPANET's simulation to the end of the periods that count. Fill in nothing unless all converge."""
        project, network = self._project, self._network
        (first, last), junctions = network.schedule.window, len(network.demands)
        length_unit, _, flow_unit = network.units
        self._resize(design)
        worst, each = WorstCase(network, self._sizing, 1), np.zeros((1, MEASURES))
        time, error = 0, project.solve()
        while error <= _ACCURACY:
            if time >= first:
                levels = np.array(project.values("node", epanet.HEAD, len(network.nodes))) * length_unit
                demands = np.array(project.values("node", epanet.DEMAND, len(network.nodes))) * flow_unit
                flows = np.array(project.values("link", epanet.FLOW, len(network.links))) * flow_unit
                if not np.isfinite(levels).all():
                    return
                each[0, [RESILIENCE, HIGHEST_VELOCITY]] = self._measured(design, levels, demands, flows)
                worst.add(each, levels[None, :junctions], drawn=bool((demands[:junctions] > 0).any()))
            if time >= last:
                worst.write(measures, heads)
                return
            if not (passed := project.advance()):
                return
            time, error = time + passed, project.solve_again()

    def _resize(self, design: NDArray[np.int64]) -> None:
        project, network, sizing = self._project, self._network, self._sizing
        diameter_unit = network.units[1]
        changed = np.flatnonzero(design != self._current)
        self._current[changed] = -1
        diameters = sizing.diameters[design[changed]] / diameter_unit
        for link, diameter in zip(sizing.links[changed].tolist(), diameters.tolist(), strict=True):
            project.set_link(link, epanet.DIAMETER, diameter)
            # EPANET rescales the minor loss at each change, and the rounding would build up.
            if network.minor_losses[link]:
                project.set_link(link, epanet.MINOR_LOSS, network.minor_losses[link])
        self._current[:] = design

    def _measured(self, design: NDArray[np.int64], heads: Floats, demands: Floats, flows: Floats) -> tuple[float, ...]:
        """Return the resilience and the highest velocity."""
        network, sizing, junctions = self._network, self._sizing, len(self._network.demands)
        diameters = network.diameters.copy()
        diameters[sizing.links] = sizing.diameters[design]
        spare = heads[:junctions] - network.levels[:junctions] - sizing.pressures
        # An inflow that is written as a negative demand supplies power, as a reservoir does.
        drawn = np.maximum(demands[:junctions], 0)
        supplies = np.r_[drawn, np.zeros(len(heads) - junctions)] - demands

        nodes, widths = network.ends[self._pipes].ravel(), np.repeat(diameters[self._pipes], 2)
        widest = np.zeros(len(heads))
        np.maximum.at(widest, nodes, widths)
        most = widest * np.bincount(nodes, minlength=len(heads))
        uniformity = np.divide(np.bincount(nodes, widths, len(heads)), most, out=np.ones(len(heads)), where=most > 0)
        suction, delivery = network.ends[self._pumps].T
        supplied = flows[self._pumps] @ (heads[delivery] - heads[suction]) + supplies @ heads
        needed = drawn @ (network.levels[:junctions] + sizing.pressures)
        with np.errstate(divide="ignore", invalid="ignore"):
            resilience = (uniformity[:junctions] * drawn) @ spare / (supplied - needed)
        velocities = np.abs(flows[sizing.watched]) / (np.pi / 4 * diameters[sizing.watched] ** 2)
        return resilience, velocities.max()
