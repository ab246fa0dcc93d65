"""Lay a gravity network out for Newton's method on its loop flows.

All reservoirs are merged into one root, so a path between two of them is a loop like any other. A spanning tree carries
the demands, and each remaining pipe closes one loop. Pipes that lie on the same loops form a run, whose flows all
change together. Whatever does not depend on the design is worked out here, once.
"""

from collections import defaultdict
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from evoscope.water.network import FOOT, Network, Sizing

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# The properties of a pipe at a size.
FRICTION, FIRST_GUESS, PRICE, DIAMETER, QUADRATIC, ROUGHNESS = range(6)
_ROOT = -1


class Plan(NamedTuple):
    """Pipes are renumbered, run by run and then those on no loop, and each points the way of its run."""

    darcy: bool
    quadratic: bool
    viscosity: float
    flow_tolerance: float
    properties: Floats
    """By pipe, size and property."""
    columns: Integers
    """Each pipe's column in a design; any column for a pipe whose sizes are all alike."""
    watched: Integers
    base_flows: Floats
    run_starts: Integers
    lifts: Floats
    """For each loop, the head that its reservoirs supply."""
    members: Integers
    """Rows of run, loop and sign."""
    couplings: Integers
    """Rows of run, matrix entry and sign. The first entries are the diagonal, one for each loop."""
    below_starts: Integers
    below_rows: Integers
    """The rows of the factor's entries, column by column."""
    updates: Integers
    """The entry that each pair of a column's entries changes, in the order of elimination."""
    tree: Integers
    """Rows of node, the node above it, pipe and sign, from the reservoirs down."""
    levels: Floats
    required_heads: Floats
    demands: Floats
    """What each junction draws."""
    inflows: Floats
    """What each junction supplies: a negative demand."""
    meeting_starts: Integers
    meeting_pipes: Integers
    """The pipes that meet at each junction."""
    feeds: Integers
    """Rows of pipe, reservoir and the sign of a flow that leaves it."""


def make_plan(network: Network, sizing: Sizing) -> Plan:
    """Return the plan of a network whose junctions can all be reached from a reservoir."""
    junctions = len(network.demands)
    merged = np.where(network.ends < junctions, network.ends, _ROOT).tolist()
    properties = _properties(network, sizing)
    branches, loops = _tree_and_loops(network, sizing, merged)
    loops, columns_below = _elimination_order(loops)

    on_loops: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, loop in enumerate(loops):
        for link, sign in loop.items():
            on_loops[link].append((number, sign))
    turned = np.ones(len(merged), dtype=np.int64)
    runs: dict[tuple[tuple[int, int], ...], list[int]] = defaultdict(list)
    for link, memberships in sorted(on_loops.items()):
        turned[link] = memberships[0][1]
        runs[tuple((number, sign * memberships[0][1]) for number, sign in memberships)].append(link)
    order = [link for run in runs.values() for link in run] + sorted(set(range(len(merged))) - set(on_loops))
    pipe_of = np.argsort(order)
    ends = np.where(turned[:, None] > 0, network.ends, network.ends[:, ::-1])

    tree = []
    for node, link in branches:
        tree.append((node, ends[link].sum() - node, pipe_of[link], 1 if ends[link, 1] == node else -1))

    entries = {(number, number): number for number in range(len(loops))}
    for column, rows in enumerate(columns_below):
        entries.update({(column, row): len(entries) + at for at, row in enumerate(rows)})
    meeting: list[list[int]] = [[] for _ in network.nodes]
    for link, pair in enumerate(network.ends.tolist()):
        for node in pair:
            meeting[node].append(link)
    columns = np.zeros(len(merged), dtype=np.int64)
    columns[sizing.links] = np.arange(len(sizing.links))
    unloaded = np.empty(0)
    plan = Plan(
        darcy=network.formula == "D-W",
        quadratic=bool(properties[..., QUADRATIC].any()),
        viscosity=float(network.viscosity),
        flow_tolerance=0.0,
        properties=np.ascontiguousarray(properties[order]),
        columns=columns[order],
        watched=pipe_of[sizing.watched].astype(np.int64),
        base_flows=unloaded,
        run_starts=_starts(runs.values()),
        lifts=np.zeros(len(loops)),
        members=_rows([(run, *member) for run, members in enumerate(runs) for member in members], 3),
        couplings=_rows(
            [
                (run, entries[first[0], second[0]], first[1] * second[1])
                for run, members in enumerate(runs)
                for first, second in combinations_with_replacement(members, 2)
            ],
            3,
        ),
        below_starts=_starts(columns_below),
        below_rows=_flat(columns_below),
        updates=_flat([entries[pair] for pair in combinations_with_replacement(rows, 2)] for rows in columns_below),
        tree=_rows(tree, 4),
        levels=unloaded,
        required_heads=network.levels[:junctions] + sizing.pressures,
        demands=unloaded,
        inflows=unloaded,
        meeting_starts=_starts(meeting[:junctions]),
        meeting_pipes=pipe_of[_flat(meeting[:junctions])].astype(np.int64),
        feeds=_rows(
            [
                (pipe_of[link], node, 1 if ends[link, 0] == node else -1)
                for node in range(junctions, len(meeting))
                for link in meeting[node]
            ],
            3,
        ),
    )
    return with_loading(plan, network.demands, network.levels)


