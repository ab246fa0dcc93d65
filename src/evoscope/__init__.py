"""Jupyter widgets that turn an optimiser's output into understanding and a decision."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope import analysis, cases, datasets, search, water
    from evoscope.data.history import History
    from evoscope.data.reading import read
    from evoscope.data.results import Results
    from evoscope.search.recording import record
    from evoscope.search.sweeping import sweep
    from evoscope.widgets.compass import Compass
    from evoscope.widgets.dashboard import explore
    from evoscope.widgets.evolution import EvolutionNetwork
    from evoscope.widgets.linked_view import link
    from evoscope.widgets.mogram import MoGram
    from evoscope.widgets.parallel import ParallelCoordinates
    from evoscope.widgets.preference import Preference
    from evoscope.widgets.runtime import RuntimeCharts
    from evoscope.widgets.table import Table
    from evoscope.widgets.water_map import WaterMap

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
        "read": "data.reading",
        "Results": "data.results",
        "History": "data.history",
        "explore": "widgets.dashboard",
        "link": "widgets.linked_view",
        "ParallelCoordinates": "widgets.parallel",
        "Preference": "widgets.preference",
        "Table": "widgets.table",
        "MoGram": "widgets.mogram",
        "WaterMap": "widgets.water_map",
        "Compass": "widgets.compass",
        "EvolutionNetwork": "widgets.evolution",
        "RuntimeCharts": "widgets.runtime",
        "sweep": "search.sweeping",
        "record": "search.recording",
    },
    ("analysis", "cases", "datasets", "search", "water"),
)
