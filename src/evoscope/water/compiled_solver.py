"""Solve designs for a gravity network. Nothing in one stores water, so each period is a steady state of its own."""

import numpy as np

from evoscope.water.loops import Floats, Integers, make_plan, with_loading
from evoscope.water.network import Network, Sizing
from evoscope.water.newton import make_work, solve
from evoscope.water.worst_case import WorstCase

_PIPES_AT_ONCE = 100_000


class CompiledSolver:
    """The network's plan under each loading."""

    def __init__(self, network: Network, sizing: Sizing) -> None:
        plan = make_plan(network, sizing)
        self._network, self._sizing = network, sizing
        self.plans = [plan]
        for loading in network.schedule.loadings[1:]:
            self.plans.append(with_loading(plan, loading.demands, loading.levels))
        self.effort = len(plan.columns) + (len(plan.updates) + len(plan.couplings)) // 10
        """The work for one design in one period, in pipes' worth."""

    def solve(self, designs: Integers, wanted: int, measures: Floats, heads: Floats) -> None:
        """Fill a row of `measures`, up to column `wanted`, and of `heads`, which may have no columns."""
        work = make_work(self.plans[0], wide=True)
        # Compiled code cannot be interrupted, so it gets a fraction of a second's work at a time.
        batch = 16 * max(1, _PIPES_AT_ONCE // self.effort)
        for first in range(0, len(designs), batch):
            rows = slice(first, first + batch)
            count = len(designs[rows])
            if len(self.plans) == 1:
                solve(self.plans[0], work, designs[rows], count, wanted, measures[rows], heads[rows])
                continue
            worst, each = WorstCase(self._network, self._sizing, count), np.empty((count, len(self._network.demands)))
            for plan in self.plans:
                solve(plan, work, designs[rows], count, wanted, measures[rows], each)
                worst.add(measures[rows], each, drawn=bool(plan.demands.any()))
            worst.write(measures[rows], heads[rows])
