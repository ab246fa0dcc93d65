"""Groups of solutions that are alike, and what sets each group apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.similarity import Measure, tokens
from evoscope.analysis.wording import distinct_numbers
from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

MAX_COMMUNITIES = 8
_MOST_TRAITS = 3
# A trait is worth telling when the group's mean is this many of the front's standard deviations from the rest's.
_NOTABLE = 0.5


@dataclass(frozen=True)
class Trait:
    """One way in which a community differs from the other solutions."""

    name: str
    text: str
    strength: float


@dataclass(frozen=True)
class Community:
    """A connected group of solutions. Its traits come strongest first."""

    name: str
    rows: tuple[int, ...]
    objectives: tuple[Trait, ...]
    variables: tuple[Trait, ...]


def find_communities(
    results: Results, measure: Measure, rows: NDArray[np.intp], links: NDArray[np.intp], lengths: NDArray
) -> tuple[Community, ...]:
    """Split a network by greedy modularity (Clauset, Newman and Moore 2004), largest group first.

    `links` holds pairs of positions in `rows`. A shorter link binds more strongly.
    """
    import networkx as nx

    graph = nx.empty_graph(len(rows))
    graph.add_weighted_edges_from(zip(*links.T.tolist(), (1 / lengths).tolist(), strict=True))
    if not len(links):
        groups = [set(graph)] if len(rows) else []
    else:
        groups = nx.community.greedy_modularity_communities(graph, "weight", best_n=min(MAX_COMMUNITIES, len(rows)))
    found = []
    for letter, group in zip("ABCDEFGH", sorted(groups, key=lambda nodes: (-len(nodes), min(nodes))), strict=False):
        inside = np.isin(np.arange(len(rows)), list(group))
        ours, others = rows[inside], rows[~inside]
        objectives = [_objective_trait(results, name, ours, others) for name in results.objectives]
        if measure.name == "edit":
            variables = _token_traits(results, measure.columns[0], ours, others)
        else:
            stations = measure.name == "stations"
            variables = [
                _variable_trait(coded(results).column(name), ours, others, stations) for name in measure.columns
            ]
        found.append(Community(letter, tuple(ours.tolist()), _strongest(objectives), _strongest(variables)))
    return tuple(found)


def _strongest(traits: Sequence[Trait | None]) -> tuple[Trait, ...]:
    notable = [trait for trait in traits if trait and trait.strength >= _NOTABLE]
    return tuple(sorted(notable, key=lambda trait: -trait.strength)[:_MOST_TRAITS])


def _shift(ours: NDArray, others: NDArray) -> tuple[float, str]:
    """Return how many standard deviations apart two means are, with its sign, and the means as text."""
    ours, others = ours[np.isfinite(ours)], others[np.isfinite(others)]
    both = np.concatenate([ours, others])
    if not (len(ours) and len(others) and np.ptp(both)):
        return 0.0, ""
    here, there = distinct_numbers([ours.mean(), others.mean()])
    return float((ours.mean() - others.mean()) / both.std()), f"mean {here}, others {there}"


def _share_trait(name: str, claim: str, here: float, there: float, sizes: tuple[int, int]) -> Trait:
    overall = np.average([here, there], weights=sizes)
    strength = abs(here - there) / (np.sqrt(overall * (1 - overall)) or 1.0)
    # One odd member can make a rare value look telling, so the shares themselves must differ too.
    return Trait(name, f"{claim} ({here:.0%}, others {there:.0%})", float(strength * (abs(here - there) >= 0.3)))


def _objective_trait(results: Results, name: str, ours: NDArray, others: NDArray) -> Trait:
    at = list(results.objectives).index(name)
    sign = coded(results).signs[at]
    shift, means = _shift(coded(results).costs[ours, at] * sign, coded(results).costs[others, at] * sign)
    return Trait(name, f"{'better' if shift * sign < 0 else 'worse'} on {name} ({means})", abs(shift))


def _variable_trait(column: Column, ours: NDArray, others: NDArray, stations: bool) -> Trait | None:
    if not len(others):
        return None
    here, there = column.values[ours], column.values[others]
    both = np.concatenate([here, there])
    bits = bool(np.isin(both, (0, 1)).all())
    sizes = (len(here), len(there))
    if column.kind == "number" and not (stations or bits):
        shift, means = _shift(here, there)
        absent = np.isnan(here).mean(), np.isnan(there).mean()
        claim = f"{column.name} is {'unset' if absent[0] > absent[1] else 'set'}"
        shares = absent if absent[0] > absent[1] else (1 - absent[0], 1 - absent[1])
        presence = _share_trait(column.name, claim, *shares, sizes)
        level = Trait(column.name, f"{'higher' if shift > 0 else 'lower'} {column.name} ({means})", abs(shift))
        return max(level, presence, key=lambda trait: trait.strength)
    levels, codes = np.unique(both, return_inverse=True)
    inside, outside = (np.bincount(part, minlength=len(levels)) / len(part) for part in np.split(codes, [len(here)]))
    at = int((inside - outside).argmax())
    value = f"{levels[at]:g}" if column.kind == "number" else column.labels[int(levels[at])]
    claim = f"{column.name} {'at station' if stations else 'is'} {value}"
    return _share_trait(column.name, claim, inside[at], outside[at], sizes)


def _token_traits(results: Results, name: str, ours: NDArray, others: NDArray) -> list[Trait | None]:
    if not len(others):
        return []
    here, there = (
        Counter(token for text in results.frame[name].iloc[rows] for token in set(tokens(text)))
        for rows in (ours, others)
    )
    traits: list[Trait | None] = []
    for token in sorted({*here, *there} - set("()[]{}")):
        inside, outside = here[token] / len(ours), there[token] / len(others)
        claim, shares = ("uses", (inside, outside)) if inside > outside else ("lacks", (1 - inside, 1 - outside))
        traits.append(_share_trait(token, f"{claim} “{token}”", *shares, (len(ours), len(others))))
    return traits
