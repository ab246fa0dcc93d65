"""Parallel coordinates."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.analysis.scaling import axis_scale
from evoscope.data.results import Results, coded
from evoscope.views.base.brushed_view import BrushedView, RowStyles
from evoscope.views.base.sent_table import column_roles
from evoscope.views.base.traits import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_VARIABLES = 8
MANY_VARIABLES = 11
"""From this many on, the view offers to fold all but a few away."""
BROWSER_CONSTANTS = {"FEW_VARIABLES": FEW_VARIABLES, "MANY_VARIABLES": MANY_VARIABLES}
_MAX_FIGURE_AXES = 150
_INCHES_AN_AXIS = 0.42


class ParallelCoordinates(BrushedView):
    """One line a row and one axis a column. Brush the axes to select rows.

    Parameters
    ----------
    results : Results
        The table to show.
    **traits
        Any trait's first value.

    Examples
    --------
    >>> import evoscope as es
    >>> results = es.datasets.load("hanoi_many")
    >>> view = es.ParallelCoordinates(results, color="resilience", max_variables=8)
    >>> view.brushes = {"cost": [(6.5e6, 8e6)]}
    >>> bool(view.chosen["cost"].between(6.5e6, 8e6).all())
    True
    """

    _bundle = "parallel"
    _choices = ("order", "hidden", "max_variables", "shown", "flipped", "log_scaled", "color", "excluded", "brushes")

    order = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The columns from left to right. Any that you leave out follow."""
    hidden = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The columns with no axis; at first, those that are only information. Their brushes still apply."""
    max_variables = traitlets.Int(None, min=0, allow_none=True).tag(sync=True)
    """How many columns besides the objectives get an axis: those where a preference's best rows gather, and then the
    first in `order`. The others are folded away, unless they are brushed or in `shown`. None shows all. Under a
    preference, a table with many variables starts with 8, until you set `hidden`."""
    shown = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The columns that `max_variables` never folds away."""
    flipped = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The columns whose highest value is at the bottom."""
    height = traitlets.Int(300, min=100, max=2000).tag(sync=True)
    """The axes' height in pixels."""

    _leaders_only = traitlets.Bool(False).tag(sync=True)

    def __init__(self, results: Results, **traits: Any) -> None:
        self._folded_unasked = False
        super().__init__(results, **traits)

    @traitlets.default("order")
    def _natural_order(self) -> list[str]:
        return list(column_roles(self.results))

    @traitlets.default("hidden")
    def _information(self) -> list[str]:
        return self.results.information

    @traitlets.validate("flipped", "shown")
    def _check_names(self, proposal: traitlets.Bunch) -> list[str]:
        return self._checked_names(proposal)

    @traitlets.validate("order")
    def _check_order(self, proposal: traitlets.Bunch) -> list[str]:
        names = self._checked_names(proposal)
        # Whoever names some columns expects to see them.
        if self._folded_unasked and not self._adjusting and len(names) < len(self._known):
            self.shown = [*self.shown, *names]
        return list(dict.fromkeys([*names, *self._natural_order()]))

    @traitlets.validate("hidden")
    def _check_hidden(self, proposal: traitlets.Bunch) -> list[str]:
        names = self._checked_names(proposal)
        if len(names) == len(self.results.frame.columns):
            raise ValueError("hidden names every column. Leave at least one axis.")
        # A program or a file that says what to hide expects to see all else, even if it repeats the present value.
        if self._folded_unasked and not self._adjusting and "hidden" not in self._property_lock:
            self.max_variables = None
        return names

    @traitlets.validate("max_variables")
    def _check_max_variables(self, proposal: traitlets.Bunch) -> int | None:
        if isinstance(proposal.value, bool):
            raise ValueError(f"max_variables must be a count or None, not {proposal.value}.")
        return proposal.value

    @traitlets.observe("max_variables")
    def _on_max_variables(self, _change: traitlets.Bunch) -> None:
        self._folded_unasked = False

    def _prepare(self) -> None:
        if self._leaders_only and len(self.results.variables) + len(self.results.constraints) >= MANY_VARIABLES:
            self.max_variables = FEW_VARIABLES
            self._folded_unasked = True
        super()._prepare()

    def _apply_shapes(self) -> None:
        self._selection.brushers[self._owner] = partial(setattr, self, "brushes")
        super()._apply_shapes()

    def _fit_choices(self, new: list[str]) -> None:
        if new:
            self.hidden = [*self.hidden, *(name for name in self.results.information if name in new)]
            self.order = list(self.order)

    def _axes(self) -> tuple[list[str], int]:
        """Return the columns that have an axis, and how many more are folded away."""
        hidden, objectives = set(self.hidden), self.results.objectives
        names = [name for name in self.order if name not in hidden]
        marked = {mark.variable for mark in ranking.marks} if (ranking := self._selection.ranking) else set()
        others = sorted((name for name in names if name not in objectives), key=lambda name: name not in marked)
        folded = set() if self.max_variables is None else set(others[self.max_variables :])
        folded -= {*self.shown, *self.brushes}
        axes = [name for name in names if name not in folded] or names[:1]
        return axes, len(names) - len(axes)

    @property
    def _inches(self) -> tuple[float, float]:  # type: ignore[override]
        return max(9.0, _INCHES_AN_AXIS * min(len(self._axes()[0]), _MAX_FIGURE_AXES)), 5.0

    def _unbrushed_focus(self) -> NDArray[np.bool_]:
        ranking = self._selection.ranking
        if ranking is None or not self._leaders_only or len(self.results.objectives) == 1:
            return super()._unbrushed_focus()
        return np.isin(np.arange(len(self.results)), np.concatenate([coded(self.results).front, ranking.best]))

    def _draw_rows(self, ax: "Axes", styles: RowStyles) -> None:
        from evoscope.views.parallel.figure import draw_parallel

        names, folded = self._axes()
        needed = {*self.results.objectives, *self.brushes}
        drawn = [name for place, name in enumerate(names) if place < _MAX_FIGURE_AXES or name in needed]
        scales = [
            axis_scale(self._column(name), styles.kept, name in self.log_scaled, name in self.flipped) for name in drawn
        ]
        draw_parallel(ax, scales, styles, self._spans(), len(names) + folded)
