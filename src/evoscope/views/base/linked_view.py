"""Views whose rows can be selected, and the link that lets them share a selection."""

from collections.abc import Hashable, Iterable
from typing import Any

import anywidget
import pandas as pd
import traitlets

from evoscope.data.results import Results
from evoscope.views.base.selection import Member, Selection, checked_rows
from evoscope.views.base.traits import Choice
from evoscope.views.base.view import STATE_LOCK, View


def checked_results(results: Any, view: str) -> Results:
    """Refuse anything but Results, and say how to get them."""
    if not isinstance(results, Results):
        given = type(results).__name__
        raise ValueError(f"{view} takes Results, not a {given}. Make them with evoscope.read(source, objectives=...).")
    return results


class LinkedView(View):
    """A view of rows, some of which may be selected."""

    selected = Choice[list[int], Iterable[int]]([])
    """The positions of the selected rows: those clicked or, with none, those brushed. Set it to [] to clear both."""

    _selection = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, rows: Results | int, **traits: Any) -> None:
        """`rows` is the table that selected positions refer to, or only its length."""
        self._results = rows if isinstance(rows, Results) else None
        self._member = Member(lambda: self._results, self._move_to, self._take, self._refresh)
        self._attach(Selection(rows if isinstance(rows, int) else len(rows)))
        super().__init__(**traits)

    @property
    def chosen(self) -> pd.DataFrame:
        """The selected rows."""
        return self._all_rows().iloc[self.selected]

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        with STATE_LOCK:
            self._detach()
        super().close()

    def _all_rows(self) -> pd.DataFrame:
        """Return the table that `selected` refers to. A view without Results overrides this."""
        assert self._results is not None
        return self._results.frame

    def _selection_changed(self) -> None:
        """React to a new `selected`. Not called until the view is ready."""

    def _ranking_changed(self) -> None:
        """React to a new `_selection.ranking`. Not called until the view is ready."""

    def _selection_cleared(self) -> None:
        """Drop any brushes."""

    def _joined(self) -> None:
        """Put this view's clause, if it has one, on a selection that it has just been linked to."""

    def _rows_changed(self) -> None:
        """Recompute for a new `results`, and keep the user's choices and the layout.

        It has the old rows first, some perhaps filled in, and may have more columns and categories.
        """

    def _group(self) -> Hashable:
        return id(self._selection)

    def _take(self, results: Results) -> None:
        self._results = self.results = results

    def _refresh(self) -> None:
        with self._showing_errors():
            self._rows_changed()

    def _move_to(self, selection: Selection) -> None:
        self._attach(selection)
        self._joined()
        self._ranking_changed()

    def _attach(self, selection: Selection) -> None:
        self._detach()
        self._selection = self._attached = selection.acquire()
        selection.members.append(self._member)
        selection.observe(self._follow, ["rows", "clears", "_ranking"])
        self.selected = selection.rows

    def _detach(self) -> None:
        if (selection := self.__dict__.pop("_attached", None)) is not None:
            selection.unobserve(self._follow, ["rows", "clears", "_ranking"])
            selection.members.remove(self._member)
            selection.release()

    def _follow(self, change: traitlets.Bunch) -> None:
        if change.name == "rows":
            self.selected = change.owner.rows
        elif change.name == "clears":
            self._selection_cleared()
        elif self._ready and not change.owner.updating:
            self._ranking_changed()

    @traitlets.validate("selected")
    def _select(self, proposal: traitlets.Bunch) -> list[int]:
        """Pass the request on to the shared selection. No observer would hear [] clear a brush that catches nothing."""
        selection = self._selection
        if proposal.value is not selection.rows:
            rows = checked_rows(proposal.value, selection.size, "selected")
            if not rows:
                selection.clear()
            elif rows != selection.rows:
                selection.pick(rows)
        return selection.rows

    @traitlets.observe("selected")
    def _announce_selection(self, _change: traitlets.Bunch) -> None:
        if self.__dict__.get("_ready") and not self._selection.updating:
            self._selection_changed()

    def _on_pick(self, rows: list[int], add: bool) -> None:
        self._selection.pick(checked_rows(rows, self._selection.size, "selected"), add)

    def _on_clear(self) -> None:
        self._selection.clear()

    def _on_prefer(self, row: int) -> None:
        if self._selection.prefer is None:
            raise ValueError("Link this view to a Preference to prefer a row.")
        self._selection.prefer(row)


def selection_of(view: LinkedView) -> Selection:
    """Return the selection that a view shares with those linked to it."""
    return view._selection  # noqa: SLF001


def link(*views: LinkedView) -> None:
    """Make views of the same table share one selection, and one preference if any of them is a `Preference`.

    The first view's clicked rows are kept, and so are everyone's brushes. Views linked earlier stay linked.

    Parameters
    ----------
    *views
        Two or more views of rows.

    Examples
    --------
    >>> import evoscope as es
    >>> results = es.datasets.load("hanoi_many")
    >>> lines, table = es.ParallelCoordinates(results), es.Table(results)
    >>> es.link(lines, table)
    >>> lines.selected = [3, 7]
    >>> table.selected
    [3, 7]
    """
    if len(views) < 2 or not all(isinstance(view, LinkedView) for view in views):
        raise ValueError("link takes two or more evoscope views, as in link(view_a, view_b).")
    with STATE_LOCK:
        selections = [selection_of(view) for view in views]
        shared, first = selections[0], _table_of(selections[0])
        for view, selection in zip(views[1:], selections[1:], strict=True):
            other = _table_of(selection)
            differ = (
                first is not None and other is not None and first is not other and not first.frame.equals(other.frame)
            )
            if differ or selection.size != shared.size:
                names = f"{type(views[0]).__name__} and {type(view).__name__}"
                raise ValueError(f"Cannot link {names}: they show different tables. Make both from the same Results.")
        picked: list[int] = next((selection.picked for selection in selections if selection.picked), [])
        for selection in selections:
            for member in [] if selection is shared else list(selection.members):
                member.move_to(shared)
        if picked:
            shared.pick(picked)


def _table_of(selection: Selection) -> Results | None:
    return next((results for member in selection.members if (results := member.results()) is not None), None)
