"""From a table's columns and an outcome to what drives it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from evoscope.analysis.drivers import importance
from evoscope.analysis.drivers.curves import Curve, effect_curve
from evoscope.analysis.drivers.importance import RISK, Influence, Interaction
from evoscope.analysis.drivers.model import HeldOutModel
from evoscope.analysis.drivers.variables import (
    INSEPARABLE,
    RELATED,
    Floats,
    Rows,
    Variable,
    associations,
    clusters,
    make_variables,
)
from evoscope.data.columns import Column, number_designs

MIN_DESIGNS = 20
MIN_EACH_SIDE = 5
"""For an outcome of yes or no."""
MIN_FIT = 0.1
MAX_DESIGNS = 4000
MAX_VARIABLES = 500
MIN_SHARE = 0.002
MIN_INTERACTION = 0.02
_MAX_CELLS = 150_000
_MAX_PAIRED = 4

Obstacle = Literal["no variables", "too many variables", "constant", "few designs", "one-sided", "poor fit"]
Scale = Literal["plain", "log", "capped"]


@dataclass(frozen=True, eq=False)
class Driver:
    """One variable's part. Variables that move as one split their share evenly, and each may have any part of it."""

    share: float = 0.0
    low: float = 0.0
    high: float = 0.0
    p: float = 1.0
    """Corrected for the number of variables."""
    significant: bool = False
    twins: tuple[str, ...] = ()
    """The variables that it cannot be told from."""
    joint_low: float = 0.0
    """The lower end for it and its twins together."""
    total: float = 0.0
    """Their total effect, as a share of the outcome's variance."""
    curve: Curve | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """What drives one outcome. With an `obstacle`, nothing is ranked."""

    rows: int
    """How many have an outcome."""
    designs: int
    """How many of those differ."""
    modelled: int = 0
    """How many designs the model was given."""
    obstacle: Obstacle | None = None
    fit: float = np.nan
    scale: Scale = "plain"
    caps: tuple[float, float] = (-np.inf, np.inf)
    drivers: dict[str, Driver] = field(default_factory=dict)
    """The variables that vary, strongest first."""
    pairs: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)
    """For pairs of the strongest variables, their interaction's share of the variance, and its corrected p."""
    related: list[tuple[str, ...]] = field(default_factory=list)
    """Sets of variables that move together, but not so closely that they are twins."""
    parents: dict[str, str] = field(default_factory=dict)
    """For each conditional variable, the one that decides whether it has a value."""

    @property
    def heads(self) -> list[str]:
        """The drivers' names, with only the first of each set of twins."""
        heads: list[str] = []
        for name, driver in self.drivers.items():
            if not set(driver.twins) & set(heads):
                heads.append(name)
        return heads

    @property
    def interaction(self) -> tuple[str, str] | None:
        """The strongest pair that can be told from chance."""
        clear = {pair: share for pair, (share, p) in self.pairs.items() if p < RISK and share >= MIN_INTERACTION}
        return max(clear, key=clear.__getitem__, default=None)


