"""An answer as the DataFrames that users get."""

import copy

import numpy as np
import pandas as pd

from evoscope.analysis.drivers.explanation import Driver
from evoscope.analysis.drivers.rules import Rule
from evoscope.data.names import match_name
from evoscope.views.drivers.question import Answer


def importance_table(answer: Answer) -> pd.DataFrame:
    """Return a row for each variable, strongest first. Where nothing is ranked, the shares are NaN."""
    drivers = answer.explanation.drivers
    idle = Driver() if drivers else Driver(np.nan, np.nan, np.nan, np.nan)
    names = list(dict.fromkeys([*drivers, *(column.name for column in answer.columns)]))
    kinds = {"share": float, "low": float, "high": float, "significant": bool, "p": float}
    table = pd.DataFrame(index=pd.Index(names, name="variable"))
    for field, kind in kinds.items():
        table[field] = np.array([getattr(drivers.get(name, idle), field) for name in names], dtype=kind)
    table["aliases"] = pd.Series([drivers.get(name, idle).twins for name in names], table.index, dtype=object)
    return table


def effect_table(answer: Answer, variable: object) -> pd.DataFrame:
    """Return a row for each point of a variable's curve; none where it has no curve."""
    columns = {column.name: column for column in answer.columns}
    column = columns[match_name(variable, columns, "variable")]
    curve = answer.explanation.drivers.get(column.name, Driver()).curve
    if curve is None:
        return pd.DataFrame({name: np.empty(0) for name in ("value", "effect", "low", "high", "rows")})
    at = (
        curve.at
        if column.kind == "number"
        else pd.Series([column.levels[int(code)] for code in curve.at], dtype=object)
    )
    return pd.DataFrame({"value": at, "effect": curve.mean, "low": curve.low, "high": curve.high, "rows": curve.rows})


def rules_table(rules: list[Rule]) -> pd.DataFrame:
    """Return a row for each rule."""
    return pd.DataFrame(
        {
            "rule": pd.Series([rule.text for rule in rules], dtype=str),
            "brushes": pd.Series([copy.deepcopy(rule.brushes) for rule in rules], dtype=object),
            "coverage": np.array([rule.coverage for rule in rules], dtype=float),
            "density": np.array([rule.density for rule in rules], dtype=float),
        }
    )
