"""Work that the first picture does not wait for."""

import threading
from collections.abc import Callable, Mapping

from evoscope.analysis.preference.scoring import TradeOffs
from evoscope.analysis.preference.suggestions import Suggester, Suggestions


class LookAhead:
    """Makes suggestions on other threads, one at a time. A drag asks often, and only its last request is worked on."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._latest: object = None

    def task(
        self, trade_offs: TradeOffs, suggester: Suggester, limits: Mapping[str, float]
    ) -> Callable[[], Suggestions | None]:
        """Return the work. It also fits the surface, which the first pick will need."""
        ticket = self._latest = object()

        def work() -> Suggestions | None:
            with self._turn:
                if self._latest is not ticket:
                    return None
                _ = trade_offs.surface
                return suggester.suggest(limits)

        return work
