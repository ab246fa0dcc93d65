"""Read a pymoo result, algorithm or population."""

from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.errors import NoRows
from evoscope.readers.source_table import Options, SourceTable, numbered
from evoscope.readers.values import frame_of, made_by, series_of

_EQUALITY_TOLERANCE = 1e-4


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return a population, an algorithm's, or a result's optimum: where nothing was feasible, its last population."""
    individuals = isinstance(source, list | tuple | np.ndarray) and np.iterable(source)
    if individuals and (
        made_by(source, "pymoo")
        or any(made_by(one, "pymoo") and hasattr(one, "X") and not hasattr(one, "opt") for one in source[:1])
    ):
        return _table(source, None)
    if not made_by(source, "pymoo") or not hasattr(source, "opt"):
        return None
    if getattr(source, "F", None) is None:
        return _table(source.pop, source.problem)
    found = _table(source.opt, source.problem, source)
    if len(found.frame) == 1 and source.pop is not None and len(source.pop) > 1:
        found.notices.append(
            f"This pymoo result holds only its best design. Read result.pop for the last {len(source.pop):,}."
        )
    return found


def _table(population: Any, problem: Any, result: Any = None) -> SourceTable:
    if population is None and result is not None:
        parts: dict[str, Any] = {key: getattr(result, key, None) for key in "XFGH"}
    elif population is None or not len(population) or not all(np.size(member.F) for member in population):
        raise NoRows("The pymoo result has no solutions. Run the algorithm for at least one generation.")
    else:
        parts = {key: np.array([getattr(member, key) for member in population]) for key in "XFGH"}
    count = len(np.atleast_2d(parts["F"]))
    designs = _designs(parts["X"], count)
    measures = {key.lower(): _numbered(key.lower(), parts[key], count) for key in "FGH"}
    tolerance = _EQUALITY_TOLERANCE if population is None else population[0].config["cv_eq"]["eps"]
    violations = (measures["h"].abs() - tolerance).clip(lower=0).add_suffix(" violation")
    taken = {name for part in measures.values() for name in part}
    designs = designs.rename(columns=lambda name: f"{name} (variable)" if name in taken else name)
    return SourceTable(
        pd.concat([designs, *measures.values(), violations], axis=1),
        objectives=dict.fromkeys(measures["f"], "min"),
        variables=list(designs),
        constraints=[*measures["g"], *violations],
        bounds=_bounds(problem, list(designs)),
    )


def _bounds(problem: Any, names: list[str]) -> dict[str, tuple[Any, Any]]:
    if variables := getattr(problem, "vars", None):
        bounded = {str(name): kind.bounds for name, kind in variables.items() if hasattr(kind, "bounds")}
        return {name if name in names else f"{name} (variable)": ends for name, ends in bounded.items()}
    low, high = np.asarray(getattr(problem, "xl", None)), np.asarray(getattr(problem, "xu", None))
    if not low.shape == high.shape == (len(names),):
        return {}
    return dict(zip(names, zip(low, high, strict=True), strict=True))


def _designs(designs: Any, count: int) -> pd.DataFrame:
    rows: Any = [] if designs is None else np.asarray(designs).reshape(count, -1)
    if len(rows) and isinstance(rows[0][0], dict):
        return frame_of([row[0] for row in rows])
    table = _numbered("x", designs, count)
    return table.apply(series_of) if (table.dtypes == np.dtype(object)).any() else table


def _numbered(prefix: str, values: Any, count: int) -> pd.DataFrame:
    matrix = np.empty((count, 0)) if values is None else np.asarray(values).reshape(count, -1)
    return pd.DataFrame(matrix, columns=numbered(prefix, matrix.shape[1]))
