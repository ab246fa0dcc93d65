"""A water network as plain arrays, in metres and seconds."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

FOOT = 0.3048
# EPANET works in cubic feet a second, with these rounded factors. The cheapest designs meet their pressures by
# millimetres, so exact factors would change which of them are feasible.
FLOW_UNITS = {
    name: FOOT**3 / per_cubic_foot
    for name, per_cubic_foot in {
        "CFS": 1.0, "GPM": 448.831, "MGD": 0.64632, "IMGD": 0.5382, "AFD": 1.9837,
        "LPS": 28.317, "LPM": 1699.0, "MLD": 2.4466, "CMH": 101.94, "CMD": 2446.6,
    }.items()
}  # fmt: skip
US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
WATER_VISCOSITY = 1.1e-5 * FOOT**2

# The columns of a table of measures, which both solvers fill.
COST, DEFICIT, RESILIENCE, LOWEST_PRESSURE, HIGHEST_VELOCITY = range(5)
MEASURES = 5

Periods = Literal["start", "peak", "all"]


@dataclass(frozen=True, eq=False)
class Loading:
    """What the patterns ask of a network in one period."""

    time: int
    """Seconds into the simulation at which it first occurs."""
    demands: NDArray[np.float64]
    levels: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Schedule:
    """The periods that a design is judged on."""

    loadings: tuple[Loading, ...] = ()
    """For the compiled solver: the distinct loadings among them. The first is the network's own."""
    caption: str = ""
    """How a sentence names them, such as "at peak demand (7:00)". Empty where nothing varies."""
    window: tuple[int, int] = (0, 0)
    """For EPANET: the first and last second of its simulation that count."""
    shift: int = 0
    """For EPANET: how many seconds into its patterns that simulation starts."""


@dataclass(frozen=True, eq=False)
class Layout:
    """What a map of the network needs. Nodes start with the junctions, in the order of `problem.junctions`."""

    nodes: tuple[str, ...]
    node_kinds: tuple[str, ...]
    """For each node, "junction", "reservoir" or "tank"."""
    coordinates: NDArray[np.float64] | None
    """Each node's x and y, with NaN for a node that has none; None where no node has any."""
    links: tuple[str, ...]
    link_kinds: tuple[str, ...]
    """For each link, "pipe", "pump" or "valve"."""
    ends: NDArray[np.intp]
    """Each link's first and second node, as positions in `nodes`."""
    diameters: NDArray[np.float64]
    """Each link's diameter in the model, in mm; NaN for a pump."""
    required_pressures: NDArray[np.float64]
    """The pressure that each junction needs, in metres."""
    period: str = ""
    """When the pressures hold, such as "at peak demand (7:00)". Empty where nothing varies."""


@dataclass(frozen=True, eq=False)
class Network:
    """A network in the first period that counts. Junctions come first among the nodes."""

    nodes: tuple[str, ...]
    node_kinds: tuple[str, ...]
    coordinates: NDArray[np.float64] | None
    levels: NDArray[np.float64]
    """A junction's elevation, or a reservoir's head."""
    demands: NDArray[np.float64]
    """One for each junction."""
    links: tuple[str, ...]
    link_kinds: tuple[str, ...]
    ends: NDArray[np.intp]
    lengths: NDArray[np.float64]
    diameters: NDArray[np.float64]
    roughness: NDArray[np.float64]
    """Hazen-Williams C, Darcy-Weisbach roughness in metres, or Manning's n."""
    minor_losses: NDArray[np.float64]
    closed: NDArray[np.bool_]
    formula: Literal["H-W", "D-W", "C-M"] = "H-W"
    viscosity: float = WATER_VISCOSITY
    extras: tuple[str, ...] = ()
    """The kinds of part that only EPANET can solve, such as "pumps"."""
    text: bytes = b""
    """The input file that EPANET accepted."""
    units: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """That file's units of length, diameter and flow."""
    schedule: Schedule = Schedule()
    always_closed: frozenset[str] = frozenset()
    """The links that start closed, and that no control or rule opens."""
    notes: tuple[str, ...] = ()
    """Warnings of what the source has and this network leaves out."""


@dataclass(frozen=True, eq=False)
class Sizing:
    """What is to be chosen in a network, and what it must deliver."""

    links: NDArray[np.intp]
    """The pipes to size, as positions in the network's links."""
    diameters: NDArray[np.float64]
    """In metres, smallest first."""
    unit_costs: NDArray[np.float64]
    pressures: NDArray[np.float64]
    """Required at each junction."""
    watched: NDArray[np.intp]
    """The pipes whose highest velocity is measured."""
