"""Recognise MLflow's tables of runs: that of `search_runs`, and the CSV that its page downloads."""

import pyarrow as pa

from evoscope.data.results import others
from evoscope.readers.bookkeeping import measured_columns, unmarked_outcomes_notice
from evoscope.readers.source_table import SourceTable
from evoscope.readers.text.cells import type_columns
from evoscope.readers.text.grid import Grid
from evoscope.readers.unfinished import endings, mark_unfinished, no_status_notice

_RETYPED = "MLflow keeps parameters as text. Those that spell numbers were read as numbers."
_DOWNLOADED = ("Start Time", "Duration", "Run ID", "Name", "Source Type", "Source Name", "User", "Status")


def mark_table(found: SourceTable) -> bool:
    """Make the parameters variables, and set aside the runs that did not finish. Directions are not recorded."""
    frame = found.frame
    parameters, metrics = (
        [name for name in frame.columns.tolist() if name.startswith(start)] for start in ("params.", "metrics.")
    )
    if (parameters and metrics) or ((parameters or metrics) and "run_id" in frame):
        found.variables, found.undirected, status = parameters, metrics, "status"
        _type_parameters(found)
    elif {"Run ID", "Status"} <= set(frame) and {"Source Type", "Source Name", "Start Time"} & set(frame):
        # Parameters, metrics and tags follow in that order, with nothing to mark them.
        found.information += [
            name for name in frame.columns.tolist() if name in _DOWNLOADED or name.startswith("mlflow.")
        ]
        rest = others(frame, found.information)
        found.undirected, found.outcomes_at, status = measured_columns(frame, rest), "end", "Status"
        found.variables = others(rest, found.undirected)
        found.notices.append(unmarked_outcomes_notice("MLflow's download"))
    else:
        return False
    if status in frame:
        mark_unfinished(found, endings(frame[status]))
    elif "run_id" in frame:
        found.notices.append(no_status_notice("This table of MLflow", status))
    return True


def _type_parameters(found: SourceTable) -> None:
    """MLflow keeps every parameter as text. Read numbers as they would be read from its CSV."""
    for name in found.variables or []:
        column = found.frame[name]
        if column.dtype.kind in "biufcmM" or not all(isinstance(cell, str) for cell in column.dropna()):
            continue
        typed = type_columns([name], Grid.of([pa.array(column.astype(object).fillna(""), pa.large_string())]), ".")
        if typed.frame[name].dtype.kind in "if" and not typed.as_text and not column.str.contains(",").any():
            found.former_values.setdefault(name, column)
            found.frame[name] = typed.frame[name].to_numpy()
            found.notices += typed.notices
            if _RETYPED not in found.notices:
                found.notices.append(_RETYPED)
