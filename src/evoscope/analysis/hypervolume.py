"""How a front improved over a run: its hypervolume, and its distance from the final front.

A front is a matrix of costs, with a row for each feasible solution and every objective minimised. It may be empty, and
may hold dominated rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.wording import number
from evoscope.data.columns import is_number
from evoscope.data.errors import OptionError, listed, quoted
from evoscope.data.names import match_name

Costs = NDArray[np.float64]
ReferencePoint = Mapping[str, float] | Sequence[float] | NDArray[Any]

MAX_OBJECTIVES = 31
"""moocore measures no volume in more dimensions."""
_MARGIN = 1.1
_STRAY, _FULL, _MIN_KEPT = 5, 0.98, 8
_MAX_EXACT_POINTS = {5: 50_000, 6: 2_000}
_SAMPLED_CELLS, _SAMPLES = 3e8, (1_024, 32_768)
_MAX_TARGETS = 200


def hypervolume_trace(fronts: Sequence[Costs], reference: Costs | None = None) -> NDArray[np.float64]:
    """Return each front's hypervolume.

    With a `reference` from `reference_costs` it is in the objectives' own units, so it compares runs. With none, it is
    the share that a front dominates of the box from the final front's best values to 10% past its worst.
    """
    fronts = [nondominated(front) for front in fronts]
    if not any(map(len, fronts)):
        return np.zeros(len(fronts))
    if reference is None:
        ideal, span = final_box(fronts)
        size, unit = _MARGIN * span, 1.0
    else:
        ideal = np.vstack(fronts).min(axis=0)
        if (ideal >= reference).any():
            return np.zeros(len(fronts))
        size = reference - ideal
        unit = float(size.prod())
    scaled = [np.maximum(front - ideal, 0) / size for front in fronts]
    return unit * _unit_volumes([front[(front < 1).all(axis=1)] for front in scaled])


def distance_trace(fronts: Sequence[Costs]) -> NDArray[np.float64]:
    """Return how far each front lies behind the final one, in widths of that front; NaN for an empty one.

    This is IGD+ (Ishibuchi, Masuda, Tanigaki and Nojima 2015). It shows progress outside the hypervolume's box too.
    """
    fronts = [nondominated(front) for front in fronts]
    distances = np.full(len(fronts), np.nan)
    if any(map(len, fronts)):
        ideal, span = final_box(fronts)
        targets = (np.unique(_final(fronts), axis=0) - ideal) / span
        targets = targets[np.linspace(0, len(targets) - 1, min(len(targets), _MAX_TARGETS)).astype(int)]
        for at, front in enumerate(fronts):
            if len(front):
                axes = zip(((front - ideal) / span).T, targets.T, strict=True)
                squares = sum(np.square(np.maximum(ours - theirs[:, None], 0)) for ours, theirs in axes)
                distances[at] = np.sqrt(np.min(squares, axis=1)).mean()
    return distances


def feasible_costs(table: pd.DataFrame, objectives: Mapping[str, str], constraints: Sequence[str] = ()) -> Costs:
    """Return a table's feasible rows that did not fail, as a front."""
    costs = table[list(objectives)].to_numpy(dtype=float) * _signs(objectives)
    feasible = (table[list(constraints)].to_numpy(dtype=float) <= 0).all(axis=1)
    return costs[feasible & np.isfinite(costs).all(axis=1)]


def checked_reference(point: ReferencePoint | None, objectives: Mapping[str, str]) -> dict[str, float] | None:
    """Return a user's reference point by objective. It is in the data's units, and given by name or in order."""
    if point is None:
        return None
    if isinstance(point, Mapping | pd.Series):
        named = {match_name(name, list(objectives), "objective"): value for name, value in point.items()}
        values: list[Any] = [named.get(name) for name in objectives]
    else:
        values = list(point) if isinstance(point, list | tuple) or np.ndim(point) else [point]
    if len(values) != len(objectives) or not all(is_number(value) and np.isfinite(float(value)) for value in values):
        raise OptionError(
            f"reference_point must give the worst value that counts, as a finite number, for each of "
            f"{listed(list(objectives))}; not {quoted(point)}.",
            option="reference_point",
        )
    return dict(zip(objectives, map(float, values), strict=True))


