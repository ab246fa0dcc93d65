"""Jupyter widgets that turn an optimiser's output into understanding and a decision."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope import analysis, cases, datasets, search, water
    from evoscope.data.history import History
    from evoscope.data.results import Results
    from evoscope.readers.reading import read
    from evoscope.search.recording import record
    from evoscope.sweeps.running import sweep
    from evoscope.views.base.linked_view import link
    from evoscope.views.compass.widget import Compass
    from evoscope.views.dashboard.widget import explore
    from evoscope.views.evolution.widget import EvolutionNetwork
    from evoscope.views.mogram.widget import MoGram
    from evoscope.views.parallel.widget import ParallelCoordinates
    from evoscope.views.preference.widget import Preference
    from evoscope.views.runtime.widget import RuntimeCharts
    from evoscope.views.table.widget import Table
    from evoscope.views.water_map.widget import WaterMap

__all__ = [
    "Compass",
    "EvolutionNetwork",
    "History",
    "MoGram",
    "ParallelCoordinates",
    "Preference",
    "Results",
    "RuntimeCharts",
    "Table",
    "WaterMap",
    "analysis",
    "cases",
    "datasets",
    "explore",
    "link",
    "read",
    "record",
    "search",
    "sweep",
    "water",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "read": "readers.reading",
        "Results": "data.results",
        "History": "data.history",
        "explore": "views.dashboard.widget",
        "link": "views.base.linked_view",
        "ParallelCoordinates": "views.parallel.widget",
        "Preference": "views.preference.widget",
        "Table": "views.table.widget",
        "MoGram": "views.mogram.widget",
        "WaterMap": "views.water_map.widget",
        "Compass": "views.compass.widget",
        "EvolutionNetwork": "views.evolution.widget",
        "RuntimeCharts": "views.runtime.widget",
        "sweep": "sweeps.running",
        "record": "search.recording",
    },
    ("analysis", "cases", "datasets", "search", "water"),
)
