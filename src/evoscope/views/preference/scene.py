"""What the picker draws, and what a saved page needs to score rows by itself."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.assessment import Assessment
from evoscope.analysis.preference.concentration import Settings
from evoscope.analysis.preference.front_surface import MAX_FITTED, Floats
from evoscope.analysis.preference.lattice import Lattice
from evoscope.analysis.preference.objective_scale import ObjectiveScale
from evoscope.analysis.preference.scoring import TradeOffs
from evoscope.analysis.preference.suggestions import Suggestions

_CURVE_POINTS = 81


@dataclass(frozen=True, eq=False)
class Front:
    """The front, and the scale that it sets."""

    rows: NDArray[np.intp]
    scale: ObjectiveScale
    ideal: Floats
    """Each objective's best value on the front, exactly, which is the strictest limit that a slider sets."""
    window: Floats
    """Each objective's lowest and highest value in a chart."""
    curve: Floats
    """Scaled points along the fitted front of two objectives."""
    equal_weights: Floats


@dataclass(frozen=True, eq=False)
class PlacedLattice:
    """The radar charts."""

    lattice: Lattice
    placed_by: str
    offer: str
    """What would place the charts anew, if the user agrees; else empty."""


@dataclass(frozen=True, eq=False)
class Answer:
    """Python's answer to one pick, for a page that has no Python."""

    assessment: Assessment
    settings: Settings
    fit: str
    axes: list[str] | None


@dataclass(frozen=True, eq=False)
class Offline:
    """A saved page's share of the work."""

    tie_order: NDArray[np.int32]
    penalty: Floats | None
    answers: list[Answer]
    suggestions: Suggestions


def front_scene(trade_offs: TradeOffs) -> Front:
    """Return the front as the picker draws it."""
    count = len(trade_offs.varies)
    surface = trade_offs.surface if count == 2 else None
    signs = np.sign(trade_offs.scale.step)
    return Front(
        rows=trade_offs.front,
        scale=trade_offs.scale,
        ideal=(trade_offs.values_of(trade_offs.front) * signs).min(axis=0) * signs,
        window=trade_offs.window if count < 3 else np.empty((0, 2)),
        curve=surface.curve(_CURVE_POINTS) if surface else np.empty((0, 2)),
        equal_weights=trade_offs.equal_weights(),
    )


def fit_sentence(trade_offs: TradeOffs, assessment: Assessment) -> str:
    """Return how well the surface fits, if the weights came from it."""
    scoring, size = assessment.scoring, len(trade_offs.front)
    if scoring.pick is None or scoring.method != "tangent" or trade_offs.surface is None:
        return ""
    fitted = f", fitted to {MAX_FITTED:,} of its {size:,} rows" if size > MAX_FITTED else ""
    return f"The fitted front is off by {trade_offs.surface.error:.1%} of the range{fitted}."


def listed(settings: Settings) -> Settings:
    """Return the variables that the picker lists: those that matter first."""
    ordered = sorted(settings.concentrations, key=lambda found: not found.matters)
    return replace(settings, concentrations=tuple(ordered), variables=())


def page_picks(trade_offs: TradeOffs, front: Front, lattice: PlacedLattice | None) -> list[int | Floats]:
    """Return what a click on the picker can ask for: each radar's mean, rows of the front, or points of its curve."""
    if lattice is not None:
        return list(trade_offs.scale.unscale(lattice.lattice.means))
    if not len(front.curve):
        return []
    if not trade_offs.robust:
        return list(trade_offs.scale.unscale(front.curve))
    along = trade_offs.front[np.argsort(trade_offs.front_points[:, 0], kind="stable")]
    return np.unique(along[np.linspace(0, len(along) - 1, _CURVE_POINTS).round().astype(int)]).tolist()
