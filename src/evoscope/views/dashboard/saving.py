"""Saving a dashboard's choices, and restoring them."""

import os
from pathlib import Path

from evoscope.data.names import match_name
from evoscope.data.results import Results
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.selection import checked_rows
from evoscope.views.base.view import STATE_LOCK, checked_target, panel_of
from evoscope.views.dashboard.choices import Choices, choices_text, parse_choices
from evoscope.views.dashboard.shortlist import Shortlisting


class Saving(Shortlisting):
    """Keeps its own choices and its views' in a file."""

    def save_choices(self, path: str | os.PathLike[str]) -> None:
        """Write every view's choices, the selection, the shortlist, the notes and the decision to a small JSON file.

        Parameters
        ----------
        path : str or path
            The file to write. It holds no data.

        Examples
        --------
        >>> board.save_choices("choices.json")  # doctest: +SKIP
        """
        checked_target(path).write_text(self._choices_text(), encoding="utf-8")

    def load_choices(self, path: str | os.PathLike[str]) -> None:
        """Restore what `save_choices` wrote.

        Parameters
        ----------
        path : str or path
            The file. One that was made on different data is refused, and changes nothing.

        Examples
        --------
        >>> board.load_choices("choices.json")  # doctest: +SKIP
        """
        try:
            content = Path(path).read_bytes()
        except OSError as error:
            raise ValueError(f"Cannot read {os.fspath(path)!r}: {error.strerror}.") from None
        self._on_load_choices(content, Path(path).name)

    def _table_or_refuse(self) -> Results:
        if self._results is None:
            raise ValueError("The dashboard has no rows yet. Wait for the first finished one.")
        return self._results

    def _choices_text(self) -> str:
        with STATE_LOCK:
            results = self._table_or_refuse()
            self._offered()
            return choices_text(self._current_choices(), results)

    def _choosers(self) -> dict[str, LinkedView]:
        """The views in the order in which their choices are restored: a preference may sort the axes."""
        return {"parallel": self._built["parallel"], **self._built, "dashboard": self}

    def _current_choices(self) -> Choices:
        views = {name: {c: getattr(view, c) for c in panel_of(view).choices} for name, view in self._choosers().items()}
        return Choices(views, list(self._selection.picked))

    def _apply(self, choices: Choices) -> None:
        self.selected = []
        for name, view in self._choosers().items():
            known = panel_of(view).choices
            saved = {match_name(c, known, "choice"): value for c, value in choices.views.get(name, {}).items()}
            # What an older file does not mention was not there to be chosen.
            saved = self._first_choices.get(name, {}) | saved
            for choice in filter(saved.__contains__, known):
                setattr(view, choice, saved[choice])
        self._selection.pick(checked_rows(choices.picked, len(self._table_or_refuse()), "picked"))

    def _on_load_choices(self, text: str | bytes, name: str) -> None:
        with STATE_LOCK:
            choices = parse_choices(text, self._table_or_refuse(), name)
            for view in self._tab_traits().keys() & choices.views.keys():
                getattr(self, view)
            before = self._current_choices()
            try:
                self._apply(choices)
            except (ValueError, TypeError) as error:
                self._apply(before)
                raise ValueError(f"{name} cannot be restored, so nothing was changed: {error}") from None

    def _on_choices(self) -> None:
        self._deliver("choices", "Saving your choices…", lambda: self._choices_text().encode(), whole=True)
