"""The selection that linked views share. Mirrors js/shared/selection.ts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import traitlets
from numpy.typing import NDArray

from evoscope.views.base.shared_model import SharedModel
from evoscope.views.base.wire import Scene, pack_bits


@dataclass(frozen=True, eq=False)
class Ranking:
    """What a Preference tells the views that are linked to it."""

    preferred: int | None
    """The row that the user prefers, if the pick is a row."""
    order: NDArray[np.intp]
    """Every row that has a score, best first."""
    best: NDArray[np.intp]
    """The first few of those."""
    shade: NDArray[np.float32]
    """Each row's score on [0, 1], with 0 best; NaN where it has none."""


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

    rows: Any = traitlets.List()
    """The selected rows."""
    clears = traitlets.Int()
    """Goes up when the selection is cleared, which tells the owners of clauses to drop their brushes."""
    _rows = Scene()
    _ranking = Scene()

    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Any] = []
        self.picked: list[int] = []
        self.clauses: dict[str, NDArray[np.bool_]] = {}
        self.prefer: Callable[[int], None] | None = None
        self._publish()
        super().__init__()

    @property
    def ranking(self) -> Ranking | None:
        """The linked Preference's verdict, if there is one."""
        return self._ranking

    @property
    def active(self) -> bool:
        """Whether anything narrows the table. A brush that catches no row is active, though nothing is selected."""
        return bool(self.picked or self.clauses)

    @property
    def brushed(self) -> NDArray[np.bool_] | None:
        """The rows inside every clause, or None without clauses."""
        return np.logical_and.reduce(list(self.clauses.values())) if self.clauses else None

    def pick(self, rows: list[int], add: bool = False) -> None:
        """Pick rows. With `add` they join the picked rows, or leave if all are there."""
        if add:
            given = set(rows)
            undo = given <= set(self.picked)
            rows = [row for row in self.picked if row not in given] if undo else [*self.picked, *rows]
        self.picked = list(dict.fromkeys(rows))
        self._publish()

    def set_clause(self, owner: str, mask: NDArray[np.bool_] | None) -> None:
        """Replace or withdraw one view's clause. A new clause is a new question, so picked rows are let go."""
        if mask is not None:
            self.clauses[owner] = mask
        elif self.clauses.pop(owner, None) is None:
            return
        self.picked = []
        self._publish()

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

    def _publish(self) -> None:
        clauses = {owner: pack_bits(mask) for owner, mask in self.clauses.items()}
        self._rows = {"size": self.size, "picked": np.array(self.picked, dtype=np.int32), "clauses": clauses}
        brushed = None if self.picked else self.brushed
        self.rows = list(self.picked) if brushed is None else np.flatnonzero(brushed).tolist()
