"""Make `Results` from whatever an optimiser left behind: source, then table, then roles."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from evoscope.analysis.hypervolume import ReferencePoint
from evoscope.data.bounds import Bounds
from evoscope.data.errors import OptionError, Setting
from evoscope.data.names import as_names
from evoscope.data.results import Results, checked_copy
from evoscope.readers.files import read_file
from evoscope.readers.objects import read_object
from evoscope.readers.roles import mark_roles, name_hint, with_roles
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable, renamed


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
    reference_point: ReferencePoint | None = None,
) -> Results:
    """Read an optimiser's results, with the roles that the source records unless you give others.

    Parameters
    ----------
    source : path, file, DataFrame or an optimiser's object
        A file of text, Excel, Parquet, Feather, JSON, NumPy or MATLAB, perhaps compressed or in an archive; a table in
        memory; or what pymoo, Optuna, Platypus, scikit-learn, SMAC3, Ray Tune, Borg, MOEA Framework or jMetal left.
    objectives : dict or list of str, optional
        Each objective's direction, "min" or "max". A list means "minimise these".
    variables : list of str, optional
        What describes a design. By default the source's own, or else all other columns but identifiers and timestamps.
    constraints : list of str, optional
        Columns that are met when they are at most 0.
    names : list of str, optional
        A name for every column, for a file that has no header.
    sheet : str or int, optional
        A workbook's sheet, an archive's table, or an Optuna file's study.
    decimal : {".", ","}, optional
        The decimal mark, where a text file leaves it open.
    encoding : str, optional
        A text file's encoding, where the guess is wrong.
    snapshot : int, optional
        A runtime file's archive, by position. By default the last.
    bounds : dict, optional
        The lowest and highest value allowed, for any numeric variables. By default the source's own.
    reference_point : dict or list of float, optional
        For a runtime file: the worst value that counts for each objective, in the data's units, by name or in order.
        The hypervolume is then in the objectives' own units, and compares runs.

    Returns
    -------
    Results
        The table and its roles. Whatever was skipped or guessed is listed in its `notices`.

    Raises
    ------
    ValueError
        If the source cannot be read as asked. The error's `column`, `row`, `line` and `option` say where.

    Examples
    --------
    >>> import evoscope as es
    >>> table = {"size": [1, 2, 3], "cost": [10, 20, 30], "yield": [0.4, 0.9, 0.8]}
    >>> es.read(table, {"cost": "min", "yield": "max"}, bounds={"size": (1, 5)})
    <Results: 3 rows, 2 on the front; min cost, max yield; 1 variable>
    """
    wanted = [name for role in (objectives, variables, constraints) for name in as_names(role)]
    found = find(source, Options(names, sheet, decimal, encoding, snapshot, wanted))
    return with_roles(found, objectives, variables, constraints, bounds=bounds, reference_point=reference_point)


def read_frame(source: Any, **options: Any) -> pd.DataFrame:
    """Return a source's table with no roles, and warn of what `read` would put in `notices`.

    The options are `names`, `sheet`, `decimal`, `encoding` and `snapshot`, and `wanted`: columns that it should have.
    """
    found = read_table(source, Options(**options))
    for notice in [*found.notices, *([name_hint(found)] if found.unnamed else [])]:
        if getattr(notice, "column", None) not in found.added:
            warnings.warn(notice, stacklevel=2)
    return found.frame.drop(columns=found.added)


def find(source: Any, options: Options) -> SourceTable:
    """Return a copy of a source's table, and the roles that the source records or its layout shows."""
    found = read_table(source, options)
    mark_roles(found)
    return found


def read_table(source: Any, options: Options) -> SourceTable:
    """Return a copy of a source's table, under the user's names."""
    if isinstance(source, str | os.PathLike):
        source = SourceFile.at(Path(os.fspath(source).removeprefix("sqlite:///")).expanduser())
    elif _is_open_file(source):
        stream: Any = source
        source, is_text = SourceFile.from_stream(stream)
        options = replace(options, encoding="utf-8") if is_text else options
    elif isinstance(source, bytes | bytearray | memoryview):
        source = SourceFile("The file", bytes(source))
    found = read_file(source, options) if isinstance(source, SourceFile) else read_object(source, options)
    if options.sheet is not None and not found.sheets:
        raise OptionError(Setting("sheet"), " applies only to workbooks, archives and Optuna files. Leave it out.")
    if options.snapshot is not None and not found.archives:
        raise OptionError(Setting("snapshot"), " applies only to runtime files. Leave it out.")
    if not found.names_applied:
        found = renamed(found, options)
    found.frame = checked_copy(found.frame, deep=not isinstance(source, SourceFile))
    return found


def _is_open_file(source: Any) -> bool:
    # A DataFrame offers its columns as attributes, and one may be called "read".
    return not isinstance(source, pd.DataFrame | SourceFile) and callable(getattr(source, "read", None))
