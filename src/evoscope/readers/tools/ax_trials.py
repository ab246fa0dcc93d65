"""Recognise Ax's table of trials, from `Client.summarize`, `Experiment.to_df` or `exp_to_df`."""

from evoscope.data.results import others
from evoscope.readers.bookkeeping import measured_columns, unmarked_outcomes_notice
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import endings, mark_unfinished, no_status_notice, stopped_rows

_BOOKKEEPING = (
    *("trial_index", "arm_name", "trial_status", "status_reason", "reason", "fail_reason"),
    *("generation_node", "generation_method", "is_feasible"),
)
_NO_TRIALS = (
    "This is Ax's table of measurements, which mixes the metrics and does not say which trials failed. Read the table "
    "of `Client.summarize()` instead."
)


def mark_table(found: SourceTable) -> bool:
    """Set aside the trials that are not completed. The metrics come before the parameters, but are not marked."""
    frame = found.frame
    if "arm_name" not in frame or not ("trial_index" in frame or "trial_status" in frame):
        return False
    # An experiment's data has a row for each metric of each trial, and no parameters.
    if "metric_name" in frame and "mean" in frame:
        found.notices.append(_NO_TRIALS)
        return False
    found.information += [
        name for name in frame.columns.tolist() if name in _BOOKKEEPING or name.startswith("trial_properties_")
    ]
    if "trial_status" in frame:
        mark_unfinished(found, endings(frame["trial_status"]))
    else:
        found.notices.append(no_status_notice("This table of Ax", "trial_status"))
    rest, stopped = others(frame, found.information), stopped_rows(found)
    # Every trial has its parameters from the start, but only one that ran has its metrics.
    unmeasured = [name for name in rest if frame[name][stopped].isna().any() and frame[name][~stopped].notna().all()]
    found.undirected = list(dict.fromkeys([*measured_columns(frame, rest), *unmeasured]))
    found.variables, found.outcomes_at = others(rest, found.undirected), "start"
    if "is_feasible" in frame:
        broken = frame["is_feasible"].astype(str).str.lower().eq("false")
        found.constraints = [found.add_column("is_feasible violation", broken.to_numpy(dtype=int))]
    found.notices.append(unmarked_outcomes_notice("Ax's table"))
    return True
