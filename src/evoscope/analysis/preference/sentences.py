"""What a preference says, in plain words."""

from collections.abc import Mapping

import numpy as np

from evoscope.analysis.decision.limits import Relaxation
from evoscope.analysis.decision.stability import Stability
from evoscope.analysis.preference.honouring import TOLERANCE, Scoring
from evoscope.analysis.preference.scoring import Scores, TradeOffs
from evoscope.analysis.wording import number, ordinal
from evoscope.data.names import counted
from evoscope.data.results import Results, coded

DIGITS = 6
MAX_NAMED = 3


def headline(
    trade_offs: TradeOffs, scoring: Scoring, limits: Mapping[str, float], rank: int | None, scores: Scores
) -> str:
    """Return the one line that says which row is best, where one is."""
    results, first, total = trade_offs.results, int(scores.order[0]), len(scores.order)
    label = coded(results).label
    winner, within = label(first), " within your limits" if limits else ""
    if len(scoring.weights) == 1 and scoring.pick is None:
        value = number(float(trade_offs.values_of(first)[0]), DIGITS)
        return f"The best {next(iter(results.objectives))} is {value}, in {winner}{_ties(scores)}"
    if rank is None:
        whose = "equal" if np.allclose(scoring.weights, trade_offs.equal_weights()) else "your"
        return f"With {whose} weights, {winner} is the best of {total:,}{within}{_ties(scores)}"
    if limits:
        return f"For your pick, {winner} is the best of {total:,}{within}{_ties(scores)}"
    if scoring.row is None:
        return f"Your pick would rank {ordinal(rank)} among {total:,} rows; the best for it is {winner}"
    named = f"Your pick, {label(scoring.row)},"
    if not np.isfinite(scores.values[scoring.row]):
        return f"{named} breaks a constraint; the best feasible one for its trade-off is {winner}"
    if first != scoring.row and rank == 1:
        return f"{named} ranks 1st of {total:,}, level with {winner}"
    return f"{named} ranks {ordinal(rank)} of {total:,}" + (f"; the best is {winner}" if rank > 1 else "")


def _ties(scores: Scores) -> str:
    return f", level with {counted(others, 'other')}" if (others := scores.level_with_best) else ""


def relaxation_sentence(relaxation: Relaxation, limits: Mapping[str, float]) -> str:
    """Return "Relax cost by 120, to 7,120", with no full stop."""
    changes = [
        f"{name} by {number(abs(value - limits[name]), 3)}, to {number(value, DIGITS)}"
        for name, value in relaxation.limits.items()
    ]
    more = f", and {len(changes) - MAX_NAMED} more" if len(changes) > MAX_NAMED else ""
    return f"Relax {', and '.join(changes[:MAX_NAMED])}{more}"


def stability_sentence(trade_offs: TradeOffs, winner: int, stability: Stability) -> str:
    """Return how far the weights can move. The margin is rounded down, so that the sentence holds."""
    if stability.rival is None or stability.objective is None:
        return "It stays the best however far any one weight moves."
    results = trade_offs.results
    rival, name = coded(results).label(stability.rival), list(results.objectives)[stability.objective]
    if (
        np.abs(trade_offs.scaled[stability.rival] - trade_offs.scaled[winner]) <= TOLERANCE * trade_offs.usual_ranges
    ).all():
        rival = f"the similar {rival}"
    move = f"{'more' if stability.rises else 'less'} weight on {name}"
    if (points := int(stability.margin * 100 + 1e-9)) < 1:
        return f"A close call: a little {move}, under 1 point, favours {rival}."
    return (
        f"It stays the best if any one weight moves by up to {counted(points, 'point')}. Then {move} favours {rival}."
    )


def scale_notices(trade_offs: TradeOffs) -> list[str]:
    """Return what a reader must know about a scale that is not the plain one."""
    scale, names = trade_offs.scale, np.array(list(trade_offs.results.objectives))
    notices = []
    if scale.log.any() and len(names) > 1:
        notices.append(f"Scored on a log scale: {', '.join(names[scale.log])}.")
    if scale.wild.any():
        rows = int((trade_offs.front_points > 1 + 1e-9).any(axis=1).sum())
        lies = counted(rows, "row of the front lies", "rows of the front lie")
        notices.append(f"{lies} far out in {', '.join(names[scale.wild > 0])}: scored, but left out of the scale.")
    return notices


def preference_sentences(results: Results, scoring: Scoring, limits: Mapping[str, float], within: int) -> list[str]:
    """Return what was asked for, for someone who was not there. `within` rows meet the limits."""
    names, sentences = list(results.objectives), []
    if scoring.pick is not None:
        values = ", ".join(f"{name} {number(value, DIGITS)}" for name, value in zip(names, scoring.pick, strict=True))
        row = "" if scoring.row is None else f"that of {coded(results).label(scoring.row)}: "
        sentences.append(f"The preferred trade-off is {row}{values}.")
    if len(names) > 1:
        shares = ", ".join(f"{name} {weight:.0%}" for name, weight in zip(names, scoring.weights, strict=True))
        sentences += [scoring.reason, f"The weights are {shares}, on objectives scaled over the front."]
    if limits:
        ends = ", ".join(
            f"{name} at {'most' if results.objectives[name] == 'min' else 'least'} {number(value, 12)}"
            for name, value in limits.items()
        )
        sentences.append(f"The limits are {ends}. {counted(within, 'row meets', 'rows meet')} them.")
    else:
        sentences.append("No limits are set.")
    return sentences
