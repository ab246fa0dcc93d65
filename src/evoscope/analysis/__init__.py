"""The mathematics behind the views: arrays in, arrays and frozen dataclasses out."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope.analysis.evolution.projection import sammon
    from evoscope.analysis.layout.graph_layout import kamada_kawai
    from evoscope.analysis.mogram.pruning import pathfinder

__all__ = ["kamada_kawai", "pathfinder", "sammon"]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "pathfinder": "analysis.mogram.pruning",
        "kamada_kawai": "analysis.layout.graph_layout",
        "sammon": "analysis.evolution.projection",
    },
)
