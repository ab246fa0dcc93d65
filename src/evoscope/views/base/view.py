"""What every view can do: report in place, work in the background, and be saved."""

import base64
import logging
import os
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import anywidget
import traitlets

from evoscope.data.names import match_name
from evoscope.views.base.hosts.frameworks import JUPYTER, Host, current_host
from evoscope.views.base.hosts.freeing import found_unreachable
from evoscope.views.base.hosts.notebook import Showing, current_notebook
from evoscope.views.base.hosts.shared_model import HostedWidget
from evoscope.views.base.page import bundle_text, page_html
from evoscope.views.base.sketches import Sketch, chart_parts, is_chart, sketch_of
from evoscope.views.base.traits import STATE_LOCK, Scene, guard

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_IMAGE_KINDS = ("svg", "pdf", "png")
_Answer = TypeVar("_Answer")
_log = logging.getLogger("evoscope")


def checked_target(path: str | os.PathLike[str]) -> Path:
    """Return the path of a file to write, after checking that its folder exists."""
    target = Path(path)
    if not target.parent.is_dir():
        raise ValueError(f"Cannot save {target.name!r}: the folder {str(target.parent)!r} does not exist.")
    return target


@dataclass(frozen=True)
class Panel:
    """What a view offers to the page or dashboard around it. `panel_of` returns it; users never see it."""

    bundle: str
    choices: tuple[str, ...]
    inches: tuple[float, float]
    headline: str
    notices: list[str]
    draw: Callable[["Axes"], None]
    """Draws the view without its notices."""
    draw_still: Callable[["Axes"], None]
    still_picture: Callable[[], bytes]
    page_state: Callable[[], dict[str, Any]]


def panel_of(view: "View") -> Panel:
    """Return the side of a view that other views and saved pages work with."""
    return view._as_panel()  # noqa: SLF001


