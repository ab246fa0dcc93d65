"""What a compass draws and says, for the browser and the figure alike. Mirrors js/views/compass/scene.ts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.compass.effects import Term
from evoscope.analysis.compass.factors import Factor
from evoscope.analysis.compass.intervals import MOST_BOOTSTRAPPED
from evoscope.analysis.compass.ranking import Standings
from evoscope.analysis.wording import distinct_numbers
from evoscope.data.columns import is_missing
from evoscope.data.names import counted

_RED, _ORANGE, _YELLOW, _GREEN, _BLUE, _PURPLE = "#cf3f32", "#e67e1a", "#dcae00", "#0a9468", "#1673b8", "#8251b5"
_MORE_HUES = ("#c2518f", "#1b9aaa", "#8c6239", "#7d8f1f", "#4a56b8", "#8f2d56")
_NO_VALUE = "#bdb7ab"
_MOST_PAIRS = 3

Colour = str | Sequence[str]
Counts = NDArray[np.unsignedinteger]


@dataclass(frozen=True, eq=False)
class Ring:
    """One factor. A level whose colour is None is drawn blank."""

    name: str
    hue: str
    labels: tuple[str, ...]
    colours: list[str | None]
    codes: Counts
    best: int | None
    share: float
    share_label: str


@dataclass(frozen=True, eq=False)
class CompassScene:
    """The arrays are those of `Standings`."""

    rings: list[Ring]
    others: list[tuple[str, float, str]]
    """The name, share and share's label of the strongest pairs, and of all that is left."""
    outcome: str
    measure: str
    goal: str
    percent: bool
    ranked: int
    value: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    runs: Counts
    failed: Counts
    tied: NDArray[np.bool_]
    slice_of: Counts
    cuts: list[float]
    classes: list[str]
    """The label of each class, lowest first; none for a continuous ring."""
    track_label: str
    tied_label: str
    headline: str
    notices: list[str]


def default_hues(names: Sequence[str]) -> dict[str, str]:
    """Return the paper's colours from the centre outwards; it adds orange when there are six rings."""
    hues = [_RED, *([_ORANGE] if len(names) > 5 else []), _YELLOW, _GREEN, _BLUE, _PURPLE, *_MORE_HUES]
    return {name: hues[at % len(hues)] for at, name in enumerate(names)}


def spare_hue(used: Sequence[str]) -> str:
    """Return the colour that the fewest rings have."""
    return min((_RED, _YELLOW, _GREEN, _BLUE, _PURPLE, _ORANGE, *_MORE_HUES), key=list(used).count)


def level_colours(factor: Factor, colour: Colour) -> list[str | None]:
    """Return shades of one colour, lighter for the smaller level, unless a colour is given for each."""
    if not isinstance(colour, str):
        if len(colour) != len(factor.levels):
            raise ValueError(
                f"colors gives {factor.name!r} {counted(len(colour), 'colour')}, but it has "
                f"{counted(len(factor.levels), 'level')}. Give one colour, or one for each level."
            )
        return list(colour)
    if (switches := factor.switches) is not None:
        return [colour if on else None for on in switches]
    missing = is_missing(factor.levels[-1])
    count = len(factor.levels) - missing
    lightest, darkest = {1: (0, 0), 2: (0.66, 0), 3: (0.76, -0.25)}.get(count, (0.84, -0.48))
    channels = np.array(list(bytes.fromhex(colour[1:7])))
    shades = [
        channels + tint * (255 - channels if tint > 0 else channels) for tint in np.linspace(lightest, darkest, count)
    ]
    return [*("#" + np.rint(shade).astype(np.uint8).tobytes().hex() for shade in shades), *[_NO_VALUE] * missing]


def outcome_labels(values: Sequence[float], percent: bool) -> list[str]:
    """Return labels that tell the outcomes apart."""
    return [
        f"{label}%" if percent else label for label in distinct_numbers([v * (100 if percent else 1) for v in values])
    ]


def compose(standings: Standings, colours: Mapping[str, Colour], classes: int | Sequence[float] | None) -> CompassScene:
    """Colour and caption the standings."""
    effects, rings = standings.effects, []
    for at, factor in enumerate(standings.factors):
        colour = colours[factor.name]
        rings.append(
            Ring(
                factor.name,
                colour if isinstance(colour, str) else colour[-1],
                _labels(factor),
                level_colours(factor, colour),
                _compact(standings.codes[at]),
                effects.best[at],
                float(np.nan_to_num(effects.shares[at,])),
                _share_label(standings, (at,)),
            )
        )
    pairs = [term for term in _strongest(standings) if len(term) == 2][:_MOST_PAIRS]
    others = [(_term_name(standings, term), effects.shares[term], _share_label(standings, term)) for term in pairs]
    shown = sum(ring.share for ring in rings) + sum(share for _, share, _ in others)
    if 0 < shown < 0.995:
        others.append(("All else, and noise", 1 - shown, f"{1 - shown:.0%}"))
    name, repeated = standings.outcome.name, bool((standings.runs > 1).any())
    percent = standings.outcome.boolean and standings.aggregate == "mean"
    cuts, labels = _classes(standings.value[: standings.ranked], classes, percent)
    interval = f"; the band is a 95% interval ({standings.method})" if np.isfinite(standings.low).any() else ""
    rivals = int(standings.tied.sum()) - 1
    tied = f"Best, and {rivals:,} that cannot be told apart from it" if rivals else "Best, and clearly ahead"
    return CompassScene(
        rings,
        others,
        name,
        "frequency" if percent else standings.aggregate if repeated else "",
        standings.goal,
        percent,
        standings.ranked,
        standings.value,
        standings.low,
        standings.high,
        _compact(standings.runs),
        _compact(standings.failed),
        standings.tied,
        _compact(standings.slice_of),
        cuts,
        labels,
        f"Further out is better{interval}" if standings.ranked else "",
        tied if rivals >= 0 and standings.ranked > 1 else "",
        _headline(standings),
        _notices(standings),
    )


