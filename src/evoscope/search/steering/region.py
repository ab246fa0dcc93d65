"""Where to search: what the user has marked, and how far designs are from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from evoscope.analysis.brushing import checked_brush
from evoscope.data.columns import is_number
from evoscope.data.errors import quoted
from evoscope.data.names import match_name
from evoscope.data.results import Results, coded
from evoscope.search.steering.evaluator import Designs, Evaluator
from evoscope.search.steering.space import Floats, Span, merged, overlap

PICK_MARGIN = 0.1
"""How much worse than the pick a design may be, as a share of each objective's range on the front."""


@dataclass(frozen=True)
class Region:
    """Where to search. With nothing given, that is along the whole front."""

    brushes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Ranges or categories of objectives and variables, in the form of `ParallelCoordinates.brushes`."""
    limits: Mapping[str, float] = field(default_factory=dict)
    """The worst acceptable value of some objectives."""
    pick: int | Mapping[str, float] | None = None
    """A row, or a value of each objective, to search around when there are no brushes or limits."""


class Target:
    """A region in the terms of one table and its problem."""

    def __init__(self, region: Region, results: Results, evaluator: Evaluator) -> None:
        table = coded(results)
        self.signs, self._outputs = table.signs, evaluator.outputs
        self._variables = {variable.column: at for at, variable in enumerate(evaluator.variables)}
        self.output_spans: dict[str, list[Span]] = {}
        self.variable_spans: dict[str, list[Span]] = {}
        self.ignored: list[str] = []
        """The brushed columns that the problem neither takes nor gives."""
        for asked, given in region.brushes.items():
            column = table.column(name := match_name(asked, results.frame.columns))
            brush = checked_brush(column, given)
            if name in self._variables:
                self.variable_spans[name] = evaluator.variables[self._variables[name]].spans(column, brush)
            elif name in self._outputs:
                parts = [(it, it) for it in brush] if column.kind == "category" else brush
                self._narrow(name, [(float(it[0]), float(it[1])) for it in parts if it and it[0] is not None])
            else:
                self.ignored.append(name)
        for asked, worst in region.limits.items():
            self._limit(results, match_name(asked, results.objectives, "objective"), worst)
        self.ranges = _ranges(table.costs[table.front], table.costs[~table.failed])
        """Each objective's range on the front."""
        self.place = "in the region" if self.output_spans or self.variable_spans else ""
        """How a sentence says where the search was."""
        if not self.place and region.pick is not None:
            self._around(region.pick, results, evaluator.disputed)
            self.place = "around the pick"
        self._scales = dict(zip(results.objectives, self.ranges, strict=True))
        self._scales |= {it.column: it.high - it.low or 1.0 for it in evaluator.variables}
        self.allowed = [[(it.low, it.high)] for it in evaluator.variables]
        """For each variable, the codes that a new design may have."""
        for name, at in self._variables.items():
            if name in results.bounds:
                stated = evaluator.variables[at].spans(table.column(name), [results.bounds[name]])
                self.allowed[at] = stated or self.allowed[at]
            self.allowed[at] = overlap(self.allowed[at], self.variable_spans.get(name, self.allowed[at]))
        self.empty = [name for name, spans in self.output_spans.items() if not spans]
        """The columns in which no value at all is inside."""
        self.empty += [name for name, at in self._variables.items() if not self.allowed[at]]

    def costs(self, designs: Designs) -> Floats:
        """Return the objectives, all minimised."""
        return designs.outputs[:, : len(self.signs)] * self.signs

    def misses(self, designs: Designs) -> dict[str, Floats]:
        """Return how far outside each marked column's ranges each design is, as a share of the column's own range."""
        values = {name: designs.outputs[:, self._outputs.index(name)] for name in self.output_spans}
        values |= {name: designs.codes[:, self._variables[name]] for name in self.variable_spans}
        found = {}
        for name, spans in (self.output_spans | self.variable_spans).items():
            known = np.isfinite(values[name])
            cells, (lows, highs) = np.where(known, values[name], 0)[:, None], np.array(spans).T
            outside = np.maximum(np.maximum(lows - cells, cells - highs), 0).min(axis=1)
            found[name] = np.where(known, outside / self._scales.get(name, 1.0), 1.0)
        return found

    def scores(self, designs: Designs) -> Floats:
        """Return rows of violation and costs. A feasible design outside the region beats any that is infeasible."""
        distance = sum(self.misses(designs).values(), np.zeros(len(designs.codes)))
        violation = np.where(designs.violation <= 0, distance / (1 + distance), 1 + designs.violation)
        scores = np.column_stack([violation, self.costs(designs)])
        scores[~np.isfinite(scores).all(axis=1)] = np.inf
        return scores

    def _narrow(self, name: str, spans: list[Span]) -> None:
        self.output_spans[name] = overlap(merged(spans), self.output_spans.get(name, [(-math.inf, math.inf)]))

    def _limit(self, results: Results, name: str, worst: Any) -> None:
        if not is_number(worst) or math.isnan(worst):
            raise ValueError(f"The limit on {quoted(name)} must be a number, not {quoted(worst)}.")
        smaller = results.objectives[name] == "min"
        self._narrow(name, [(-math.inf, float(worst)) if smaller else (float(worst), math.inf)])

    def _around(self, pick: Any, results: Results, disputed: list[str]) -> None:
        table = coded(results)
        if isinstance(pick, Integral) and not isinstance(pick, bool) and 0 <= int(pick) < len(results):
            centre = table.costs[int(pick)]
        elif isinstance(pick, Mapping):
            named = {match_name(name, results.objectives, "objective"): value for name, value in pick.items()}
            values = [named.get(name) for name in results.objectives]
            centre = np.array([value if is_number(value) else np.nan for value in values], dtype=float) * self.signs
        else:
            raise ValueError(f"The pick must be a row from 0 to {len(results) - 1:,}, or a point, not {quoted(pick)}.")
        if not np.isfinite(centre).all():
            raise ValueError("The pick has no value for one of the objectives, so there is nothing to search around.")
        # A point beyond the front is first moved back until it meets the front.
        gaps = ((table.costs[table.front] - centre) / self.ranges).max(axis=1)
        margin = PICK_MARGIN + max(gaps.min(), 0) if len(gaps) else PICK_MARGIN
        for name, worst in zip(results.objectives, (centre + margin * self.ranges) * self.signs, strict=True):
            if name not in disputed:
                self._limit(results, name, worst)


def _ranges(front: Floats, everything: Floats) -> Floats:
    """Return each objective's range on the front; where it has none, over all rows, or else its size."""
    ranges = np.ones(front.shape[1])
    if len(front):
        for better in (np.abs(front).max(axis=0), np.ptp(everything, axis=0), np.ptp(front, axis=0)):
            ranges = np.where(better > 0, better, ranges)
    return ranges
