"""Turn a layout into a picture: fill the page, and give every node room."""

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.layout.graph_layout import separate

PAGE = (720.0, 360.0)
"""The width and height that a picture fills, which are the units of its positions."""

_MAX_RADIUS = 17
# Nodes cover at most this share of the page.
_COVER = 0.08
# Nodes are at least this many radii apart, which allows for those that flexibility enlarges.
_MIN_ROOM = 2.3
_MAX_STRETCH = 1.5
_MAX_BENDS = 16
_FEW = 80


def fit_to_page(places: NDArray, links: NDArray[np.intp]) -> tuple[NDArray[np.float64], float]:
    """Return a layout's places on the page, and a radius at which no two nodes touch."""
    from scipy.spatial import KDTree

    radius = float(min(_MAX_RADIUS, np.sqrt(_COVER * PAGE[0] * PAGE[1] / np.pi / max(len(places), 1))))
    if len(places) < 2:
        return places, radius
    # A few nodes would look lost if they were stretched over the whole page.
    page = np.minimum(PAGE, 8 * radius * len(places))
    places = _filling(places, page)
    if len(places) > _FEW or _typical_length(places, links) < room_for(radius):
        places = _opened_out(places, links, 1.2 * room_for(radius))
    if len(places) > 12:
        # Parting nodes that are much too large for their places would scramble the links, so they shrink instead.
        third_nearest = np.median(KDTree(places).query(places, k=4)[0][:, 3])
        fitting = min(_typical_length(places, links) / 2.7, third_nearest / 2.8)
        radius = float(np.clip(fitting, 0.5 * radius, radius))
    return make_room(places, radius)


def make_room(places: NDArray, radius: float) -> tuple[NDArray[np.float64], float]:
    """Part the nodes, and return their places and radius: a smaller one if a crowd was too dense to part in time."""
    places, gap = separate(places, room_for(radius))
    return places, radius if gap >= room_for(radius) else float(np.clip(gap / _MIN_ROOM, radius / 4, radius))


def room_for(radius: float) -> float:
    """Return the least distance between nodes, which lets the links of all but the smallest show between them."""
    return radius * float(np.interp(radius, (2, 8), (_MIN_ROOM, 2.7)))


def _filling(places: NDArray, page: NDArray | tuple[float, float] = PAGE) -> NDArray[np.float64]:
    return (places - places.mean(axis=0)) / (np.ptp(places, axis=0) / page).max()


def _typical_length(places: NDArray, links: NDArray[np.intp]) -> float:
    return float(np.median(np.linalg.norm(places[links[:, 0]] - places[links[:, 1]], axis=1)))


def _opened_out(places: NDArray, links: NDArray[np.intp], wanted: float) -> NDArray[np.float64]:
    """Lengthen the links of a crowded picture: widen a round one, and wind a long thin one to and fro."""
    width, height = np.ptp(places, axis=0)
    best = _filling(places * (np.clip(1.8 * height / width, 1, _MAX_STRETCH), 1))
    along = (places[:, 0] - places[:, 0].min()) / width
    # Measure across from a smooth middle line, since a chain is seldom laid out quite straight.
    across = places[:, 1] - np.polynomial.Chebyshev.fit(along, places[:, 1], 3 if len(places) > 30 else 0)(along)
    steps = np.linspace(0, 1, 1_000)
    for bends in range(1, _MAX_BENDS + 1):
        for swing in (0.9, 1.2, 1.5):
            tightest_turn = width / (swing * np.pi * bends)
            if np.abs(across).max() > tightest_turn or _typical_length(best, links) >= wanted:
                continue
            heading = np.exp(1j * swing * np.cos(np.pi * bends * steps))
            path = np.cumsum(heading) * width / len(steps)
            points = np.interp(along, steps, path) + 1j * across * np.interp(along, steps, heading)
            wound = _filling(np.column_stack([points.real, points.imag]))
            if _typical_length(wound, links) > 1.15 * _typical_length(best, links):
                best = wound
    return best
