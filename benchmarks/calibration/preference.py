"""What a preference says of the pick, the weights, the limits, the front's shape and the settings.

Fronts have 2 to 4 objectives and 60 rows, and are convex, flat or concave; one kind adds a row 10,000 ranges out, and
one spans eight decades. The bundled fronts are added. A row is near a pick when it lies within 5% of each objective's
range, without the wild row, and in logs where they apply. The view also judges by ranges that leave out every
outlier, and now and then no row is near a point by both. Margins, relaxations and shares of weightings are checked by
trying them. Flat fronts carry noise of 1% of the range. Studies are Optuna's, with three unused parameters each: TPE on
one objective, on two, and with conditional parameters (100 trials), and NSGA-II on two (300 trials). Repeats are
exact in half of their tables, and carry a little noise of their own in the others. A log is all 1,200
evaluations of a pymoo run, with four unused variables of seven.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import optuna
import pandas as pd
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import evoscope as es
from benchmarks.calibration import Rate
from evoscope.analysis.preference.front_surface import Floats
from evoscope.views.base.linked_view import selection_of

TITLE = "Preference"
_POWERS = {"convex": 2.5, "flat": 1.0, "concave": 0.5}
_BUNDLED = ("hanoi_many", "evacuation", "boolean_queries")

Check = tuple[str, str, bool]
"""A sentence, the data, and whether the event that is counted happened."""

_BOUNDS: dict[str, dict[str, float]] = {
    "The best row is near the picked row": {"at_least": 1},
    "The best row is as near to the picked point as any, within 5%": {"at_least": 0.99},
    '"Misses your pick", when it does': {"at_least": 1},
    '"Misses your pick", when the pick is best': {"at_most": 0},
    '"It stays the best if any one weight moves by up to…" holds': {"at_least": 1},
    '"Relax…" lets a row in, and no less would': {"at_least": 1},
    '"Most favoured" is within 2 points of the true share': {"at_least": 1},
    '"Knee", where there is none': {"at_most": 0.05},
    '"Knee" is the planted one': {"at_least": 0.9},
    '"Not convex", where it is': {"at_most": 0.05},
    '"Not convex", where it is not': {"at_least": 0.9},
    "Some setting is marked": {"at_most": 0.08},
    "An unused parameter is marked": {"at_most": 0.06},
    "A parameter that drives the score is marked": {"at_least": 0.7},
}


def _view(points: Floats, **traits: Any) -> es.Preference:
    frame = pd.DataFrame(points).add_prefix("f")
    return es.Preference(es.Results(frame, list(frame)), **traits)


def _front(shape: str, seed: int) -> Floats:
    count = 2 + seed % 3
    return np.vstack([np.eye(count), np.random.default_rng(seed).dirichlet(np.ones(count), 60)]) ** _POWERS[shape]


def _said(view: es.Preference, words: str) -> bool:
    return words in " ".join(view.summary)


def _picks(data: str, view: es.Preference, truth: Floats, rows: Any) -> Iterator[Check]:
    """`truth` has each row's objectives in units of their ranges."""
    values = view.results.frame[list(view.results.objectives)]
    for row in rows:
        view.prefer(row)
        near = np.abs(truth[view.scores.argmin()] - truth[row]).max() <= 0.05
        yield "The best row is near the picked row", data, near
    if data in ("one wild row", "eight decades"):
        return
    for pair in pairwise(rows):
        view.prefer(values.iloc[list(pair)].mean().to_dict())
        distances = np.linalg.norm(truth - truth[list(pair)].mean(axis=0), axis=1)
        near = distances[view.scores.argmin()] <= distances[view.results.pareto].min() + 0.05
        yield "The best row is as near to the picked point as any, within 5%", data, near
    view.method = "tangent"
    for row in rows:
        view.prefer(row)
        if (gap := np.abs(truth[view.scores.argmin()] - truth[row]).max()) > 0.05 or gap == 0:
            when = "it does" if gap else "the pick is best"
            yield f'"Misses your pick", when {when}', "all of these", _said(view, "misses your pick")


