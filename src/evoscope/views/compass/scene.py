"""What a compass draws and says, for the browser and the figure alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.compass.factors import Factor
from evoscope.analysis.compass.ranking import CombinationRanking
from evoscope.analysis.wording import distinct_numbers
from evoscope.data.columns import is_missing
from evoscope.data.names import counted
from evoscope.views.compass import sentences

FAILED = "#e8590c"
MAX_SLICES = 360
"""Past this many, neighbouring ranks are drawn as `SECTORS` sectors."""
SECTORS = 180
MAX_OUTLINED = 120
MAX_LABELLED = 64
MAX_CHIPS = 12
"""A factor with more levels is keyed by a strip."""
_RED, _ORANGE, _YELLOW, _GREEN, _BLUE, _PURPLE = "#cf3f32", "#e67e1a", "#dcae00", "#0a9468", "#1673b8", "#8251b5"
_MORE_HUES = ("#c2518f", "#1b9aaa", "#8c6239", "#7d8f1f", "#4a56b8", "#8f2d56")
_NO_VALUE = "#bdb7ab"
_MAX_PAIRS = 3

Colour = str | Sequence[str]
Counts = NDArray[np.unsignedinteger]


@dataclass(frozen=True)
class Share:
    """One bar of the key."""

    name: str
    share: float
    label: str
    faded: bool
    """Whether it cannot be told from noise."""


@dataclass(frozen=True, eq=False)
class Ring:
    """One factor. A level whose colour is None is drawn blank."""

    name: str
    hue: str
    labels: tuple[str, ...]
    colours: list[str | None]
    codes: Counts
    best: int | None
    effect: Share


@dataclass(frozen=True, eq=False)
class CompassScene:
    """The arrays are those of `CombinationRanking`."""

    rings: list[Ring]
    others: list[Share]
    """The strongest pairs, and all that is left."""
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
    stopped: Counts
    stopped_label: str
    tied: NDArray[np.bool_]
    slice_of: Counts
    cuts: list[float]
    classes: list[str]
    """The label of each class, lowest first; none for a continuous ring."""
    track_label: str
    tied_label: str
    faded_label: str
    headline: str
    notices: list[str]


class Offered(TypedDict):
    """What the lists in the toolbar and the key can switch to."""

    outcomes: list[tuple[str, str]]
    """Each with its goal."""
    factors: list[str]
    aggregate: str | None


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


def compose(
    ranking: CombinationRanking, colours: Mapping[str, Colour], classes: int | Sequence[float] | None
) -> CompassScene:
    """Colour and caption the ranking."""
    effects, rings = ranking.effects, []

    def bar(term: tuple[int, ...]) -> Share:
        share, label = float(np.nan_to_num(effects.shares[term])), sentences.share_label(ranking, term)
        return Share(sentences.term_name(ranking, term), share, label, bool(label) and not effects.significant(term))

    for at, factor in enumerate(ranking.factors):
        colour = colours[factor.name]
        rings.append(
            Ring(
                factor.name,
                colour if isinstance(colour, str) else colour[-1],
                sentences.level_labels(factor),
                level_colours(factor, colour),
                _compact(ranking.codes[at]),
                effects.best[at] if effects.significant((at,)) else None,
                bar((at,)),
            )
        )
    pairs = [term for term in sentences.strongest(ranking) if len(term) == 2]
    others = [bar(term) for term in sorted(pairs, key=lambda term: not effects.significant(term))[:_MAX_PAIRS]]
    bars = [*(ring.effect for ring in rings), *others]
    if 0 < (shown := sum(each.share for each in bars)) < 0.995:
        others.append(Share("All else, and noise", 1 - shown, f"{1 - shown:.0%}", False))
    name, repeated = ranking.outcome.name, bool((ranking.runs > 1).any())
    percent = ranking.outcome.boolean and ranking.aggregate == "mean"
    cuts, labels = _classes(ranking.value[: ranking.ranked], classes, percent)
    interval = f"; the band is a 95% interval ({ranking.method})" if np.isfinite(ranking.low).any() else ""
    rivals = int(ranking.tied.sum()) - 1
    tied = f"Best, and {rivals:,} that cannot be told apart from it" if rivals else "Best, and clearly ahead"
    return CompassScene(
        rings,
        others,
        name,
        "frequency" if percent else ranking.aggregate if repeated else "",
        ranking.goal,
        percent,
        ranking.ranked,
        ranking.value,
        ranking.low,
        ranking.high,
        _compact(ranking.runs),
        _compact(ranking.failed),
        _compact(ranking.stopped),
        " or ".join(ranking.outcome.stopped),
        ranking.tied,
        _compact(ranking.slice_of),
        cuts,
        labels,
        f"Further out is better{interval}" if ranking.ranked else "",
        tied if rivals >= 0 and ranking.ranked > 1 else "",
        "A hollow bar cannot be told from noise" * any(each.faded and each.share >= 0.005 for each in bars),
        sentences.headline(ranking),
        sentences.notices(ranking),
    )


def _compact(counts: NDArray[np.intp]) -> Counts:
    return counts.astype(np.min_scalar_type(counts.max(initial=0)))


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
