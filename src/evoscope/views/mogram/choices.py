"""The choices that a moGram offers, and what each may be."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import traitlets

from evoscope.analysis.mogram.communities import GROUPINGS
from evoscope.analysis.mogram.network import MAX_NODES
from evoscope.analysis.mogram.pruning import check_settings
from evoscope.analysis.mogram.scales import SCALINGS
from evoscope.analysis.mogram.similarity import Similarity
from evoscope.data.names import match_name
from evoscope.data.results import Results, coded
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.selection import checked_rows
from evoscope.views.base.traits import Choice
from evoscope.views.base.wire import to_wire
from evoscope.views.mogram.scene import MEASURE_NAMES


def _pair(value: Any) -> tuple[float, float] | None:
    """Return two finite numbers, or None for anything else."""
    try:
        first, second = np.asarray(value, dtype=np.float64).tolist()
        return (first, second) if np.isfinite(first + second) else None
    except (TypeError, ValueError):
        return None


def _keyed_by_row(sent: dict[str, Any], _widget: object) -> dict[int, Any]:
    return {int(row): place for row, place in sent.items()}


class MoGramChoices(LinkedView):
    """The traits of `MoGram`."""

    _choices = (
        "scaling",
        "thorough_layout",
        "grouping",
        "excluded",
        "positions",
        "route_ends",
        "size_by",
        "show_communities",
        "objective_colors",
        "similarity_range",
        "label",
    )
    results: Results
    _exclusions: list[list[int]]
    """Every value that `excluded` has had."""

    similarity = traitlets.TraitType[Similarity, Similarity]("auto")
    """A name ("auto", "hamming", "euclidean", "edit", "stations", "gower"), a function, or an array over all rows."""
    scaling = Choice[str, str]("bounds")
    """What a whole change in a numeric variable is. "bounds" takes `results.bounds` where they are known, and otherwise
    the range of the whole table. "front" takes the front's range, which magnifies a converged variable's jitter."""
    grouping = Choice[str, str]("gaps")
    """How communities are found. "gaps" splits only where designs are clearly apart. "modularity" cuts any network
    into up to eight parts."""
    thorough_layout = traitlets.Bool(False)
    """Whether a network of over 400 nodes is laid out whole from several starts, which takes longer."""
    r = Choice[float, float](np.inf)
    """Pathfinder's exponent: a path weighs (Σ wʳ)^(1/r). A lower r keeps more links."""
    q = Choice[int | None, int | None](None)
    """The most links in a path that may replace a link, or None for any number. A lower q keeps more links."""
    max_nodes = traitlets.Int(None, allow_none=True, min=2, max=MAX_NODES)
    """A larger front is shown as a subset. None means 2,000, or 400 with a function or another r or q."""
    excluded = Choice[list[int], Iterable[int]]([]).tag(sync=True)
    """The rows that are left out of the network."""
    positions = Choice[dict[int, tuple[float, float]], Mapping[int, Sequence[float]]]({}).tag(
        sync=True, to_json=to_wire, from_json=_keyed_by_row
    )
    """Where nodes were dragged to, as {row: (x, y)}. The layout is about 720 by 360, centred on 0, with y down."""
    route_ends = Choice[tuple[int, ...] | None, Iterable[int] | None](None).tag(sync=True)
    """The first and last rows of the route that is drawn, or None."""
    size_by = Choice[str | None, str | None](None).tag(sync=True)
    """What sizes the nodes: "near_designs", a column of `flexibility`, or None."""
    show_communities = traitlets.Bool(False).tag(sync=True)
    """Whether communities are outlined and described."""
    objective_colors = traitlets.Bool(True).tag(sync=True)
    """Whether nodes show their objectives, or all have one colour."""
    similarity_range = Choice[tuple[float, float] | None, Sequence[float] | None](None).tag(sync=True)
    """The similarities of the thinnest and thickest links. None fits the range to the links."""
    label = Choice[str | None, str | None](None)
    """The column whose text labels the nodes. None means the table's index."""
    height = traitlets.Int(None, allow_none=True, min=200, max=2000).tag(sync=True)
    """The picture's height in pixels. None follows its width."""

    @traitlets.validate("scaling", "grouping")
    def _check_name(self, proposal: traitlets.Bunch) -> str:
        name = proposal.trait.name
        return match_name(proposal.value, SCALINGS if name == "scaling" else GROUPINGS, name)

    @traitlets.validate("r", "q")
    def _check_pruning(self, proposal: traitlets.Bunch) -> Any:
        check_settings(**{"r": np.inf, "q": None, proposal.trait.name: proposal.value})
        return proposal.value

    @traitlets.validate("excluded")
    def _check_excluded(self, proposal: traitlets.Bunch) -> list[int]:
        try:
            rows = sorted(checked_rows(proposal.value, len(self.results), "excluded"))
            if len(coded(self.results).front) and np.isin(coded(self.results).front, rows).all():
                raise ValueError("That would exclude every solution. Leave at least one.")
        except ValueError:
            # `excluded += [3]` has already changed the list in place.
            self.excluded[:] = self._exclusions[-1]
            raise
        return rows

    @traitlets.observe("excluded")
    def _remember_exclusion(self, change: traitlets.Bunch) -> None:
        self._exclusions.append(list(change.new))

    @traitlets.validate("positions")
    def _check_positions(self, proposal: traitlets.Bunch) -> dict[int, Any]:
        if not isinstance(proposal.value, Mapping):
            raise ValueError(f"positions must be a dict such as {{3: (10, -20)}}, not {proposal.value!r:.60}.")
        rows = checked_rows(list(proposal.value), len(self.results), "positions")
        for row in rows:
            if _pair(proposal.value[row]) is None:
                raise ValueError(f"The position of row {row} must be two finite numbers, not {proposal.value[row]!r}.")
        return {row: _pair(proposal.value[row]) for row in rows}

    @traitlets.validate("route_ends")
    def _check_route_ends(self, proposal: traitlets.Bunch) -> tuple[int, ...] | None:
        if proposal.value is None:
            return None
        rows = self._checked_nodes(proposal.value, "route_ends")
        if len(rows) != 2:
            raise ValueError(f"route_ends must be two different rows, or None; not {proposal.value!r:.60}.")
        return tuple(rows)

    @traitlets.validate("size_by")
    def _check_size_by(self, proposal: traitlets.Bunch) -> str | None:
        return None if proposal.value is None else match_name(proposal.value, MEASURE_NAMES, "measure of flexibility")

    @traitlets.validate("similarity_range")
    def _check_range(self, proposal: traitlets.Bunch) -> tuple[float, float] | None:
        ends = _pair(proposal.value)
        if proposal.value is not None and not (ends and 0 <= ends[0] < ends[1] <= 1):
            raise ValueError(
                f"similarity_range must be (low, high) with 0 ≤ low < high ≤ 1, or None; not {proposal.value!r:.60}."
            )
        return ends

    @traitlets.validate("label")
    def _check_label(self, proposal: traitlets.Bunch) -> str | None:
        return None if proposal.value is None else match_name(proposal.value, self.results.frame.columns)

    def _checked_nodes(self, given: Any, name: str) -> list[int]:
        rows = checked_rows(given, len(self.results), name)
        for row in rows:
            if row not in coded(self.results).front:
                raise ValueError(f"Row {row} is not on the front, so it has no node. Choose from results.pareto.")
            if row in self.excluded:
                raise ValueError(f"Row {row} is excluded. Take it out of `excluded` first.")
        return rows
