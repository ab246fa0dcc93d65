"""The table of a sweep's runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import EXACT_INTEGERS, level_key
from evoscope.sweeps.calls import Record


def run_table(settings: Mapping[str, pd.Series], seeds: pd.Series, ended: Sequence[Record]) -> pd.DataFrame:
    """Return the factors, the seed, the outcomes and the error of some runs. No column overwrites another."""
    columns = {**settings, "seed": seeds}
    for name in dict.fromkeys(name for record in ended for name in record.outcomes):
        values = typed_column([record.outcomes.get(name) for record in ended], gaps=True)
        if name not in columns:
            columns[name] = values
        elif not _echoes(values, columns[name]):
            columns[f"{name} (outcome)"] = values
    errors = "error"
    while errors in columns:
        errors = f"run_{errors}"
    columns[errors] = pd.Series([record.error for record in ended], dtype=object)
    table = pd.DataFrame(columns)
    table.attrs["factors"] = list(settings)
    return table


def typed_column(values: list[Any], *, gaps: bool = False) -> pd.Series:
    """Return values in the plainest dtype that changes none of them. With `gaps`, None stands for no value."""
    kinds = {type(value) for value in values}
    missing = gaps and type(None) in kinds
    if missing:
        kinds.remove(type(None))
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean" if missing else bool)
    if kinds == {str}:
        return pd.Series(values)
    if kinds == {int} and not missing and all(abs(value) < 2**63 for value in values):
        return pd.Series(values, dtype=np.int64)
    if kinds <= {int, float} and all(abs(value) <= EXACT_INTEGERS for value in values if type(value) is int):
        return pd.Series(values, dtype=np.float64)
    return pd.Series(np.fromiter(values, dtype=object, count=len(values)), dtype=object)


def _echoes(returned: pd.Series, given: pd.Series) -> bool:
    """Tell whether an outcome only repeats the setting of the same name."""
    pairs = zip(returned[returned.notna()], given[returned.notna()], strict=True)
    return all(level_key(first) == level_key(second) for first, second in pairs)
