"""The drivers view, from `Results` to importances, curves, rules and the scene that a browser draws.

Imports are warm. The study has eight parameters, drawn at random. Its peer is Optuna's `get_param_importances` with the
fANOVA evaluator, which also fits a forest but gives no intervals, tests, curves or rules. The large table has ten
numbers and two categories; its model uses a sample of 4,000 rows, and the view says so.
"""

from collections.abc import Iterator

import numpy as np
import optuna
import pandas as pd

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration
from benchmarks.studies import LOSSES

TITLE = "Drivers"


def _answer(results: es.Results, **traits: object) -> None:
    view = es.Drivers(results, **traits)
    assert view.importance.significant.any() and not view.rules.empty
    view.close()


def _large(rows: int) -> es.Results:
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.random((rows, 10)), columns=list("abcdefghij"))
    table["k"], table["l"] = random.choice(list("pqr"), rows), random.choice(list("stuvw"), rows)
    y = 10 * np.sin(np.pi * table.a * table.b) + 20 * (table.c - 0.5) ** 2 + 10 * table.d + 5 * (table.k == "q")
    return es.Results(table.assign(y=y + random.normal(size=rows)), ["y"])


def run() -> Iterator[Measurement]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study, random = optuna.create_study(sampler=optuna.samplers.RandomSampler(0)), np.random.default_rng(0)
    study.optimize(lambda trial: LOSSES["noisy"](trial, random.normal()), 200)
    results, evaluator = es.read(study), optuna.importance.FanovaImportanceEvaluator(seed=0)
    ours = best_seconds(lambda: _answer(results))
    peer = best_seconds(lambda: optuna.importance.get_param_importances(study, evaluator=evaluator), 1)
    yield Measurement("Explain 200 trials", duration(ours), f"Optuna's fANOVA: {duration(peer)}", "1 s", ours <= 1)
    large = _large(100_000)
    selected = np.flatnonzero((large.frame.a > 0.7) & (large.frame.k == "p"))
    for what, traits in {"an objective": {}, "a selection": {"selected": selected}}.items():
        ours = best_seconds(lambda traits=traits: _answer(large, **traits), 2)
        yield Measurement(f"Explain {what} on 100,000 × 12", duration(ours), target="5 s", met=ours <= 5)
