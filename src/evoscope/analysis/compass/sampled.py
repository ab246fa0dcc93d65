"""Effects of factors that were sampled, and not set on a grid. They come from the drivers' model; bins only draw."""

from collections.abc import Sequence

import numpy as np

from evoscope.analysis.compass.cells import Term, terms_of
from evoscope.analysis.compass.effects import Effects
from evoscope.analysis.compass.factors import Factor
from evoscope.analysis.compass.shares import UNSURE_SPREAD
from evoscope.analysis.drivers.curves import Curve
from evoscope.analysis.drivers.explanation import MIN_INTERACTION, Explanation
from evoscope.analysis.drivers.importance import RISK
from evoscope.data.columns import Column

_OWN_PART = 0.2
"""A factor that has less of its total effect to itself acts only through its pairs."""


def modelled_effects(found: Explanation, factors: Sequence[Factor], columns: Sequence[Column], sign: int) -> Effects:
    """Return the shares of the variation among the runs. `columns` are the factors before any binning.

    A factor's own share is its total effect less its clear interactions. Together, all terms make up the model's fit.
    """
    drivers, place = found.drivers, {factor.name: at for at, factor in enumerate(factors)}
    totals = {name: drivers[name].total for name in found.heads}
    pairs = {pair: share for pair, (share, p) in found.pairs.items() if p < RISK and share >= MIN_INTERACTION}
    own = {name: max(0, total - sum(pairs[pair] for pair in pairs if name in pair)) for name, total in totals.items()}
    scale = max(found.fit, 0) / max(sum(own.values()) + sum(pairs.values()), 1e-12)
    shares = dict.fromkeys(terms_of(len(factors)), 0.0)
    p: dict[Term, float] = {}
    aliases: dict[Term, tuple[Term, ...]] = {}
    unsure: set[Term] = set()

    def shown(head: str) -> list[int]:
        return [place[name] for name in (head, *drivers[head].twins) if name in place]

    def credit(terms: list[Term], share: float, chance: float) -> None:
        for term in terms:
            shares[term], p[term] = share * scale / len(terms), chance
            if len(terms) > 1:
                aliases[term] = tuple(other for other in terms if other != term)

    for name, total in totals.items():
        driver = drivers[name]
        alone = own[name] >= _OWN_PART * total and (driver.significant or driver.p >= RISK)
        credit([(at,) for at in shown(name)], own[name], driver.p if alone else 1.0)
        if (driver.high - driver.joint_low) * max(found.fit, 0) > 4 * UNSURE_SPREAD or driver.twins:
            unsure.update((at,) for at in shown(name))
    for (first, second), (_, chance) in found.pairs.items():
        terms = [(min(a, b), max(a, b)) for a in shown(first) for b in shown(second)]
        clear = (first, second) in pairs
        credit(list(terms), pairs.get((first, second), 0.0), chance if clear or chance >= RISK else 1.0)
    curves = [drivers[factor.name].curve if factor.name in drivers else None for factor in factors]
    bests = [_best(curve, factor, column, sign) for curve, factor, column in zip(curves, factors, columns, strict=True)]
    ahead = frozenset(at for at, (_, clear) in enumerate(bests) if clear)
    remarks = _remarks(found, [name for name in place if name in drivers])
    return Effects(
        shares, [at for at, _ in bests], "modelled", frozenset(unsure | set(aliases)), p, aliases, ahead, remarks
    )


def _best(curve: Curve | None, factor: Factor, column: Column, sign: int) -> tuple[int | None, bool]:
    """Return the level in which the curve is surely highest, and whether that beats the curve in every other level."""
    if curve is None or len(curve.at) < 2:
        return None, False
    distances = (np.where(np.isnan(at), ~np.isnan(column.values), np.abs(column.values - at)) for at in curve.at)
    with np.errstate(invalid="ignore"):
        levels = np.array([factor.codes[np.nan_to_num(distance, nan=np.inf).argmin()] for distance in distances])
    assured = curve.low if sign > 0 else -curve.high
    best = levels[assured.argmax()]
    return int(best), bool(assured.max() > (sign * curve.mean)[levels != best].max(initial=-np.inf))


def _remarks(found: Explanation, names: list[str]) -> tuple[str, ...]:
    sample = f" {found.modelled:,} of the" if found.modelled < found.designs else " the"
    scale = {"plain": "", "log": ", for the outcome's logarithm", "capped": ", with wild outcomes held in"}[found.scale]
    fit = f"{max(found.fit, 0):.2f}"
    remarks = [f"Shares come from a model of{sample} runs' exact values{scale} (held-out R² {fit})."]
    twins = [(name, *found.drivers[name].twins) for name in found.heads]
    # Twins that both have a ring are named with the other aliases.
    company = [group for group in twins if set(group) - set(names) and len(group) > 1] + found.related
    if sets := [", ".join(group[:4]) for group in company if set(group) & set(names)]:
        remarks.append(f"These move together, so one may stand in for another: {'; '.join(sets[:3])}.")
    return tuple(remarks)
