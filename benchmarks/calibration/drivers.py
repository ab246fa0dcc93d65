"""The drivers view.

The TPE studies have 150 trials of one of four losses (`benchmarks/studies.py`): a bowl on a log scale, a noisy one with
five unused parameters, one with conditional parameters, and one with only discrete parameters. Optuna's importances, by
its default evaluator, are taken from the same studies. It has no test, so the nearest thing to a flag is an importance
above 5%. The studies with a bad branch have 80 trials, of which that branch's few hold much of the variation. Noise is
normal, log-normal, or a random selection, on 30 to 200 rows of numbers, categories and repeated designs. The known
total effects are those of Ishigami's function, Sobol's g, and a weighted sum of ten variables. A rule's coverage and
density are compared with those on 20,000 fresh rows.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import optuna
import pandas as pd
from scipy import stats

import evoscope as es
from benchmarks.calibration import Rate
from benchmarks.studies import studies, with_shunned_branch

TITLE = "Drivers"
_SLOPES = np.arange(1, 11)
_G = np.array([0, 1, 4.5, 9, 99, 99])


def _ishigami(x: np.ndarray) -> np.ndarray:
    a, b, c = (2 * x.T - 1) * np.pi
    return np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2


KNOWN = [
    (_ishigami, np.array([0.558, 0.442, 0.244])),
    (lambda x: ((np.abs(4 * x - 2) + _G) / (1 + _G)).prod(axis=1), 1 / (3 * (1 + _G) ** 2 + 1)),
    (lambda x: x @ _SLOPES, _SLOPES**2.0),
]


def _table(seed: int, rows: int, columns: int = 4) -> tuple[pd.DataFrame, np.random.Generator]:
    random = np.random.default_rng(seed)
    return pd.DataFrame(random.random((rows, columns)), columns=list("abcdefghij")[:columns]), random


def _drivers(table: pd.DataFrame, y: Any, **traits: Any) -> Any:
    return es.Drivers(es.Results(table.assign(y=y), ["y"]), **traits)


def _tuned(seeds: int) -> Iterator[Rate]:
    found, first, flagged, unused = studies(seeds), np.zeros(2, dtype=int), np.zeros(2, dtype=int), 0
    for study in found:
        ours, theirs = es.Drivers(es.read(study)).importance, pd.Series(optuna.importance.get_param_importances(study))
        first += [ours.significant.iloc[0] and ours.index[0] == "rate", theirs.idxmax() == "rate"]
        flagged += [ours.significant.filter(like="unused").sum(), (theirs.filter(like="unused") > 0.05).sum()]
        unused += len(ours.significant.filter(like="unused"))
    data = "TPE studies of 150 trials"
    peers = f"Optuna: {first[1]} of {len(found)}", f"Optuna, above 5%: {flagged[1]} of {unused}"
    yield Rate("The true driver is first, and told from chance", data, first[0], len(found), None, 0.9, peers[0])
    yield Rate("An unused parameter is flagged", data, flagged[0], unused, 0.1, None, peers[1])


def _shunned(count: int) -> Iterator[Rate]:
    lines = [es.Drivers(es.read(with_shunned_branch(seed))).summary for seed in range(count)]
    wrong = sum("then depth" in line or ("depth" in line and "no clear leader" in line) for line in lines)
    yield Rate("A weak variable is put second", "TPE studies that seldom try a bad branch", wrong, count, at_most=0.05)


def _noise(count: int) -> Iterator[Rate]:
    flags = rules = 0
    for seed in range(count):
        table, random = _table(seed, (30, 80, 200)[seed // 3 % 3])
        table["d"], y = random.choice(list("pqr"), len(table)), random.normal(size=len(table))
        if seed % 2:
            table, y = pd.concat([table, table.head(10)] * 2, ignore_index=True), np.tile(np.append(y, y[:10]), 2)
        view = _drivers(
            table, np.exp(y) if seed % 3 == 1 else y, selected=np.flatnonzero(y > 0.5) if seed % 3 == 2 else []
        )
        flags, rules = flags + view.importance.significant.any(), rules + (not view.rules.empty)
    yield Rate("Any variable is flagged", "Noise", flags, count, at_most=0.05)
    yield Rate("A rule is offered", "Noise", rules, count, at_most=0.05)


def _known(count: int) -> Iterator[Rate]:
    near = 0
    for seed in range(count):
        function, totals = KNOWN[seed % len(KNOWN)]
        table, _ = _table(seed, 3000, len(totals))
        shares = _drivers(table, function(table.to_numpy())).importance.share[table.columns]
        near += np.abs(shares - totals / totals.sum()).max() <= 0.05
    yield Rate("Every share is within 0.05 of the total effect", "3,000 random rows", near, count, at_least=0.95)


def _planted(count: int, slack: float) -> Iterator[Rate]:
    covered = points = inside = led = paired = found = 0
    for seed in range(count):
        table, random = _table(seed, 200)
        noise = random.normal(size=200) / 5
        view = _drivers(table, table.a + np.sqrt(2 / 3) * np.sin(2 * np.pi * table.b) / 2 + noise)
        both, curve = view.importance.loc[["a", "b"]], view.effect("a")
        covered += ((both.low <= 0.5) & (both.high >= 0.5)).sum()
        # A curve's level is that of the table's own rows.
        truth = curve.value + (view.results.frame.y - table.a - noise).mean()
        points, inside = points + len(curve), inside + ((curve.low <= truth) & (truth <= curve.high)).sum()
        led, paired = led + ("most by" in view.summary), paired + (view.interaction is not None)
        found += set(_drivers(table, 4 * (table.a - 0.3) * (table.c - 0.5) + table.b + noise).interaction or ()) == {
            "a",
            "c",
        }
    data = "Two equal drivers, 200 noisy rows"
    yield Rate("A share's interval holds the truth", data, covered, 2 * count, at_least=0.9 - slack)
    yield Rate("A curve's interval holds the truth", data, inside, points, at_least=0.9 - slack)
    yield Rate("One variable is said to drive most", data, led, count, at_most=0.1 + slack)
    yield Rate("Two variables are said to interact", data, paired, count, at_most=0.05 + slack)
    yield Rate("The interacting pair is named", "A product of two, 200 noisy rows", found, count, at_least=0.9 - slack)


def _rules(count: int, slack: float) -> Iterator[Rate]:
    right = true = 0
    for seed in range(count):
        table, random = _table(seed, 20_400)
        wanted = ((table.a > 0.4) & (table.c < 0.5)) ^ (random.random(len(table)) < 0.03)
        rule = _drivers(table.head(400), 0.0, selected=np.flatnonzero(wanted[:400])).rules.iloc[0]
        meets = np.logical_and.reduce([table[name].between(*spans[0]) for name, spans in rule.brushes.items()])
        caught = (meets & wanted)[400:].sum()
        right += set(rule.brushes) == {"a", "c"}
        judged = round(0.4 * wanted[:400].sum())
        claims = [(rule.coverage, judged, wanted), (rule.density, round(judged * rule.coverage / rule.density), meets)]
        for share, size, among in claims:
            true += stats.binomtest(round(share * size), size, caught / among[400:].sum()).pvalue > 0.05
    data = "A box with 3% of rows flipped, 400 rows"
    yield Rate("The best rule has just the box's variables", data, right, count, at_least=0.9 - slack)
    yield Rate("Coverage or density is within its sampling error", data, true, 2 * count, at_least=0.9 - slack)


def _company(count: int) -> Iterator[Rate]:
    named = blamed = strangers = 0
    for seed in range(count):
        table, random = _table(seed, 100)
        table["b"], table["c"] = 1 / (1 + table.a), table.a + random.normal(size=100) / 6
        found = _drivers(table, table.a + random.normal(size=100) / 10).importance
        named, blamed = named + (found.aliases["a"] == ("b",)), blamed + found.significant["c"]
        strangers += bool(found.aliases["d"])
    data = "A driver with a twin, an idle companion and a stranger"
    yield Rate("The twins are said to move as one", data, named, count, at_least=0.95)
    yield Rate("The stranger is said to", data, strangers, count, at_most=0.05)
    yield Rate("The companion is flagged", data, blamed, count, at_most=0.1)


def run(quick: bool) -> Iterator[Rate]:
    slack = 0.25 * quick
    yield from _tuned(1 if quick else 8)
    yield from _shunned(1 if quick else 20)
    yield from _noise(9 if quick else 90)
    yield from _known(1 if quick else 6)
    yield from _planted(4 if quick else 25, slack)
    yield from _rules(3 if quick else 20, slack)
    yield from _company(3 if quick else 20)
