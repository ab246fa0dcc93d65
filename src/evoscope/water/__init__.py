"""Pipe-network design problems: choose a size for each pipe, and trade cost against pressure."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope.water.hanoi_network import hanoi
    from evoscope.water.problem import DesignProblem

__all__ = ["DesignProblem", "hanoi"]

__getattr__, __dir__ = lazy_names(__name__, {"DesignProblem": "water.problem", "hanoi": "water.hanoi_network"})
