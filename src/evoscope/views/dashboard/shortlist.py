"""The traits with which a dashboard ends in a decision."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import traitlets

from evoscope.views.base.selection import checked_rows
from evoscope.views.base.traits import Choice
from evoscope.views.base.wire import to_wire
from evoscope.views.dashboard.tabs import Tabbed

MAX_SHORTLIST = 50
MAX_NOTE_LENGTH = 10_000


def _keyed_by_row(sent: dict[str, str], _widget: object) -> dict[int, str]:
    return {int(row): note for row, note in sent.items()}


class Shortlisting(Tabbed):
    """A shortlist of rows, with notes and a decision."""

    _choices = ("shortlist", "notes", "decision")

    shortlist = Choice[list[int], Iterable[int]]([]).tag(sync=True)
    """The positions of the rows under consideration, 50 at most. Taking the decision off the list undoes it."""
    notes = Choice[dict[int, str], Mapping[int, str]]({}).tag(sync=True, to_json=to_wire, from_json=_keyed_by_row)
    """A text for any row, as {position: text}. A note stays when its row leaves the shortlist."""
    decision = Choice[int | None, int | None](None).tag(sync=True)
    """The position of the row that was chosen, or None. It joins the shortlist."""

    @traitlets.validate("shortlist")
    def _check_shortlist(self, proposal: traitlets.Bunch) -> list[int]:
        rows = checked_rows(proposal.value, self._selection.size, "shortlist")
        if len(rows) > MAX_SHORTLIST:
            raise ValueError(f"A shortlist holds at most {MAX_SHORTLIST} rows, not {len(rows):,}. Narrow them down.")
        return rows

    @traitlets.validate("notes")
    def _check_notes(self, proposal: traitlets.Bunch) -> dict[int, str]:
        notes: Any = proposal.value
        if not isinstance(notes, Mapping):
            raise ValueError(f'notes must be a dict such as {{3: "cheapest"}}, not {notes!r:.60}.')
        rows = checked_rows(list(notes), self._selection.size, "notes")
        for row in rows:
            if not isinstance(notes[row], str):
                raise ValueError(f"The note on row {row} must be text, not {notes[row]!r:.60}.")
            if len(notes[row]) > MAX_NOTE_LENGTH:
                raise ValueError(f"The note on row {row} is over the limit of {MAX_NOTE_LENGTH:,} characters.")
        return {row: notes[row] for row in rows if notes[row]}

    @traitlets.validate("decision")
    def _check_decision(self, proposal: traitlets.Bunch) -> int | None:
        if proposal.value is None:
            return None
        if not isinstance(proposal.value, Integral) or isinstance(proposal.value, bool):
            raise ValueError(f"decision must be a row's position, or None; not {proposal.value!r:.60}.")
        (row,) = checked_rows([proposal.value], self._selection.size, "decision")
        if row not in self.shortlist and len(self.shortlist) == MAX_SHORTLIST:
            raise ValueError(f"The shortlist is full, so row {row} cannot join it. Take another off first.")
        return row

    @traitlets.observe("shortlist", "decision")
    def _keep_the_decision_listed(self, change: traitlets.Bunch) -> None:
        if self.decision is None or self.decision in self.shortlist:
            return
        if change.name == "decision":
            self.shortlist = [*self.shortlist, self.decision]
        else:
            self.decision = None
