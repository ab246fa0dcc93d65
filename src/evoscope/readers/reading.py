"""Make `Results` from whatever an optimiser left behind."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from evoscope.analysis.hypervolume import hypervolumes
from evoscope.data.bounds import Bounds, checked_bounds, recorded_bounds
from evoscope.data.columns import holds_numbers
from evoscope.data.names import match_name
from evoscope.data.results import Results, checked_copy, coded
from evoscope.readers.objects import read_object
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.tools.optuna_study import is_optuna_export, mark_optuna_export
from evoscope.readers.tools.sklearn_search import is_cv_results, mark_cv_results

Names = Sequence[str] | str | None


def read(
    source: Any,
    objectives: Mapping[str, str] | Sequence[str] | str | None = None,
    variables: Sequence[str] | str | None = None,
    constraints: Sequence[str] | str | None = None,
    names: Sequence[str] | None = None,
    sheet: str | int | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    snapshot: int | None = None,
    bounds: Bounds | None = None,
) -> Results:
    """Read an optimiser's results, with the roles that the source records unless you give others.

    `source` is a path, a DataFrame, a pymoo result, an Optuna study, a Platypus algorithm or scikit-learn's
    `cv_results_`. `objectives` maps columns to "min" or "max"; a list means "minimise these". A constraint is met when
    it is at most 0. `variables` defaults to the source's own, or else to all other columns.

    `names` names every column of a file that has no header. `sheet` picks a workbook's sheet or an Optuna file's
    study, and `snapshot` a runtime file's archive by position. `decimal` ("." or ",") and `encoding` settle what a text
    file leaves open. Whatever was skipped or guessed is listed in the result's `notices`.
    """
    wanted = [name for role in (objectives, variables, constraints) for name in _listed(role)]
    found = find(source, Options(names, sheet, decimal, encoding, snapshot, wanted))
    return with_roles(found, objectives, variables, constraints, bounds=bounds)


def read_frame(source: Any, **options: Any) -> pd.DataFrame:
    """Return a source's table with no roles, and warn of what `read` would put in `notices`.

    The options are `names`, `sheet`, `decimal`, `encoding` and `snapshot`, and `wanted`: columns that it should have.
    """
    found = find(source, Options(**options))
    for notice in [*found.notices, *([_name_hint(found)] if found.unnamed else [])]:
        warnings.warn(notice, stacklevel=2)
    return found.frame


def find(source: Any, options: Options) -> SourceTable:
    """Return a copy of a source's table, and the roles that the source records."""
    if isinstance(source, str | os.PathLike):
        from evoscope.readers.files import read_file

        found = read_file(Path(os.fspath(source).removeprefix("sqlite:///")).expanduser(), options)
    else:
        found = read_object(source, options)
    if options.sheet is not None and not found.sheets:
        raise ValueError("sheet applies only to workbooks and Optuna files. Leave it out.")
    if options.snapshot is not None and not found.archives:
        raise ValueError("snapshot applies only to runtime files. Leave it out.")
    found.frame = checked_copy(found.frame)
    if found.variables is None:
        if is_optuna_export(found.frame):
            mark_optuna_export(found)
        elif is_cv_results(found.frame):
            mark_cv_results(found)
        found.information += [name for name in found.frame if re.fullmatch(r"Unnamed: 0(\.\d+)*", name)]
    return found


def with_roles(
    found: SourceTable,
    objectives: Mapping[str, str] | Names,
    variables: Names,
    constraints: Names,
    *,
    bounds: Bounds | None = None,
) -> Results:
    """Join the user's roles with the source's. Where both speak, the user's win."""
    try:
        results = _with_roles(found, objectives, variables, constraints)
        results.bounds = recorded_bounds(found.bounds, results.frame, results.variables)
        results.bounds |= checked_bounds(bounds, results.frame, results.variables)
        return results
    except ValueError as error:
        # What the reader noticed is often the cause.
        causes = [notice for notice in found.notices if _explains(notice, str(error))]
        hint = [_name_hint(found)] if found.unnamed and "must hold numbers" not in str(error) else []
        raise ValueError(" ".join([*hint, str(error), *causes])) from None


def _with_roles(
    found: SourceTable, objectives: Mapping[str, str] | Names, variables: Names, constraints: Names
) -> Results:
    columns = list(found.frame.columns)
    goals, inputs, limits = (
        [match_name(name, columns) for name in _listed(role)] for role in (objectives, variables, constraints)
    )
    claimed = {*goals, *inputs, *limits}
    if objectives is None:
        objectives = {name: way for name, way in found.objectives.items() if name not in claimed}
        if not objectives and found.undirected:
            example = dict.fromkeys(found.undirected, "min")
            raise ValueError(f"The source does not say which way is better. Say so, as in objectives={example}.")
    if constraints is None:
        limits = [name for name in found.constraints if name not in claimed]
    if variables is None:
        others = {*claimed, *limits, *found.objectives, *found.information}
        inputs = [name for name in (columns if found.variables is None else found.variables) if name not in others]
    frame, archives, notices = found.frame, found.archives, list(found.notices)
    for at, name in enumerate(limits if found.nonzero_violates else []):
        if all(holds_numbers(table[name]) for table in [frame, *archives]) and any(
            (table[name] < 0).any() for table in [frame, *archives]
        ):
            limits[at] = violation = f"{name} violation"
            frame, *archives = (table.assign(**{violation: table[name].abs()}) for table in [frame, *archives])
            notices.append(
                f"In Borg's files any value but 0 breaks a constraint, so {violation!r} is the size of {name!r}."
            )
    results = Results(frame, objectives, inputs, limits, log=found.log, notices=notices, runtime=found.runtime)
    for name, way in results.objectives.items():
        if found.objectives.get(name, way) != way:
            coded(results).source_notices.append(
                f"{name!r} is {way}imised as asked, but the source {found.objectives[name]}imised it."
            )
    if found.runtime is not None and archives:
        results.runtime = found.runtime.assign(hypervolume=hypervolumes(archives, results.objectives, limits))
    return results


def _listed(role: Any) -> list[str]:
    if role is None:
        return []
    return [str(name) for name in ([role] if isinstance(role, str | int) else role)]


def _name_hint(found: SourceTable) -> str:
    return f"The table has no header. Name its {found.frame.shape[1]} columns with names=[...]."


def _explains(notice: str, message: str) -> bool:
    if "There is no column" in message:
        return notice.startswith(("Skipped", "The file is not UTF-8"))
    about = re.match(r"Column ('.*?'|\".*?\") ", notice)
    return "formula" in notice or bool(about and about[1] in message and "decimal=" in notice)
