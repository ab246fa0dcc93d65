"""What the parallel coordinates and the scatter plot share: brushes, scales, colours and excluded rows."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict
from uuid import uuid4

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.analysis import scaling
from evoscope.analysis.brushing import Brushes, Span, checked_brush, from_spans, rows_inside, to_spans
from evoscope.analysis.scaling import AxisScale, colour_scale, suits_log
from evoscope.data.columns import Column
from evoscope.data.names import match_name
from evoscope.data.results import Results, coded
from evoscope.views.base.ranking import Ranking
from evoscope.views.base.selection import SentBrush, checked_rows, sent_spans
from evoscope.views.base.sent_table import column_roles, row_status
from evoscope.views.base.table_model import TableView
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.wire import pack_bits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PINNED = 20
BROWSER_CONSTANTS = {
    "MAX_PINNED": MAX_PINNED,
    "SLOT_SIZE": scaling.SLOT_SIZE,
    "LOW_SLOTS": scaling.LOW_SLOTS,
    "HIGH_SLOTS": scaling.HIGH_SLOTS,
    "FENCES": scaling.FENCES,
    "LOG_REACH": scaling.LOG_REACH,
    "MAX_FENCE_ROWS": scaling.MAX_FENCE_ROWS,
    "MIN_FENCE_ROWS": scaling.MIN_FENCE_ROWS,
    "MIN_TRIM_GAIN": scaling.MIN_TRIM_GAIN,
}
_STILL_ROWS = 1_000


class SentShapes(TypedDict):
    """What a view selects by, as the browser gets it and gives it."""

    brushes: list[SentBrush]
    lasso: list[tuple[str, list[float]]]
    """Two columns, each with its value at every corner; or nothing."""


@dataclass(frozen=True, eq=False)
class RowStyles:
    """How a figure draws each row."""

    kept: NDArray[np.bool_]
    in_focus: NDArray[np.bool_]
    """In colour; the other kept rows are faint context."""
    status: NDArray[np.uint8]
    picked: list[int]
    ranking: Ranking | None
    colour: AxisScale | NDArray[np.float32]
    """A column's scale, or a preference's shades."""
    objectives: Mapping[str, str]
    max_rows: int
    """Past this many rows of one kind, the figure draws the best and an even sample of the rest, and says so."""


class BrushedView(TableView):
    """A view that draws every row against axes, and selects rows by their values."""

    _max_figure_rows = 20_000

    brushes = Choice[dict[str, list[Any]], Mapping[str, Any]]({})
    """Per column, inclusive (low, high) ranges in the data's units, or categories. None stands for missing values."""
    log_scaled = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The columns on a log scale; at first, those that the source marks or that span decades."""
    color = Choice[str | None, str | None](None).tag(sync=True)
    """The column that colours the rows. None means a linked preference's score, or else the first objective."""
    excluded = Choice[list[int], Iterable[int]]([])
    """The rows that this view leaves out of its picture, its axis ranges and its brushes."""

    _owner = traitlets.Unicode().tag(sync=True)
    _shapes = Scene[SentShapes]()
    _excluded = Scene[NDArray[np.uint8] | None]()

    def __init__(self, results: Results, **traits: Any) -> None:
        self._adjusting = False
        self._known: set[str] = set()
        super().__init__(results, **traits)

    def keep(self) -> None:
        """Exclude every row that is not selected, and clear the selection. The axes then span the rows that are left.

        Examples
        --------
        >>> import evoscope as es
        >>> view = es.ParallelCoordinates(es.datasets.load("evacuation"), selected=[1, 2])
        >>> view.keep()
        >>> len(view.excluded)
        998
        """
        self._exclude(np.setdiff1d(np.arange(len(self.results)), self._selected_or_refuse()))

    def exclude(self) -> None:
        """Exclude the selected rows, and clear the selection.

        Examples
        --------
        >>> import evoscope as es
        >>> view = es.ParallelCoordinates(es.datasets.load("evacuation"), selected=[1, 2])
        >>> view.exclude()
        >>> view.excluded
        [1, 2]
        """
        self._exclude(self._selected_or_refuse())

    def close(self) -> None:
        """Remove the view from the page, and its brushes from any linked views."""
        if "_attached" in self.__dict__:
            self._selection.withdraw(self._owner)
        super().close()

    @traitlets.default("_owner")
    def _new_owner(self) -> str:
        return uuid4().hex

    @traitlets.default("log_scaled")
    def _default_log_scaled(self) -> list[str]:
        return self._spanning_decades(self.results.frame.columns)

    def _spanning_decades(self, names: Iterable[str]) -> list[str]:
        columns, marked = map(self._column, names), set(self.results.log)
        return [c.name for c in columns if (c.name in marked and c.kind == "number") or suits_log(c)]

    @traitlets.validate("log_scaled")
    def _check_log_scaled(self, proposal: traitlets.Bunch) -> list[str]:
        names = self._checked_names(proposal)
        for name in names:
            if self._column(name).kind != "number":
                raise ValueError(f"Column {name!r} holds categories, so it cannot have a log scale.")
        return names

    @traitlets.validate("color")
    def _check_color(self, proposal: traitlets.Bunch) -> str | None:
        return None if proposal.value is None else self._match(proposal.value)

    @traitlets.validate("excluded")
    def _check_excluded(self, proposal: traitlets.Bunch) -> list[int]:
        rows = sorted(checked_rows(proposal.value, len(self.results), "excluded"))
        if len(rows) == len(self.results):
            raise ValueError("That would exclude every row. Leave at least one.")
        return rows

    @traitlets.validate("brushes")
    def _check_brushes(self, proposal: traitlets.Bunch) -> Brushes:
        if not isinstance(proposal.value, Mapping):
            raise ValueError(f'brushes must be a dict such as {{"cost": [(1, 2)]}}, not {proposal.value!r:.60}.')
        columns = {name: self._column(self._match(name)) for name in proposal.value}
        brushes = {column.name: checked_brush(column, proposal.value[name]) for name, column in columns.items()}
        return {name: brush for name, brush in brushes.items() if brush}

    @traitlets.observe("brushes", "excluded")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if self._ready and not self._adjusting:
            if change.name == "excluded":
                self._send_excluded()
            self._apply_shapes()

    def _prepare(self) -> None:
        picked, self._known = self._selection.picked, set(self.results.frame.columns)
        self._send_excluded()
        self._apply_shapes()
        self._selection.pick(picked)

    def _joined(self) -> None:
        self._apply_shapes()

    def _selection_cleared(self) -> None:
        if self.brushes:
            self.brushes = {}

    def _rows_changed(self) -> None:
        new = [name for name in self.results.frame.columns if name not in self._known]
        self._known.update(new)
        fitting = {name: brush for name, brush in self.brushes.items() if self._still_fits(name, brush)}
        dropped = [name for name in self.brushes if name not in fitting]
        with self._adjusted():
            numeric = [name for name in self.log_scaled if self._column(name).kind == "number"]
            self.log_scaled, self.brushes = numeric + self._spanning_decades(new), fitting
            self._fit_choices(new)
            self._send_excluded()
        if dropped:
            self._error = f"The brush on {dropped[0]!r} was removed: the new rows changed what kind of values it holds."

    def _fit_choices(self, new: list[str]) -> None:
        """Fit a subclass's own choices to a longer table, whose added columns are `new`."""

    def _still_fits(self, name: str, brush: list[Any]) -> bool:
        try:
            return checked_brush(self._column(name), brush) == brush
        except ValueError:
            return False

    @contextmanager
    def _adjusted(self) -> Iterator[None]:
        """Change several traits, and select rows once."""
        self._adjusting = True
        try:
            yield
        finally:
            self._adjusting = False
            self._apply_shapes()

    def _column(self, name: str) -> Column:
        return coded(self.results).column(name)

    def _match(self, name: object) -> str:
        columns = self.results.frame.columns
        return name if isinstance(name, str) and name in columns else match_name(name, columns)

    def _checked_names(self, proposal: traitlets.Bunch) -> list[str]:
        if isinstance(proposal.value, str) or not isinstance(proposal.value, Iterable):
            raise ValueError(f"{proposal.trait.name} must be a list of column names, not {proposal.value!r:.60}.")
        return list(dict.fromkeys(map(self._match, proposal.value)))

    def _kept(self) -> NDArray[np.bool_]:
        kept = np.ones(len(self.results), dtype=bool)
        kept[self.excluded] = False
        return kept

    def _send_excluded(self) -> None:
        self._excluded = pack_bits(~self._kept()) if self.excluded else None

    def _spans(self) -> dict[str, list[Span]]:
        return {name: to_spans(self._column(name), brush) for name, brush in self.brushes.items()}

    def _inside_brushes(self) -> NDArray[np.bool_]:
        inside = self._kept()
        for name, spans in self._spans().items():
            inside &= rows_inside(self._column(name), spans)
        return inside

    def _apply_shapes(self) -> None:
        self._shapes = {"brushes": sent_spans(self._spans()), "lasso": []}
        self._selection.set_clause(self._owner, self._inside_brushes() if self.brushes else None, self.brushes)

    def _selected_or_refuse(self) -> NDArray[np.intp]:
        if not self.selected:
            raise ValueError("No row is selected. Brush some rows or click one first.")
        return np.array(self.selected)

    def _exclude(self, rows: NDArray[np.intp]) -> None:
        self.excluded = np.union1d(np.array(self.excluded, dtype=np.intp), rows)
        self.selected = []

    def _on_brush(self, brushes: list[SentBrush], lasso: list[tuple[str, list[float]]]) -> None:
        given = {brush["name"]: [(float(low), float(high)) for low, high in brush["spans"]] for brush in brushes}
        self.brushes = {name: from_spans(self._column(name), spans) for name, spans in given.items()}

    def _on_keep(self) -> None:
        self.keep()

    def _on_exclude(self) -> None:
        self.exclude()

    def _on_restore(self) -> None:
        self.excluded = []

    def _draw(self, ax: "Axes") -> None:
        self._draw_rows(ax, self._row_styles(self._max_figure_rows))

    def _draw_still(self, ax: "Axes") -> None:
        self._draw_rows(ax, self._row_styles(_STILL_ROWS))

    def _draw_rows(self, ax: "Axes", styles: RowStyles) -> None:
        raise NotImplementedError

    def _unbrushed_focus(self) -> NDArray[np.bool_]:
        """Return the rows that are in colour while nothing is selected."""
        return np.ones(len(self.results), dtype=bool)

    def _row_styles(self, max_rows: int) -> RowStyles:
        results, selection, kept = self.results, self._selection, self._kept()
        in_focus = np.isin(np.arange(len(kept)), self.selected) if selection.active else self._unbrushed_focus()
        ranking, name = selection.ranking, self.color or next(iter(results.objectives))
        # One objective is its own score, and has units.
        if ranking is not None and self.color is None and len(results.objectives) > 1:
            colour = ranking.shade
        else:
            role = column_roles(results).get(name, "")
            colour = colour_scale(self._column(name), kept, name in self.log_scaled, role, coded(results).front)
        status = row_status(results)
        return RowStyles(kept, in_focus & kept, status, selection.picked, ranking, colour, results.objectives, max_rows)
