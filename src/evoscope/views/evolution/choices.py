"""The choices that an evolution network offers, and what each may be."""

from typing import Any, Literal

import numpy as np
import traitlets

from evoscope.analysis.evolution.placement import PLACEMENTS
from evoscope.analysis.evolution.window import MAX_GENERATIONS, MODES
from evoscope.analysis.hypervolume import ReferencePoint, checked_reference
from evoscope.data.names import match_name
from evoscope.readers.history import History
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.traits import Choice


def _whole(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise ValueError(f"{name} must be a whole number, not {value!r:.60}.")
    return int(value)


class EvolutionChoices(LinkedView):
    """The traits of `EvolutionNetwork`."""

    history: History
    """The run that is shown."""
    start = Choice[int, int](0).tag(sync=True)
    """The window's first generation. One that was not recorded becomes the next that was."""
    count = Choice[int, int](5).tag(sync=True)
    """How many generations the window holds, up to 1,000."""
    mode = Choice[Literal["graph", "paths"], str]("graph").tag(sync=True)
    """Either "graph", which links parents to their successful trials, or "paths", from each individual to itself."""
    placement = traitlets.Unicode("sammon").tag(sync=True)
    """One of "sammon", where similar designs lie close together, "force" and "circular"."""
    bundled = traitlets.Bool(False).tag(sync=True)
    """Whether links that run alike are drawn together. Those of a selected individual stay straight."""
    strength = traitlets.Float(0.85, min=0, max=1).tag(sync=True)
    """How tightly links are bundled, from 0 to 1."""
    color = traitlets.Unicode(None, allow_none=True).tag(sync=True)
    """The objective that colours the nodes. None means the only one or, with several, the Pareto front's number."""
    reference_point = Choice[dict[str, float] | None, ReferencePoint | None](None)
    """With several objectives, the worst value that counts for each, by name or in order. Hypervolume is then in the
    objectives' own units, and compares runs. With None it is a share of the final front's box."""

    @traitlets.validate("start")
    def _check_start(self, proposal: traitlets.Bunch) -> int:
        numbers, start = self.history.generations, _whole("start", proposal.value)
        if not min(0, numbers[0]) <= start <= numbers[-1]:
            raise ValueError(f"start must be a generation from {numbers[0]} to {numbers[-1]}, not {start}.")
        return int(numbers[np.searchsorted(numbers, start)])

    @traitlets.validate("count")
    def _check_count(self, proposal: traitlets.Bunch) -> int:
        if not 1 <= (count := _whole("count", proposal.value)) <= MAX_GENERATIONS:
            raise ValueError(f"count must be from 1 to {MAX_GENERATIONS:,} generations, not {count:,}.")
        return count

    @traitlets.validate("mode", "placement", "color")
    def _check_name(self, proposal: traitlets.Bunch) -> str | None:
        name = proposal.trait.name
        known = {"mode": MODES, "placement": PLACEMENTS, "color": tuple(self.history.objectives)}[name]
        return None if proposal.value is None and name == "color" else match_name(proposal.value, known, name)

    @traitlets.validate("strength")
    def _check_strength(self, proposal: traitlets.Bunch) -> float:
        if np.isnan(proposal.value):
            raise ValueError("strength must be between 0 and 1, not NaN.")
        return proposal.value

    @traitlets.validate("reference_point")
    def _check_reference(self, proposal: traitlets.Bunch) -> dict[str, float] | None:
        if proposal.value is not None and len(self.history.objectives) == 1:
            raise ValueError("reference_point is for the hypervolume of several objectives, and this run has one.")
        return checked_reference(proposal.value, self.history.objectives)