def _honouring(seeds: range) -> Iterator[Check]:
    for seed in seeds:
        rows = list(range(5, 60, 9))
        for shape in _POWERS:
            yield from _picks(f"{shape} fronts", _view(_front(shape, seed)), _front(shape, seed), rows)
        truth = _front("convex", seed)
        wild = np.append([-0.001, 1e4], np.zeros(truth.shape[1] - 2))
        yield from _picks("one wild row", _view(np.vstack([truth, wild])), np.vstack([truth, wild]), rows)
        truth = _front("flat", seed)
        yield from _picks("eight decades", _view(np.column_stack([1e8 ** truth[:, 0], truth[:, 1:]])), truth, rows)
    for name in _BUNDLED:
        results = es.datasets.load(name)
        values, front = results.frame[list(results.objectives)].to_numpy(float), np.flatnonzero(results.pareto)
        rows = np.random.default_rng(0).permutation(front)[: 3 * len(seeds)].tolist()
        yield from _picks("bundled fronts", es.Preference(results), values / np.ptp(values[front], axis=0), rows)


def _deciding(seeds: range) -> Iterator[Check]:
    for seed in seeds:
        generator, points = np.random.default_rng(seed), _front("convex", seed)[:14]
        for method in ("auto", "chebyshev"):
            view = _view(points, method=method)
            weights = pd.Series(generator.dirichlet(np.ones(points.shape[1])), list(view.weights))
            view.weights = weights.to_dict()
            best, margin = view.best(1).index[0], selection_of(view).ranking.assessment.stability.margin
            for name, own in weights.items():
                for moved in np.clip([own - int(margin * 100) / 100, own + int(margin * 100) / 100], 1e-6, 1 - 1e-6):
                    view.weights = {**(weights * (1 - moved) / (1 - own)), name: moved}
                    kept = view.best(1).index[0] == best
                    yield '"It stays the best if any one weight moves by up to…" holds', "convex fronts", kept
        # A named method keeps the plain scale, on which the points already lie.
        view.method, won = "tangent", generator.dirichlet(np.ones(points.shape[1]), 50_000) @ points.T
        for row in view.suggestions.query("kind == 'favoured'").row:
            right = abs(view.acceptability[row] - np.mean(won.argmin(axis=1) == row)) <= 0.02
            yield '"Most favoured" is within 2 points of the true share', "convex fronts", right
        view.limits = limits = dict(zip(view.weights, generator.uniform(0, 0.02, points.shape[1]), strict=True))
        for way in selection_of(view).ranking.assessment.relaxations:
            ends = np.array(list((limits | way.limits).values()))
            nearly = ends - 1e-12 * np.isin(list(limits), list(way.limits))
            right = (points <= ends).all(axis=1).any() and not (points <= nearly).all(axis=1).any()
            yield '"Relax…" lets a row in, and no less would', "convex fronts", right


def _shapes(seeds: range) -> Iterator[Check]:
    for seed in seeds:
        generator, flat = np.random.default_rng(seed), _front("flat", seed)
        noisy = flat + generator.normal(0, 0.01, (len(flat), 1)) / flat.shape[1] ** 0.5
        for data, points in (("flat fronts with noise", noisy), ("concave fronts", _front("concave", seed))):
            yield '"Knee", where there is none', data, bool(_view(points).knees)
        planted = np.vstack([noisy, generator.dirichlet(np.full(flat.shape[1], 20)) * 0.6])
        yield '"Knee" is the planted one', "flat fronts with noise", _view(planted).knees[:1] == [len(flat)]
        for shape, where in (("convex", "is"), ("concave", "is not")):
            note = _view(_front(shape, seed))._suggester.suggest({}).note
            yield f'"Not convex", where it {where}', f"{shape} fronts", "not convex" in note


def _unused(trial: optuna.Trial) -> None:
    trial.suggest_float("unused a", 0, 1)
    trial.suggest_categorical("unused b", ["p", "q", "r"])
    trial.suggest_int("unused c", 1, 8)


def _one(trial: optuna.Trial) -> float:
    rate, depth = trial.suggest_float("rate", 1e-5, 1, log=True), trial.suggest_int("depth", 1, 12)
    _unused(trial)
    return (np.log10(rate) + 3) ** 2 + 0.03 * (depth - 8) ** 2


def _two(trial: optuna.Trial) -> tuple[float, float]:
    share, height = trial.suggest_float("share", 0, 1), 1 + 9 * (trial.suggest_float("offset", 0, 1) - 0.3) ** 2
    _unused(trial)
    return share, height * (1 - np.sqrt(share / height))


