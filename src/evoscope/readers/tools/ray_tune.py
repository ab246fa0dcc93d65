"""Recognise Ray Tune's tables of trials: `get_dataframe()`, `results_df`, and its result.json."""

import numpy as np
import pandas as pd

from evoscope.data.columns import holds_numbers
from evoscope.data.names import counted
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import add_unfinished, endings, mark_unfinished

_TELLING = {"trial_id", "training_iteration", "time_total_s", "time_this_iter_s", "logdir", "experiment_tag"}
_BOOKKEEPING = {
    *_TELLING,
    *("done", "date", "timestamp", "pid", "hostname", "node_ip", "experiment_id", "checkpoint_dir_name"),
    *("should_checkpoint", "time_since_restore", "timesteps_since_restore", "iterations_since_restore"),
    *("timesteps_total", "episodes_total", "warmup_time"),
}


def mark_table(found: SourceTable) -> bool:
    """Make the configuration the variables, and set aside the trials that are not done."""
    frame = found.frame
    config = [name for name in frame.columns.tolist() if name.startswith(("config/", "config."))]
    # Flattened JSON of any kind may have "config.rate" and a trial_id.
    if not config or len(_TELLING & set(frame)) < 1 + config[0].startswith("config."):
        return False
    found.variables = config
    rest = [
        name
        for name in frame.columns.tolist()
        if name not in _BOOKKEEPING and not name.startswith(("config/", "config."))
    ]
    found.undirected = [name for name in rest if name not in found.information and holds_numbers(frame[name])]
    if "status" in frame and endings(frame["status"]).notna().any():
        mark_unfinished(found, endings(frame["status"]))
    elif "done" in frame:
        _mark_not_done(found, frame["done"].astype(str).str.lower().isin(["true", "1", "1.0"]).to_numpy())
    return True


def _mark_not_done(found: SourceTable, done: np.ndarray) -> None:
    """A function that returns is not logged as done, so `done` alone does not show that a trial broke off."""
    steps = pd.to_numeric(found.frame.get("training_iteration", pd.Series(0, found.frame.index)), errors="coerce")
    longest = (steps == steps.max()).to_numpy()
    if done.any():
        # Where only a scheduler's early stops are done, the trials that went furthest ran to their end.
        add_unfinished(found, {"unfinished": ~done & ~(longest & ~longest[done].any())})
    elif not longest.all():
        found.notices.append(
            f"{counted(int((~longest).sum()), 'trial')} ran for fewer iterations than the longest. This table does not "
            "say whether they failed, so they compete. Ray's `results_df` does say."
        )
