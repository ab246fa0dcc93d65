"""One package a view, mirrored under js/views, and the built front ends in static/."""

from typing import Literal, NamedTuple


class Registration(NamedTuple):
    """How users reach the view in `views/<name>/widget.py`."""

    public_name: str
    """What `evoscope` exports from that module."""
    source: Literal["results", "snapshots", "factors", "history", "network"] = "results"
    """What it is made from. The command line offers the first three."""


VIEWS = {
    "dashboard": Registration("explore"),
    "parallel": Registration("ParallelCoordinates"),
    "scatter": Registration("Scatter"),
    "preference": Registration("Preference"),
    "mogram": Registration("MoGram"),
    "drivers": Registration("Drivers"),
    "table": Registration("Table"),
    "compass": Registration("Compass", "factors"),
    "runtime": Registration("RuntimeCharts", "snapshots"),
    "evolution": Registration("EvolutionNetwork", "history"),
    "water_map": Registration("WaterMap", "network"),
}
