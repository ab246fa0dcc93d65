"""The mathematics behind the views: arrays in, arrays and frozen dataclasses out."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope.analysis.graph_layout import kamada_kawai
    from evoscope.analysis.projection import sammon
    from evoscope.analysis.pruning import pathfinder

__all__ = ["kamada_kawai", "pathfinder", "sammon"]

__getattr__, __dir__ = lazy_names(
    __name__,
    {"pathfinder": "analysis.pruning", "kamada_kawai": "analysis.graph_layout", "sammon": "analysis.projection"},
)
