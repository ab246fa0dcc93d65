"""Rows to start from, for someone with no preference yet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.decision.acceptability import acceptability
from evoscope.analysis.decision.knees import knees
from evoscope.analysis.decision.limits import within_limits
from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.scoring import TradeOffs

NOT_CONVEX = 0.2
_KNEES, _FAVOURED = ("Knee", "Second knee"), ("Most favoured", "Next")
_MIN_FAVOURED_SHARE = 0.05


@dataclass(frozen=True)
class Suggestion:
    """One row, and why it is worth a look."""

    row: int
    kind: Literal["knee", "balanced", "favoured", "best"]
    label: str
    why: str


@dataclass(frozen=True)
class Suggestions:
    """The suggestions under one set of limits."""

    items: tuple[Suggestion, ...]
    note: str = ""
    """Why there are none from acceptability, if the front is not convex."""


class Suggester:
    """Makes suggestions on one table. Nothing is computed until it is asked for."""

    def __init__(self, trade_offs: TradeOffs) -> None:
        self._trade_offs = trade_offs

    def acceptability(self, limits: Mapping[str, float]) -> Floats:
        """Return each row's share of all weightings. It is 0 for a row that breaks a limit."""
        trade_offs = self._trade_offs
        shares = np.zeros(len(trade_offs.scaled))
        if not limits:
            shares[trade_offs.front] = self._front_shares
        elif len(rows := self._candidates(limits)):
            shares[rows] = acceptability(trade_offs.scaled[rows])
        return shares

    def knees(self, limits: Mapping[str, float]) -> list[int]:
        """Return the whole front's knees that meet the limits, the sharpest first."""
        return self._knees[within_limits(self._trade_offs.results, limits)[self._knees]].tolist()

    def suggest(self, limits: Mapping[str, float]) -> Suggestions:
        """Return the knees or else a balanced row, the rows that most weightings favour, and each objective's best."""
        trade_offs, rows = self._trade_offs, self._candidates(limits)
        if not len(rows) or not np.ptp(trade_offs.scaled[rows], axis=0).any():
            return Suggestions(())
        why = "Around this row, a small gain in one objective costs much in another"
        items = [Suggestion(row, "knee", name, why) for name, row in zip(_KNEES, self.knees(limits), strict=False)]
        if not items:
            balanced = int(rows[trade_offs.scaled[rows].max(axis=1).argmin()])
            items.append(Suggestion(balanced, "balanced", "Balanced", "Its worst objective is the least bad"))
        note = ""
        if (hollow := trade_offs.hollow_share) >= NOT_CONVEX:
            note = f"This front is not convex: no weighted sum can favour about {round(hollow * 10) * 10}% of it."
        else:
            shares = self.acceptability(limits)[rows]
            for name, place in zip(_FAVOURED, np.argsort(-shares, kind="stable"), strict=False):
                if (share := shares[place]) >= _MIN_FAVOURED_SHARE:
                    why = f"It has the best weighted sum under {share:.0%} of all weightings"
                    items.append(Suggestion(int(rows[place]), "favoured", f"{name} ({share:.0%})", why))
        for name, column in zip(trade_offs.results.objectives, trade_offs.scaled[rows].T, strict=True):
            if np.ptp(column) > 0:
                why = f"No row{' within your limits' if limits else ''} does better in {name}"
                items.append(Suggestion(int(rows[column.argmin()]), "best", f"Best {name}", why))
        return Suggestions(tuple(items), note)

    def _candidates(self, limits: Mapping[str, float]) -> NDArray[np.intp]:
        """Return the rows that can be best, in the order that settles ties."""
        trade_offs, within = self._trade_offs, within_limits(self._trade_offs.results, limits)
        front = trade_offs.tie_order[: len(trade_offs.front)].astype(np.intp)
        if within[front].any() or trade_offs.penalty is None:
            return front[within[front]]
        rows = trade_offs.tie_order[within[trade_offs.tie_order]].astype(np.intp)
        return rows[trade_offs.penalty[rows] == trade_offs.penalty[rows].min(initial=np.inf)]

    @cached_property
    def _front_shares(self) -> Floats:
        return acceptability(self._trade_offs.front_points)

    @cached_property
    def _knees(self) -> NDArray[np.intp]:
        trade_offs = self._trade_offs
        ordinary = (trade_offs.front_points <= 1 + 1e-9).all(axis=1)
        if not ordinary.any():
            return np.empty(0, np.intp)
        promising = np.argsort(-self._front_shares[ordinary], kind="stable")
        return trade_offs.front[ordinary][knees(trade_offs.front_points[ordinary], promising)]
