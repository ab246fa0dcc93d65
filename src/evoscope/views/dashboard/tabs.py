"""A view made of views, each of which is built when it is first shown or asked for."""

import copy
import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import anywidget

from evoscope.data.names import match_name
from evoscope.data.results import Results
from evoscope.views import VIEWS
from evoscope.views.base.linked_view import LinkedView, link
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK, panel_of

Place = Literal["left", "middle", "bottom"]


@dataclass(frozen=True)
class Tab:
    """Where a view is offered."""

    name: str
    title: str
    place: Place
    failure: str
    """Why the view could not be built, if it could not."""


class TabTrait(anywidget.WidgetTrait):
    """Holds the view that is registered under the trait's name. Reading it builds that view.

    `single` is the place when there is one objective, where None means no tab. `needs` tells whether a table has what
    the view shows.
    """

    def __init__(
        self, title: str, place: Place, single: Place | None, needs: Callable[[Results], object] = lambda _: True
    ) -> None:
        super().__init__()
        self.tag(sync=True, optional=True)
        self.title, self._place, self._single, self._needs = title, place, single, needs

    def place(self, results: Results) -> Place | None:
        """Return where a table's dashboard offers the view."""
        return (self._place if len(results.objectives) > 1 else self._single) if self._needs(results) else None

    def get(self, obj: Any, cls: Any = None) -> Any:
        # traitlets would ask for the default only once, though a view may become possible later.
        held = super().get(obj, cls) if obj.trait_has_value(self.name) else None
        return obj.trait_defaults(self.name) if held is None else held


class Tabbed(LinkedView):
    """A view whose `TabTrait`s hold other views of its table. They are offered in the order of their declaration."""

    _tabs = Scene[list[Tab]]()

    def __init__(self, results: Results | None, **traits: Any) -> None:
        self._built: dict[str, LinkedView] = {}
        self._first_choices: dict[str, dict[str, Any]] = {}
        self._failures: dict[str, str] = {}
        self._tabs = []
        super().__init__(0 if results is None else results, **traits)

    def close(self) -> None:
        """Remove every view from the page, and free their memory and workers."""
        with STATE_LOCK:
            self._closed.set()
            while self._built:
                self._built.popitem()[1].close()
        super().close()

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        """Return the traits as the browser gets them. A view that has not been built goes as None."""
        keys = self.keys if key is None else [key] if isinstance(key, str) else list(key)
        unbuilt = [name for name in keys if name in self._tab_traits() and name not in self._built]
        return dict.fromkeys(unbuilt) | super().get_state([k for k in keys if k not in unbuilt], drop_defaults)

    def trait_defaults(self, *names: str, **metadata: Any) -> Any:
        """Return a trait's default, which for a view is that view, newly built."""
        if len(names) != 1 or names[0] not in self._tab_traits():
            return super().trait_defaults(*names, **metadata)
        with STATE_LOCK:
            if names[0] not in self._built and self._can_build(names[0]):
                self._adopt(names[0], self._make(names[0]))
            return self._built.get(names[0])

    @classmethod
    def _tab_traits(cls) -> dict[str, TabTrait]:
        members = (member for base in cls.__mro__ if issubclass(base, Tabbed) for member in vars(base).items())
        return {name: trait for name, trait in members if isinstance(trait, TabTrait)}

    def _can_build(self, name: str) -> bool:
        return self._results is not None and not self._closed.is_set()

    def _make(self, name: str) -> LinkedView:
        return new_view(name, self._results)

    def _adopt(self, name: str, view: LinkedView) -> None:
        link(self, view)
        self._built[name] = view
        self._first_choices[name] = {choice: copy.copy(getattr(view, choice)) for choice in panel_of(view).choices}
        setattr(self, name, view)

    def _send_tabs(self) -> None:
        self._tabs = [
            Tab(name, trait.title, place, self._failures.get(name, ""))
            for name, trait in self._tab_traits().items()
            if self._results is not None and self._can_build(name) and (place := trait.place(self._results))
        ]

    def _offered(self) -> dict[str, LinkedView]:
        """Build and return every view that has a tab. One that refuses this table says why in its tab."""
        for tab in self._tabs:
            try:
                getattr(self, tab.name)
            except ValueError as error:
                self._fail(tab.name, error)
        return {tab.name: self._built[tab.name] for tab in self._tabs if tab.name in self._built}

    def _fail(self, name: str, error: Exception) -> None:
        self._failures[name] = str(error)
        self._send_tabs()

    def _on_open(self, name: str) -> None:
        tabs = {tab.name: tab for tab in self._tabs}
        tab = tabs[match_name(name, tabs, "view")]
        if tab.name in self._built:
            # Panel takes the state first, and then builds every view by reading its trait.
            self.send_state(tab.name)
        elif tab.name not in self._tasks:
            self._in_background(f"Opening {tab.title}…", lambda: self._open(tab.name), lambda _: None, tab.name)

    def _open(self, name: str) -> None:
        """Build a view without holding up the others. Meanwhile the table may grow, or a cell may ask for the view."""
        while name not in self._built and self._can_build(name):
            results = self._results
            try:
                view = self._host.make_widgets(lambda: self._make(name))
            except Exception as error:
                self._fail(name, error)
                if isinstance(error, ValueError):
                    return
                raise
            with STATE_LOCK:
                if name in self._built or self._closed.is_set() or results is not self._results:
                    view.close()
                else:
                    self._adopt(name, view)

    def _deliver(self, action: str, doing: str, make: Callable[[], bytes], whole: bool = False) -> None:
        """Make a file in the background, and send it to the browser. `whole` says that it needs every view."""

        def work() -> bytes:
            for tab in self._tabs if whole else ():
                self._open(tab.name)
            return make()

        self._in_background(doing, work, lambda content: self._send_file(action, content), f"file {action}")

    def _page_state(self) -> dict[str, Any]:
        offered = self._offered()
        return {name: None for name in self._tab_traits() if name not in offered and name not in self._built}


def new_view(name: str, *arguments: Any) -> LinkedView:
    """Construct a registered view. Its module is imported only then."""
    module = importlib.import_module(f"evoscope.views.{name}.widget")
    return getattr(module, VIEWS[name].public_name)(*arguments)
