"""The networks that follow from one front as rows join and leave, made one at a time and never twice running."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from evoscope.analysis.mogram.network import Network, amend_network


@dataclass(frozen=True)
class Request:
    """The rows that join or leave a network, and the slow things that are wanted of it."""

    added: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    communities: bool = False
    centralities: bool = False


class Networks:
    """Answers requests from any thread."""

    def __init__(self, base: Network, r: float, q: int | None) -> None:
        self.base, self._r, self._q = base, r, q
        self._last, self._network = Request(), base
        self._turn = threading.Lock()

    def answer(self, request: Request, unwanted: Callable[[], bool] = lambda: False) -> Network:
        """Return the network for a request or, if that is `unwanted` by the time its turn comes, the last one."""
        with self._turn:
            if unwanted():
                return self._network
            if (request.added, request.excluded) != (self._last.added, self._last.excluded):
                self._network = amend_network(self.base, request.added, request.excluded, self._r, self._q)
            self._last = request
            for name in ("communities", "centralities"):
                if getattr(request, name):
                    getattr(self._network, name)
            return self._network
