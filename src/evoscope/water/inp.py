"""Read an EPANET input file, or a wntr model. EPANET itself does the parsing, so the meaning is always its own."""

import ctypes
import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from evoscope.data.errors import listed
from evoscope.readers.text.encodings import read_text
from evoscope.water import epanet
from evoscope.water.network import FLOW_UNITS, FOOT, US_UNITS, WATER_VISCOSITY, Network, Periods
from evoscope.water.periods import read_schedule
from evoscope.water.version_2_3 import Line, downgrade

MAX_LINKS = 200_000
# These have no bearing on heads, and stale entries in them make EPANET refuse a sound network.
_IGNORED = ("[COORDINATES]", "[VERTICES]", "[LABELS]", "[BACKDROP]", "[TAGS]", "[REPORT]")


def read_network(source: Any, periods: Periods | None = None) -> Network:
    """Return the network, with the periods that a design is to be judged on."""
    notes = []
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_file():
            raise ValueError(f"There is no file {str(path)!r}. Give the path of an EPANET .inp file.")
        name, text = path.name, read_text(path)
    elif hasattr(source, "junction_name_list"):
        name, text = "the model", _written(source)
        notes += _leaks(source)
    else:
        raise ValueError(f"network must be the path of an EPANET file or a wntr model, not {type(source).__name__}.")
    lines, places = _cleaned(text)
    try:
        notes += downgrade(lines)
        cleaned = "".join(f"{line.text}\n" for line in lines).encode()
        project = epanet.Project(cleaned)
    except ValueError as error:
        raise ValueError(f"EPANET cannot read {name}: {error}. Correct that, or save it again from EPANET.") from None
    try:
        network = _described(project, cleaned, places, periods)
    finally:
        project.close()
    _check_supply(network)
    closed = {name for name, shut in zip(network.links, network.closed, strict=True) if shut}
    return replace(network, always_closed=frozenset(closed - _opened_links(lines)), notes=(*notes, *network.notes))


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


def _leaks(model: Any) -> list[str]:
    # wntr keeps a removed leak's area, and says only in this attribute whether a node still has one.
    leaking = [name for name, node in model.nodes() if getattr(node, "_leak", False)]
    advice = "Give each node an emitter_coefficient, or a demand, in its place."
    note = f"The model's leaks at {listed(leaking)} are not modelled, so pressures come out too high. {advice}"
    return [note] * bool(leaking)


def _opened_links(lines: list[Line]) -> set[str]:
    """Return the links that a control or a rule's action can open."""
    opened, acting = set(), False
    for line in lines:
        if line.section == "[CONTROLS]" and line.word(2) not in ("", "CLOSED"):
            opened.add(line.words[1].strip('"'))
        elif line.section == "[RULES]" and line.text:
            acting = line.word(0) in ("THEN", "ELSE") or (acting and line.word(0) == "AND")
            if acting and line.word(2) and line.word(-1) != "CLOSED":
                opened.add(line.words[2].strip('"'))
    return opened


def _written(model: Any) -> str:
    from wntr.epanet.io import InpFile

    with tempfile.TemporaryDirectory(prefix="evoscope-") as folder:
        path = Path(folder) / "model.inp"
        InpFile().write(str(path), model, units=model.options.hydraulic.inpfile_units)
        return read_text(path)


def _cleaned(text: str) -> tuple[list[Line], dict[str, tuple[float, float]]]:
    """Return the lines, blank where EPANET does not need them, and the nodes' coordinates."""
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
        kept.append(Line(section, "" if section in ("", "[TITLE]", *_IGNORED) or names_file else line))
    return kept, places


def _described(
    project: epanet.Project, text: bytes, places: dict[str, tuple[float, float]], periods: Periods | None
) -> Network:
    nodes, links = project.ask("getcount", epanet.NODES), project.ask("getcount", epanet.LINKS)
    if links > MAX_LINKS:
        raise ValueError(f"The network has {links:,} links; the limit is {MAX_LINKS:,}. Skeletonise it first.")
    junctions = nodes - project.ask("getcount", epanet.TANKS)
    units = list(FLOW_UNITS)[project.ask("getflowunits")]
    length_unit, diameter_unit = (FOOT, FOOT / 12) if units in US_UNITS else (1.0, 1e-3)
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
    # Rules first act after the start.
    ruled = project.ask("getcount", epanet.RULES) > 0
    extras["rules"] = ruled and periods in ("peak", "all")
    notes = []
    if not _demand_driven(project):
        notes.append("The network asks for pressure-driven demands, but design uses the full demands.")
    for junction in range(junctions if extras["emitters"] else 0):
        project.call("setnodevalue", junction + 1, epanet.EMITTER, 0.0)
    # One trial makes EPANET apply its patterns and multipliers. Placeholder diameters must not make that trial fail.
    for link in np.flatnonzero(np.array(link_kinds) == "pipe").tolist():
        project.set_link(link, epanet.DIAMETER, 1 / diameter_unit)
    project.call("setoption", epanet.TRIALS, 1.0)
    remembers = extras["tanks"] or extras["controls"] or ruled
    schedule, unsaid = read_schedule(project, periods, (length_unit, FLOW_UNITS[units]), remembers=remembers)
    return Network(
        nodes=names,
        node_kinds=node_kinds,
        coordinates=_coordinates(names, places),
        levels=schedule.loadings[0].levels,
        demands=schedule.loadings[0].demands,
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
        schedule=schedule,
        notes=(*notes, *unsaid),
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
    ends = network.ends if {"controls", "rules"} & set(network.extras) else network.ends[~network.closed]
    parts = connected_components(coo_array((np.ones(len(ends)), ends.T), shape=(nodes, nodes)), directed=False)[1]
    for junction in np.flatnonzero(~np.isin(parts[:junctions], parts[junctions:])):
        raise ValueError(
            f"No open path joins junction {network.nodes[junction]!r} to a reservoir or tank. Connect or remove it."
        )
