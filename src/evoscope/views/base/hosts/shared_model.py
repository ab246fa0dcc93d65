"""State that several views read, sent to the browser once."""

from typing import Any, Self

import ipywidgets

from evoscope.views.base.hosts.frameworks import JUPYTER, current_host


class HostedWidget(ipywidgets.Widget):
    """A widget that any thread may change, whatever program shows it."""

    _host = JUPYTER

    def _send(self, msg: Any, buffers: Any = None) -> None:
        if self.comm is not None:
            with self._host.acting():
                super()._send(msg, buffers)


class SharedModel(HostedWidget):
    """A model with no view of its own, which closes when its last user lets go."""

    _users = 0

    def __init__(self) -> None:
        self._host = current_host()
        super().__init__()

    @property
    def within_reach(self) -> bool:
        """Whether a view that is made now may refer to it. In Shiny, say, it may be another visitor's."""
        return self._host.scope == current_host().scope

    def acquire(self) -> Self:
        """Count one more user."""
        self._users += 1
        return self

    def release(self) -> None:
        """Count one user fewer."""
        self._users -= 1
        if self._users == 0:
            self.close()
