"""The compass.

A false alarm is any term marked significant that has no true effect; the aim is 5% over a whole table, and the bounds
allow for the sampling error of these counts. Grids have 2 to 5 factors of 2 to 4 levels. Uneven grids have 1, 3 or 40
runs a combination, at random. With shared seeds, the noise depends on the seed and the first factor alone, as when a
program ignores its other settings. The TPE studies are those of the drivers.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import optuna
import pandas as pd

import evoscope as es
from benchmarks.calibration import Rate
from benchmarks.studies import studies, with_shunned_branch

TITLE = "Compass"
_SHAPES = [(2, 2), (2, 3), (2, 2, 2), (4, 3), (3, 3, 2), (2,) * 5]

Maker = Callable[[np.random.Generator, tuple[int, ...]], pd.DataFrame]


def _grid(shape: tuple[int, ...], runs: Any) -> pd.DataFrame:
    cells = pd.DataFrame(np.indices(shape).reshape(len(shape), -1).T, columns=list("abcde")[: len(shape)])
    table = cells.loc[cells.index.repeat(runs)]
    return table.assign(seed=table.groupby(level=0).cumcount()).reset_index(drop=True)


def _uneven(random: np.random.Generator, shape: tuple[int, ...]) -> pd.DataFrame:
    return _grid(shape, random.choice([1, 3, 40], math.prod(shape)))


def _with(table: pd.DataFrame, draw: Callable[..., Any]) -> pd.DataFrame:
    return table.assign(y=draw(size=len(table)))


def _shared(random: np.random.Generator, shape: tuple[int, ...]) -> pd.DataFrame:
    table = _grid(shape, 8)
    return table.assign(y=random.normal(size=(shape[0], 8))[table.a, table.seed])


def _gappy(random: np.random.Generator, shape: tuple[int, ...]) -> pd.DataFrame:
    return _with(_grid(shape, random.permutation(np.resize([1, 2, 0, 4], math.prod(shape)))), random.normal)


NOISE: dict[str, Maker] = {
    "Noise, no repeats": lambda random, shape: _with(_grid(shape, 1), random.normal),
    "Noise, 5 repeats": lambda random, shape: _with(_grid(shape, 5), random.normal),
    "Noise, uneven grid": lambda random, shape: _with(_uneven(random, shape), random.normal),
    "Skewed noise, uneven grid": lambda random, shape: _with(_uneven(random, shape), random.lognormal),
    "Noise whose spread differs, uneven grid": lambda random, shape: _with(_uneven(random, shape), random.normal).eval(
        "y = y * (1 + 3 * (a == 0))"
    ),
    "Rare successes, uneven grid": lambda random, shape: _with(_uneven(random, shape), random.random).eval(
        "y = y < 0.1"
    ),
    "Noise, a quarter of the grid missing": _gappy,
    "Noise, shared seeds": _shared,
}


def _asked(table: pd.DataFrame, aggregate: str = "mean") -> tuple[pd.DataFrame, str, pd.DataFrame]:
    compass = es.Compass(table, [name for name in table if name not in ("seed", "y")], "y", aggregate=aggregate)
    answers = compass.effects, compass.summary, compass.ranking
    compass.close()
    return answers


def _tables(make: Maker, count: int) -> Iterator[pd.DataFrame]:
    return (make(np.random.default_rng(seed), _SHAPES[seed % len(_SHAPES)]) for seed in range(count))


def _bound(count: int) -> float:
    return 0.05 + 2.33 * math.sqrt(0.05 * 0.95 / count)


def _grids(count: int) -> Iterator[Rate]:
    for data, make in NOISE.items():
        alarms = sum(_asked(table)[0].significant.any() for table in _tables(make, count))
        yield Rate("A term is significant", data, alarms, count, _bound(count))
    alarms = sum(_asked(table, "median")[0].significant.any() for table in _tables(NOISE["Noise, 5 repeats"], count))
    yield Rate("A term is significant", "Noise, medians of 5 repeats", alarms, count, _bound(count))
    for data, make in {"5 repeats": NOISE["Noise, 5 repeats"], "uneven grid": NOISE["Noise, uneven grid"]}.items():
        found = [_asked(table.eval("y = y + 2 * (a == 1)")) for table in _tables(make, count)]
        leads = sum(effects.share.idxmax() == "a" for effects, *_ in found)
        named = sum(line.startswith("a explains") and "best at 1" in line for _, line, _ in found)
        alarms = sum(effects.significant.drop("a").any() for effects, *_ in found)
        data = f"One effect of 2 standard deviations, {data}"
        yield Rate("The true term has the largest share", data, leads, count, at_least=0.85)
        yield Rate("The headline names it, and its best level", data, named, count, at_least=0.75)
        yield Rate("Another term is significant", data, alarms, count, _bound(count))


def _claims(count: int) -> Iterator[Rate]:
    sure = alone = pairs = tied = 0
    for seed in range(count):
        random = np.random.default_rng(seed)
        table = _with(_grid((3, 2), 6), random.normal)
        _, line, ranking = _asked(table.eval("y = y + 2 * (a > 0)"))
        sure, alone = sure + ("and is best" in line), alone + (ranking.tied.sum() == 1)
        pairs += _asked(table.eval("y = y + 2 * (a - 1) * (2 * b - 1)"))[1].startswith("The pair a × b")
        effects, line, _ = _asked(table.assign(c=6000 // (20 + 40 * table.a), y=table.y + 2 * table.a))
        tied += line.startswith("a or c explains") and effects.aliases["b"] == ()
    data = "Two levels equally good"
    yield Rate("One level is best, without a hedge", data, sure, count, _bound(count))
    yield Rate("The best combination is clearly ahead", data, alone, count, _bound(count))
    yield Rate("The pair is named", "An interaction alone", pairs, count, at_least=0.95)
    yield Rate("Both are named, and not told apart", "Two factors under one budget", tied, count, at_least=0.95)


def _sampled(seeds: int, count: int) -> Iterator[Rate]:
    found = studies(seeds)
    effects = [es.Compass(study).effects for study in found]
    unused = [each[each.index.str.contains("unused")] for each in effects]
    peer = sum(next(iter(optuna.importance.get_param_importances(study))) == "rate" for study in found)
    leads, data = sum(each.share.idxmax() == "rate" for each in effects), "TPE studies of 150 trials"
    yield Rate(
        "The true driver has the largest share", data, leads, len(found), None, 0.9, f"Optuna: {peer} of {len(found)}"
    )
    alarms = sum(each.significant.any() for each in unused)
    yield Rate("A term with an unused parameter is significant", data, alarms, len(found), _bound(len(found)))
    tables = (pd.DataFrame(np.random.default_rng(seed).random((80, 4)), columns=list("abcy")) for seed in range(count))
    alarms = sum(_asked(table)[0].significant.any() for table in tables)
    yield Rate("A term is significant", "Noise, continuous factors", alarms, count, _bound(count))


def _shunned(count: int) -> Iterator[Rate]:
    wrong = sum("next is depth" in es.Compass(with_shunned_branch(seed)).summary for seed in range(count))
    yield Rate("A weak factor is put second", "TPE studies that seldom try a bad branch", wrong, count, at_most=0.05)


def run(quick: bool) -> Iterator[Rate]:
    yield from _grids(24 if quick else 180)
    yield from _claims(20 if quick else 120)
    yield from _sampled(*((1, 6) if quick else (8, 60)))
    yield from _shunned(1 if quick else 20)
