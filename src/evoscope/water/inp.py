"""Read an EPANET input file, or a wntr model. EPANET itself does the parsing, so the meaning is always its own."""

import ctypes
import os
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from evoscope.readers.text.encodings import read_text
from evoscope.water import epanet
from evoscope.water.network import FLOW_UNITS, FOOT, WATER_VISCOSITY, Network

MAX_LINKS = 200_000
_US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
# These have no bearing on heads, and stale entries in them make EPANET refuse a sound network.
_IGNORED = ("[COORDINATES]", "[VERTICES]", "[LABELS]", "[BACKDROP]", "[TAGS]", "[REPORT]")


def read_network(source: Any) -> Network:
    """Return the network as it stands at the start of its simulation."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_file():
            raise ValueError(f"There is no file {str(path)!r}. Give the path of an EPANET .inp file.")
        name, text = path.name, read_text(path)
    elif hasattr(source, "junction_name_list"):
        name, text = "the model", _written(source)
    else:
        raise ValueError(f"network must be the path of an EPANET file or a wntr model, not {type(source).__name__}.")
    cleaned, places = _cleaned(text)
    try:
        project = epanet.Project(cleaned)
    except ValueError as error:
        raise ValueError(f"EPANET cannot read {name}: {error}. Correct that, or save it again from EPANET.") from None
    try:
        network = _described(project, cleaned, places)
    finally:
        project.close()
    _check_supply(network)
    return network


def open_project(text: bytes) -> epanet.Project:
    """Open a network for a demand-driven analysis."""
    project = epanet.Project(text)
    _demand_driven(project)
    return project


def _demand_driven(project: epanet.Project) -> bool:
    """Make the analysis demand-driven, and tell whether it already was."""
    pressure_driven, *limits = project.ask("getdemandmodel", answers=(ctypes.c_int, *[ctypes.c_double] * 3))
    project.call("setdemandmodel", 0, *limits)
    return not pressure_driven


def _written(model: Any) -> str:
    from wntr.epanet.io import InpFile

    with tempfile.TemporaryDirectory(prefix="evoscope-") as folder:
        path = Path(folder) / "model.inp"
        InpFile().write(str(path), model, units=model.options.hydraulic.inpfile_units)
        return read_text(path)


def _cleaned(text: str) -> tuple[bytes, dict[str, tuple[float, float]]]:
    """Return the text that EPANET needs, with its lines where they were, and the nodes' coordinates."""
    kept, places, section = [], {}, ""
    for line in text.replace("\0", "").split("\n"):
        line = line.split(";")[0].replace("\xa0", " ").strip()
        if line.startswith("["):
            section = line.split()[0].upper()
        elif section == "[COORDINATES]":
            with suppress(ValueError):
                node, x, y = line.rsplit(maxsplit=2)
                places[node.strip('"')] = float(x), float(y)
        # This option would read or write a file of the network's choosing.
        names_file = section == "[OPTIONS]" and line.upper().startswith("HYDR")
        kept.append("" if section in ("", "[TITLE]", *_IGNORED) or names_file else line)
    return "\n".join([*kept, ""]).encode(), places


def _described(project: epanet.Project, text: bytes, places: dict[str, tuple[float, float]]) -> Network:
    nodes, links = project.ask("getcount", epanet.NODES), project.ask("getcount", epanet.LINKS)
    if links > MAX_LINKS:
        raise ValueError(f"The network has {links:,} links; the limit is {MAX_LINKS:,}. Skeletonise it first.")
    junctions = nodes - project.ask("getcount", epanet.TANKS)
    units = list(FLOW_UNITS)[project.ask("getflowunits")]
    length_unit, diameter_unit = (FOOT, FOOT / 12) if units in _US_UNITS else (1.0, 1e-3)
    formula: Any = ("H-W", "D-W", "C-M")[int(project.number("getoption", epanet.FORMULA))]
    names = project.names("node", nodes)
    node_kinds = tuple(("junction", "reservoir", "tank")[project.ask("getnodetype", at + 1)] for at in range(nodes))
    types = [project.ask("getlinktype", at + 1) for at in range(links)]
    link_kinds = tuple("pipe" if code <= 1 else "pump" if code == 2 else "valve" for code in types)
    diameters, lengths, roughness, minor_losses, statuses = (
        np.array(project.values("link", code, links))
        for code in (epanet.DIAMETER, epanet.LENGTH, epanet.ROUGHNESS, epanet.MINOR_LOSS, epanet.INITIAL_STATUS)
    )
    extras = {
        "pumps": "pump" in link_kinds,
        "valves": "valve" in link_kinds,
        "check valves": 0 in types,
        "tanks": "tank" in node_kinds,
        "emitters": any(project.values("node", epanet.EMITTER, junctions)),
        "controls": project.ask("getcount", epanet.CONTROLS) > 0,
    }
    if not _demand_driven(project):
        warnings.warn("The network asks for pressure-driven demands, but design uses the full demands.", stacklevel=4)
    # One trial makes EPANET apply its patterns and multipliers. Placeholder diameters must not make that trial fail.
    for link in np.flatnonzero(np.array(link_kinds) == "pipe").tolist():
        project.set_link(link, epanet.DIAMETER, 1 / diameter_unit)
    project.call("setoption", epanet.TRIALS, 1.0)
    project.solve()
    levels = (
        project.values("node", epanet.ELEVATION, junctions) + project.values("node", epanet.HEAD, nodes)[junctions:]
    )
    return Network(
        nodes=names,
        node_kinds=node_kinds,
        coordinates=_coordinates(names, places),
        levels=np.array(levels) * length_unit,
        demands=np.array(project.values("node", epanet.DEMAND, junctions)) * FLOW_UNITS[units],
        links=project.names("link", links),
        link_kinds=link_kinds,
        ends=np.array([project.ask("getlinknodes", at + 1, answers=(ctypes.c_int,) * 2) for at in range(links)]) - 1,
        lengths=lengths * length_unit,
        diameters=np.where(np.array(link_kinds) == "pump", np.nan, diameters * diameter_unit),
        roughness=roughness * (length_unit / 1000 if formula == "D-W" else 1),
        minor_losses=minor_losses,
        closed=statuses == 0,
        formula=formula,
        viscosity=project.number("getoption", epanet.VISCOSITY) * WATER_VISCOSITY,
        extras=tuple(name for name, present in extras.items() if present),
        text=text,
        units=(length_unit, diameter_unit, FLOW_UNITS[units]),
    )


def _coordinates(nodes: tuple[str, ...], places: dict[str, tuple[float, float]]) -> NDArray[np.float64] | None:
    # wntr puts nodes that have no coordinates at the origin.
    if len({places[node] for node in nodes if node in places}) < 2:
        return None
    return np.array([places.get(node, (np.nan, np.nan)) for node in nodes])


def _check_supply(network: Network) -> None:
    junctions, nodes = len(network.demands), len(network.nodes)
    if not junctions:
        raise ValueError("The network has no junctions, so it has no pressures to meet. Add at least one.")
    # Controls can open a link that starts closed.
    ends = network.ends if "controls" in network.extras else network.ends[~network.closed]
    parts = connected_components(coo_array((np.ones(len(ends)), ends.T), shape=(nodes, nodes)), directed=False)[1]
    for junction in np.flatnonzero(~np.isin(parts[:junctions], parts[junctions:])):
        raise ValueError(
            f"No open path joins junction {network.nodes[junction]!r} to a reservoir or tank. Connect or remove it."
        )
