"""Short rules, in the data's units, that pick out the wanted rows. They are found on some rows and judged on others."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from evoscope.analysis.brushing import Span, from_spans, rows_inside
from evoscope.analysis.drivers.importance import RISK
from evoscope.analysis.drivers.prim import Binned, Box, Mask, find_boxes, merit
from evoscope.analysis.drivers.variables import Floats, Rows, missing_in
from evoscope.analysis.wording import number
from evoscope.data.columns import MISSING, Column

HELD_OUT = 0.4
STOPS = 11
"""How many balances between density and coverage are offered."""
MAX_RULES = 3
_MAX_LEARNT = 10_000
_MAX_JUDGED = 100_000
_CUTS = 48
_GAPS = 6
_MAX_CATEGORIES = 60
_ALIKE = 0.8


@dataclass(frozen=True, eq=False)
class Rule:
    """A box of ranges and categories. Its counts are of held-out rows."""

    text: str
    brushes: dict[str, list[Any]]
    spans: dict[str, list[Span]]
    caught: int
    """The wanted rows inside."""
    inside: int
    wanted: int
    judged: int

    @property
    def coverage(self) -> float:
        """The share of the wanted rows that meet the rule."""
        return self.caught / self.wanted

    @property
    def density(self) -> float:
        """The share of the rows that meet the rule that are wanted."""
        return self.caught / self.inside

    def merit(self, weight: float) -> float:
        """Return the harmonic mean of the two, in which coverage has `weight`."""
        return float(merit(self.caught, self.inside, self.wanted, weight))


@dataclass(frozen=True, eq=False)
class RuleBook:
    """Rules, and for each stop from density to coverage the positions of the best few, best first."""

    rules: list[Rule]
    offered: list[list[int]]
    sampled: bool = False


NO_RULES = RuleBook([], [[] for _ in range(STOPS)])


def rows_meeting(columns: Sequence[Column], spans: dict[str, list[Span]]) -> Mask:
    """Return, for each row, whether it meets every condition."""
    return np.logical_and.reduce([rows_inside(each, spans[each.name]) for each in columns if each.name in spans])


def find_rules(
    columns: Sequence[Column], wanted: Mask, designs: Rows, known: Mask, pause: Callable[[], None] = lambda: None
) -> RuleBook:
    """Find boxes around the wanted among the `known` rows. Equal `designs` stay on one side of the split."""
    learnt, judged, sampled = _split(wanted[known], designs[known])
    learnt, judged = np.flatnonzero(known)[learnt], np.flatnonzero(known)[judged]
    if not columns or min(wanted[learnt].sum(), wanted[judged].sum(), (~wanted[learnt]).sum()) < 2:
        return NO_RULES
    learning, judging = ([_on_rows(column, rows) for column in columns] for rows in (learnt, judged))
    target = wanted[learnt]
    weights = np.linspace(0.04, 0.96, STOPS)
    found = _candidates(learning, target, weights[::2].tolist(), pause)
    if not found:
        return NO_RULES
    caught, inside = (np.array([(mask & among).sum() for _, mask in found]) for among in (target, True))
    # A further condition must be worth more than the rows that chance would give it.
    toll = (0.01 + 0.5 / target.sum()) * np.array([len(spans) for spans, _ in found])
    chosen = [_varied(found, merit(caught, inside, target.sum(), weight) - toll) for weight in weights]
    rules, clear = {}, {}
    for at in {at for stop in chosen for at in stop}:
        meets = rows_meeting(judging, found[at][0])
        rules[at] = _rule(columns, found[at][0], meets, wanted[judged])
        clear[at] = _chance(meets, wanted[judged], designs[judged]) < RISK / MAX_RULES
    offered = []
    for stop, weight in zip(chosen, weights, strict=True):
        passed = [at for at in stop if clear[at]]
        useful = [at for at in passed if not any(_outdoes(rules[other], rules[at]) for other in passed)]
        # Rules on the same variables that the held-out rows cannot tell apart are one rule.
        distinct = {(*sorted(rules[at].spans), rules[at].caught, rules[at].inside): at for at in reversed(useful)}
        offered.append(sorted(distinct.values(), key=lambda at: (-rules[at].merit(weight), useful.index(at))))
    kept = sorted({at for stop in offered for at in stop})
    return RuleBook([rules[at] for at in kept], [[kept.index(at) for at in stop] for stop in offered], sampled)


def _outdoes(rule: Rule, other: Rule) -> bool:
    """Tell whether a rule leaves no use for another: it is better, no longer, and about much the same rows."""
    better = rule.coverage >= other.coverage and rule.density >= other.density and rule.merit(0.5) > other.merit(0.5)
    return better and len(rule.spans) <= len(other.spans) and rule.coverage + other.coverage > 1


def _on_rows(column: Column, rows: Rows) -> Column:
    return Column(column.name, column.kind, column.values[rows], column.levels, column.labels, column.integer)


def _split(wanted: Mask, designs: Rows) -> tuple[Rows, Rows, bool]:
    """Deal out the designs so that both sides get their part of the wanted rows."""
    random = np.random.default_rng(0)
    share = np.bincount(designs, wanted) / np.maximum(np.bincount(designs), 1)
    dealt = np.lexsort((random.random(len(share)), -share))
    held = np.empty(len(share), dtype=bool)
    held[dealt] = np.diff(np.floor(np.arange(len(share) + 1) * HELD_OUT + 0.5)) > 0
    learnt, judged = (random.permutation(np.flatnonzero(held[designs] == side)) for side in (False, True))
    # A large table with few wanted rows keeps them, at the price of time.
    room = int(np.clip(200 / max(wanted.mean(), 1e-9), _MAX_LEARNT, _MAX_JUDGED))
    return learnt[:room], judged[:_MAX_JUDGED], len(learnt) > room or len(judged) > _MAX_JUDGED


def _candidates(
    columns: Sequence[Column], wanted: Mask, weights: list[float], pause: Callable[[], None]
) -> list[tuple[dict[str, list[Span]], Mask]]:
    """Return distinct boxes with their rows. A second search covers what a dense box leaves out."""
    binned = [_binned(column, wanted) for column in columns]
    found: dict[bytes, tuple[dict[str, list[Span]], Mask]] = {}

    def search(rows: Mask, weights: list[float]) -> None:
        some = [Binned(variable.bins[rows], variable.count, variable.ordered) for variable in binned]
        for box in find_boxes(some, wanted[rows], weights):
            pause()
            spans = _spans(columns, binned, box)
            if spans and (mask := rows_meeting(columns, spans)).any() and not mask.all():
                key = np.packbits(mask).tobytes()
                if key not in found or len(spans) < len(found[key][0]):
                    found[key] = spans, mask

    search(np.ones(len(wanted), dtype=bool), weights)
    masks = [mask for _, mask in found.values()]
    best = max(masks, key=lambda mask: float(merit(wanted[mask].sum(), mask.sum(), wanted.sum(), 0.2)), default=None)
    if best is not None and wanted[~best].sum() >= max(5, 0.25 * wanted.sum()):
        search(~best, [0.2, 0.5])
    return list(found.values())


def _binned(column: Column, wanted: Mask) -> Binned:
    values = column.values
    if column.kind == "category":
        codes = values.astype(np.intp)
        common = np.argsort(-np.bincount(codes), kind="stable")[:_MAX_CATEGORIES]
        places = np.full(codes.max() + 1, len(common))
        places[common] = np.arange(len(common))
        return Binned(places[codes], len(common) + 1, 0)
    missing = missing_in(column, values)
    cuts = np.unique(values[~missing])
    if len(cuts) > 2 * _CUTS:
        # Cuts crowd where the wanted rows are, and fall on both sides of the longest stretches that have none.
        steps, own = np.linspace(0, 1, _CUTS), values[~missing & wanted]
        parts = [np.quantile(some, steps, method="lower") for some in (values[~missing], own) if len(some)]
        marks = np.concatenate([[-1], np.searchsorted(cuts, np.unique(own)), [len(cuts)]])
        longest = np.argsort(-np.diff(marks), kind="stable")[:_GAPS]
        edges = np.concatenate([marks[longest] + 1, marks[longest + 1]])
        cuts = np.unique(np.concatenate([*parts, cuts[edges[edges < len(cuts)]]]))
    bins = np.where(missing, len(cuts), np.searchsorted(cuts, values, side="right") - 1)
    return Binned(bins, len(cuts) + int(missing.any()), len(cuts))


def _spans(columns: Sequence[Column], binned: Sequence[Binned], box: Box) -> dict[str, list[Span]]:
    spans: dict[str, list[Span]] = {}
    for at in sorted(box):
        column, inside = columns[at], box[at][binned[at].bins]
        if column.kind == "category":
            spans[column.name] = [(code, code) for code in np.unique(column.values[inside]).tolist()]
            continue
        missing = missing_in(column, column.values)
        own, others = (np.sort(column.values[~missing & side]) for side in (inside, ~inside))
        parts = []
        if len(own) and column.kind == "ordinal":
            parts.append((float(own[0]), float(own[-1])))
        elif len(own):
            exact = column.integer or len(np.unique(column.values[~missing])) <= min(_CUTS, (~missing).sum() / 3)
            low = _end(own, others[others < own[0]], exact)
            parts.append((low + 0.0, -_end(-own[::-1], -others[others > own[-1]][::-1], exact) + 0.0))
        gap = (math.nan, math.nan) if column.kind == "number" else (len(column.levels) - 1.0,) * 2
        spans[column.name] = parts + [gap] * bool((inside & missing).any())
    return {name: parts for name, parts in spans.items() if parts}


def _end(inside: Floats, below: Floats, exact: bool) -> float:
    """Return a lower end: a value of a catalogue, or else the shortest number that parts the rows about as well."""
    if not len(below):
        return -math.inf
    slack = min(round(len(inside) / 80), len(below) // 2)
    least, most = float(below[-1 - slack]), float(inside[slack])
    if exact or not math.isfinite(most - least):
        return float(inside[0])
    shortest = (float(f"{least / 2 + most / 2:.{digits}g}") for digits in range(1, 18))
    return 0.0 if least < 0 <= most else next((end for end in shortest if least < end <= most), most)


def _varied(found: list[tuple[dict[str, list[Span]], Mask]], merits: Floats) -> list[int]:
    """Return the best boxes that differ: in their rows, or by being shorter."""
    chosen: list[int] = []
    for at in np.argsort(-merits, kind="stable").tolist():
        spans, mask = found[at]
        repeats = any(
            len(spans) >= len(other) and (mask & rows).sum() >= _ALIKE * (mask | rows).sum()
            for other, rows in (found[earlier] for earlier in chosen)
        )
        if not repeats and len(chosen) < MAX_RULES and merits[at] >= 0.7 * merits.max():
            chosen.append(at)
    return chosen


def _chance(meets: Mask, wanted: Mask, designs: Rows) -> float:
    """Return Fisher's chance of so many wanted designs in a box drawn blindly. One row speaks for each design."""
    first = np.unique(designs, return_index=True)[1]
    meets, wanted = meets[first], wanted[first]
    size, good, drawn = len(first), int(wanted.sum()), int(meets.sum())

    def log_choices(among: int, chosen: Any) -> Any:
        return -np.log(among + 1) - special.betaln(among - chosen + 1, chosen + 1)

    hits = np.arange((meets & wanted).sum(), min(good, drawn) + 1)
    logs = log_choices(good, hits) + log_choices(size - good, drawn - hits) - log_choices(size, drawn)
    return float(np.exp(logs).sum())