class View(HostedWidget, anywidget.AnyWidget):
    """The base of all views."""

    _bundle: ClassVar[str]
    """The view's folder under js/views."""
    _choices: ClassVar[tuple[str, ...]] = ()
    """The traits that a saved-choices file keeps, in the order in which they are restored."""
    _inches: tuple[float, float] = (9.0, 5.0)
    """The size of a figure of its own."""
    _page_traits: ClassVar[dict[str, Any]] = {}
    """The type of each trait that only `_page_state` gives."""

    _headline = traitlets.Unicode().tag(sync=True)
    _notices = traitlets.List[str]().tag(sync=True)
    _busy = traitlets.Unicode().tag(sync=True)
    _error = traitlets.Unicode().tag(sync=True)
    _host_name = traitlets.Unicode().tag(sync=True)
    _view_key = traitlets.Unicode().tag(sync=True)
    _sketches = Scene[dict[str, Sketch] | None]()
    """What stands in for each bqplot figure, by its reference, where the host cannot show bqplot."""
    _gestures = traitlets.Int().tag(sync=True)
    """The browser raises it after each gesture in marimo, which runs cells again only when a trait changes there."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for kind in set(cls.__mro__) - set(anywidget.AnyWidget.__mro__):
            for member in vars(kind).values():
                if isinstance(member, traitlets.TraitType):
                    guard(member)

    def __init__(self, **traits: Any) -> None:
        """Set the traits in the order given, and only then open the model, so that a refused view leaves nothing."""
        self._ready = False
        self._closed = threading.Event()
        self._tasks: dict[str, Callable[[Any], None]] = {}
        self._host = current_host()
        self._host_name = self._host.name
        self._notebook = current_notebook() if self._host is JUPYTER else None
        self._showing = Showing(self._still_picture, self._group)
        self._view_key = self._showing.still.key
        self._esm, self._css = bundle_text(f"{self._bundle}.js"), bundle_text(f"{self._bundle}.css")
        try:
            for name, value in traits.items():
                if not self.has_trait(name):
                    name = match_name(name, [known for known in self.trait_names() if known[0] != "_"], "option")
                setattr(self, name, value)
            self._prepare()
        except Exception:
            self.close()
            raise
        self._ready = True
        # The browser finds the model by its key: see js/shared/late_start.ts.
        super().__init__(model_id=self._view_key if self._host is JUPYTER else None)
        self._owned_layout = self.layout
        self._host.when_gone(self.close)
        if self._notebook:
            self._notebook.add(self, self._showing)
        if self._host is not JUPYTER:
            self.observe(lambda change: self._send_sketches() if is_chart(change.new) else None)
            self._send_sketches()

    def figure(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the view as it stands with matplotlib, and return the figure.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Examples
        --------
        >>> import evoscope as es
        >>> es.Scatter(es.datasets.load("assembly_line")).figure().savefig("front.png", dpi=300)
        """
        return self._render(self._draw, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the view as it stands to a file.

        Parameters
        ----------
        path : str or path
            A picture (.svg, .pdf, .png), or one interactive .html page that needs neither kernel nor network.

        Examples
        --------
        >>> import evoscope as es
        >>> es.Scatter(es.datasets.load("assembly_line")).save("front.html")
        """
        target = checked_target(path)
        kind = target.suffix.lower().lstrip(".")
        if kind not in (*_IMAGE_KINDS, "html"):
            raise ValueError(f"Cannot save {target.name!r}: end its name in .html, .svg, .pdf or .png.")
        if kind == "html":
            content = self._page(target.stem)
        else:
            from evoscope.views.base.style import encode

            content = encode(self.figure(), kind)
        target.write_bytes(content)

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        self.__dict__.get("_tasks", {}).clear()
        self.__dict__.get("_closed", threading.Event()).set()
        if notebook := self.__dict__.get("_notebook"):
            notebook.remove(self, self._showing)
        if (layout := self.__dict__.pop("_owned_layout", None)) is not None:
            layout.close()
        super().close()

    def _prepare(self) -> None:
        """Compute the first scene. The constructor's traits are set by now; `_ready` turns true just after."""

    def _draw(self, ax: "Axes") -> None:
        raise NotImplementedError

    def _draw_still(self, ax: "Axes") -> None:
        """Draw the picture that a saved notebook keeps. Override it where `_draw` can take over half a second."""
        self._draw(ax)

    def _page_state(self) -> dict[str, Any]:
        """Return traits to add or replace on a saved page, such as answers computed in advance."""
        return {}

    def _page(self, title: str) -> bytes:
        with STATE_LOCK:
            return page_html(self, title, _page_part).encode(errors="xmlcharrefreplace")

    def _still_picture(self) -> bytes:
        from evoscope.views.base.style import encode

        return encode(self._render(self._draw_still), "png", dpi=80)

    def _group(self) -> Hashable:
        """Return what this view has in common with those that keep it alive."""
        return id(self)

    def _held_charts(self) -> dict[str, Any]:
        return {name: value for name, value in self._trait_values.items() if is_chart(value)}

    def _send_sketches(self, _change: object = None) -> None:
        charts = [] if self._closed.is_set() else [chart for chart in self._held_charts().values() if chart.comm]
        for part in (part for chart in charts for part in chart_parts(chart)):
            part.observe(self._send_sketches)
        self._sketches = {f"anywidget:{chart.model_id}": sketch_of(chart) for chart in charts}

    def _saved_state(self) -> dict[str, Any]:
        charts = self._held_charts()
        sketches = {name: sketch_of(chart) for name, chart in charts.items()}
        shown = {"_host_name": "page", "_view_key": "", "_sketches": sketches, **{name: name for name in charts}}
        return shown | self._page_state()

    def _as_panel(self) -> Panel:
        return Panel(
            self._bundle,
            self._choices,
            self._inches,
            self._headline,
            list(self._notices),
            self._draw,
            self._draw_still,
            self._still_picture,
            self._saved_state,
        )

    def _render(self, draw: Callable[["Axes"], None], ax: "Axes | None" = None) -> Any:
        from evoscope.views.base.style import house_style, new_axes, notices_below

        with STATE_LOCK, house_style():
            ax = new_axes(self._inches) if ax is None else ax
            draw(ax)
            notices_below(ax, self._notices)
        return ax.figure.figure

    @contextmanager
    def _working(self, doing: str) -> Iterator[None]:
        """Say what is happening while the calling thread works."""
        before, self._busy = self._busy, doing
        try:
            yield
        finally:
            self._busy = before

    def _in_background(
        self, doing: str, work: Callable[[], _Answer], then: Callable[[_Answer], None], name: str = "task"
    ) -> threading.Thread:
        """Run `work` on a thread, and hand its answer to `then`, unless a newer task has the same `name` by then."""

        def hand_over(outcome: Future[_Answer]) -> None:
            if self._tasks.get(name) is ticket():
                self._cancel(name)
                with self._showing_errors():
                    then(outcome.result())

        # The thread holds only `work`, so that a view that nothing else holds can be freed meanwhile.
        ticket = weakref.ref(hand_over)
        self._tasks[name] = hand_over
        self._busy = doing
        task = (self._host, work, ticket)
        thread = threading.Thread(target=_run_task, args=task, name=f"evoscope task {name}", daemon=True)
        thread.start()
        return thread

    def _cancel(self, name: str = "task") -> None:
        """Discard the answer of a background task."""
        if self._tasks.pop(name, None) and not self._tasks:
            self._busy = ""

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, traitlets.TraitError) as error:
            self._error = str(error)
        except Exception as error:
            _log.exception("%s failed", type(self).__name__)
            self._error = f"{type(error).__name__}: {error}"

    def _on_image(self) -> None:
        from evoscope.views.base.style import encode

        with self._working("Drawing the image…"):
            self._send_file("image", encode(self.figure(), "png"))

    def _send_file(self, action: str, content: bytes) -> None:
        """Answer `view.download(action, name)` in the browser."""
        self.send({"file": action}, [content])

    def __del__(self) -> None:
        """ipywidgets holds every open widget, so an open view gets here only during `close_unheld`."""
        if self.__dict__.get("_notebook") and not self._closed.is_set():
            found_unreachable(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline}>" if self._headline else f"<{type(self).__name__}>"

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Take trait changes from the browser. One that fails is undone there, and its error is shown."""
        if set(sync_data) == {"_gestures"}:
            super().set_state(sync_data)
            return
        with STATE_LOCK, self._host.acting():
            self._error = ""
            before = {name: getattr(self, name) for name in sync_data if name in self.keys}
            with self._showing_errors():
                super().set_state(sync_data)
            if self._error:
                with self._showing_errors():
                    for name, value in before.items():
                        self.set_trait(name, value)
                self.send_state(list(before))

    def _handle_custom_msg(self, content: Any, buffers: list[Any]) -> None:
        if isinstance(content, dict) and "action" in content:
            with STATE_LOCK, self._host.acting(), self._showing_errors():
                self._error = ""
                getattr(self, f"_on_{content['action']}")(**content["details"])
        elif isinstance(content, dict) and "seen" in content:
            if self._notebook:
                self._notebook.seen(self._showing, content["seen"])
        else:
            super()._handle_custom_msg(content, buffers)

    # ipywidgets 7 would display the widget through this, and not ask for the bundle.
    _ipython_display_ = None

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        if self.comm is None:
            return None
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        if self._notebook:
            self._notebook.displayed(self, self._showing)
        elif self._host is JUPYTER:
            with self._showing_errors():
                data["image/png"] = base64.b64encode(self._still_picture()).decode()
        return data, metadata


def _run_task(host: Host, work: Callable[[], Any], ticket: Callable[[], Callable[[Any], None] | None]) -> None:
    outcome: Future[Any] = Future()
    with host.acting():
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)
        with STATE_LOCK:
            if hand_over := ticket():
                hand_over(outcome)


def _page_part(model: object) -> tuple[str, dict[str, Any]] | None:
    if not isinstance(model, View):
        return None
    panel = panel_of(model)
    return panel.bundle, panel.page_state()