def reference_costs(point: ReferencePoint | None, objectives: Mapping[str, str]) -> Costs | None:
    """Check a user's reference point, and return it as costs."""
    named = checked_reference(point, objectives)
    return None if named is None else np.array(list(named.values())) * _signs(objectives)


def scale_words(point: Mapping[str, float] | None) -> str:
    """Say what a hypervolume is measured against."""
    if point is None:
        return "Hypervolume is a share of the final front's box, so it does not compare runs"
    values = [number(value, 6) for value in point.values()]
    return f"Hypervolume is measured from the reference point ({', '.join(values)})"


def nondominated(costs: Costs) -> Costs:
    """Return the rows that no other dominates, without repeats."""
    import moocore

    if len(costs) < 2:
        return costs
    return costs.min(axis=0, keepdims=True) if costs.shape[1] == 1 else costs[moocore.is_nondominated(costs)]


def final_box(fronts: Sequence[Costs]) -> tuple[Costs, Costs]:
    """Return the final front's best values, and its width in each objective. The fronts are `nondominated`."""
    final = _final(fronts)
    ideal, span = final.min(axis=0), np.ptp(final, axis=0)
    for axis in np.flatnonzero(span <= 1e-12 * np.abs(ideal)):
        # A front with no width, such as that of one objective, takes the typical gap of the fronts before it.
        gaps = np.abs(np.concatenate([front[:, axis] for front in fronts]) - ideal[axis])
        gaps = gaps[gaps > 1e-12 * abs(ideal[axis])]
        span[axis] = np.median(gaps) if len(gaps) else max(1.0, abs(ideal[axis]))
    return ideal, span


def _signs(objectives: Mapping[str, str]) -> NDArray[np.float64]:
    return np.array([1.0 if direction == "min" else -1.0 for direction in objectives.values()])


def _final(fronts: Sequence[Costs]) -> Costs:
    """The last front, without strays: rows that stay undominated by a hair in one objective, however bad in another."""
    front = next(front for front in reversed(fronts) if len(front))
    behind = front - front.min(axis=0)
    usual = np.quantile(behind, 0.9, axis=0, method="higher")
    near = ((behind <= _STRAY * usual) | (usual == 0)).all(axis=1)
    kept = front[near] if near.mean() > 0.5 else front
    # Many strays make a front that fills its box, in which nothing but the first gains would show.
    while len(kept) > max(_MIN_KEPT, len(front) / 3) and (span := np.ptp(kept, axis=0)).all():
        scaled = (kept - kept.min(axis=0)) / span
        if not _unit_volumes([scaled / _MARGIN])[0] > _FULL:
            break
        kept = kept[np.argsort(scaled.max(axis=1), kind="stable")[: int(0.9 * len(kept))]]
    return kept


def _unit_volumes(fronts: Sequence[Costs]) -> NDArray[np.float64]:
    """Return what each front dominates of the unit cube. All are measured alike, so their differences are real."""
    import moocore

    objectives, points = fronts[0].shape[1], sum(map(len, fronts))
    if objectives > MAX_OBJECTIVES:
        return np.full(len(fronts), np.nan)
    exact = objectives <= 4 or points <= _MAX_EXACT_POINTS.get(objectives, 0)
    samples = int(np.clip(_SAMPLED_CELLS / max(points * objectives, 1), *_SAMPLES))

    def volume(front: Costs) -> float:
        if objectives == 1 or len(front) == 1:
            return float(np.prod(1 - front.min(axis=0)))
        return moocore.hypervolume(front, ref=1) if exact else moocore.hv_approx(front, ref=1, nsamples=samples)

    return np.array([volume(front) if len(front) else 0.0 for front in fronts])
