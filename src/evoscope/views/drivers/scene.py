"""What the drivers view draws, for the browser and the figure alike. Places on an axis run from 0 to 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.drivers.explanation import Driver
from evoscope.analysis.drivers.rules import Rule, rows_meeting
from evoscope.analysis.drivers.variables import Floats
from evoscope.analysis.wording import in_words, number
from evoscope.data.columns import Column
from evoscope.data.names import counted
from evoscope.views.base.selection import SentBrush, sent_brushes
from evoscope.views.base.wire import pack_bits
from evoscope.views.drivers import sentences
from evoscope.views.drivers.axes import Tick, round_values, scale_and_ticks, short_labels
from evoscope.views.drivers.question import Answer
from evoscope.views.drivers.sentences import percent

_MAX_DOTS = 1500
_MAX_DOT_CELLS = 100_000
_JITTER = 0.07


@dataclass(frozen=True, eq=False)
class EffectPoint:
    """One point of a curve."""

    x: float
    y: float
    low: float
    high: float
    joined: bool
    """Whether a line comes from the point before."""
    label: str
    value: str


@dataclass(frozen=True, eq=False)
class DriverRow:
    """One variable: its bar, and its effect."""

    name: str
    share: float
    low: float
    high: float
    significant: bool
    label: str
    facts: list[tuple[str, str]]
    axis: str
    ticks: list[Tick]
    points: list[EffectPoint]
    dots: NDArray[np.float32]
    """The place of each of the scene's `rows`."""


@dataclass(frozen=True, eq=False)
class RuleRow:
    """One rule."""

    text: str
    sentence: str
    coverage: str
    density: str
    facts: list[tuple[str, str]]
    brushes: list[SentBrush]
    rows: NDArray[np.uint8] | None
    """Only on a saved page: the rows that meet it, at one bit a row."""


@dataclass(frozen=True, eq=False)
class DriversScene:
    """With no `drivers`, there is only the headline to show."""

    outcome: str
    goal: Literal["min", "max"] | None
    headline: str
    notices: list[str]
    footnote: str
    drivers: list[DriverRow]
    left_out: str
    axis: str
    ticks: list[Tick]
    rows: NDArray[np.intp]
    """The rows that are drawn as dots."""
    heights: NDArray[np.float32]
    wanted: NDArray[np.bool_]
    dots_label: str
    wanted_label: str
    rules_title: str
    rules: list[RuleRow]
    offered: list[list[int]]
    """For each stop of the slider from density to coverage, the positions of its rules."""


