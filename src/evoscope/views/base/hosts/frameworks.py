"""marimo, Shiny and Panel: each ties a widget to the cell, output or visitor that made it.

None of them is imported here unless the program has imported it already.
"""

import asyncio
import contextvars
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeVar

_Made = TypeVar("_Made")
_acting_for: contextvars.ContextVar["Host | None"] = contextvars.ContextVar("evoscope host", default=None)


class Host:
    """Where a widget was made. This class itself stands for Jupyter, Voila and plain Python."""

    name = "jupyter"
    scope: Hashable = None
    """Widgets may refer to each other only within one scope."""

    @contextmanager
    def acting(self) -> Iterator[None]:
        """Let the calling thread make and change widgets, as the code that made this one could."""
        if _acting_for.get() is self:
            yield
            return
        token = _acting_for.set(self)
        try:
            with self._entered():
                yield
        finally:
            _acting_for.reset(token)

    def make_widgets(self, make: Callable[[], _Made]) -> _Made:
        """Call `make` for a background thread, which must hold no lock, wherever the host lets widgets be made."""
        return make()

    def when_gone(self, close: Callable[[], None]) -> None:
        """Call `close` when the host discards what made the widget, unless the host closes widgets itself."""

    def _entered(self) -> AbstractContextManager[Any]:
        return nullcontext()


class _Marimo(Host):
    """marimo has no public way to act for a cell, or to hear that it runs again."""

    name = "marimo"

    def __init__(self) -> None:
        from marimo._runtime.context import get_context

        self._runtime = get_context()
        self._variables = contextvars.copy_context()
        self.scope = (id(self._runtime), self._runtime.cell_id)

    def when_gone(self, close: Callable[[], None]) -> None:
        from marimo._runtime.cell_lifecycle_item import CellLifecycleItem

        class Closing(CellLifecycleItem):
            def create(self, context: Any) -> None:
                pass

            def dispose(self, context: Any, deletion: bool) -> bool:
                close()
                return True

        self._runtime.cell_lifecycle_registry.add(Closing())

    @contextmanager
    def _entered(self) -> Iterator[None]:
        from marimo._messaging.context import EXECUTION_CTX

        token = EXECUTION_CTX.set(EXECUTION_CTX.get() or self._variables.get(EXECUTION_CTX))
        try:
            with self._runtime.install():
                yield
        finally:
            EXECUTION_CTX.reset(token)


class _Shiny(Host):
    name = "shiny"

    def __init__(self, session: Any) -> None:
        from shiny.reactive import get_current_context

        self._session, self._loop, self._flush_due = session, asyncio.get_running_loop(), False
        try:
            self.scope = (session.id, get_current_context().id)
        except RuntimeError:
            self.scope = (session.id, None)

    def make_widgets(self, make: Callable[[], _Made]) -> _Made:
        from shiny import reactive

        # Each new widget starts a reactive effect, which only the server's own thread may do.
        async def on_loop() -> _Made:
            async with reactive.lock():
                with self.acting():
                    made = make()
                await reactive.flush()
                return made

        return contextvars.Context().run(asyncio.run_coroutine_threadsafe, on_loop(), self._loop).result()

    @contextmanager
    def _entered(self) -> Iterator[None]:
        from shiny.session import get_current_session, session_context

        outside = get_current_session() is None
        try:
            with session_context(self._session):
                yield
        finally:
            # Shiny sends messages only when it flushes, which a background thread does not make it do.
            if outside and not self._flush_due and not self._loop.is_closed():
                self._flush_due = True
                contextvars.Context().run(asyncio.run_coroutine_threadsafe, self._flush(), self._loop)

    async def _flush(self) -> None:
        from shiny import reactive

        async with reactive.lock():
            self._flush_due = False
            await reactive.flush()


class _Panel(Host):
    name = "panel"

    def __init__(self, document: Any) -> None:
        self._document, self.scope = document, id(document)

    def when_gone(self, close: Callable[[], None]) -> None:
        self._document.on_session_destroyed(lambda _session: close())

    def _entered(self) -> AbstractContextManager[Any]:
        from panel.io.state import set_curdoc

        return set_curdoc(self._document)


JUPYTER = Host()


def current_host() -> Host:
    """Return the host of a widget that is made now."""
    modules = sys.modules
    if (acting := _acting_for.get()) not in (None, JUPYTER):
        assert acting is not None
        return acting
    if "marimo" in modules and modules["marimo"].running_in_notebook():
        return _Marimo()
    if "shinywidgets" in modules:
        session = modules["shiny.session"].get_current_session()
        if session is not None and not session.is_stub_session():
            return _Shiny(session)
    if "panel" in modules and getattr(document := modules["panel"].state.curdoc, "session_context", None):
        return _Panel(document)
    return JUPYTER
