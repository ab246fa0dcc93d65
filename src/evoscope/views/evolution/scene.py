"""What the browser gets of a window of generations. Mirrors js/views/evolution/scene.ts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.window import Window
from evoscope.views.base.wire import narrowest

MOST_INFLUENTIAL = 8
_MOST_VALUES = 100_000
_CURVE_UNIT = 30_000
# A screen's y runs the other way from a figure's.
_DOWNWARDS = np.array([1, -1])


def scene_of(window: Window, space: DesignSpace, bundled_modes: tuple[str, ...]) -> dict[str, Any]:
    """Return the window's nodes, links and values. Nothing in it grows with the length of the run."""
    history, rows = window.history, window.rows
    _, first, design = np.unique(history.design[rows], return_index=True, return_inverse=True)
    individuals, individual = np.unique(history.individual[rows], return_inverse=True)
    sent = space.columns[: max(12, _MOST_VALUES // len(first))]
    ranked = window.influence
    drawn = np.flatnonzero(np.isin(ranked.rows, rows))[:MOST_INFLUENTIAL]
    return {
        "step": window.step,
        "count": window.count,
        "placement": window.placed.placement,
        "stress": window.placed.stress,
        "rows": narrowest(rows.astype(np.float64)),
        "steps": narrowest(history.step[rows].astype(np.float64)),
        "places": (window.places * _DOWNWARDS).astype(np.float32),
        "sizes": window.sizes.astype(np.float32),
        "status": window.status,
        "born": history.born[rows],
        "names": [history.labels[code] for code in individuals],
        "individual": individual.astype(np.uint16),
        "design": design.astype(np.uint16),
        "shadings": window.shadings,
        "measures": [
            {"name": name, "values": narrowest(values[rows])}
            for name, values in [
                *zip(history.objectives, history.fitness.T, strict=True),
                *([] if history.given_violation is None else [("violation", history.violation)]),
            ]
        ],
        "variables": [_variable(column.name, column.values[rows[first]], column.labels) for column in sent],
        "unsent": len(space.columns) - len(sent),
        "links": {
            mode: {
                "pairs": links.pairs.astype(np.uint16),
                "weights": links.weights.astype(np.uint8),
                "curves": _packed(window.curves(mode)) if mode in bundled_modes else None,
            }
            for mode, links in window.links.items()
        },
        "influence": {"nodes": np.searchsorted(rows, ranked.rows[drawn]), "children": ranked.children[drawn]},
    }


def _variable(name: str, values: NDArray[np.float64], labels: tuple[str, ...]) -> dict[str, Any]:
    if not labels:
        return {"name": name, "values": narrowest(values)}
    used, codes = np.unique(values.astype(np.intp), return_inverse=True)
    return {"name": name, "values": codes.astype(np.uint16), "labels": [labels[code] for code in used]}


def _packed(curves: NDArray[np.float64] | None) -> NDArray[np.int16] | None:
    """Only the inner points travel: the ends are the nodes themselves."""
    return None if curves is None else np.rint(curves[:, 1:-1] * _DOWNWARDS * _CURVE_UNIT).astype(np.int16)