def _compact(counts: NDArray[np.intp]) -> Counts:
    return counts.astype(np.min_scalar_type(counts.max(initial=0)))


def _labels(factor: Factor) -> tuple[str, ...]:
    return (
        tuple({"True": "on", "False": "off"}.get(label, label) for label in factor.labels)
        if factor.switches
        else factor.labels
    )


def _classes(
    values: NDArray[np.float64], classes: int | Sequence[float] | None, percent: bool
) -> tuple[list[float], list[str]]:
    if classes is None or not len(values):
        return [], []
    least, most = float(values.min()), float(values.max())
    wanted = np.linspace(least, most, classes + 1)[1:-1].tolist() if isinstance(classes, int) else classes
    cuts = [cut for cut in wanted if least < cut <= most]
    ends = outcome_labels([least, *cuts, most], percent)
    return cuts, [low if low == high else f"{low} to {high}" for low, high in pairwise(ends)]


def _strongest(standings: Standings) -> list[Term]:
    shares = standings.effects.shares
    return sorted((term for term in shares if shares[term] >= 0.005), key=lambda term: -shares[term])


def _term_name(standings: Standings, term: Term) -> str:
    return " × ".join(standings.factors[at].name for at in term)


def _share_label(standings: Standings, term: Term) -> str:
    share = standings.effects.shares[term]
    if standings.ranked < 2:
        return ""
    return "?" if math.isnan(share) else f"{share:.0%}{'?' * (term in standings.effects.unsure)}"


def _headline(standings: Standings) -> str:
    name, effects, terms = standings.outcome.name, standings.effects, _strongest(standings)
    if standings.ranked < 2:
        return f"Only one combination has a value of {name}" if standings.ranked else "No run has an outcome yet"
    if standings.value[0] == standings.value[standings.ranked - 1]:
        return f"Every combination has the same {name}"
    if not terms:
        return f"No factor or pair of factors explains the differences in {name}"

    def share(term: Term) -> str:
        hedge = "perhaps " if term in effects.unsure else "about " if effects.estimated else ""
        return f"{hedge}{effects.shares[term]:.0%}"

    first = terms[0]
    subject = _term_name(standings, first) if len(first) == 1 else f"The pair {_term_name(standings, first)}"
    sentence = f"{subject} explains {share(first)} of the differences in {name}"
    if len(first) == 1 and (best := effects.best[first[0]]) is not None:
        factor = standings.factors[first[0]]
        sentence += f", and is best {'when' if factor.switches else 'at'} {_labels(factor)[best]}"
    if len(terms) > 1:
        sentence += f"; next is {_term_name(standings, terms[1])} ({share(terms[1])})"
    return sentence


def _notices(standings: Standings) -> list[str]:
    notices, effects, tried = [], standings.effects, len(standings.value)
    if failed := int(standings.failed.sum()):
        lost = tried - standings.ranked
        notices.append(
            f"{failed:,} of {counted(len(standings.slice_of), 'run')} failed or gave no {standings.outcome.name}; "
            "only the others are scored."
            + (f" {counted(lost, 'combination has', 'combinations have')} no score, and no rank." if lost else "")
        )
    if binned := [factor.name for factor in standings.factors if factor.binned]:
        which = ", ".join(binned) if len(binned) <= 4 else f"{len(binned)} factors"
        notices.append(f"Grouped into ranges: {which}.")
    gaps = []
    if 0 < tried < standings.grid:
        hidden = "" if standings.codes.shape[1] > tried else "; only those are drawn"
        gaps.append(f"The grid is incomplete: {tried:,} of {standings.grid:,} combinations have a run{hidden}.")
    if effects.estimated:
        doubt = "; those with a ? are unsure" if effects.unsure else ""
        gaps.append(f"Shares are estimated by a model of factors and pairs{doubt}.")
    if gaps:
        notices.append(" ".join(gaps))
    if standings.method == "bootstrap" and (standings.runs - standings.failed > 1).sum() > MOST_BOOTSTRAPPED:
        notices.append(f"With a function as the aggregate, only the best {MOST_BOOTSTRAPPED} have an interval.")
    return notices
