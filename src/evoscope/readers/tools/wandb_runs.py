"""Recognise Weights & Biases' tables of runs: the CSV that its page exports, and the one that its API guide builds."""

import ast
import json
import math
from typing import Any

import pandas as pd

from evoscope.data.results import others
from evoscope.readers.bookkeeping import measured_columns, unmarked_outcomes_notice
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import endings, mark_unfinished, no_status_notice
from evoscope.readers.values import flattened, frame_of

_TELLING = {"Notes", "User", "Tags", "Created", "Runtime", "Sweep", "_wandb", "_runtime", "_step", "_timestamp"}
_BOOKKEEPING = {
    *_TELLING,
    *("Name", "State", "ID", "Group", "Job Type", "Hostname", "Description", "Commit", "GitHub", "GPU Count"),
    *("GPU Type", "End Time", "Updated", "Agent", "Created Timestamp", "global_step", "trainer/global_step"),
}
_SPECIAL_NUMBERS = {"nan": math.nan, "inf": math.inf}


def mark_table(found: SourceTable) -> bool:
    """Make the configuration the variables, and set aside the runs that did not finish."""
    if "config" in found.frame and "summary" in found.frame:
        _spread(found)
    frame = found.frame
    config, summary = (
        [name for name in frame.columns.tolist() if name.startswith(start)] for start in ("config.", "summary.")
    )
    if config and summary:
        found.variables = [name for name in config if not name.startswith("config._")]
        found.undirected = [name for name in summary if not name.startswith("summary._")]
    elif "Name" in frame and len(_TELLING & set(frame)) >= 2 + (
        "State" not in frame or not _are_states(frame["State"])
    ):
        found.information += [name for name in frame.columns.tolist() if name in _BOOKKEEPING or name.startswith("_")]
        rest = others(frame, found.information)
        found.undirected = measured_columns(frame, rest)
        # Beside a setting called epochs, epoch is how far a run got.
        found.variables = others(rest, [*found.undirected, *["epoch"] * ("epochs" in frame or "max_epochs" in frame)])
        found.notices.append(unmarked_outcomes_notice("Weights & Biases' export"))
    else:
        return False
    states = [name for name in ("State", "state") if name in frame and _are_states(frame[name])]
    for state in states:
        mark_unfinished(found, endings(frame[state]))
    if not states:
        found.notices.append(no_status_notice("This table of Weights & Biases", "state"))
    return True


def _are_states(column: pd.Series) -> bool:
    return bool(endings(column).notna().any())


def _spread(found: SourceTable) -> None:
    """Give each key of the config and the summary a column, as a JSON file's would have."""
    parts = {part: list(map(_record, found.frame[part])) for part in ("config", "summary")}
    if all(record is not None for records in parts.values() for record in records):
        for part, records in parts.items():
            columns = frame_of([dict(flattened(record or {}, f"{part}.")) for record in records])
            columns = columns.set_axis(found.frame.index)[others(columns, found.frame)]
            found.frame = pd.concat([found.frame, columns], axis=1)


def _record(cell: Any) -> dict[str, Any] | None:
    """Return a dict, or read back one that CSV turned into text. Nothing in it is run."""
    if isinstance(cell, str) and cell.startswith("{"):
        try:
            return dict(json.loads(cell))
        except (ValueError, RecursionError):
            try:
                cell = ast.literal_eval(_SpecialNumbers().visit(ast.parse(cell, mode="eval")))
            except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                return None
    return cell if isinstance(cell, dict) else None


class _SpecialNumbers(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Constant(_SPECIAL_NUMBERS[node.id]) if node.id in _SPECIAL_NUMBERS else node
