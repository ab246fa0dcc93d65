"""The selection that linked views share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.analysis.brushing import Brushes, Span, checked_brush, common_brushes, to_spans
from evoscope.data.results import Results, coded
from evoscope.views.base.hosts.shared_model import SharedModel
from evoscope.views.base.ranking import Ranking
from evoscope.views.base.traits import Scene
from evoscope.views.base.wire import pack_bits, sent_number


@dataclass(frozen=True, eq=False)
class Member:
    """What a linked view offers to the selection that it shares. Users never see it."""

    results: Callable[[], Results | None]
    move_to: Callable[["Selection"], None]
    """Leaves this selection for another."""
    take: Callable[[Results], None]
    """Swaps the view's table for a longer one, and computes nothing."""
    refresh: Callable[[], None]
    """Recomputes what depends on the table."""


class SelectedRows(TypedDict):
    """A selection as the browser gets it."""

    size: int
    picked: NDArray[np.int32]
    clauses: dict[str, NDArray[np.uint8]]
    """Each brushing view's rows, at one bit a row."""


class SentBrush(TypedDict):
    """One column's brush as the browser gets it."""

    name: str
    spans: list[list[float | str]]
    """Coded (low, high) pairs. JSON has no infinity or NaN, so those are words that both languages read as numbers."""


def sent_brushes(results: Results, brushes: Mapping[str, Any]) -> list[SentBrush]:
    """Return a value of the `brushes` trait as the browser's `selection.brush` takes it."""
    columns = [coded(results).column(name) for name in brushes]
    return sent_spans(
        {column.name: to_spans(column, checked_brush(column, brushes[column.name])) for column in columns}
    )


def sent_spans(spans: Mapping[str, list[Span]]) -> list[SentBrush]:
    """Return coded brushes as the browser gets them."""
    return [{"name": name, "spans": [list(map(sent_number, span)) for span in spans[name]]} for name in spans]


def checked_rows(rows: Any, size: int, name: str) -> list[int]:
    """Return row positions without repeats, in the order given, or say what is wrong with them."""
    listed = isinstance(rows, Iterable) and not isinstance(rows, str)
    array = np.asarray(list(rows) if listed and not isinstance(rows, np.ndarray) else rows)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise ValueError(f"{name} must be a list of row positions, such as [0, 3], not {rows!r:.60}.")
    outside = array[(array < 0) | (array >= size)] if array.size else array
    if outside.size:
        raise ValueError(f"{name} names row {outside[0]}, but the rows are 0 to {size - 1}.")
    return list(dict.fromkeys(array.tolist()))


class Selection(SharedModel):
    """Rows picked one by one or, when there are none, the rows inside every view's clause."""

    rows = traitlets.List[int]()
    """The selected rows."""
    clears = traitlets.Int()
    """Goes up when the selection is cleared, which tells the owners of clauses to drop their brushes."""
    _rows = Scene[SelectedRows]()
    _ranking = Scene[Ranking | None]()
    _updating = traitlets.Bool(False).tag(sync=True)

    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Member] = []
        self.picked: list[int] = []
        self.clauses: dict[str, NDArray[np.bool_]] = {}
        self.brushers: dict[str, Callable[[Mapping[str, Any]], None]] = {}
        """What sets each linked ParallelCoordinates' brushes, by the name of its clause."""
        self._clause_brushes: dict[str, Brushes] = {}
        self.prefer: Callable[[int], None] | None = None
        self.ranker: Member | None = None
        """The member that sets `prefer` and `ranking`."""
        self._publish()
        super().__init__()

    @property
    def ranking(self) -> Ranking | None:
        """The linked Preference's ranking, if there is one."""
        return self._ranking

    @ranking.setter
    def ranking(self, ranking: Ranking | None) -> None:
        self._ranking = ranking

    @property
    def updating(self) -> bool:
        """Whether the table is being replaced. Views do not react meanwhile, here or in the browser."""
        return self._updating

    @property
    def active(self) -> bool:
        """Whether anything narrows the table. A brush that catches no row is active, though nothing is selected."""
        return bool(self.picked or self.clauses)

    @property
    def brushed(self) -> NDArray[np.bool_] | None:
        """The rows inside every clause, or None without clauses."""
        return np.logical_and.reduce(list(self.clauses.values())) if self.clauses else None

    @property
    def brush(self) -> Callable[[Mapping[str, Any]], None] | None:
        """What sets the linked ParallelCoordinates' `brushes`, or None without one."""
        return next(iter(self.brushers.values()), None)

    @property
    def brushes(self) -> Brushes:
        """What all linked views' brushes leave of each brushed column, as a value of the `brushes` trait.

        A lasso counts as the box around it. An empty list means that two views' brushes on that column do not meet.
        """
        return common_brushes(self._clause_brushes[owner] for owner in self.clauses)

    def pick(self, rows: list[int], add: bool = False) -> None:
        """Pick rows. With `add` they join the picked rows, or leave if all are there."""
        if add:
            given = set(rows)
            undo = given <= set(self.picked)
            rows = [row for row in self.picked if row not in given] if undo else [*self.picked, *rows]
        self.picked = list(dict.fromkeys(rows))
        self._publish()

    def set_clause(self, owner: str, mask: NDArray[np.bool_] | None, brushes: Brushes | None = None) -> None:
        """Replace or withdraw one view's clause. A new clause is a new question, so picked rows are let go."""
        if mask is not None:
            self.clauses[owner], self._clause_brushes[owner] = mask, brushes or {}
        elif self.clauses.pop(owner, None) is None:
            return
        self.picked = []
        self._publish()

    def withdraw(self, owner: str) -> None:
        """Forget a view that closes."""
        self.brushers.pop(owner, None)
        self.set_clause(owner, None)

    def clear(self) -> None:
        """Select nothing."""
        self.picked, self.clauses = [], {}
        self.clears += 1
        self._publish()

    def grow(self, size: int) -> None:
        """Make room for rows that were added at the end."""
        self.clauses = {owner: np.pad(mask, (0, size - len(mask))) for owner, mask in self.clauses.items()}
        self.size = size
        self._publish()

    def replace_table(self, results: Results) -> None:
        """Move every linked view to a table that has the same rows first, and keep the user's choices."""
        picked, self._updating = self.picked, True
        try:
            for member in self.members:
                member.take(results)
            self.grow(len(results))
            # The others may read the ranking, so its owner goes first.
            for member in sorted(self.members, key=lambda member: member is not self.ranker):
                member.refresh()
        finally:
            self.pick(picked)
            self._updating = False

    def _publish(self) -> None:
        clauses = {owner: pack_bits(mask) for owner, mask in self.clauses.items()}
        self._rows = {"size": self.size, "picked": np.array(self.picked, dtype=np.int32), "clauses": clauses}
        brushed = None if self.picked else self.brushed
        self.rows = list(self.picked) if brushed is None else np.flatnonzero(brushed).tolist()
