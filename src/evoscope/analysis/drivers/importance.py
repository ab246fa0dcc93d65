"""Each variable's total effect and each pair's interaction, and whether they can be told from chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from evoscope.analysis.drivers.model import HeldOutModel
from evoscope.analysis.drivers.variables import Floats

RISK = 0.05
_RESAMPLES = 400
_SWAPPED_CELLS = 200_000
# Each row is in the other rows' training sets, which doubles the variance of a held-out sum under no effect.
_SHARED_TRAINING = math.sqrt(2)

Group = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Influence:
    """What the model loses without one variable, or without some that move as one."""

    group: Group
    losses: Floats
    """By row, half of the rise in squared error. Their mean estimates the total effect."""
    without: Floats
    """By row, the prediction averaged over the group's values."""
    p: float
    """The chance of so clear an effect from a variable that adds nothing to the others. Not yet corrected."""


@dataclass(frozen=True, eq=False)
class Interaction:
    """What two groups do together beyond what each does alone."""

    first: Group
    second: Group
    share: float
    """Of the outcome's variance."""
    p: float


def _draws(model: HeldOutModel, count: int) -> int:
    return int(np.clip(_SWAPPED_CELLS / (2 * count * len(model.y)), 2, 6))


def influences(model: HeldOutModel, groups: Sequence[Group]) -> list[Influence]:
    """Swap each group's values between rows, and see what that costs on held-out rows."""
    found, y, draws = [], model.y, _draws(model, len(groups))
    for group in groups:
        random = np.random.default_rng(group[0])
        # With one set of draws, its own noise would be on both sides of the test.
        swaps = [model.draw_swap(group, draws, random) for _ in range(2)]
        swapped = [model.predict(swap) for swap in swaps]
        first, second = (each.mean(axis=0) - model.luck(group, swap) for each, swap in zip(swapped, swaps, strict=True))
        losses = (((y - np.vstack(swapped)) ** 2).mean(axis=0) - (y - model.predicted) ** 2) / 2
        without = (first + second) / 2
        found.append(Influence(group, losses, without, _chance(y - first, model.predicted - second, without)))
    return found


def interactions(model: HeldOutModel, pairs: Sequence[tuple[Group, Group]]) -> list[Interaction]:
    """Measure each pair by how the effect of swapping one changes when the other is swapped too."""
    found, draws = [], _draws(model, 3 * max(1, len(pairs)))
    for first, second in pairs:
        random, halves = np.random.default_rng([first[0], second[0]]), []
        for _ in range(2):
            a, b = (model.draw_swap(group, draws, random) for group in (first, second))
            # Each row meets the draws of the two in another order, or low values would always come together.
            order = np.argsort(random.random((draws, len(model.y))), axis=0)
            b = {at: np.take_along_axis(donors, order, axis=0) for at, donors in b.items()}
            halves.append((model.predict(a) + model.predict(b) - model.predict(a | b)).mean(axis=0))
        left, joint = model.y - halves[0], model.predicted - halves[1]
        share = max(0.0, float(np.mean(left * joint) / model.y.var()))
        found.append(Interaction(first, second, share, _chance(left, joint, halves[0] + halves[1])))
    return found


def _chance(left: Floats, claimed: Floats, rest: Floats) -> float:
    """Test whether what the model claims for a term goes with what the `rest` of it leaves unexplained.

    Rows are compared only with those for which the rest predicts much the same. An adaptive sampler brings good values
    together, and an idle variable would otherwise get credit for its company. Roots keep a few rows from deciding.
    """
    order, window = np.argsort(rest, kind="stable"), 2 * round(math.sqrt(len(rest)) / 2) + 5

    def local(values: Floats) -> Floats:
        values = (np.sign(values) * np.sqrt(np.abs(values)))[order]
        return values - ndimage.uniform_filter1d(values, window, mode="reflect")

    products = local(left) * local(claimed)
    if products.std() < 1e-12:
        return 1.0
    t = products.mean() / products.std(ddof=1) * math.sqrt(len(products)) / _SHARED_TRAINING
    return float(special.stdtr(len(products) - 1, -t))


def holm(p: Sequence[float] | Floats) -> Floats:
    """Return p-values corrected for their number by Holm's method."""
    order = np.argsort(p, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def shares(found: Sequence[Influence]) -> tuple[Floats, Floats, Floats]:
    """Return the total effects scaled to sum to 1, and the ends of their 95% intervals, from resampling the rows."""
    losses = np.column_stack([influence.losses for influence in found])

    def scaled(totals: Floats) -> Floats:
        totals = np.maximum(totals, 0)
        return totals / np.maximum(totals.sum(axis=-1, keepdims=True), 1e-300)

    share = scaled(losses.sum(axis=0))
    resampled = scaled(np.random.default_rng(0).exponential(size=(_RESAMPLES, len(losses))) @ losses)
    # A row also trains the model and lends its values to others, which doubles its influence.
    ends = share + 2 * (np.quantile(resampled, [RISK / 2, 1 - RISK / 2], axis=0) - share)
    return share, np.clip(ends[0], 0, share), np.clip(ends[1], share, 1)