def explain(
    columns: Sequence[Column],
    outcome: Floats,
    log: Collection[str] = (),
    pause: Callable[[], None] = lambda: None,
    min_fit: float = MIN_FIT,
) -> Explanation:
    """Model the finite outcomes by the columns, of which `log` are on a log scale. `pause` may raise to give up.

    Rows with the same design count once, with their mean outcome, so no design is both learnt and tested.
    """
    scored = np.flatnonzero(np.isfinite(outcome))
    designs = number_designs(columns, len(outcome))[scored]
    _, first, design_of, repeats = np.unique(designs, return_index=True, return_inverse=True, return_counts=True)
    found, values = Explanation(len(scored), len(first)), outcome[scored]
    if len(columns) > MAX_VARIABLES:
        return replace(found, obstacle="too many variables")
    if len(values) > 1 and values.min() == values.max():
        return replace(found, obstacle="constant")
    if not columns or len(first) < MIN_DESIGNS:
        return replace(found, obstacle="few designs" if columns else "no variables")
    y = np.bincount(design_of, values / repeats[design_of]).astype(np.float64)
    binary = bool(np.isin(values, (0, 1)).all())
    if binary and min((y > 0).sum(), (y < 1).sum()) < MIN_EACH_SIDE:
        return replace(found, obstacle="one-sided")
    kept, weights = _sample(y, binary, min(MAX_DESIGNS, max(1000, _MAX_CELLS // len(columns))))
    variables = [variable for variable in make_variables(columns, scored[first[kept]], log) if variable.varies]
    y, scale, caps = (y[kept], found.scale, found.caps) if binary else _tamed(y[kept])
    if not variables or np.ptp(y / 2) <= 1e-14 * np.abs(y).max():
        return replace(found, obstacle="constant" if variables else "no variables")
    found = replace(found, modelled=len(kept), scale=scale, caps=caps)
    # BLAS threads that wait for each other on busy cores take a hundred times as long as one.
    with threadpool_limits(1, "blas"):
        return _explained(found, variables, y, weights, binary, pause, min_fit)


def _sample(y: Floats, binary: bool, room: int) -> tuple[Rows, Floats]:
    """Return some designs in random order, and how many each stands for. A rare outcome gets up to half of the room."""
    random = np.random.default_rng(0)
    order = random.permutation(len(y))
    if len(y) <= room or not binary:
        return order[:room], np.ones(min(room, len(y)))
    rare, usual = sorted((order[y[order] > 0.5], order[y[order] <= 0.5]), key=len)
    taken = min(len(rare), max(room // 10, round(room * len(rare) / len(y))))
    weights = np.repeat([len(rare) / max(1, taken), len(usual) / (room - taken)], [taken, room - taken])
    mixed = random.permutation(room)
    return np.concatenate([rare[:taken], usual[: room - taken]])[mixed], weights[mixed]


def _tamed(y: Floats) -> tuple[Floats, Scale, tuple[float, float]]:
    """Keep a few wild values, such as diverged losses, from being all that there is to explain."""

    def dominated(values: Floats) -> bool:
        squares = (values / np.abs(values).max() - np.median(values / np.abs(values).max())) ** 2
        wildest = np.sort(squares)[-max(1, round(0.02 * len(values))) :]
        return bool(wildest.sum() > 0.9 * squares.sum())

    if np.ptp(y / 2) == 0 or not dominated(y):
        return y, "plain", (-np.inf, np.inf)
    if y.min() > 0 and np.quantile(y, 0.95) > 100 * np.quantile(y, 0.05) and not dominated(np.log(y)):
        return np.log(y), "log", (-np.inf, np.inf)
    low, high = np.quantile(y, 0.025, method="higher"), np.quantile(y, 0.975, method="lower")
    if low == high:
        return y, "plain", (-np.inf, np.inf)
    caps = float(low - (high - low) / 4), float(high + (high - low) / 4)
    return np.clip(y, *caps), "capped", caps


def _explained(
    found: Explanation,
    variables: list[Variable],
    y: Floats,
    weights: Floats,
    binary: bool,
    pause: Callable[[], None],
    min_fit: float,
) -> Explanation:
    unit = np.abs(y).max()
    centre, spread = (y / unit).mean() * unit, (y / unit).std() * unit
    model = HeldOutModel(variables, (y / unit - centre / unit) / (spread / unit), pause)
    names, association = [variable.column.name for variable in variables], associations(variables)
    groups = clusters(association, INSEPARABLE)
    found = replace(
        found,
        fit=model.fit,
        parents={names[child]: names[parent] for child, parent in model.parents.items()},
        related=[tuple(names[at] for at in set_) for set_ in clusters(association, RELATED) if set_ not in groups],
    )
    if model.fit < min_fit:
        return replace(found, obstacle="poor fit")

    def curve(at: int, influence: Influence) -> Curve:
        counted = weights * variables[at].present if at in model.parents else weights
        adjusted = model.y - influence.without + np.average(influence.without, weights=counted)
        points = effect_curve(variables[at], adjusted, counted)
        ends = [centre + spread * part for part in (points.mean, points.low, points.high)]
        mean, low, high = np.clip(ends, 0, 1) if binary else np.exp(ends) if found.scale == "log" else ends
        return replace(points, mean=mean, low=low, high=high)

    influences = importance.influences(model, groups)
    (share, low, high), p = importance.shares(influences), importance.holm([each.p for each in influences])
    drivers, order = {}, np.argsort(-share, kind="stable")
    clear = (p < RISK) & (share >= MIN_SHARE)
    for place in order:
        group = groups[place]
        for at in group:
            drivers[names[at]] = Driver(
                float(share[place] / len(group)),
                float(low[place]) if len(group) == 1 else 0.0,
                float(high[place]),
                float(p[place]),
                bool(clear[place]),
                tuple(names[other] for other in group if other != at),
                float(low[place]),
                max(0.0, float(influences[place].losses.mean())),
                curve(at, influences[place]),
            )
    strongest = [groups[place] for place in order if clear[place]][:_MAX_PAIRED]
    return replace(found, drivers=drivers, pairs=_pairs(model, strongest, names))


def _pairs(
    model: HeldOutModel, groups: list[tuple[int, ...]], names: list[str]
) -> dict[tuple[str, str], tuple[float, float]]:
    def descends(at: int, ancestor: int) -> bool:
        return at in model.parents and (model.parents[at] == ancestor or descends(model.parents[at], ancestor))

    # That a conditional variable acts only when its parent lets it is no finding.
    pairs = [(a, b) for a, b in combinations(groups, 2) if not (descends(a[0], b[0]) or descends(b[0], a[0]))]
    found: list[Interaction] = importance.interactions(model, pairs)
    corrected = importance.holm([pair.p for pair in found]).tolist()
    return {(names[x.first[0]], names[x.second[0]]): (x.share, p) for x, p in zip(found, corrected, strict=True)}
