"""A Jupyter kernel: which outputs show which views, and the chores that wait until it is idle."""

import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import ipywidgets

from evoscope.views.base.hosts.freeing import close_unheld, open_widgets, variables
from evoscope.views.base.hosts.shared_model import SharedModel
from evoscope.views.base.hosts.stills import Still
from evoscope.views.base.traits import STATE_LOCK

# Long enough for the browser to draw the live view first.
_IDLE_SECONDS = 0.7
_MIN_IDLE_SECONDS = 0.03


@dataclass(eq=False)
class Showing:
    """What the notebook knows of one view. The view holds it."""

    draw: Callable[[], bytes]
    group: Callable[[], Hashable]
    """The same for views that keep each other alive."""
    still: Still = field(default_factory=Still)
    cells: set[str | None] = field(default_factory=set)
    """The cells that displayed it and have not run since. None is a place that the front end did not name."""
    on_page: bool = False
    """Whether a browser says that it draws the view."""


class Notebook:
    """The views of one kernel. It holds none of them."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._views: weakref.WeakKeyDictionary[Any, weakref.ref[Showing]] = weakref.WeakKeyDictionary()
        self._boxes: weakref.WeakKeyDictionary[Any, set[str | None]] = weakref.WeakKeyDictionary()
        self._undrawn: weakref.WeakKeyDictionary[Any, None] = weakref.WeakKeyDictionary()
        self._found_held: set[Hashable] = set()
        self._cell_running = self._request().get("msg_type") == "execute_request"
        self._chore = threading.Lock()
        self._timer: threading.Timer | None = None
        self._due: float | None = None
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)
        formatter = shell.display_formatter.mimebundle_formatter
        if ipywidgets.Box not in formatter and hasattr(ipywidgets.Box, "_repr_mimebundle_"):
            formatter.for_type(ipywidgets.Box, self._format_box)

    def add(self, view: Any, showing: Showing) -> None:
        """Know a new view. It may replace one that a list held, so earlier findings lapse."""
        with STATE_LOCK:
            self._views[view] = weakref.ref(showing)
            self._found_held.clear()

    def remove(self, view: Any, showing: Showing) -> None:
        """Forget a closed view, and take its picture off the page with it."""
        with STATE_LOCK:
            self._views.pop(view, None)
            self._undrawn.pop(view, None)
        if showing.on_page:
            showing.still.erase(self._shell)

    def displayed(self, view: Any, showing: Showing) -> None:
        """Note that a view is about to be displayed."""
        with STATE_LOCK:
            showing.cells.add(self._cell_id())
            self._reserve_still(view, showing)

    def seen(self, showing: Showing, state: str) -> None:
        """Take the browser's word that a view is "drawn", "removed" from the page, or its output "cleared"."""
        with STATE_LOCK:
            showing.on_page = state == "drawn"
            if state == "cleared":
                showing.cells.clear()
        if not showing.on_page:
            self._start_chores()

    def _request(self) -> dict[str, Any]:
        message = self._shell.kernel.get_parent()
        return {**message.get("metadata", {}), **message.get("content", {}), **message.get("header", {})}

    def _cell_id(self) -> str | None:
        request = self._request()
        return request.get("cellId") or request.get("colab", {}).get("cell_id")

    def _showings(self) -> Iterator[tuple[Any, Showing]]:
        return ((view, showing) for view, held in list(self._views.items()) if (showing := held()))

    def _reserve_still(self, view: Any, showing: Showing) -> None:
        # A Voila page is never saved, and neither is what a widget's callback displays.
        if os.environ.get("SERVER_SOFTWARE", "").startswith("voila") or self._request().get("code") is None:
            return
        showing.still.reserve(self._shell)
        self._undrawn[view] = None

    def _format_box(self, box: Any) -> Any:
        with STATE_LOCK:
            inside = [part for part in _contents(box) if part in self._views]
            if inside:
                self._boxes.setdefault(box, set()).add(self._cell_id())
            for view in inside:
                if showing := self._views[view]():
                    self._reserve_still(view, showing)
        bundle = box._repr_mimebundle_
        return bundle and bundle()

    def _before_cell(self, _info: object = None) -> None:
        self._cell_running = True
        gone = {self._cell_id(), *self._request().get("deletedCells", ())} - {None}
        # matplotlib's settings are global, so the cell waits for a picture that is half drawn.
        with self._chore, STATE_LOCK:
            for cells in [*(showing.cells for _, showing in self._showings()), *self._boxes.values()]:
                cells -= gone

    def _after_cell(self, _result: object = None) -> None:
        self._cell_running = False
        if self._request().get("allow_stdin") is False:
            # nbconvert and papermill keep only what arrives before the cell ends.
            while self._draw_one():
                pass
        self._start_chores()

    def _start_chores(self) -> None:
        with STATE_LOCK:
            if self._timer:
                self._timer.cancel()
            self._due = self._due or time.monotonic() + _IDLE_SECONDS
            self._timer = threading.Timer(max(self._due - time.monotonic(), _MIN_IDLE_SECONDS), self._do_chores)
            self._timer.name, self._timer.daemon = "evoscope chores", True
            self._timer.start()

    def _do_chores(self) -> None:
        """Stop as soon as a cell runs. Its end starts the chores again."""
        while True:
            with self._chore:
                if self._cell_running:
                    return
                if not self._draw_one():
                    self._due = None
                    self._free()
                    return

    def _draw_one(self) -> bool:
        with STATE_LOCK:
            view = next(iter(self._undrawn), None)
            if view is None:
                return False
            del self._undrawn[view]
            showing = self._views[view]()
            wanted = showing and (showing.cells or showing.on_page or view in self._in_shown_boxes())
        if wanted and showing:
            showing.still.fill(self._shell, showing.draw, repr(view).strip("<>"))
        return True

    def _in_shown_boxes(self) -> set[Any]:
        return {part for box, cells in list(self._boxes.items()) if cells for part in _contents(box)}

    def _free(self) -> None:
        """A collection takes a tenth of a second, so it waits for a view that is neither shown nor plainly held."""
        with STATE_LOCK:
            doubtful = self._doubtful_groups()
            if not doubtful <= self._found_held:
                close_unheld(self._shell, self._unshown_widgets)
            # A view that is busy may be held only by its own work.
            busy = any(thread.name.startswith("evoscope task") for thread in threading.enumerate())
            self._found_held = set() if busy else doubtful

    def _doubtful_groups(self) -> set[Hashable]:
        held = {id(value) for value in [*variables(self._shell), *self._in_shown_boxes()]}
        groups = {showing.group() for _, showing in self._showings()}
        return groups - {s.group() for view, s in self._showings() if s.cells or s.on_page or id(view) in held}

    def _unshown_widgets(self) -> set[Any]:
        views = {view for view, showing in self._showings() if not (showing.cells or showing.on_page)}
        models = {widget for widget in list(open_widgets().values()) if isinstance(widget, SharedModel)}
        parts = {part for box, cells in list(self._boxes.items()) if not cells for part in _contents(box)}
        # A box that a browser still draws, as in another cell's Output widget, is not gone.
        drawn = {view for view, showing in self._showings() if showing.on_page}
        boxes = {part for part in parts if isinstance(part, ipywidgets.Box) and drawn.isdisjoint(_contents(part))}
        return {widget for widget in (views | models | boxes) - self._in_shown_boxes() if widget.comm is not None}


def _contents(widget: Any) -> Iterator[Any]:
    yield widget
    if isinstance(widget, ipywidgets.Box):
        for child in widget.children:
            yield from _contents(child)


def current_notebook() -> Notebook | None:
    """Return this process's notebook, if it is a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return _notebook_of(shell) if hasattr(getattr(shell, "kernel", None), "get_parent") else None


@cache
def _notebook_of(shell: Any) -> Notebook:
    return Notebook(shell)
