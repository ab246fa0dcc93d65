"""Optuna studies whose true drivers are known, for calibrating the drivers and the compass.

In each of `LOSSES`, `rate` matters most, and the parameters whose names start with "unused" do not matter at all.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import optuna

TRIALS = 150


def _bowl(trial: optuna.Trial, _noise: float) -> float:
    rate, depth = trial.suggest_float("rate", 1e-5, 1, log=True), trial.suggest_int("depth", 1, 12)
    trial.suggest_float("unused number", 0, 1)
    trial.suggest_categorical("unused choice", ["p", "q", "r"])
    return (math.log10(rate) + 3) ** 2 + 0.03 * (depth - 8) ** 2


def _noisy(trial: optuna.Trial, noise: float) -> float:
    rate, depth = trial.suggest_float("rate", -5, 5), trial.suggest_float("depth", -5, 5)
    kind = trial.suggest_categorical("kind", ["a", "b", "c"])
    for at in range(3):
        trial.suggest_float(f"unused {at}", 0, 1)
    trial.suggest_int("unused count", 1, 8)
    trial.suggest_categorical("unused choice", ["p", "q", "r"])
    return (rate - 1) ** 2 + 0.25 * (depth + 2) ** 2 + 2 * (kind == "b") + noise


def _conditional(trial: optuna.Trial, noise: float) -> float:
    distance = abs(math.log10(trial.suggest_float("rate", 1e-5, 1, log=True)) + 3)
    if trial.suggest_categorical("kind", ["sgd", "adam"]) == "sgd":
        distance += 0.8 * (trial.suggest_float("momentum", 0, 1) - 0.9) ** 2
    else:
        trial.suggest_float("unused beta", 0, 1)
        distance += 0.1
    trial.suggest_float("unused decay", 1e-3, 1, log=True)
    trial.suggest_int("unused count", 1, 64)
    return 1 - math.exp(-distance / 2) + 0.02 * noise


def _discrete(trial: optuna.Trial, noise: float) -> float:
    rate, depth = trial.suggest_int("rate", 1, 8), trial.suggest_int("depth", 1, 5)
    trial.suggest_int("unused count", 1, 6)
    trial.suggest_categorical("unused choice", ["p", "q", "r"])
    return (rate - 3) ** 2 / 4 + 0.05 * rate * depth + 0.2 * noise


def _shunned(trial: optuna.Trial, noise: float) -> float:
    loss = (math.log10(trial.suggest_float("rate", 1e-5, 1, log=True)) + 3) ** 2
    if trial.suggest_categorical("kind", ["sgd", "adam", "lion"]) == "sgd":
        loss += 10 * (trial.suggest_float("momentum", 0, 1) - 0.9) ** 2
    return loss + 3 / trial.suggest_int("depth", 1, 8) + 0.1 * noise


LOSSES: dict[str, Callable[[optuna.Trial, float], float]] = {
    "bowl": _bowl,
    "noisy": _noisy,
    "conditional": _conditional,
    "discrete": _discrete,
}


@cache
def tuned(loss: str, seed: int) -> optuna.Study:
    """Return a finished TPE study."""
    return _study(LOSSES[loss], seed)


@cache
def with_shunned_branch(seed: int) -> optuna.Study:
    """Return a study in which `kind` matters far more than `depth`, but only through a few trials of a bad level."""
    return _study(_shunned, seed, 80)


def _study(loss: Callable[[optuna.Trial, float], float], seed: int, trials: int = TRIALS) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study, random = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)), np.random.default_rng(seed)
    study.optimize(lambda trial: loss(trial, random.normal()), trials)
    return study


def studies(seeds: int) -> list[optuna.Study]:
    """Return some studies of each loss."""
    return [tuned(loss, seed) for loss in LOSSES for seed in range(seeds)]
