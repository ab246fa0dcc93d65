"""The scatter plot."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import traitlets

from evoscope.analysis.brushing import Brushes, common_brushes, rows_in_outline
from evoscope.analysis.scaling import AxisScale, axis_scale
from evoscope.data.columns import Column, is_number
from evoscope.data.results import Results, coded
from evoscope.views.base.brushed_view import BrushedView, RowStyles
from evoscope.views.base.selection import SentBrush, sent_spans
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.scatter.scene import (
    JITTER,
    JITTER_STEPS,
    ScatterScene,
    position_name,
    rival_of_first,
    scatter_scene,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_MATRIX_OBJECTIVES = 8
MAX_LASSO_CORNERS = 2000
BROWSER_CONSTANTS = {
    "MAX_MATRIX_OBJECTIVES": MAX_MATRIX_OBJECTIVES,
    "MAX_LASSO_CORNERS": MAX_LASSO_CORNERS,
    "JITTER": JITTER,
    "JITTER_STEPS": JITTER_STEPS,
}


class Scatter(BrushedView):
    """One point a row, on any two columns, with the Pareto front marked. Draw a box or a lasso to select rows.

    With one objective it starts with the rows in order, and a line of the best so far.

    Parameters
    ----------
    results : Results
        The table to show.
    x, y : str, optional
        The columns across and up. By default they are the first objective, and one that conflicts with it.
    color : str, optional
        The column that colours the points. By default it is a linked preference's score, or else the first objective.
    **traits
        Any other trait's first value. `brushes` is the box.

    Examples
    --------
    >>> import evoscope as es
    >>> view = es.Scatter(es.datasets.load("hanoi_many"), x="cost", y="resilience")
    >>> view.brushes = {"cost": (6.5e6, 8e6), "resilience": (0.25, None)}
    >>> bool(view.chosen["resilience"].min() >= 0.25)
    True
    """

    _bundle = "scatter"
    _choices = ("x", "y", "matrix", "whole_range", "log_scaled", "color", "excluded", "brushes", "lasso")
    _max_figure_rows = 50_000

    x = Choice[str, str | None]("").tag(sync=True)
    """The column across. "row" is the rows' positions (`row_` if a column has that name), and None the default."""
    y = Choice[str, str | None]("").tag(sync=True)
    """The column up, named like `x`."""
    matrix = traitlets.Bool(False).tag(sync=True)
    """Whether to show every pair of the first eight objectives, in place of `x` and `y`. It needs three or more."""
    whole_range = traitlets.Bool(False).tag(sync=True)
    """Whether an objective's axis stretches to its outliers. Otherwise they stand in a labelled strip at its end."""
    lasso = Choice[dict[str, list[float]], Mapping[str, Iterable[float]] | None]({})
    """An outline that selects the rows inside it: two numeric columns, each with its value at every corner."""
    height = traitlets.Int(400, min=160, max=2000).tag(sync=True)
    """The plot's height in pixels."""

    _scene = Scene[ScatterScene]()

    def __init__(
        self, results: Results, x: str | None = None, y: str | None = None, color: str | None = None, **traits: Any
    ) -> None:
        super().__init__(results, x=x, y=y, color=color, **traits)

    @property
    def _inches(self) -> tuple[float, float]:  # type: ignore[override]
        side = max(6.5, 1.5 * len(self._matrix_names()))
        return (side + 0.5, side) if self.matrix else (7.0, 4.8)

    @traitlets.validate("x", "y")
    def _check_axis(self, proposal: traitlets.Bunch) -> str:
        if proposal.value is not None:
            return self._match(proposal.value)
        first, *others = self.results.objectives
        if proposal.trait.name == "y":
            return rival_of_first(self.results) if others else first
        return first if others else scatter_scene(self.results, self._position).best_so_far[0].x

    @traitlets.validate("matrix")
    def _check_matrix(self, proposal: traitlets.Bunch) -> bool:
        if proposal.value and len(self.results.objectives) < 3:
            raise ValueError(f"A matrix needs three or more objectives; this table has {len(self.results.objectives)}.")
        return proposal.value

    @traitlets.validate("lasso")
    def _check_lasso(self, proposal: traitlets.Bunch) -> dict[str, list[float]]:
        given = {} if proposal.value is None else proposal.value
        named = {self._match(name): given[name] for name in given} if isinstance(given, Mapping) else None
        if named is None or len(named) != len(given) or len(named) not in (0, 2):
            example = '{"cost": [1, 3, 2], "risk": [0, 0, 5]}'
            raise ValueError(f"lasso must give the corners' values in two columns, as in {example}, not {given!r:.60}.")
        lasso = {name: self._checked_corners(name, corners) for name, corners in named.items()}
        if len({len(corners) for corners in lasso.values()}) > 1:
            raise ValueError("The lasso's two columns must have one value each for every corner.")
        return lasso

    def _checked_corners(self, name: str, given: Any) -> list[float]:
        if self._column(name).kind != "number":
            raise ValueError(f"Column {name!r} holds categories, so a lasso cannot be drawn on it. Use brushes.")
        corners = list(given) if isinstance(given, Iterable) else []
        if not 3 <= len(corners) <= MAX_LASSO_CORNERS or not all(
            is_number(v) and np.isfinite(float(v)) for v in corners
        ):
            raise ValueError(
                f"The lasso needs 3 to {MAX_LASSO_CORNERS:,} finite numbers for {name!r}, not {given!r:.60}."
            )
        return [float(value) for value in corners]

    @traitlets.observe("lasso")
    def _on_lasso(self, change: traitlets.Bunch) -> None:
        self._on_choice(change)

    @property
    def _position(self) -> str:
        """The name of the rows' positions. It is chosen once, so that traits that hold it stay valid."""
        return self.__dict__.setdefault("_position_name", position_name(self.results))

    def _is_position(self, name: object) -> bool:
        return isinstance(name, str) and name == self._position and name not in self.results.frame.columns

    def _column(self, name: str) -> Column:
        if self._is_position(name):
            return Column(name, "number", np.arange(len(self.results), dtype=np.float64), integer=True)
        return super()._column(name)

    def _match(self, name: object) -> str:
        return self._position if self._is_position(name) else super()._match(name)

    def _prepare(self) -> None:
        self._send_scene()
        super()._prepare()

    def _send_scene(self) -> None:
        self._scene = scatter_scene(self.results, self._position, self._kept())

    def _send_excluded(self) -> None:
        super()._send_excluded()
        if self._ready:
            self._send_scene()

    def _fit_choices(self, new: list[str]) -> None:
        if any(self._column(name).kind != "number" for name in self.lasso):
            self.lasso = {}
            self._error = "The lasso was removed: the new rows put categories in one of its columns."

    def _selection_cleared(self) -> None:
        if self.brushes or self.lasso:
            with self._adjusted():
                self.brushes, self.lasso = {}, {}

    def _apply_shapes(self) -> None:
        inside = self._inside_brushes() if self.brushes or self.lasso else None
        if inside is not None and self.lasso:
            x, y = (self._column(name).values for name in self.lasso)
            inside &= rows_in_outline(x, y, np.column_stack(list(self.lasso.values())))
        around: Brushes = {name: [(min(corners), max(corners))] for name, corners in self.lasso.items()}
        bounds = {name: b for name, b in common_brushes([self.brushes, around]).items() if not self._is_position(name)}
        self._shapes = {"brushes": sent_spans(self._spans()), "lasso": list(self.lasso.items())}
        self._selection.set_clause(self._owner, inside, bounds)

    def _on_brush(self, brushes: list[SentBrush], lasso: Sequence[tuple[str, list[float]]]) -> None:
        with self._adjusted():
            super()._on_brush(brushes, [])
            self.lasso = dict(lasso)

    def _matrix_names(self) -> list[str]:
        return list(self.results.objectives)[:MAX_MATRIX_OBJECTIVES]

    def _scale(self, name: str, styles: RowStyles) -> AxisScale:
        column, front = self._column(name), coded(self.results).front
        trimmed = name in self.results.objectives and not self.whole_range
        around = column.values[front[styles.kept[front]]] if trimmed else None
        return axis_scale(column, styles.kept, name in self.log_scaled, trim_around=around)

    def _draw_rows(self, ax: "Axes", styles: RowStyles) -> None:
        from evoscope.views.scatter.figure import Shapes, draw_scatter

        scales = [self._scale(name, styles) for name in (self._matrix_names() if self.matrix else (self.x, self.y))]
        draw_scatter(ax, scales, styles, Shapes(self._spans(), self.lasso), self._scene)
