"""Parallel coordinates."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.analysis.brushing import Span, checked_brush, from_spans, rows_inside, to_spans
from evoscope.analysis.scaling import axis_scale, suits_log
from evoscope.data.names import match_name
from evoscope.data.results import Results, coded
from evoscope.views.base.selection import SentBrush, checked_rows, sent_brushes
from evoscope.views.base.table_model import FRONT, TableView, column_roles, row_status
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.wire import pack_bits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STILL_LINES = 1_000


class ParallelCoordinates(TableView):
    """One line a row and one axis a column. Brush the axes to select rows. Any trait can be given as a keyword."""

    _bundle = "parallel"
    _choices = ("order", "hidden", "flipped", "log_scaled", "color", "excluded", "brushes")

    brushes = Choice[dict[str, list[Any]], Mapping[str, Any]]({})
    """Per column, inclusive (low, high) ranges in the data's units, or categories. None stands for missing values."""
    order: Any = traitlets.Any([]).tag(sync=True)
    """The columns from left to right. Any that you leave out follow."""
    hidden: Any = traitlets.Any([]).tag(sync=True)
    """The columns with no axis; at first, those that are only information. Their brushes still apply."""
    flipped: Any = traitlets.Any([]).tag(sync=True)
    """The columns whose highest value is at the bottom."""
    log_scaled: Any = traitlets.Any([]).tag(sync=True)
    """The columns on a log scale; at first, those that the source marks or that span decades."""
    color: Any = traitlets.Unicode(None, allow_none=True).tag(sync=True)
    """The column that colours the lines. None means a linked preference's score, or else the first objective."""
    excluded: Any = traitlets.Any([])
    """The rows that this view leaves out of its picture, its axis ranges and its brushes."""
    height = traitlets.Int(300, min=100, max=2000).tag(sync=True)
    """The axes' height in pixels."""

    _owner = traitlets.Unicode().tag(sync=True)
    _spans = Scene[list[SentBrush]]()
    _excluded = Scene[Any]()
    _leaders_only = traitlets.Bool(False).tag(sync=True)

    def __init__(self, results: Results, **traits: Any) -> None:
        super().__init__(results, **traits)

    def keep(self) -> None:
        """Exclude every row that is not selected, and clear the selection."""
        self._exclude(np.setdiff1d(np.arange(len(self.results)), self._selected_or_refuse()))

    def exclude(self) -> None:
        """Exclude the selected rows, and clear the selection."""
        self._exclude(self._selected_or_refuse())

    def close(self) -> None:
        """Remove the view from the page, and its brushes from any linked views."""
        if "_attached" in self.__dict__:
            self._selection.brushers.pop(self._owner, None)
            self._selection.set_clause(self._owner, None)
        super().close()

    @traitlets.default("_owner")
    def _new_owner(self) -> str:
        return uuid4().hex

    @traitlets.default("order")
    def _natural_order(self) -> list[str]:
        return list(column_roles(self.results))

    @traitlets.default("hidden")
    def _information(self) -> list[str]:
        return self.results.information

    @traitlets.default("log_scaled")
    def _spanning_decades(self) -> list[str]:
        columns = [coded(self.results).column(name) for name in self.results.frame.columns]
        return [c.name for c in columns if (c.name in self.results.log and c.kind == "number") or suits_log(c)]

    @traitlets.validate("order", "hidden", "flipped", "log_scaled")
    def _check_names(self, proposal: traitlets.Bunch) -> list[str]:
        trait = proposal.trait.name
        if isinstance(proposal.value, str) or not isinstance(proposal.value, Iterable):
            raise ValueError(f"{trait} must be a list of column names, not {proposal.value!r}.")
        names = list(dict.fromkeys(map(self._match, proposal.value)))
        if trait == "hidden" and len(names) == len(self.results.frame.columns):
            raise ValueError("hidden names every column. Leave at least one axis.")
        for name in names if trait == "log_scaled" else ():
            if coded(self.results).column(name).kind != "number":
                raise ValueError(f"Column {name!r} holds categories, so it cannot have a log scale.")
        return list(dict.fromkeys([*names, *self._natural_order()])) if trait == "order" else names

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
    def _check_brushes(self, proposal: traitlets.Bunch) -> dict[str, list[Any]]:
        if not isinstance(proposal.value, Mapping):
            raise ValueError(f'brushes must be a dict such as {{"cost": [(1, 2)]}}, not {proposal.value!r}.')
        columns = {name: coded(self.results).column(self._match(name)) for name in proposal.value}
        brushes = {column.name: checked_brush(column, proposal.value[name]) for name, column in columns.items()}
        return {name: brush for name, brush in brushes.items() if brush}

    @traitlets.observe("brushes", "excluded")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if self._ready:
            if change.name == "excluded":
                self._send_excluded()
            self._apply_brushes()

    def _prepare(self) -> None:
        picked = self._selection.picked
        self._send_excluded()
        self._apply_brushes()
        self._selection.pick(picked)

    def _joined(self) -> None:
        self._apply_brushes()

    def _selection_cleared(self) -> None:
        if self.brushes:
            self.brushes = {}

    def _match(self, name: object) -> str:
        return match_name(name, self.results.frame.columns)

    def _kept(self) -> NDArray[np.bool_]:
        kept = np.ones(len(self.results), dtype=bool)
        kept[self.excluded] = False
        return kept

    def _send_excluded(self) -> None:
        self._excluded = pack_bits(~self._kept()) if self.excluded else None

    def _coded_brushes(self) -> dict[str, list[Span]]:
        return {name: to_spans(coded(self.results).column(name), brush) for name, brush in self.brushes.items()}

    def _apply_brushes(self) -> None:
        self._applied = self._coded_brushes()
        inside = self._kept()
        for name, spans in self._applied.items():
            inside &= rows_inside(coded(self.results).column(name), spans)
        self._spans = sent_brushes(self.results, self.brushes)
        self._selection.brushers[self._owner] = partial(setattr, self, "brushes")
        self._selection.set_clause(self._owner, inside if self._applied else None, self.brushes)

    def _selected_or_refuse(self) -> NDArray[np.intp]:
        if not self.selected:
            raise ValueError("No row is selected. Brush an axis or click a line first.")
        return np.array(self.selected)

    def _exclude(self, rows: NDArray[np.intp]) -> None:
        self.excluded = np.union1d(np.array(self.excluded, dtype=np.intp), rows)
        self.selected = []

    def _on_brush(self, brushes: list[SentBrush]) -> None:
        given = {brush["name"]: [(float(low), float(high)) for low, high in brush["spans"]] for brush in brushes}
        self.brushes = {name: from_spans(coded(self.results).column(name), spans) for name, spans in given.items()}

    def _on_keep(self) -> None:
        self.keep()

    def _on_exclude(self) -> None:
        self.exclude()

    def _on_restore(self) -> None:
        self.excluded = []

    def _draw_still(self, ax: "Axes") -> None:
        self._draw(ax, _STILL_LINES)

    def _draw(self, ax: "Axes", most_lines: int | None = None) -> None:
        from evoscope.views.parallel.figure import Lines, draw_parallel

        results, selection, kept = self.results, self._selection, self._kept()
        names = [name for name in self.order if name not in self.hidden]
        scales = {
            name: axis_scale(coded(results).column(name), kept, name in self.log_scaled, name in self.flipped)
            for name in {*names, self.color or next(iter(results.objectives))}
        }
        ranking, status = selection.ranking, row_status(results)
        standing = np.ones(len(results), dtype=bool)
        if selection.active or (ranking and self._leaders_only):
            standing = np.zeros_like(standing) if selection.active or not ranking else status == FRONT
            standing[self.selected if selection.active or not ranking else ranking.best] = True
        by_score = ranking is not None and self.color is None
        lines = Lines(
            kept=kept,
            standing=standing & kept,
            muted=status > FRONT,
            picked=selection.picked,
            preferred=ranking.preferred if ranking else None,
            colour=ranking.shade if ranking and by_score else scales[self.color or next(iter(results.objectives))],
        )
        marks = ranking.marks if ranking else ()
        draw_parallel(ax, [scales[name] for name in names], results.objectives, lines, self._applied, marks, most_lines)