def _conditional(trial: optuna.Trial) -> float:
    loss = 0.3 * (np.log10(trial.suggest_float("rate", 1e-5, 1, log=True)) + 3) ** 2
    trial.suggest_float("unused a", 0, 1)
    if trial.suggest_categorical("kind", ["sgd", "adam", "rms"]) != "adam":
        trial.suggest_float("unused b", 0, 1)
        return loss + 1.5
    trial.suggest_float("unused c", 0, 1)
    return loss + 4 * (trial.suggest_float("beta", 0, 1) - 0.7) ** 2


_STUDIES: dict[str, tuple[Callable[[optuna.Trial], Any], int, Any, int]] = {
    "TPE, one objective": (_one, 1, optuna.samplers.TPESampler, 100),
    "TPE, two objectives": (_two, 2, optuna.samplers.TPESampler, 100),
    "TPE, conditional": (_conditional, 1, optuna.samplers.TPESampler, 100),
    "NSGA-II": (_two, 2, optuna.samplers.NSGAIISampler, 300),
}


def _settings(seeds: range, tables: int) -> Iterator[Check]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for seed in range(tables):
        noise = pd.DataFrame(np.random.default_rng(seed).random((120, 10))).add_prefix("x")
        view = es.Preference(es.Results(noise.assign(x9=noise.x9 < 0.3), ["x0"]))
        yield "Some setting is marked", "noise, 9 variables", view.importance.matters.any()
        view.close()
        random = np.random.default_rng(seed)
        repeated = noise.iloc[np.repeat(np.arange(40), random.integers(1, 10, 40))].reset_index(drop=True)
        view = es.Preference(
            es.Results(repeated.assign(x0=repeated.x0 + seed % 2 * random.random(len(repeated)) / 10), ["x0"])
        )
        yield "Some setting is marked", "noise, 40 designs repeated", view.importance.matters.any()
        view.close()
    for data, (objective, count, sampler, trials) in _STUDIES.items():
        for seed in seeds:
            study = optuna.create_study(directions=["minimize"] * count, sampler=sampler(seed=seed))
            study.optimize(objective, trials)
            yield from _marks(es.read(study), data)


def _marks(results: es.Results, data: str) -> Iterator[Check]:
    for name, marked in es.Preference(results).importance.matters.items():
        kind = "An unused parameter" if name.startswith("unused") else "A parameter that drives the score"
        yield f"{kind} is marked", data, marked


class _Logged(Problem):
    def __init__(self) -> None:
        super().__init__(n_var=7, n_obj=1, xl=0.0, xu=1.0)
        self.log: list[np.ndarray] = []

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        a, b, c = x.T[:3]
        out["F"] = 2 * (a - 0.5) ** 2 + 3 * (b - 0.3) ** 2 + np.abs(c - 0.6) + b * c
        self.log.append(np.column_stack([x, out["F"]]))


def _evolved(seeds: range) -> Iterator[Check]:
    for data, algorithm in {"a genetic algorithm's log": GA, "differential evolution's log": DE}.items():
        for seed in seeds:
            problem = _Logged()
            minimize(problem, algorithm(pop_size=60), ("n_gen", 20), seed=seed)
            table = pd.DataFrame(np.vstack(problem.log), columns=[*"abc", *(f"unused {at}" for at in range(4)), "loss"])
            yield from _marks(es.Results(table, ["loss"]), data)


def run(quick: bool) -> Iterator[Rate]:
    """Count each kind of sentence."""
    seeds, studies = (range(3), range(100, 102)) if quick else (range(24), range(100, 115))
    events: dict[tuple[str, str], list[bool]] = defaultdict(list)
    settings = (_settings(studies, 40 if quick else 300), _evolved(range(100, 100 + len(seeds))))
    for checks in (_honouring(seeds), _deciding(seeds), _shapes(seeds), *settings):
        for sentence, data, happened in checks:
            # Two studies of a kind are too few to judge alone.
            events[sentence, "all studies" if quick and data in _STUDIES else data].append(bool(happened))
    for (sentence, data), counted in sorted(events.items(), key=lambda item: list(_BOUNDS).index(item[0][0])):
        bounds = {end: bound * (2 if quick and end == "at_most" else 1) for end, bound in _BOUNDS[sentence].items()}
        yield Rate(sentence, data, sum(counted), len(counted), **bounds)
