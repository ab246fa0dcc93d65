"""Jupyter widgets that turn an optimiser's output into understanding and a decision."""

from evoscope._lazy import lazy_names
from evoscope.views import VIEWS as _VIEWS

__version__ = "0.2.0"

_MODULES = {
    "read": "readers.reading",
    "Results": "data.results",
    "History": "readers.history",
    "follow": "views.dashboard.following",
    "link": "views.base.linked_view",
    "sweep": "sweeps.running",
    "record": "search.recording",
    **{view.public_name: f"views.{name}.widget" for name, view in _VIEWS.items()},
}
_PACKAGES = ("analysis", "cases", "datasets", "search", "water")

__all__ = sorted([*_MODULES, *_PACKAGES])
__getattr__, __dir__ = lazy_names(__name__, _MODULES, _PACKAGES)