def _rule(columns: Sequence[Column], spans: dict[str, list[Span]], meets: Mask, wanted: Mask) -> Rule:
    used = [column for column in columns if column.name in spans]
    return Rule(
        " and ".join(_condition(column, spans[column.name], len(used) > 1) for column in used),
        {column.name: from_spans(column, spans[column.name]) for column in used},
        spans,
        int((meets & wanted).sum()),
        int(meets.sum()),
        int(wanted.sum()),
        len(wanted),
    )


def _condition(column: Column, spans: list[Span], among_others: bool) -> str:
    name = column.name
    if column.kind == "category":
        codes = {int(code) for code, _ in spans}
        left = [label for code, label in enumerate(column.labels) if code not in codes]
        if len(left) < len(codes):
            return f"{name} is {'not' if len(left) == 1 else 'neither'} {' nor '.join(left)}"
        return f"{name} is {' or '.join(column.labels[code] for code in sorted(codes))}"
    first, *rest = from_spans(column, spans)
    if first is None:
        return f"{name} is {MISSING}"
    low, high = (_exactly(end) for end in first)
    if first[0] == -math.inf:
        text = f"{name} has a value" if first[1] == math.inf else f"{name} ≤ {high}"
    else:
        text = f"{name} ≥ {low}" if first[1] == math.inf else f"{low} ≤ {name} ≤ {high}"
    text = f"{name} = {low}" if first[0] == first[1] else text
    return text if not rest else f"({text} or {MISSING})" if among_others else f"{text} or {MISSING}"


def _exactly(value: float) -> str:
    """Return a number with the digits that it has, but not those that are only a float's rounding."""
    if isinstance(value, int):
        return f"{value:,}"
    digits = next((d for d in range(1, 16) if math.isclose(float(f"{value:.{d}g}"), value, rel_tol=1e-14)), 16)
    return number(value, digits)
