"""Sammon's mapping (Sammon 1969), and the alignment of one picture with another."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_POINTS = 10_000
# So few points often have poor local minima, and further starts cost little.
_FEW_POINTS = 50
_MAX_EXACT_COMPONENTS = 300
_MAX_STEPS = 300
_TOLERANCE = 1e-5


def sammon(points: ArrayLike) -> NDArray[np.float64]:
    """Place (n, d) points in the plane so that their distances, and above all the short ones, change little.

    This is Sammon's (1969) mapping. The result is the same on every call, and equal points get equal places.

    Parameters
    ----------
    points : array of shape (n, d)
        Up to 10,000 distinct points.

    Returns
    -------
    array of shape (n, 2)
        Centred, and in the points' own units.

    Examples
    --------
    >>> import numpy as np
    >>> from evoscope.analysis import sammon
    >>> places = sammon([[0, 0, 0], [3, 0, 0], [0, 4, 0]])
    >>> round(float(np.hypot(*(places[1] - places[2]))), 3)
    5.0
    """
    return project(_checked(points))[0]


def project(points: NDArray[np.float64], guess: NDArray[np.float64] | None = None) -> tuple[NDArray[np.float64], float]:
    """Return Sammon's mapping and its stress among the distinct points.

    `guess` holds places to start from, with NaN for the points that have none.
    """
    if not points.size:
        return np.zeros((len(points), 2)), 0.0
    distinct, first, copies = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    if len(distinct) > MAX_POINTS:
        raise ValueError(
            f"Sammon's mapping takes up to {MAX_POINTS:,} distinct points, not {len(distinct):,}. Pass fewer points."
        )
    if len(distinct) == 1:
        return np.zeros((len(points), 2)), 0.0
    # Subtracting one of the points is exact for its close neighbours, which subtracting their mean is not.
    distinct = distinct / 2 - distinct[0] / 2
    half_size = np.abs(distinct).max() or 1.0
    distinct /= half_size
    distinct -= distinct.mean(axis=0)

    from evoscope.analysis.evolution.blas import one_thread
    from evoscope.analysis.evolution.projection_kernels import exact_stress

    def stress_of(places: NDArray[np.float64]) -> float:
        return exact_stress(np.ascontiguousarray(distinct.T), np.ascontiguousarray(places.T))

    with one_thread():
        places, flat = _principal_plane(distinct)
        if not flat:
            starts = [places if guess is None else _completed(guess[first] / half_size / 2, distinct, places)]
            if guess is None and len(distinct) <= _FEW_POINTS:
                starts += list(np.random.default_rng(0).normal(scale=places.std(), size=(4, *places.shape)))
            places = min((_minimise_stress(distinct, start) for start in starts), key=stress_of)
    stress = stress_of(places)
    return places[copies.ravel()] * 2 * half_size, float(stress)


def aligned(places: NDArray[np.float64], reference: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn or mirror `places` to match `reference`, which has NaN for the points that it does not know."""
    known = np.isfinite(reference).all(axis=1)
    if known.sum() < 2:
        return places
    ours, theirs = (_unit(side[known] - side[known].mean(axis=0)) for side in (places, reference))
    left, agreement, right = np.linalg.svd(ours.T @ theirs)
    return places @ left @ right if agreement[0] > 0 else places


def _unit(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values / (np.abs(values).max() or 1.0)


def _checked(points: Any) -> NDArray[np.float64]:
    try:
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("points must be an array of numbers, with one row for each point.") from None
    if array.ndim != 2:
        raise ValueError(f"points must have one row for each point, shape (n, d), not shape {array.shape}.")
    if not (finite := np.isfinite(array).all(axis=1)).all():
        raise ValueError(f"Row {finite.argmin()} of points has a missing or infinite value. Correct or remove it.")
    return array


def _principal_plane(points: NDArray[np.float64]) -> tuple[NDArray[np.float64], bool]:
    """Return the first two principal components, and whether they already hold everything."""
    if min(points.shape) > _MAX_EXACT_COMPONENTS:
        from sklearn.utils.extmath import randomized_svd

        left, sizes, _ = randomized_svd(points, 3, random_state=0)
    else:
        left, sizes, _ = np.linalg.svd(points, full_matrices=False)
    places = np.zeros((len(points), 2))
    places[:, : len(sizes[:2])] = left[:, :2] * sizes[:2]
    # The signs that an SVD gives differ between libraries.
    places *= np.where((places**3).sum(axis=0) < 0, -1, 1)
    return places, bool((sizes[2:] <= 1e-9 * sizes[0]).all())


def _completed(
    guess: NDArray[np.float64], points: NDArray[np.float64], fallback: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Start each new point among the nearest points that have a place."""
    from scipy.spatial.distance import cdist

    known = np.isfinite(guess).all(axis=1)
    if known.sum() < 3:
        return fallback
    places = guess - guess[known].mean(axis=0)
    # The old picture may have been too coarse to tell these points apart.
    if not 0.1 < np.abs(places[known]).max() / np.abs(fallback).max() < 10:
        return fallback
    distances = cdist(points[~known], points[known])
    nearest = np.argpartition(distances, 2, axis=1)[:, :3]
    weights = 1 / (np.take_along_axis(distances, nearest, axis=1) ** 4 + 1e-30)
    places[~known] = (places[known][nearest] * weights[..., None]).sum(axis=1) / weights.sum(axis=1, keepdims=True)
    return places


def _minimise_stress(points: NDArray[np.float64], start: NDArray[np.float64]) -> NDArray[np.float64]:
    from scipy.optimize import minimize

    from evoscope.analysis.evolution.projection_kernels import pair_distances, stiffness, stress_and_gradient

    size = len(points)
    distances = pair_distances(np.ascontiguousarray(points.T))
    total = float(distances.sum(dtype=np.float64))
    # A pair weighs 1 / distance. Uncapped, one almost equal pair would make the problem too stiff to solve.
    floor = np.float32(1e-3 * total / len(distances))
    # In these units every point's curvature is about 1, as in Sammon's own diagonal Newton step.
    unit = 1 / np.sqrt(stiffness(distances, size, floor))

    def objective(flat: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        places = (flat.reshape(2, size) * unit).astype(np.float32)
        stress, gradient = stress_and_gradient(distances, places[0], places[1], floor)
        return stress * boost, (gradient * (unit * boost)).ravel()

    # Points that start in one place feel no force to part them.
    start = start + np.random.default_rng(0).normal(scale=floor, size=start.shape)
    # scipy's test for progress is relative only above 1.
    boost = 1e6 / total
    options = {"maxiter": _MAX_STEPS, "maxfun": 2 * _MAX_STEPS, "ftol": _TOLERANCE, "gtol": 0}
    found = minimize(objective, (start.T / unit).ravel(), jac=True, method="L-BFGS-B", options=options)
    places = (found.x.reshape(2, size) * unit).T
    return places - places.mean(axis=0)
