"""Recognise the tables of Optuna's `trials_dataframe`, of `optuna trials`, and of optuna-dashboard."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.coded import FormerReading
from evoscope.data.columns import is_missing, is_number
from evoscope.data.errors import CellError, quoted
from evoscope.readers.source_table import SourceTable
from evoscope.readers.tools.optuna_study import ENDINGS, STATES, constraint_values, meet_unset_constraints
from evoscope.readers.unfinished import mark_unfinished, set_aside, status_words
from evoscope.readers.values import frame_of

# pandas fills the empty second level of a header that it reads.
_BLANK_LEVEL = r"( Unnamed: \d+_level_1)?"
_PARAMETER = r"params?[_ .].+"
_VALUE = r"values?([_ ].+)?|objective( \d+)?"
_OWN = r"number|datetime_(start|complete)|(user_attrs|system_attrs|intermediate_values|distributions)[_ ].+"
_CONSTRAINT = re.compile(r"system_attrs[_ ](?P<stored>constraints(:.+)?)|constraints[_ ](?P<key>.+)")


def mark_table(found: SourceTable) -> bool:
    """Mark the parameters and constraints. An export does not record directions, and has only the chosen `attrs`."""
    frame = found.frame
    parameters = _named(frame, _PARAMETER)
    if not parameters:
        return False
    values, state = _named(frame, _VALUE), _named(frame, "state")
    states = status_words(frame[state[0]]).str.upper() if len(state) == 1 else None
    all_known = states is not None and bool(states.isin(STATES).all())
    if not (all_known or (values and _has_optunas_layout(frame, states))):
        return False
    found.variables, found.undirected = parameters, values
    amounts = _constraints(frame)
    constraints = frame_of(amounts)
    found.frame = frame.assign(**{name: constraints[name].array for name in constraints})
    found.constraints = list(constraints)
    if states is None:
        found.notices.append(
            "This Optuna export has no 'state', so a pruned trial's last value competes like any other."
        )
    else:
        mark_unfinished(found, states.map(ENDINGS))
        for row in np.flatnonzero(~states.isin(STATES))[:1]:
            unknown = quoted(frame[state[0]].iloc[row])
            found.notices.append(
                f"Row {row} has the state {unknown}, which Optuna does not have: counted as unfinished."
            )
    before = dict(found.former_values)
    vars(found).update(vars(set_aside(found, values)))
    if all_known:
        stored = any(name.startswith("system_attrs_constraints") for name in frame)
        found.former_roles, found.former_values = [FormerReading(parameters, found.constraints * stored)], before
    meet_unset_constraints(found, amounts)
    return True


def _has_optunas_layout(frame: pd.DataFrame, states: pd.Series | None) -> bool:
    if states is not None and states.isin(["COMPLETE", "PRUNED"]).any():
        return True
    if not _named(frame, "params[_ ].+"):
        return False
    known = _named(frame, rf"{_PARAMETER}|{_VALUE}|duration|trial_id|constraints[_ ].+|Unnamed: 0.*")
    return bool(_named(frame, _OWN)) or len(known) == frame.shape[1]


def _named(frame: pd.DataFrame, pattern: str) -> list[str]:
    return list(filter(re.compile(f"(?:{pattern}){_BLANK_LEVEL}", re.IGNORECASE).fullmatch, frame.columns.tolist()))


def _constraints(frame: pd.DataFrame) -> list[dict[str, Any]]:
    attributes = []
    for name in frame.columns.tolist():
        if parts := _CONSTRAINT.fullmatch(name):
            key = parts["stored"] or f"constraints:{parts['key']}"
            cells = [_numbers(cell, name, row) for row, cell in enumerate(frame[name])]
            # A list of one may have been typed as a number, and a number among words as text.
            attributes.append([(key, cell if key == "constraints" or not cell else cell[0]) for cell in cells])
    return [constraint_values(row) for row in zip(*attributes, strict=True)] or [{}] * len(frame)


def _numbers(cell: Any, column: str, row: int) -> list[float] | None:
    """Read back the numbers in a cell, which CSV may have turned into text."""
    if is_missing(cell):
        return None
    parts = re.sub(r"np\.\w+|[()\[\],]", " ", cell).split() if isinstance(cell, str) else cell
    try:
        return [
            math.nan if part in (None, "None") else float(part) for part in ([cell] if is_number(cell) else parts)
        ] or None
    except (TypeError, ValueError) as error:
        message = f"Constraint {quoted(column)} must hold numbers, but row {row} holds {quoted(cell)}. Correct it."
        raise CellError(message, column=column, row=row) from error