def with_loading(plan: Plan, demands: Floats, levels: Floats) -> Plan:
    """Return the plan under other demands and reservoir heads."""
    flows, carried = np.zeros(len(plan.columns)), np.r_[demands, np.zeros(len(levels) - len(demands))]
    for node, above, pipe, sign in plan.tree[::-1].tolist():
        flows[pipe] = sign * carried[node]
        carried[above] += carried[node]
    pipes, reservoirs, signs = plan.feeds.T
    pushes = np.bincount(pipes, signs * levels[reservoirs], len(flows))
    run_pushes = np.array([pushes[start:end].sum() for start, end in pairwise(plan.run_starts)])
    runs, loops, ways = plan.members.T
    return plan._replace(
        flow_tolerance=1e-3 * max(float(np.abs(demands).sum()), 1e-4),
        base_flows=flows,
        lifts=np.bincount(loops, ways * run_pushes[runs], len(plan.lifts)).astype(float),
        levels=levels.astype(float),
        demands=np.maximum(demands, 0.0),
        inflows=np.maximum(-demands, 0.0),
    )


def _rows(rows: Any, width: int) -> Integers:
    return np.array(rows, dtype=np.int64).reshape(-1, width)


def _flat(groups: Any) -> Integers:
    return np.array([item for group in groups for item in group], dtype=np.int64)


def _starts(groups: Any) -> Integers:
    return np.cumsum([0, *map(len, groups)], dtype=np.int64)


def _properties(network: Network, sizing: Sizing) -> Floats:
    """Tabulate EPANET's head-loss coefficients, converted from its feet to metres."""
    diameter = np.repeat(network.diameters[:, None], len(sizing.diameters), axis=1)
    diameter[sizing.links] = sizing.diameters
    length, roughness = network.lengths[:, None], network.roughness[:, None]
    table = np.zeros((*diameter.shape, 6))
    table[..., DIAMETER] = diameter
    table[sizing.links, :, PRICE] = length[sizing.links] * sizing.unit_costs
    table[..., QUADRATIC] = 0.02517 / FOOT * network.minor_losses[:, None] / diameter**4
    if network.formula == "H-W":
        table[..., FRICTION] = 4.727 * FOOT ** (4.871 - 3 * 1.852) * length / (roughness**1.852 * diameter**4.871)
        typical = table[..., FRICTION] ** (1 / 1.852)
    elif network.formula == "D-W":
        table[..., FRICTION] = length / (2 * 32.2 * FOOT * diameter * (np.pi * diameter**2 / 4) ** 2)
        table[..., ROUGHNESS] = roughness / diameter / 3.7
        typical = np.sqrt(0.02 * table[..., FRICTION])
    else:
        feet = diameter / FOOT
        manning = (4 * roughness / (1.49 * np.pi * feet**2)) ** 2 * (feet / 4) ** -1.333 * length / FOOT**6
        table[..., QUADRATIC] += manning
        typical = np.sqrt(manning)
    # The straight line that agrees with the pipe's law at a loss of one metre. Single precision is plenty for a
    # guess, and hides the last digit in which maths libraries differ.
    table[..., FIRST_GUESS] = typical.astype(np.float32)
    return table


def _tree_and_loops(
    network: Network, sizing: Sizing, merged: list[list[int]]
) -> tuple[list[tuple[int, int]], list[dict[int, int]]]:
    """Return each junction with the pipe that feeds it, from the root down, and each loop's pipes with their signs."""
    # A pipe that may be far narrower than the rest must not be shared by loops: it would swamp their equations.
    narrowest = network.diameters.copy()
    narrowest[sizing.links] = sizing.diameters[0]
    weights = np.where(narrowest < narrowest.max() / 100, len(merged), 1).tolist()
    open_links = sorted(np.flatnonzero(~network.closed).tolist(), key=lambda link: -weights[link])
    whole = nx.Graph()
    whole.add_edges_from((*merged[link], {"link": link, "weight": weights[link]}) for link in open_links)
    above, depth = nx.dijkstra_predecessor_and_distance(whole, _ROOT)
    branches = [(node, whole[node][above[node][0]]["link"]) for node in sorted(depth, key=depth.get)[1:]]

    # Each loop is the shortest way round through the pipes so far, which keeps the matrix sparse.
    grown = nx.Graph()
    grown.add_node(_ROOT)
    grown.add_edges_from((*merged[link], {"link": link, "weight": weights[link]}) for _, link in branches)
    chords = set(open_links) - {link for _, link in branches}
    loops = []
    for chord in sorted(chords, key=lambda link: (weights[link], sum(depth[node] for node in merged[link]), link)):
        start, end = merged[chord]
        loop = {chord: 1}
        for here, there in pairwise(nx.bidirectional_dijkstra(grown, end, start)[1]):
            link = grown[here][there]["link"]
            loop[link] = 1 if merged[link][0] == here else -1
        loops.append(loop)
        if not grown.has_edge(start, end):
            grown.add_edge(start, end, link=chord, weight=weights[chord])
    return branches, loops


def _elimination_order(loops: list[dict[int, int]]) -> tuple[list[dict[int, int]], list[list[int]]]:
    """Order the loops by minimum degree. Also return, for each, the later loops that its elimination touches."""
    sharing = defaultdict(set)
    for number, loop in enumerate(loops):
        for link in loop:
            sharing[link].add(number)
    neighbours = {at: set().union(*(sharing[link] for link in loop)) - {at} for at, loop in enumerate(loops)}
    touched = {}
    while neighbours:
        chosen = min(neighbours, key=lambda number: len(neighbours[number]))
        touched[chosen] = neighbours.pop(chosen)
        for other in touched[chosen]:
            neighbours[other] = (neighbours[other] | touched[chosen]) - {other, chosen}
    place = {number: at for at, number in enumerate(touched)}
    return [loops[number] for number in touched], [sorted(place[n] for n in others) for others in touched.values()]
