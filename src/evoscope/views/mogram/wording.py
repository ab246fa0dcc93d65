"""What a moGram says: its headline and its notices."""

import numpy as np

from evoscope.analysis.mogram.differences import Difference
from evoscope.analysis.mogram.network import MAX_ADDED, Network
from evoscope.data.names import counted
from evoscope.data.results import coded

_MAX_NAME = 24


def network_headline(network: Network, best: list[int]) -> str:
    """Say which solution is the most flexible, if any is: among a preference's `best` rows, if one has a node."""
    table, count = coded(network.results), len(network.rows)
    if count < 2:
        return f"Only {table.label(network.rows[0])} is shown" if count else "No row has a result to show"
    near = network.nearness
    if not near.original.any():
        return f"All {count:,} solutions have the same design"
    favoured = near.order[np.isin(network.rows[near.order], best)]
    nodes = favoured if len(favoured) else near.order
    name, top = table.label(network.rows[nodes[0]]), int(near.counts[nodes[0]])
    nearby = f"{counted(top, 'design') if top else 'no other design'} nearby"
    if len(nodes) == 1:
        return f"Your best solution here, {name}, has {nearby}"
    among = f"{count:,}" if len(nodes) == count else f"your {len(nodes):,} best"
    none = f"None of {'the ' * (len(nodes) == count)}{among} stands out as flexible"
    if not top:
        return f"{none}: none has another design nearby"
    designs = near.counts[np.unique(near.original[nodes])]
    tied = int((designs == top).sum())
    if tied > max(2, len(designs) / 4) or tied == len(designs) > 1:
        share = f"all {tied:,}" if tied == len(designs) else f"{tied:,} of {len(designs):,}"
        return f"{none}: {share} have {nearby}"
    ties = f" ({counted(tied - 1, 'other ties', 'others tie')})" if tied > 1 else ""
    return f"Most flexible of {among}: {name}, with {nearby}{ties}"


def route_headline(network: Network, steps: list[Difference], digits: int) -> str:
    """Say how long a route is, and how hard."""
    start, end = (coded(network.results).label(row) for row in (steps[0].start, steps[-1].end))
    hardest = min(step.similarity for step in steps)
    length = "1 step, of" if len(steps) == 1 else f"{len(steps):,} steps; the hardest has"
    return f"From {start} to {end} in {length} similarity {hardest:.{digits}f}"


def groups_sentence(count: int, grouping: str) -> str:
    """Say what a split into `count` communities means."""
    if count < 2:
        return "No clear groups: no gap between designs is wider than chance would leave"
    if grouping == "modularity":
        return f"{count} parts by modularity, which divides a network even if it has no real groups"
    return f"{count} groups, with clear gaps between them"


def network_notices(network: Network, subset: bool, left_out: int) -> list[str]:
    """Say what the picture leaves out or may exaggerate. `left_out` counts selected front rows that have no node."""
    notices = []
    if subset:
        notices.append(
            f"Showing {len(network.rows):,} of the front's {len(coded(network.results).front):,} solutions: each "
            "objective's extremes, the selection, and an even spread between."
        )
    if left_out:
        notices.append(f"At most {MAX_ADDED} selected rows can join them, which leaves out {left_out:,}.")
    if len(network.drawn) < network.link_count:
        notices.append(
            f"Of {network.link_count:,} links, {len(network.drawn):,} are drawn: a spanning tree and the strongest "
            "others. Routes and flexibility use them all."
        )
    if jitter := network.jitter:
        first, more = jitter.names[0], len(jitter.names) - 1
        first = first if len(first) <= _MAX_NAME else f"…{first[-_MAX_NAME:]}"
        who = (
            f"{first} and {counted(more, 'other variable')} barely vary, yet make"
            if more
            else f"{first} barely varies, yet makes"
        )
        cure = (
            'Set scaling="bounds".' if network.measure.scaling == "front" else "Give bounds= when you read the table."
        )
        notices.append(f"Jitter may dominate these links: {who} {jitter.share:.0%} of the differences. {cure}")
    return notices
