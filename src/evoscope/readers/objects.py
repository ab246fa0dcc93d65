"""Tell which reader an object in memory needs, without importing the library that made it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.errors import InputError
from evoscope.data.results import Results, coded
from evoscope.readers import tools
from evoscope.readers.containers.arrays import array_table
from evoscope.readers.containers.arrow_files import from_arrow
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.values import frame_from_columns, frame_of, made_by

_CONVERSIONS = ("to_arrow", "to_pandas", "toPandas", "to_dataframe", "compute", "collect")


def read_object(source: Any, options: Options) -> SourceTable:
    """Return the table in anything but a file."""
    if isinstance(source, pd.DataFrame):
        return SourceTable(source)
    if made_by(source, "evoscope") and isinstance(results := getattr(source, "results", source), Results):
        return _from_results(results)
    if found := tools.first_table("from_object", source, options):
        return found
    if isinstance(source, Mapping):
        return SourceTable(frame_from_columns(source))
    if isinstance(source, list | tuple) and source and all(isinstance(record, Mapping) for record in source):
        return SourceTable(frame_of(source))
    if isinstance(source, np.ndarray) and (source.dtype.names or source.ndim == 2):
        return array_table(source)
    return SourceTable(_converted(source))


def _from_results(results: Results) -> SourceTable:
    table = coded(results)
    return SourceTable(
        results.frame,
        dict(results.objectives),
        list(results.variables),
        list(results.constraints),
        log=list(results.log),
        bounds=dict(results.bounds),
        notices=list(table.source_notices),
        unfinished=dict(table.unfinished),
        runtime=results.runtime,
        origin=table,
        former_values=dict(table.former_values),
        former_roles=list(table.former_roles),
    )


def _converted(source: Any) -> pd.DataFrame:
    if hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns"):
        return from_arrow(source)
    for method in _CONVERSIONS:
        if hasattr(type(source), method):
            converted = getattr(source, method)()
            if isinstance(converted, pd.DataFrame):
                return converted
            if hasattr(converted, "columns"):
                return _converted(converted)
    raise InputError(
        f"Cannot read a source of type {type(source).__name__}. Give a path, an open file, a DataFrame, a pymoo result "
        "or population, an Optuna study, a Platypus algorithm or scikit-learn's cv_results_."
    )
