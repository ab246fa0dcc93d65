"""Optimisers for pymoo problems."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope.search.borg_search import borg
    from evoscope.search.differential import differential_evolution
    from evoscope.search.nsga import nsga2

__all__ = ["borg", "differential_evolution", "nsga2"]

__getattr__, __dir__ = lazy_names(
    __name__, {"nsga2": "search.nsga", "borg": "search.borg_search", "differential_evolution": "search.differential"}
)