def compose(answer: Answer, saved: bool = False) -> DriversScene:
    """Lay out an answer. A `saved` page also needs each rule's rows."""
    subject, found, random = answer.subject, answer.explanation, np.random.default_rng(0)
    scored = np.isfinite(subject.values)
    room = min(_MAX_DOTS, _MAX_DOT_CELLS // len(found.drivers)) if found.drivers else 0
    rows = np.sort(random.permutation(np.flatnonzero(scored))[:room])
    height, ticks = _outcome_axis(answer) if found.drivers else (np.asarray, [])
    heights = height(subject.values[rows])
    if subject.goal is None:
        heights = heights + random.uniform(-_JITTER, _JITTER, len(rows)) * 0.8
    columns = {column.name: column for column in answer.columns}
    drivers = [_driver_row(answer, columns[name], driver, rows, height) for name, driver in found.drivers.items()]
    idle = [name for name in columns if name not in found.drivers] if drivers else []
    footnote = [
        sentences.fit_line(found),
        f"Rules judged on {answer.book.rules[0].judged:,} held-out rows." if answer.book.rules else "",
        sentences.CAVEAT if drivers else "",
    ]
    return DriversScene(
        subject.name,
        subject.goal,
        sentences.headline(answer),
        [*answer.results.notices, *sentences.notices(answer)],
        " ".join(filter(None, footnote)),
        drivers,
        f"Constant, or never repeated: {in_words(idle)}" if idle else "",
        subject.axis + " (log scale)" * (found.scale == "log"),
        ticks,
        rows,
        heights.astype(np.float32),
        subject.wanted[rows],
        "A row" if len(rows) == scored.sum() else f"{len(rows):,} random rows",
        subject.wanted_noun[0].upper() + subject.wanted_noun[1:],
        f"Rules for {subject.wanted_noun}",
        [_rule_row(answer, rule, saved) for rule in answer.book.rules],
        answer.book.offered,
    )


def _outcome_axis(answer: Answer) -> tuple[Callable[[Floats], Floats], list[Tick]]:
    found = answer.explanation
    if answer.subject.goal is None:

        def share(values: Floats) -> Floats:
            return _JITTER + values * (1 - 2 * _JITTER)

        return share, [Tick(float(share(np.array(at))), f"{at:.0%}") for at in (0, 1, 0.5)]
    log = found.scale == "log"
    low, high = np.clip([np.nanmin(answer.subject.values), np.nanmax(answer.subject.values)], *found.caps).tolist()

    def place(values: Floats) -> Floats:
        ends, at = (np.log(part) if log else np.asarray(part) / 2 for part in ([low, high], np.clip(values, low, high)))
        return (at - ends[0]) / (ends[1] - ends[0])

    values = round_values(low, high, log)
    return place, [Tick(*pair) for pair in zip(place(values).tolist(), short_labels(values.tolist()), strict=True)]


def _driver_row(
    answer: Answer, column: Column, driver: Driver, rows: NDArray[np.intp], height: Callable[[Floats], Floats]
) -> DriverRow:
    name, curve, found = column.name, driver.curve, answer.explanation
    assert curve is not None
    scale, ticks = scale_and_ticks(column, np.isfinite(answer.subject.values), name in answer.log)
    dots, levels = scale.place(column.values[rows]), len(np.unique(column.values[rows]))
    if column.kind == "category" or levels <= 12:
        gap = np.diff(np.unique(dots)).min(initial=1)
        dots = dots + np.random.default_rng(1).uniform(-1, 1, len(rows)) * min(0.2 * gap, 0.03)
    spell = percent if answer.subject.goal is None else number
    places = zip(scale.place(curve.at), height(curve.mean), height(curve.low), height(curve.high), strict=True)
    points = [
        EffectPoint(
            x=float(x),
            y=float(y),
            low=float(low),
            high=float(high),
            joined=bool(curve.joined[at]),
            label=f"{name}: {number(curve.at[at]) if column.kind == 'number' else column.labels[int(curve.at[at])]}",
            value=f"{spell(curve.mean[at])} ({spell(curve.low[at])} to {spell(curve.high[at])}), "
            f"from {counted(int(curve.rows[at]), 'design')}",
        )
        for at, (x, y, low, high) in enumerate(places)
    ]
    facts = [
        ("Share", percent(driver.share)),
        ("95% interval", f"{driver.low:.0%} to {driver.high:.0%}"),
        ("Told from chance", "yes" if driver.significant else "no"),
        *([("Moves as one with", in_words(driver.twins))] if driver.twins else []),
        *([("Has a value only for some", found.parents[name])] if name in found.parents else []),
    ]
    axis = name + " (log scale)" * (name in answer.log)
    label = f"{driver.share:.0%}" if not driver.significant else percent(driver.share)
    return DriverRow(
        name,
        driver.share,
        driver.low,
        driver.high,
        driver.significant,
        label,
        facts,
        axis,
        ticks,
        points,
        dots.astype(np.float32),
    )


def _rule_row(answer: Answer, rule: Rule, saved: bool) -> RuleRow:
    facts = [
        ("Coverage", f"{rule.caught:,} of {rule.wanted:,}"),
        ("Density", f"{rule.caught:,} of {rule.inside:,}"),
        ("Density with no rule", percent(rule.wanted / rule.judged)),
        ("Judged on", f"{counted(rule.judged, 'row')} that it was not found on"),
    ]
    return RuleRow(
        rule.text,
        sentences.rule_sentence(rule, answer.subject),
        percent(rule.coverage),
        percent(rule.density),
        facts,
        sent_brushes(answer.results, rule.brushes),
        pack_bits(rows_meeting(answer.columns, rule.spans)) if saved else None,
    )
