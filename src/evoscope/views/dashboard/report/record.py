"""What the report says."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from evoscope import __version__
from evoscope.analysis.wording import number, ordinal
from evoscope.data.columns import is_missing
from evoscope.data.names import counted
from evoscope.data.results import ENDINGS, Results, coded
from evoscope.views.base.linked_view import selection_of
from evoscope.views.base.style import encode
from evoscope.views.dashboard.comparison import DIGITS, Cell, balance, compare, in_order, row_title
from evoscope.views.dashboard.pictures import Pictures
from evoscope.views.dashboard.report.document import Block, Document, Grid, Image, Text
from evoscope.views.dashboard.report.overview import overview
from evoscope.views.dashboard.summary import VERBS, summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from evoscope.views.preference.widget import Preference

ALTERNATIVES_ACROSS = 3
_FRONT_EXPLAINED = "The Pareto front is the feasible rows that no other improves on without losing in some objective."
_AIMS = {"min": "lower is better", "max": "higher is better", "constraint": "at most 0"}


@dataclass(frozen=True)
class Deliberation:
    """What a dashboard knows of a decision."""

    preference: "Preference"
    shortlist: list[int]
    notes: dict[int, str]
    decision: int | None
    notices: list[str]
    pictures: Pictures | None
    source: Any

    @property
    def results(self) -> Results:
        """The table."""
        return self.preference.results

    @property
    def rows(self) -> list[int]:
        """The shortlist, with the decision first."""
        return in_order(self.shortlist, self.decision)


def make_report(state: Deliberation) -> Document:
    """Return the report on a dashboard as it stands."""
    results, decided = state.results, state.decision is not None
    sections: dict[str, list[Block]] = {
        "The decision": _decision(state),
        "Notices": [Text(notice, "notice") for notice in state.notices],
        "The alternatives" if decided else "The shortlist": _alternatives(state),
        "Other notes": _other_notes(state),
        "Preference and limits": _preference(state),
        "The data": _data(state),
    }
    title = "No decision yet" if state.decision is None else f"Decision: {coded(results).label(state.decision)}"
    kept = {name: blocks for name, blocks in sections.items() if blocks}
    return Document(title, f"{summary(results)}.", kept, _shortlisted_rows(state))


def standing(results: Results, row: int, limits: dict[str, float], order: Sequence[int] | np.ndarray) -> list[str]:
    """Return what a reader must know of a row before accepting it. `order` is the rows that have a score."""
    table = coded(results)
    if why := next((why for why, rows in table.unfinished.items() if rows[row]), None):
        return [f"Its run {ENDINGS[why].of_one}, so it cannot be ranked."]
    if results.failed[row]:
        return ["It has a missing or infinite objective, so it cannot be ranked."]
    sentences = [] if results.feasible[row] else ["It breaks a constraint."]
    several = len(results.objectives) > 1
    if results.pareto[row]:
        sentences.append("It is on the Pareto front." if several else "No feasible row is better.")
    elif results.feasible[row]:
        # Coded values keep the order of integers that a float would merge.
        costs = np.column_stack([table.column(name).values for name in results.objectives]) * table.signs
        better = np.flatnonzero(results.pareto & (costs <= costs[row]).all(axis=1))
        other = table.label(int(better[0]))
        beaten = f"It is not on the Pareto front: {other} is as good in every objective, and better in at least one."
        sentences.append(beaten if several else f"It is not the best: {other} is.")
    for at, name in enumerate(results.objectives):
        if name in limits and table.costs[row, at] > limits[name] * table.signs[at]:
            sentences.append(f"It breaks the limit of {number(limits[name], DIGITS)} on {name}.")
    if len(place := np.flatnonzero(np.asarray(order) == row)):
        by = " for the preference below" if several else ""
        sentences.append(f"It ranks {ordinal(int(place[0]) + 1)} of {len(order):,}{by}.")
    return sentences


def _about(state: Deliberation, row: int) -> list[Block]:
    ranking = selection_of(state.preference).ranking
    sentences = standing(state.results, row, state.preference.limits, ranking.order if ranking else [])
    blocks: list[Block] = [Text(" ".join(sentences))]
    if row in state.notes:
        blocks.append(Text(state.notes[row], "note"))
    if state.pictures:
        picture = state.pictures.draw(state.results, row)
        caption = row_title(state.results, row)
        blocks.append(Image(picture.png, caption, 0.45) if picture.address else Text(picture.failure, "notice"))
    return blocks


def _decision(state: Deliberation) -> list[Block]:
    results, row = state.results, state.decision
    if row is None:
        return [Text("No row has been marked as the decision." + " The shortlist is empty." * (not state.rows))]
    table, lines = coded(results), compare(results, [row])
    among = table.front if len(results.objectives) > 1 else np.flatnonzero(~results.failed & results.feasible)
    where = "on the front" if len(results.objectives) > 1 and results.pareto.any() else "found"
    outcomes: list[list[Cell | str]] = []
    for line in (line for line in lines if line.role != "variable"):
        ends: list[Cell | str] = ["", ""]
        if line.role != "constraint" and len(among):
            costs = table.costs[among, list(results.objectives).index(line.name)]
            extremes = [row, int(among[costs.argmin()]), int(among[costs.argmax()])]
            cells = compare(results, extremes, [line.name])[0].cells
            ends = [Cell(cell.value, cell.text) for cell in cells[1:]]
        outcomes.append([f"{line.name} ({_AIMS[line.role]})", line.cells[0], *ends])
    design: list[list[Cell | str]] = [[line.name, line.cells[0]] for line in lines if line.role == "variable"]
    blocks = [*_about(state, row), Grid(["Outcome", "The decision", f"Best {where}", f"Worst {where}"], outcomes)]
    if where == "on the front":
        blocks.append(Text(_FRONT_EXPLAINED))
    return blocks + ([_folded(["Variable", "Value"], design)] if design else [])


def _folded(headings: list[str], lines: list[list[Cell | str]]) -> Grid:
    """A long list of pairs goes in up to three columns."""
    folds = min(3, -(-len(lines) // 8))
    length = -(-len(lines) // folds)
    padded = lines + [["", ""]] * (length * folds - len(lines))
    return Grid(headings * folds, [[cell for pair in padded[at::length] for cell in pair] for at in range(length)])


def _alternatives(state: Deliberation) -> list[Block]:
    results, rows = state.results, state.rows
    if not rows:
        return []
    blocks: list[Block] = [_image(overview(results, rows, state.decision), "The shortlist among all the rows")]
    baseline, others = rows[0], rows[1:]
    if not others and state.decision is not None:
        return [Text("No other row was on the shortlist."), *blocks]
    everything = compare(results, rows)
    for at, row in enumerate(rows):
        if row != state.decision:
            against = f"Against row {baseline}: {balance(everything, at)}."
            blocks += [Text(row_title(results, row), "heading"), *[Text(against)] * (at > 0), *_about(state, row)]
    blocks.append(Text("Side by side", "heading"))
    for start in range(0, max(len(others), 1), ALTERNATIVES_ACROSS):
        group = [baseline, *others[start : start + ALTERNATIVES_ACROSS]]
        lines = compare(results, group)
        shown = [line for line in lines if line.differs or line.role != "variable" or not others]
        titles = [row_title(results, row, state.decision) for row in group]
        blocks.append(Grid(["", *titles], [[line.name, *line.cells] for line in shown]))
        if len(shown) < len(lines):
            blocks.append(Text(f"The same in all of these: {counted(len(lines) - len(shown), 'more variable')}."))
    return blocks


def _other_notes(state: Deliberation) -> list[Block]:
    unlisted = {row: note for row, note in state.notes.items() if row not in state.shortlist}
    titled = [(f"{row_title(state.results, row)}, not on the shortlist", note) for row, note in unlisted.items()]
    return [block for title, note in titled for block in (Text(title, "heading"), Text(note, "note"))]


def _preference(state: Deliberation) -> list[Block]:
    preference, results = state.preference, state.results
    blocks: list[Block] = [Text(sentence) for sentence in preference.summary]
    limits = preference.limits
    lines: list[list[Cell | str]] = [
        [
            name,
            VERBS[way],
            Cell(preference.weights[name], f"{preference.weights[name]:.1%}"),
            Cell(limits[name], number(limits[name], 12)) if name in limits else "none",
        ]
        for name, way in results.objectives.items()
    ]
    blocks.append(Grid(["Objective", "Aim", "Weight", "Worst acceptable"], lines))
    selection = selection_of(preference)
    if brushes := selection.brushes:
        inside = counted(int(np.sum(selection.brushed)), "row")  # type: ignore[arg-type]
        ranges = "; ".join(f"{name}: {_spelled(results, name, brush)}" for name, brush in brushes.items())
        blocks.append(Text(f"The views were narrowed down to {inside}, within {ranges}."))
    view = preference if len(results.objectives) > 1 else preference.parallel
    return [*blocks, _image(view.figure(), "The views when this was written")]


def _spelled(results: Results, name: str, brush: list[Any]) -> str:
    ranged = coded(results).column(name).kind != "category"
    parts = [
        "missing" if is_missing(part) else " to ".join(number(float(end)) for end in part) if ranged else str(part)
        for part in brush
    ]
    return " or ".join(parts) or "nothing"


def _data(state: Deliberation) -> list[Block]:
    results, source = state.results, state.source
    roles = {"objective": results.objectives, "variable": results.variables, "constraint": results.constraints}
    named = PurePath(source).name if isinstance(source, str | os.PathLike) else getattr(source, "study_name", None)
    facts = {
        "Source": named if isinstance(named, str) else None,
        "Size": ", ".join([counted(len(results), "row"), *(counted(len(of), role) for role, of in roles.items())]),
        "Rows": "Numbered by their position in the table, from 0",
        "Fingerprint (SHA-256)": coded(results).fingerprint,
        "Written": f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}, by evoscope {__version__}",
    }
    return [Grid([], [[name, fact] for name, fact in facts.items() if fact])]


def _shortlisted_rows(state: Deliberation) -> pd.DataFrame:
    results, rows = state.results, state.rows
    own: dict[str, Any] = {
        "row": rows,
        "decision": [row == state.decision for row in rows],
        "note": [state.notes.get(row) for row in rows],
    }
    if (labels := coded(results).row_labels) is not None:
        own[labels.name] = results.frame.index.to_flat_index()[rows].tolist()
    return pd.concat([pd.DataFrame(own), results.frame.iloc[rows].reset_index(drop=True)], axis=1)


def _image(figure: "Figure", caption: str) -> Image:
    return Image(encode(figure, "png", dpi=150), caption)
