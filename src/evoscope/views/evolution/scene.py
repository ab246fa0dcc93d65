"""What the browser gets of a window of generations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.window import Shading, Window
from evoscope.views.base.wire import narrowest

LINK_NAMES = {"graph": "Parent to successful trial", "paths": "An individual's path"}
CURVE_UNIT = 30_000
_MAX_INFLUENTIAL = 8
_MAX_VALUES = 100_000
# A screen's y runs the other way from a figure's.
_DOWNWARDS = np.array([1, -1])


@dataclass(frozen=True, eq=False)
class SentLinks:
    """One mode's links."""

    pairs: NDArray[np.uint16]
    """The older and the newer node of each."""
    weights: NDArray[np.uint8]
    curves: NDArray[np.int16] | None
    """The inner points of each when fully bundled, in steps of 1 / CURVE_UNIT."""


@dataclass(frozen=True, eq=False)
class Values:
    """A column's numbers or, with `labels`, its codes."""

    name: str
    values: NDArray[np.number]
    labels: list[str] | None = None


@dataclass(frozen=True, eq=False)
class WindowScene:
    """A window's nodes, links and values. Nothing in it grows with the length of the run."""

    step: int
    """The position of its first generation in the run."""
    count: int
    placement: str
    stress: float | None
    rows: NDArray[np.number]
    steps: NDArray[np.number]
    places: NDArray[np.float32]
    sizes: NDArray[np.float32]
    status: NDArray[np.uint8]
    born: NDArray[np.bool_]
    covered: NDArray[np.bool_]
    """For each link of the paths, whether its newer node hides its older one."""
    names: list[str]
    individual: NDArray[np.uint16]
    design: NDArray[np.uint16]
    shadings: list[Shading]
    measures: list[Values]
    """By node."""
    variables: list[Values]
    """By design."""
    unsent: int
    links: dict[str, SentLinks]
    influential: NDArray[np.intp]
    """The nodes with most children."""
    children: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class SavedWindow:
    """A window on a saved page, with the words that Python would send for it."""

    scene: WindowScene
    headline: str
    notices: dict[str, list[str]]
    """By mode."""


@dataclass(frozen=True, eq=False)
class Trace:
    """How a window's nodes are related to the selected rows."""

    step: int
    selected: NDArray[np.intp]
    relation: NDArray[np.uint8]


def scene_of(window: Window, space: DesignSpace, bundled_modes: tuple[str, ...]) -> WindowScene:
    """Return a window as the browser gets it, with the bundles of some modes."""
    history, rows = window.history, window.rows
    _, first, design = np.unique(history.design[rows], return_index=True, return_inverse=True)
    individuals, individual = np.unique(history.individual[rows], return_inverse=True)
    sent = space.columns[: max(12, _MAX_VALUES // len(first))]
    ranked = window.influence
    drawn = np.flatnonzero(np.isin(ranked.rows, rows))[:_MAX_INFLUENTIAL]
    measures = list(zip(history.objectives, history.fitness.T, strict=True))
    measures += [] if history.given_violation is None else [("violation", history.violation)]
    return WindowScene(
        step=window.step,
        count=window.count,
        placement=window.placed.placement,
        stress=window.placed.stress,
        rows=narrowest(rows.astype(np.float64)),
        steps=narrowest(history.step[rows].astype(np.float64)),
        places=(window.places * _DOWNWARDS).astype(np.float32),
        sizes=window.sizes.astype(np.float32),
        status=window.status,
        born=history.born[rows],
        covered=window.covered,
        names=[history.labels[code] for code in individuals],
        individual=individual.astype(np.uint16),
        design=design.astype(np.uint16),
        shadings=window.shadings,
        measures=[Values(name, narrowest(values[rows])) for name, values in measures],
        variables=[_variable(column.name, column.values[rows[first]], column.labels) for column in sent],
        unsent=len(space.columns) - len(sent),
        links={
            mode: SentLinks(
                links.pairs.astype(np.uint16),
                links.weights.astype(np.uint8),
                _packed(window.curves(mode)) if mode in bundled_modes else None,
            )
            for mode, links in window.links.items()
        },
        influential=np.searchsorted(rows, ranked.rows[drawn]),
        children=ranked.children[drawn],
    )


def _variable(name: str, values: NDArray[np.float64], labels: tuple[str, ...]) -> Values:
    if not labels:
        return Values(name, narrowest(values))
    used, codes = np.unique(values.astype(np.intp), return_inverse=True)
    return Values(name, codes.astype(np.uint16), [labels[code] for code in used])


def _packed(curves: NDArray[np.float64] | None) -> NDArray[np.int16] | None:
    """Only the inner points travel: the ends are the nodes themselves."""
    return None if curves is None else np.rint(curves[:, 1:-1] * _DOWNWARDS * CURVE_UNIT).astype(np.int16)
