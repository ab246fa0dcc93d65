"""Find the widgets that only Jupyter's own bookkeeping keeps alive.

ipywidgets holds every open widget, and IPython every cell's result. Those references are taken away, the garbage
collector runs, and whatever survives gets them back.
"""

import gc
import weakref
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets

_RECENT_RESULTS = ("_", "__", "___")
_unreachable: list[Any] = []


def open_widgets() -> dict[str, Any]:
    """Return ipywidgets' own table of open widgets, which has no public name since its version 8."""
    table = getattr(ipywidgets.widgets.widget, "_instances", None)
    return ipywidgets.Widget.widgets if table is None else table


def variables(shell: Any) -> list[Any]:
    """Return the values of the user's variables, without IPython's history of results."""
    hidden = shell.user_ns_hidden
    return [value for name, value in list(shell.user_ns.items()) if name not in hidden or hidden[name] is not value]


def found_unreachable(widget: Any) -> None:
    """Keep a widget from its finaliser, so that it is closed afterwards and not in the middle of a collection."""
    _unreachable.append(widget)


def close_unheld(shell: Any, doubtful: Callable[[], Iterable[Any]]) -> None:
    """Close those of some widgets that nothing of the user's refers to."""
    restore = _let_go(shell, list(doubtful()))
    try:
        gc.collect()
    finally:
        for put_back in restore:
            put_back()
    if _unreachable:
        while _unreachable:
            _unreachable.pop().close()
        gc.collect()


def _let_go(shell: Any, widgets: list[Any]) -> list[Callable[[], None]]:
    """Drop Jupyter's references to widgets, and return what restores those of the survivors."""
    restore = [_unregister(widget) for widget in widgets]
    identities = {id(widget) for widget in widgets}
    hidden, last = shell.user_ns_hidden, shell.last_execution_result
    results = [name for name, value in hidden.items() if id(value) in identities and shell.user_ns.get(name) is value]
    histories = [
        (shell.user_ns, results),
        (hidden, list(hidden)),
        (shell.history_manager.output_hist, list(shell.history_manager.output_hist)),
        (vars(shell.displayhook), _RECENT_RESULTS),
        (vars(last) if last else {}, ["result"]),
    ]
    for history, names in histories:
        restore += [_forget(history, name) for name in names if id(history.get(name)) in identities]
    return restore


def _unregister(widget: Any) -> Callable[[], None]:
    held, identity = weakref.ref(widget), widget.model_id

    def receive(message: Any) -> None:
        if (alive := held()) is not None:
            alive._handle_msg(message)  # noqa: SLF001 (what ipywidgets gives the comm)

    def restore() -> None:
        if (alive := held()) is not None and alive.comm is not None:
            open_widgets()[identity] = alive
            alive.comm.on_msg(alive._handle_msg)  # noqa: SLF001

    widget.comm.on_msg(receive)
    open_widgets().pop(identity, None)
    return restore


def _forget(history: dict[Any, Any], name: Any) -> Callable[[], None]:
    held = weakref.ref(history.pop(name))
    if name in (*_RECENT_RESULTS, "result"):
        # IPython expects these to exist, and stops updating _, __ and ___ if its copies of them differ.
        history[name] = ""

    def restore() -> None:
        if (alive := held()) is not None:
            history[name] = alive

    return restore
