"""The charts of a run, for the widget and the figure alike."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.hypervolume import scale_words
from evoscope.analysis.runtime import Runtime
from evoscope.analysis.wording import number

_PALETTE = Path(__file__).parents[1] / "base" / "palette.json"
_MAX_DECADES = 6


@dataclass(frozen=True, eq=False)
class RuntimeChart:
    """Lines against evaluations."""

    trait: str
    """The trait that holds its bqplot figure."""
    label: str
    series: dict[str, NDArray[np.float64]]
    colours: list[str]
    """Empty for the colour of text."""
    low: float
    high: float
    log: bool
    percent: bool
    ticks: list[float]
    tick_labels: list[str]


@dataclass(frozen=True, eq=False)
class RuntimeScene:
    """A run ready to draw."""

    evaluations: NDArray[np.float64]
    end: float
    charts: list[RuntimeChart]
    facts: dict[str, NDArray[np.float64]]
    scale: str
    """What the hypervolume is measured against."""


def make_scene(run: Runtime, reference_point: dict[str, float] | None) -> RuntimeScene:
    """Return the charts that the run has numbers for."""
    top = float(np.nan_to_num(run.hypervolume).max()) * 1.05 or 1.0
    charts = [_linear("hypervolume", "Hypervolume", {"Hypervolume": run.hypervolume}, top)]
    if run.distance is not None and (run.distance > 0).any():
        charts.append(_distance(run.distance))
    if run.operators:
        colours = json.loads(_PALETTE.read_text(encoding="utf-8"))["categories"]
        ticks = np.linspace(0, 1, 6).tolist()
        looks = colours, 0.0, 1.0, False, True, ticks, [f"{tick:.0%}" for tick in ticks]
        charts.append(RuntimeChart("operators", "Operator probability", run.operators, *looks))
    return RuntimeScene(
        run.evaluations, max(float(run.evaluations[-1]), 1.0), charts, run.facts, scale_words(reference_point)
    )


def round_ticks(end: float) -> list[float]:
    """Return at most seven ticks, from 0."""
    decade = 10.0 ** np.floor(np.log10(end / 6))
    step = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade * 6 >= end)
    return np.arange(0, end * (1 + 1e-9), step).tolist()


def _linear(trait: str, label: str, series: dict[str, NDArray[np.float64]], top: float) -> RuntimeChart:
    ticks = round_ticks(top)
    labels = [f"{tick:.3g}" if tick >= 1e5 else number(tick, 3) for tick in ticks]
    return RuntimeChart(trait, label, series, [], 0.0, top, False, False, ticks, labels)


def _distance(distance: NDArray[np.float64]) -> RuntimeChart:
    """The final front's own distance is 0, which is drawn at the bottom of the logarithmic axis."""
    known = np.log10(distance[distance > 0])
    highest = int(np.floor(known.max())) + 1
    lowest = max(int(np.floor(known.min())), min(highest - _MAX_DECADES, -2))
    ticks = [10.0**power for power in range(highest, lowest - 1, -(1 + (highest - lowest) // 7))][::-1]
    label, labels = "Distance to final front", [f"{tick:g}" for tick in ticks]
    return RuntimeChart(
        "distance", label, {label: distance}, [], 10.0**lowest, 10.0**highest, True, False, ticks, labels
    )
