"""Everything that a compass says."""

import math

from evoscope.analysis.compass.cells import Term
from evoscope.analysis.compass.factors import Factor
from evoscope.analysis.compass.intervals import MAX_BOOTSTRAPPED
from evoscope.analysis.compass.ranking import CombinationRanking
from evoscope.data.names import counted

_MIN_SHARE = 0.005
_NOTABLE_SHARE = 0.1
_MAX_NAMED = 3


def level_labels(factor: Factor) -> tuple[str, ...]:
    """Return a factor's labels, with "on" and "off" for a switch."""
    words = {"True": "on", "False": "off"} if factor.switches else {}
    return tuple(words.get(label, label) for label in factor.labels)


def strongest(ranking: CombinationRanking) -> list[Term]:
    """Return the terms with a share worth naming, largest first. Those that are one effect count with their sum."""
    named = [term for term, share in ranking.effects.shares.items() if share >= _MIN_SHARE]
    return sorted(named, key=lambda term: -_joint_share(ranking, term))


def _joint_share(ranking: CombinationRanking, term: Term) -> float:
    return sum(ranking.effects.shares[each] for each in _as_one(ranking, term))


def _as_one(ranking: CombinationRanking, term: Term) -> list[Term]:
    """Return a term and its aliases, but not a pair's own factors."""
    others = [alias for alias in ranking.effects.aliases.get(term, ()) if not set(alias) < set(term)]
    return [term, *(alias for alias in others if not math.isnan(ranking.effects.shares[alias]))]


def term_name(ranking: CombinationRanking, term: Term) -> str:
    """Return "a" or "a × b"."""
    return " × ".join(ranking.factors[at].name for at in term)


def _either(ranking: CombinationRanking, terms: list[Term], joint: str) -> str:
    names = [term_name(ranking, term) for term in terms[:_MAX_NAMED]]
    return f" {joint} ".join([*names, *([f"{len(terms) - _MAX_NAMED} more"] if terms[_MAX_NAMED:] else [])])


def share_label(ranking: CombinationRanking, term: Term) -> str:
    """Return a share as the key has it. A term that has aliases may have any part of their joint share."""
    share, together = ranking.effects.shares[term], _as_one(ranking, term)
    if ranking.ranked < 2:
        return ""
    if math.isnan(share):
        return "?"
    if together[1:]:
        return f"≤{_joint_share(ranking, term):.0%}"
    return f"{share:.0%}{'?' * (term in ranking.effects.unsure and share >= _MIN_SHARE)}"


def headline(ranking: CombinationRanking) -> str:
    """Return the strongest effects that can be told from noise, or say that there are none."""
    name, effects = ranking.outcome.name, ranking.effects
    if ranking.ranked < 2:
        return f"Only one combination has a value of {name}" if ranking.ranked else "No run has an outcome yet"
    if ranking.value[0] == ranking.value[ranking.ranked - 1] and not any(effects.shares.values()):
        return f"Every combination has the same {name}"
    order = strongest(ranking)
    terms: list[Term] = []
    for term in order:
        if effects.significant(term) and not set(_as_one(ranking, term)) & set(terms):
            terms.append(term)
    if not terms:
        if any(map(effects.significant, effects.shares)):
            return f"No factor or pair explains as much as 1% of the differences in {name}"
        if not effects.p:
            return f"Too few runs to tell any effect on {name} from noise"
        return f"No effect of a factor or pair on {name} can be told from noise"

    def share(term: Term) -> str:
        together = _as_one(ranking, term)
        hedge = "perhaps " if term in effects.unsure and not together[1:] else "about " * (effects.method != "exact")
        return f"{hedge}{_joint_share(ranking, term):.0%}"

    first = terms[0]
    together = _as_one(ranking, first)
    subject = "The pair " * (len(first) == 2) + _either(ranking, together, "or")
    sentence = f"{subject} explains {share(first)} of the differences in {name}"
    if together[1:]:
        sentence += ", and the runs cannot say which"
    elif len(first) == 1 and (best := effects.best[first[0]]) is not None:
        factor, verb = ranking.factors[first[0]], "is" if first[0] in effects.ahead else "may be"
        sentence += f", and {verb} best {'when' if factor.switches else 'at'} {level_labels(factor)[best]}"
    larger = _larger_unproven(ranking, order, terms[:2])
    if terms[1:]:
        second = _either(ranking, _as_one(ranking, terms[1]), "or")
        sentence += f"; {second} explains {share(terms[1])}" if larger else f"; next is {second} ({share(terms[1])})"
    if larger and (joint := _joint_share(ranking, larger[0])) >= _NOTABLE_SHARE:
        sentence += f"; {_either(ranking, _as_one(ranking, larger[0]), 'or')} ({joint:.0%}) may be noise"
    return sentence


