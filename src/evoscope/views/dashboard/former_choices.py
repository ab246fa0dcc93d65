"""Carry over choices that release 0.1 saved on a source in which it read some values differently."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from evoscope.analysis.brushing import checked_brush
from evoscope.data.columns import Column, code_levels, is_missing, make_column
from evoscope.data.results import Results, coded


def carry_over(views: dict[str, dict[str, Any]], results: Results) -> None:
    """Restate, in place, the choices that name such values, or rows that no longer compete."""
    table = coded(results)
    for name, values in table.former_values.items():
        then, now = make_column(name, values), table.column(name)
        if (then.kind == "category") == (now.kind == "category"):
            continue
        for traits in views.values():
            if name in traits.get("brushes", {}):
                caught = results.frame[name][_caught(then, values, traits["brushes"][name])]
                levels = code_levels(caught)[1]
                ranged = now.kind != "category"
                traits["brushes"][name] = [(one, one) if ranged and not is_missing(one) else one for one in levels]
            if now.kind == "category" and name in traits.get("log_scaled", []):
                traits["log_scaled"].remove(name)
    pick = views.get("preference", {}).get("pick")
    if isinstance(pick, int) and any(rows[pick : pick + 1].any() for rows in table.unfinished.values()):
        views["preference"]["pick"] = {
            name: float(table.former_values.get(name, results.frame[name]).iloc[pick]) for name in results.objectives
        }
        message = f"The preferred row, {pick}, cannot compete any more. Its values are the preferred point instead."
        warnings.warn(message, stacklevel=5)
    ends = views.get("mogram", {}).get("route_ends")
    if ends and not np.isin(ends, table.front).all():
        views["mogram"]["route_ends"] = None
        warnings.warn(f"The route between rows {ends} was left out: they are not both on the front now.", stacklevel=5)


def _caught(column: Column, values: pd.Series, brush: Any) -> np.ndarray:
    parts = checked_brush(column, brush)
    if column.kind == "category":
        return np.isin(column.values, [column.code_of(part) for part in parts])
    ranges = [part for part in parts if part is not None]
    return np.array(
        [None in parts if is_missing(cell) else any(low <= cell <= high for low, high in ranges) for cell in values]
    )
