"""Views whose rows can be selected, and the link that lets them share a selection. Mirrors js/shared/view.ts."""

from typing import Any

import anywidget
import pandas as pd
import traitlets

from evoscope.data.results import Results
from evoscope.views.base.selection import Selection, checked_rows
from evoscope.views.base.view import STATE_LOCK, View


def checked_results(results: Any, view: str) -> Results:
    """Refuse anything but Results, and say how to get them."""
    if not isinstance(results, Results):
        given = type(results).__name__
        raise ValueError(f"{view} takes Results, not a {given}. Make them with evoscope.read(source, objectives=...).")
    return results


class LinkedView(View):
    """A view of rows, some of which may be selected."""

    selected: Any = traitlets.Any([])
    """The positions of the selected rows: those clicked or, with none, those brushed. Set it to [] to clear both."""

    _selection = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, rows: Results | int, **traits: Any) -> None:
        """`rows` is the table that selected positions refer to, or only its length."""
        self._results = rows if isinstance(rows, Results) else None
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

    def _attach(self, selection: Selection) -> None:
        self._detach()
        self._selection = self._attached = selection.acquire()
        selection.members.append(self)
        selection.observe(self._follow, ["rows", "clears", "_ranking"])
        self.selected = selection.rows

    def _detach(self) -> None:
        if (selection := self.__dict__.pop("_attached", None)) is not None:
            selection.unobserve(self._follow, ["rows", "clears", "_ranking"])
            selection.members.remove(self)
            selection.release()

    def _follow(self, change: traitlets.Bunch) -> None:
        if change.name == "rows":
            self.selected = change.owner.rows
        elif change.name == "clears":
            self._selection_cleared()
        elif self._ready:
            self._ranking_changed()

    def __setattr__(self, name: str, value: Any) -> None:
        # A brush that catches nothing leaves `selected` empty, so no observer would hear this request to clear.
        if name == "selected" and value is not self._selection.rows:
            with STATE_LOCK:
                self._select(checked_rows(value, self._selection.size, "selected"))
        else:
            super().__setattr__(name, value)

    def _select(self, rows: list[int]) -> None:
        if not rows:
            self._selection.clear()
        elif rows != self._selection.rows:
            self._selection.pick(rows)

    @traitlets.observe("selected")
    def _announce_selection(self, change: traitlets.Bunch) -> None:
        if change.new is not self._selection.rows and change.new != self._selection.rows:
            self._select(checked_rows(change.new, self._selection.size, "selected"))
        if self.__dict__.get("_ready"):
            self._selection_changed()

    def _on_pick(self, rows: list[int], add: bool) -> None:
        self._selection.pick(checked_rows(rows, self._selection.size, "selected"), add)

    def _on_clear(self) -> None:
        self._selection.clear()

    def _on_prefer(self, row: int) -> None:
        if self._selection.prefer is None:
            raise ValueError("Link this view to a Preference to prefer a row.")
        self._selection.prefer(row)


def link(*views: LinkedView) -> None:
    """Make views of the same table share one selection, and one preference if any of them is a `Preference`.

    The first view's clicked rows are kept, and so are everyone's brushes. Views linked earlier stay linked.
    """
    if len(views) < 2 or not all(isinstance(view, LinkedView) for view in views):
        raise ValueError("link takes two or more evoscope views, as in link(view_a, view_b).")
    with STATE_LOCK:
        shared, first = views[0]._selection, views[0]._results
        for view in views[1:]:
            other = view._results
            differ = (
                first is not None and other is not None and first is not other and not first.frame.equals(other.frame)
            )
            if differ or view._selection.size != shared.size:
                names = f"{type(views[0]).__name__} and {type(view).__name__}"
                raise ValueError(f"Cannot link {names}: they show different tables. Make both from the same Results.")
        picked: list[int] = next((view._selection.picked for view in views if view._selection.picked), [])
        for view in views[1:]:
            if view._selection is not shared:
                for member in list(view._selection.members):
                    member._attach(shared)
                    member._joined()
                    member._ranking_changed()
        if picked:
            shared.pick(picked)