def _larger_unproven(ranking: CombinationRanking, order: list[Term], named: list[Term]) -> list[Term]:
    """Return the terms that have a larger share than a named one, and yet cannot be told from noise."""
    spoken = {each for term in named for each in _as_one(ranking, term)}
    return [term for term in order[: order.index(named[-1])] if not spoken & set(_as_one(ranking, term))]


def notices(ranking: CombinationRanking) -> list[str]:
    """Return what changes the meaning of the picture."""
    effects, said = ranking.effects, _lost_runs(ranking)
    if binned := [factor.name for factor in ranking.factors if factor.binned]:
        which = ", ".join(binned) if len(binned) <= 4 else f"{len(binned)} factors"
        said.append(" ".join([f"Grouped into ranges for drawing: {which}.", *effects.remarks[:1]]))
    said += [*effects.remarks[bool(binned) :], *_gaps(ranking)]
    sets = {frozenset(together): together for term in effects.aliases if (together := _as_one(ranking, term))[1:]}
    # A pair that only repeats its factors' aliases is no news.
    tied = {at for together in sets.values() if all(len(term) == 1 for term in together) for (at,) in together}
    fresh = [sorted(terms, key=lambda term: (len(term), term)) for terms in sets.values()]
    fresh = [terms for terms in fresh if len(terms[0]) == 1 or not tied & set(terms[0])]
    if fresh:
        more = f"; and {counted(len(fresh) - _MAX_NAMED, 'more set')}" if fresh[_MAX_NAMED:] else ""
        named = "; ".join(_either(ranking, terms, "and") for terms in fresh[:_MAX_NAMED])
        said.append(f"These move together, so their effects cannot be told apart: {named}{more}.")
    if ranking.method == "bootstrap" and (ranking.runs - ranking.failed > 1).sum() > MAX_BOOTSTRAPPED:
        said.append(f"With a function as the aggregate, only the best {MAX_BOOTSTRAPPED} have an interval.")
    return said


def _lost_runs(ranking: CombinationRanking) -> list[str]:
    total, name = counted(len(ranking.slice_of), "run"), ranking.outcome.name
    parts = [(int(ranking.failed.sum()), f"failed or gave no {name}")]
    parts += [
        (int(runs.sum()), f"{'was' if runs.sum() == 1 else 'were'} {why}")
        for why, runs in ranking.outcome.stopped.items()
    ]
    parts = [(count, words) for count, words in parts if count]
    if not parts:
        return []
    told = [f"{count:,}{f' of {total}' * (at == 0)} {words}" for at, (count, words) in enumerate(parts)]
    lost = len(ranking.value) - ranking.ranked
    rank = f" {counted(lost, 'combination has', 'combinations have')} no score, and no rank." if lost else ""
    return [f"{', and '.join(told)}; only the others are scored.{rank}"]


def _gaps(ranking: CombinationRanking) -> list[str]:
    effects, tried, gaps = ranking.effects, len(ranking.value), []
    if 0 < tried < ranking.grid and effects.method != "modelled":
        hidden = "" if ranking.codes.shape[1] > tried else "; only those are drawn"
        gaps.append(f"The grid is incomplete: {tried:,} of {ranking.grid:,} combinations have a run{hidden}.")
    if effects.method == "estimated":
        gaps.append("Shares are estimated by a model of factors and pairs.")
    elif effects.method == "weighted":
        gaps.append("Combinations have uneven numbers of runs, and are weighed by them.")
    if any(share_label(ranking, term).endswith("?") for term in effects.unsure):
        gaps.append("Shares with a ? are unsure.")
    return [" ".join(gaps)] if gaps else []
