"""The networks that follow from one front as rows join and leave, made one at a time and never twice running."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from evoscope.analysis.mogram.network import Method, Network, amend_network


@dataclass(frozen=True)
class Request:
    """The rows that join or leave a network, and the slow things that are wanted of it."""

    added: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    grouping: str | None = None
    """How to find communities, if they are wanted."""
    centralities: bool = False


class Networks:
    """Answers requests from any thread."""

    def __init__(self, base: Network, method: Method) -> None:
        self.base, self._method = base, method
        self._last, self._network = Request(), base
        self._turn = threading.Lock()

    def answer(self, request: Request, unwanted: Callable[[], bool] = lambda: False) -> Network:
        """Return the network for a request or, if that is `unwanted` by the time its turn comes, the last one."""
        with self._turn:
            if unwanted():
                return self._network
            if (request.added, request.excluded) != (self._last.added, self._last.excluded):
                self._network = amend_network(self.base, request.added, request.excluded, self._method)
            self._last = request
            # The network keeps these, so the thread that shows it finds them ready.
            for name in ("nearness", "jitter", *["centralities"] * request.centralities):
                getattr(self._network, name)
            if request.grouping:
                self._network.communities(request.grouping)
            return self._network
