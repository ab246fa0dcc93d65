"""What is explained: a column, the preference's score, the selection, failure or infeasibility."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.drivers.variables import missing_in
from evoscope.data.columns import Column
from evoscope.data.names import match_name
from evoscope.data.results import Results, coded

Goal = Literal["min", "max"]
Kind = Literal["column", "selection", "score", "failed", "infeasible"]
_KINDS: tuple[Kind, ...] = ("selection", "score", "failed", "infeasible")
_MAX_OFFERED_LEVELS = 12


@dataclass(frozen=True, eq=False)
class Subject:
    """An outcome by row, the rows that rules should pick out, and the words for both."""

    name: str
    """As the `outcome` trait has it."""
    noun: str
    """As a sentence starts with it."""
    axis: str
    values: NDArray[np.float64]
    """NaN where a row takes no part."""
    wanted: NDArray[np.bool_]
    wanted_noun: str
    wanted_adjective: str
    goal: Goal | None = None
    """None for an outcome of yes or no."""
    absent: str = ""
    """Why there is nothing to explain, if there is not."""


def special_names(results: Results) -> dict[str, Kind]:
    """Return the outcomes that are no columns. One whose name a column has taken goes in brackets."""
    return {f"({kind})" if kind in results.frame.columns else kind: kind for kind in _KINDS}


def name_of(results: Results, kind: Kind) -> str:
    """Return what the `outcome` trait calls an outcome that is no column."""
    return next(name for name, other in special_names(results).items() if other == kind)


def checked_outcome(results: Results, asked: object) -> str:
    """Return the name of a column, or of one of the other outcomes."""
    special = special_names(results)
    if asked in [*special, *(f"({kind})" for kind in _KINDS)]:
        return name_of(results, special.get(str(asked)) or next(k for k in _KINDS if asked == f"({k})"))
    return match_name(asked, [*results.frame.columns, *special], "outcome")


def offered_outcomes(results: Results, scored: bool) -> list[tuple[str, str]]:
    """Return the name and label of each outcome that is worth a place in a list."""
    table = coded(results)
    others = [table.column(name) for name in results.information]
    measured = [each.name for each in others if each.kind == "number" or 1 < len(each.levels) <= _MAX_OFFERED_LEVELS]
    special: list[tuple[Kind, str, bool]] = [
        ("selection", "Your selection", True),
        ("score", "Your score", scored and len(results.objectives) > 1),
        ("failed", "Failure", bool(_failed(results)[0].any())),
        ("infeasible", "Infeasibility", bool((~results.feasible & ~results.failed).any())),
    ]
    return [
        *((name, name) for name in results.objectives),
        *((name_of(results, kind), label) for kind, label, exists in special if exists),
        *((name, name) for name in [*results.constraints, *measured]),
    ]


def make_subject(
    results: Results,
    name: str,
    goal: Goal | None,
    top: float,
    selected: NDArray[np.bool_] | None = None,
    score: NDArray[np.float64] | None = None,
) -> Subject:
    """Return an outcome. `top` is the share of a numeric one that is wanted, from the end that `goal` names."""
    everyone, kind = np.ones(len(results), dtype=bool), special_names(results).get(name, "column")
    if kind == "selection":
        mask = ~everyone if selected is None else selected
        words = "Your selection", "share selected", "your selection", "selected"
        return _yes_or_no(name, mask, everyone, words, "Select some rows to see what sets them apart")
    if kind == "failed":
        words = "Failure", "share that failed", "the failed rows", "failures"
        return _yes_or_no(name, *_failed(results), words, "No row failed")
    if kind == "infeasible":
        words = "Infeasibility", "share infeasible", "the infeasible rows", "infeasible"
        return _yes_or_no(name, ~results.feasible, ~results.failed, words, "No row breaks a constraint")
    if kind == "score":
        values = np.full(len(results), np.nan) if score is None else score
        absent = "Link a Preference, and pick a trade-off, to explain its score" if score is None else ""
        return _numeric(
            name, "Your score", "score (lower is better)", values, results.feasible, goal or "min", "min", top, absent
        )
    column = coded(results).column(name)
    known = ~missing_in(column, column.values)
    better = results.objectives.get(name)
    if column.kind == "category":
        level = _level(column, known, goal or better)
        state = f"{name} is {column.labels[level]}"
        words = f"Whether {state}", f"share where {state}", f"the rows where {state}", "such rows"
        return _yes_or_no(name, column.values == level, known, words, f"{name} has no values")
    values = column.values if column.kind == "number" else np.array(column.levels, float)[column.values.astype(int)]
    eligible = results.feasible if better else everyone
    return _numeric(name, name, name, values, eligible, goal or ("max" if better == "max" else "min"), better, top)


def _failed(results: Results) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return the rows that failed, and those that either failed or did not: a pruned trial did neither."""
    stopped = [mask for why, mask in coded(results).unfinished.items() if why != "failed"]
    ended = ~np.logical_or.reduce(stopped) if stopped else np.ones(len(results), dtype=bool)
    return results.failed & ended, ended


def _level(column: Column, known: NDArray[np.bool_], goal: str | None) -> int:
    """Return the level to explain: of a boolean True, unless less is better, and else the commonest."""
    for code, level in enumerate(column.levels):
        if isinstance(level, bool | np.bool_) and level == (goal != "min"):
            return code
    return int(np.bincount(column.values[known].astype(int), minlength=1).argmax())


def _yes_or_no(
    name: str, yes: NDArray[np.bool_], known: NDArray[np.bool_], words: tuple[str, str, str, str], absent: str
) -> Subject:
    noun, axis, wanted_noun, adjective = words
    wanted, values = yes & known, np.where(known, yes, np.nan)
    return Subject(name, noun, axis, values, wanted, wanted_noun, adjective, None, "" if wanted.any() else absent)


def _numeric(
    name: str,
    noun: str,
    axis: str,
    values: NDArray[np.float64],
    eligible: NDArray[np.bool_],
    goal: Goal,
    better: str | None,
    top: float,
    absent: str = "",
) -> Subject:
    values = np.where(np.isfinite(values), values, np.nan)
    costs, among = values if goal == "min" else -values, np.isfinite(values)
    feasible_only = (among & eligible).any() and (among & ~eligible).any() and goal == better
    among = among & eligible if feasible_only else among
    wanted = among
    if among.any():
        bar = np.quantile(costs[among], top, method="inverted_cdf")
        # Ties at the bar go in or out together, whichever comes nearer to the share asked for.
        options = [mask for mask in (among & (costs <= bar), among & (costs < bar)) if mask.any()]
        wanted = min(options, key=lambda mask: (mask.sum() == among.sum(), abs(mask.sum() - top * among.sum())))
    end = "best" if goal == better else "lowest" if goal == "min" else "highest"
    phrase = f"the {end} {max(0.01, wanted.sum() / max(1, among.sum())):.0%}{' of feasible rows' * bool(feasible_only)}"
    absent = absent or ("" if among.any() else f"{noun} has no values")
    return Subject(name, noun, axis, values, wanted, phrase, "among them", goal, absent)
