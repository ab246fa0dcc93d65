"""What sets each group of solutions apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.mogram.similarity import Measure, tokens
from evoscope.analysis.wording import distinct_numbers
from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

_MAX_TRAITS = 3
# A trait is worth telling when the group's mean is this many of the front's standard deviations from the rest's.
_NOTABLE = 0.5
_FALSE_ALARMS = 0.05
_JITTER = 0.02


@dataclass(frozen=True)
class Trait:
    """One way in which a community differs from the other solutions."""

    claim: str
    evidence: str
    strength: float

    @property
    def text(self) -> str:
        """The claim, with its evidence in brackets."""
        return f"{self.claim} ({self.evidence})"


@dataclass(frozen=True)
class Community:
    """A group of alike solutions. Its traits come strongest first."""

    name: str
    rows: tuple[int, ...]
    objectives: tuple[Trait, ...]
    variables: tuple[Trait, ...]


def describe_communities(
    results: Results, measure: Measure, rows: NDArray[np.intp], groups: NDArray[np.intp], original: NDArray[np.intp]
) -> tuple[Community, ...]:
    """Name and describe the groups, largest first. `groups` and `original` give each node's group and design."""
    numbers, first, sizes = np.unique(groups, return_index=True, return_counts=True)
    found = []
    for at, number in enumerate(numbers[np.lexsort((first, -sizes))]):
        inside = groups == number
        ours, others = rows[inside], rows[~inside]
        community = Community(ascii_uppercase[at % 26] + str(at // 26 or ""), tuple(ours.tolist()), (), ())
        if len(others):
            # Copies add no evidence.
            error = np.sqrt(sum(1 / len(np.unique(original[side])) for side in (inside, ~inside)))
            tests = len(numbers) if len(numbers) > 2 else 1
            objectives = [_objective_trait(results, name, ours, others) for name in results.objectives]
            variables = _variable_traits(results, measure, ours, others)
            community = replace(
                community,
                objectives=_strongest(objectives, error, tests),
                variables=_strongest(variables, error, tests),
            )
        found.append(community)
    return tuple(found)


def _variable_traits(results: Results, measure: Measure, ours: NDArray, others: NDArray) -> list[Trait]:
    if measure.name == "edit":
        return _token_traits(results, measure.columns[0], ours, others)
    both = np.concatenate([ours, others])
    converged = {scale.column.name for scale in measure.scales if np.ptp(scale.of(both)) < _JITTER}
    columns = [coded(results).column(name) for name in measure.columns if name not in converged]
    return [_variable_trait(column, ours, others, measure.name == "stations") for column in columns]


def _strongest(traits: Sequence[Trait], error: float, tests: int) -> tuple[Trait, ...]:
    """Keep those that chance would not give in any of the columns and groups tried. `error` is a shift's own."""
    least = max(_NOTABLE, error * NormalDist().inv_cdf(1 - _FALSE_ALARMS / 2 / max(1, tests * len(traits))))
    notable = [trait for trait in traits if trait.strength >= least]
    return tuple(sorted(notable, key=lambda trait: -trait.strength)[:_MAX_TRAITS])


def _shift(ours: NDArray, others: NDArray) -> tuple[float, str]:
    """Return how many standard deviations apart two means are, with its sign, and the means as text."""
    ours, others = ours[np.isfinite(ours)], others[np.isfinite(others)]
    both = np.concatenate([ours, others])
    if not (len(ours) and len(others) and np.ptp(both)):
        return 0.0, ""
    here, there = distinct_numbers([ours.mean(), others.mean()])
    return float((ours.mean() - others.mean()) / both.std()), f"mean {here}, others {there}"


def _share_trait(claim: str, here: float, there: float, sizes: tuple[int, int]) -> Trait:
    overall = np.average([here, there], weights=sizes)
    strength = abs(here - there) / (np.sqrt(overall * (1 - overall)) or 1.0)
    # One odd member can make a rare value look telling, so the shares themselves must differ too.
    return Trait(claim, f"{here:.0%}, others {there:.0%}", float(strength * (abs(here - there) >= 0.3)))


def _objective_trait(results: Results, name: str, ours: NDArray, others: NDArray) -> Trait:
    at = list(results.objectives).index(name)
    sign = coded(results).signs[at]
    shift, means = _shift(coded(results).costs[ours, at] * sign, coded(results).costs[others, at] * sign)
    return Trait(f"{'better' if shift * sign < 0 else 'worse'} on {name}", means, abs(shift))


def _variable_trait(column: Column, ours: NDArray, others: NDArray, stations: bool) -> Trait:
    here, there = column.values[ours], column.values[others]
    both = np.concatenate([here, there])
    bits = bool(np.isin(both, (0, 1)).all())
    sizes = (len(here), len(there))
    if column.kind == "number" and not (stations or bits):
        shift, means = _shift(here, there)
        absent = np.isnan(here).mean(), np.isnan(there).mean()
        claim = f"{column.name} is {'unset' if absent[0] > absent[1] else 'set'}"
        shares = absent if absent[0] > absent[1] else (1 - absent[0], 1 - absent[1])
        presence = _share_trait(claim, *shares, sizes)
        level = Trait(f"{'higher' if shift > 0 else 'lower'} {column.name}", means, abs(shift))
        return max(level, presence, key=lambda trait: trait.strength)
    levels, codes = np.unique(both, return_inverse=True)
    inside, outside = (np.bincount(part, minlength=len(levels)) / len(part) for part in np.split(codes, [len(here)]))
    at = int((inside - outside).argmax())
    value = f"{levels[at]:g}" if column.kind == "number" else column.labels[int(levels[at])]
    claim = f"{column.name} {'at station' if stations else 'is'} {value}"
    return _share_trait(claim, inside[at], outside[at], sizes)


def _token_traits(results: Results, name: str, ours: NDArray, others: NDArray) -> list[Trait]:
    here, there = (
        Counter(token for text in results.frame[name].iloc[rows] for token in set(tokens(text)))
        for rows in (ours, others)
    )
    traits: list[Trait] = []
    for token in sorted({*here, *there} - set("()[]{}")):
        inside, outside = here[token] / len(ours), there[token] / len(others)
        claim, shares = ("uses", (inside, outside)) if inside > outside else ("lacks", (1 - inside, 1 - outside))
        traits.append(_share_trait(f"{claim} “{token}”", *shares, (len(ours), len(others))))
    return traits
