"""What each factor, and each pair of factors, does to the outcome, and whether that can be told from noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from evoscope.analysis.compass.aliases import aliased_terms, tied_factors
from evoscope.analysis.compass.cells import Cells, Codes, Floats, Repeats, Term, terms_of
from evoscope.analysis.compass.shares import estimated_shares, observed_shares
from evoscope.analysis.compass.significance import Tests, chances_of_terms
from evoscope.analysis.drivers.importance import RISK, holm

Method = Literal["exact", "weighted", "estimated", "modelled"]
"""From a complete and even grid, a complete and uneven one, an incomplete one, or sampled values."""


@dataclass(frozen=True, eq=False)
class Effects:
    """Shares by term. A share is NaN where it could not be estimated."""

    shares: dict[Term, float]
    best: list[int | None]
    """Each factor's best level on average; None where its levels do not differ."""
    method: Method = "exact"
    unsure: frozenset[Term] = frozenset()
    p: dict[Term, float] = field(default_factory=dict)
    """Corrected for the number of terms. A term that is absent could not be tested."""
    aliases: dict[Term, tuple[Term, ...]] = field(default_factory=dict)
    """The terms that each cannot be told from."""
    ahead: frozenset[int] = frozenset()
    """The factors whose best level is clearly better than their next."""
    remarks: tuple[str, ...] = ()

    @property
    def estimated(self) -> bool:
        """Whether a model stood in for combinations that have no outcome."""
        return self.method in ("estimated", "modelled")

    def significant(self, term: Term) -> bool:
        """Tell whether a term's effect can be told from noise, at 5% over all terms."""
        return self.p.get(term, 1) < RISK


def find_effects(codes: Codes, shape: Sequence[int], scores: Floats, repeats: Repeats | None = None) -> Effects:
    """Split the variation of `scores`, where higher is better. `codes` has a row per factor, a column per score."""
    if len(scores) < 2 or scores.min() == scores.max():
        return Effects(dict.fromkeys(terms_of(len(shape)), 0.0), [None] * len(shape))
    repeats = repeats or Repeats(np.ones(len(scores), dtype=np.intp), np.full(len(scores), np.nan))
    scores = scores - scores.mean()
    size = np.abs(scores).max()
    scores = scores / size
    deviation = scores.std()
    residuals = None if repeats.residuals is None else repeats.residuals / size / deviation
    repeats = replace(repeats, spread=repeats.spread / size / deviation, residuals=residuals)
    # A level with no outcome at all says nothing, so the grid is that of the levels seen.
    seen = [_renumbered(row) for row in codes]
    sizes = [int(row.max()) + 1 for row in seen]
    complete = math.prod(sizes) == len(scores)
    groups: list[Term] = [(at,) for at in range(len(shape))] if complete else tied_factors(np.array(seen), sizes)
    merged = np.array([_merged([seen[at] for at in group]) for group in groups])
    cells = Cells(merged, (merged.max(axis=1) + 1).tolist(), (scores - scores.mean()) / deviation, repeats)
    # While a sweep fills the cores, BLAS threads that wait for each other take a hundred times as long as one.
    with threadpool_limits(1, "blas"):
        return _by_factor(_effects_of(cells), groups, codes, merged)


def _renumbered(row: Codes) -> Codes:
    return (np.cumsum(np.bincount(row) > 0) - 1)[row]


def _merged(rows: list[Codes]) -> Codes:
    return rows[0] if len(rows) == 1 else np.unique(np.array(rows), axis=1, return_inverse=True)[1].ravel()


def _effects_of(cells: Cells) -> Effects:
    shares, means, unsure = (observed_shares if cells.complete else estimated_shares)(cells)
    method: Method = "estimated" if not cells.complete else "exact" if cells.even else "weighted"
    tests, aliases = chances_of_terms(cells), dict[Term, tuple[Term, ...]]()
    p = dict(zip(tests.p, holm(list(tests.p.values())).tolist(), strict=True))
    for first, second in aliased_terms(cells):
        aliases[first], aliases[second] = (*aliases.get(first, ()), second), (*aliases.get(second, ()), first)
        if first in p and second not in p:
            p[second] = p[first]
    best = [int(mean.argmax()) if np.ptp(mean) > 1e-9 else None for mean in means]
    ahead = frozenset(at for at, mean in enumerate(means) if _is_ahead(cells, at, mean, tests))
    return Effects(shares, best, method, frozenset(unsure | set(aliases)), p, aliases, ahead)


def _is_ahead(cells: Cells, at: int, means: Floats, tests: Tests) -> bool:
    if len(means) < 2 or not tests.freedom:
        return False
    evidence, best = np.bincount(cells.codes[at], cells.weights), means.argmax()
    errors = np.sqrt(max(tests.variance, 1e-18) * (1 / evidence + 1 / evidence[best]))
    return bool(np.delete((means[best] - means) / errors, best).min() > special.stdtrit(tests.freedom, 1 - RISK / 2))


def _by_factor(found: Effects, groups: list[Term], codes: Codes, merged: Codes) -> Effects:
    """Go from sets of factors that move as one back to the factors. A set's share is split evenly, and is unsure."""
    home = {at: place for place, group in enumerate(groups) for at in group}
    members: dict[Term, list[Term]] = {}
    for term in terms_of(len(codes)):
        members.setdefault(tuple(sorted(home[at] for at in term)), []).append(term)
    shares, p, aliases, unsure = {}, {}, {}, set()
    for whole, terms in members.items():
        for term in terms:
            shares[term] = found.shares.get(whole, 0.0) / len(terms)
            others = [other for alias in (whole, *found.aliases.get(whole, ())) for other in members[alias]]
            if whole not in found.shares:
                others = [(at,) for at in term]
            if others := [other for other in others if other != term]:
                aliases[term] = tuple(others)
            if others or whole in found.unsure:
                unsure.add(term)
            if whole in found.p:
                p[term] = found.p[whole]
    levels = [found.best[home[at]] for at in range(len(codes))]
    best = [None if level is None else int(codes[at][merged[home[at]] == level][0]) for at, level in enumerate(levels)]
    ahead = frozenset(at for at in home if home[at] in found.ahead)
    return Effects(shares, best, found.method, frozenset(unsure), p, aliases, ahead)
