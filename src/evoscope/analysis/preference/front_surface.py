"""The convex surface ∏(f − a) = b through a scaled front (Mori, Watanabe, Onishi and Itoh 2025).

scipy.optimize is imported on first use: it takes longer than the whole first picture of a lattice, which needs none.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_FITTED = 3_000
_OFFSET_RANGE = (1e-4, 1e3)
_PROBES, _HULL_POINTS = 24, 400
_HOLLOW_DEPTH = 0.02


@dataclass(frozen=True, eq=False)
class Surface:
    """The points f with ∏(f − a) = b, where every a is negative."""

    a: Floats
    log_b: float
    error: float
    """The root mean square distance from the front to the surface, in units of the objectives' ranges."""

    def nearest(self, point: Floats) -> Floats:
        """Return the point of the surface that is closest to `point`."""
        from scipy.optimize import minimize

        # In z = log(f − a) the surface is a plane, and no step can cross an asymptote. Each z is then stretched so
        # that a unit step moves f by about one unit, which SLSQP needs when the offsets differ by orders of magnitude.
        start = self._along_diagonal(point) - self.a
        stretch = np.maximum(start, 0.05)

        def moved(step: Floats) -> Floats:
            return start * np.exp(step / stretch)

        def distance(step: Floats) -> tuple[float, Floats]:
            gap = moved(step) + self.a - point
            return float(gap @ gap), 2 * gap * moved(step) / stretch

        normal = (1 / stretch) / np.linalg.norm(1 / stretch)
        on_surface = {"type": "eq", "fun": lambda step: step @ normal, "jac": lambda step: normal}
        origin = np.zeros(len(point))
        found = minimize(
            distance,
            origin,
            jac=True,
            method="SLSQP",
            bounds=[(-20 * size, 20 * size) for size in stretch],
            constraints=on_surface,
            options={"ftol": 1e-14, "maxiter": 200},
        )
        sound = abs(found.x @ normal) < 1e-6 and found.fun <= distance(origin)[0]
        return moved(found.x if sound else origin) + self.a

    def normal(self, point: Floats) -> Floats:
        """Return the weights under which `point`, on the surface, scores best."""
        weights = 1 / (point - self.a)
        return weights / weights.sum()

    def touching(self, weights: Floats) -> Floats:
        """Return the point whose normal is `weights`, which must all be positive."""
        return self.a + np.exp((self.log_b + np.log(weights).sum()) / len(weights)) / weights

    def curve(self, count: int) -> Floats:
        """Return evenly spaced points along a surface of two objectives, as far as the front reaches."""
        return np.array([self._along_diagonal(np.array([x, 1 - x])) for x in np.linspace(0, 1, count)])

    def _along_diagonal(self, point: Floats) -> Floats:
        from scipy.optimize import brentq

        gaps = point - self.a - (point - self.a).min()
        middle = self.log_b / len(point)
        lowest = np.exp(self.log_b - np.log(gaps + np.exp(middle)).sum() + middle)
        excess = lambda shift: np.log(gaps + np.exp(shift)).sum() - self.log_b  # noqa: E731
        return self.a + gaps + np.exp(brentq(excess, np.log(lowest) - 1, middle + 1, xtol=1e-14))


def evenly_spread(points: Floats, most: int) -> Floats:
    """Return at most `most` points, taken at even steps from an order that ignores how rows and columns are listed."""
    if len(points) <= most:
        return points
    order = np.argsort((points**2).sum(axis=1), kind="stable")
    return points[order[np.linspace(0, len(points) - 1, most).astype(int)]]


def fit_surface(front: Floats) -> Surface:
    """Fit the surface to a front scaled to [0, 1], by least squares on each point's first-order distance."""
    from scipy.optimize import least_squares

    points = evenly_spread(front, MAX_FITTED)
    count = points.shape[1]

    # The parameters are log(−a) and where the surface cuts the diagonal. Unlike b, that holds still as it flattens.
    def distances(parameters: Floats) -> Floats:
        offsets = np.exp(parameters[:-1])
        gaps = points + offsets
        log_ratio = np.log(offsets + parameters[-1]).sum() - np.log(gaps).sum(axis=1)
        return -np.expm1(np.minimum(log_ratio, 30)) / np.sqrt((1 / (gaps * gaps)).sum(axis=1))

    def slopes(parameters: Floats) -> Floats:
        offsets = np.exp(parameters[:-1])
        gaps, centre = points + offsets, offsets + parameters[-1]
        inverse, log_ratio = 1 / gaps, np.log(centre).sum() - np.log(gaps).sum(axis=1, keepdims=True)
        squares = (inverse * inverse).sum(axis=1, keepdims=True)
        ratio = np.exp(np.minimum(log_ratio, 30))
        by_ratio = -ratio * (log_ratio < 30) / np.sqrt(squares)
        by_length = (1 - ratio) * inverse * inverse * inverse / squares**1.5
        return np.hstack([(by_ratio * (1 / centre - inverse) + by_length) * offsets, by_ratio * (1 / centre).sum()])

    lower, upper = (np.append(np.full(count, np.log(end)), cut) for end, cut in zip(_OFFSET_RANGE, (0, 1), strict=True))
    fits = []
    for offset in (1.0, 0.1, 10.0):
        cut = np.clip(np.exp(np.log(points + offset).mean()) - offset, 1e-3, 0.999)
        start = np.append(np.full(count, np.log(offset)), cut)
        fits.append(least_squares(distances, start, slopes, bounds=(lower, upper), max_nfev=50, gtol=1e-12))
    # A tiny front fits many surfaces exactly; rounding lets the first, gently curved one win.
    best = min(fits, key=lambda fit: round(fit.cost, 12))
    offsets = np.exp(best.x[:-1])
    return Surface(-offsets, float(np.log(offsets + best.x[-1]).sum()), float(np.sqrt(np.mean(best.fun**2))))


def hollow_share(front: Floats) -> float:
    """Estimate the share of a scaled front that no linear weights can favour.

    A point is in a hollow when some blend of other points beats it in every objective by 2% of the range.
    """
    from scipy.optimize import linprog

    probes = evenly_spread(front, _PROBES)
    hull = np.vstack([evenly_spread(front, _HULL_POINTS), front[front.argmin(axis=0)]])
    goal = np.append(np.zeros(len(hull)), -1.0)
    beats = np.column_stack([hull.T, np.ones(front.shape[1])])
    blend = [np.append(np.ones(len(hull)), 0.0)]
    bounds = [(0, None)] * len(hull) + [(None, None)]
    depths = [-(linprog(goal, beats, probe, blend, [1.0], bounds).fun or 0.0) for probe in probes]
    return float(np.mean(np.array(depths) > _HOLLOW_DEPTH))
