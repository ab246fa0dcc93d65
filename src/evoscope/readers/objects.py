"""Tell which reader an object in memory needs, without importing the library that made it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.results import Results, check_size, coded
from evoscope.readers.source_table import Options, SourceTable, numbered, renamed
from evoscope.readers.tools.optuna_study import read_optuna
from evoscope.readers.tools.platypus_run import read_platypus
from evoscope.readers.tools.pymoo_result import read_pymoo
from evoscope.readers.tools.sklearn_search import log_parameters
from evoscope.readers.values import frame_of, series_of


def read_object(source: Any, options: Options) -> SourceTable:
    """Return the table in anything but a single path."""
    if isinstance(source, list | tuple) and len(source) == 2 and all(isinstance(p, str | os.PathLike) for p in source):
        from evoscope.readers.tools.jmetal import paired_files, read_jmetal

        first, second = (Path(path).expanduser() for path in source)
        swapped = (paired_files(first) or (None, None))[1] == first
        return read_jmetal(second, first, options) if swapped else read_jmetal(first, second, options)
    return renamed(_read(source), options)


def _made_by(source: Any, library: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(source).__mro__)


def _read(source: Any) -> SourceTable:
    if isinstance(source, pd.DataFrame):
        return SourceTable(source)
    if isinstance(source, Results):
        roles = dict(source.objectives), list(source.variables), list(source.constraints)
        notices = list(coded(source).source_notices)
        return SourceTable(
            source.frame,
            *roles,
            log=list(source.log),
            bounds=dict(source.bounds),
            notices=notices,
            runtime=source.runtime,
        )
    if _made_by(source, "evoscope") and isinstance(getattr(source, "results", None), Results):
        return _read(source.results)
    if _made_by(source, "pymoo") and hasattr(source, "F") and hasattr(source, "opt"):
        return read_pymoo(source)
    if _made_by(source, "optuna") and hasattr(source, "directions"):
        return read_optuna(source)
    first = source[0] if isinstance(source, list | tuple) and source else None
    if _made_by(first, "platypus") or (_made_by(source, "platypus") and not hasattr(source, "nvars")):
        if not hasattr(source, "result") and not hasattr(source, "__iter__"):
            raise ValueError("The Platypus algorithm has no result. Call its run method first.")
        return read_platypus(source)
    if hasattr(source, "cv_results_"):
        found = SourceTable(_from_columns(source.cv_results_))
        found.log = [name for name in dict.fromkeys(log_parameters(source)) if name in found.frame]
        return found
    if isinstance(source, Mapping):
        return SourceTable(_from_columns(source))
    if isinstance(first, Mapping) and all(isinstance(record, Mapping) for record in source):
        return SourceTable(frame_of(source))
    if isinstance(source, np.ndarray) and source.dtype.names:
        return SourceTable(pd.DataFrame(source))
    if isinstance(source, np.ndarray) and source.ndim == 2:
        check_size(*source.shape)
        return SourceTable(pd.DataFrame(source, columns=numbered("column ", source.shape[1])), unnamed=True)
    return SourceTable(_converted(source))


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    lengths = {name: len(cells) if pd.api.types.is_list_like(cells) else None for name, cells in columns.items()}
    if None in lengths.values() or len(set(lengths.values())) > 1:
        raise ValueError(f"Each column must be a list of the same length, but their lengths are {lengths}.")
    # A masked array's tolist gives None where a parameter does not apply.
    cells = {name: values.tolist() if hasattr(values, "tolist") else values for name, values in columns.items()}
    return pd.DataFrame({name: series_of(values) for name, values in cells.items()})


def _converted(source: Any) -> pd.DataFrame:
    if hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns"):
        from evoscope.readers.containers.parquet import from_arrow

        return from_arrow(source)
    for method in ("to_arrow", "to_pandas", "toPandas", "to_dataframe", "compute", "collect"):
        if hasattr(type(source), method):
            converted = getattr(source, method)()
            if isinstance(converted, pd.DataFrame):
                return converted
            if hasattr(converted, "columns"):
                return _converted(converted)
    raise ValueError(
        f"Cannot read a source of type {type(source).__name__}. Give a path, a DataFrame, a pymoo result, an Optuna "
        "study, a Platypus algorithm or scikit-learn's cv_results_."
    )
