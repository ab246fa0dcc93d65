"""Read Ray Tune's `ResultGrid`, and recognise `get_dataframe()`, `results_df`, result.json and progress.csv."""

from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import holds_numbers
from evoscope.data.errors import NoRows
from evoscope.data.names import counted
from evoscope.data.results import others
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.unfinished import add_unfinished, endings, mark_unfinished
from evoscope.readers.values import flattened, frame_of, made_by

_TELLING = {"trial_id", "training_iteration", "time_total_s", "time_this_iter_s", "logdir", "experiment_tag"}
_BOOKKEEPING = {
    *_TELLING,
    *("done", "date", "timestamp", "pid", "hostname", "node_ip", "experiment_id", "checkpoint_dir_name"),
    *("should_checkpoint", "time_since_restore", "timesteps_since_restore", "iterations_since_restore"),
    *("timesteps_total", "episodes_total", "warmup_time"),
}
_IN_EVERY_LOG = {"trial_id", "training_iteration", "time_this_iter_s", "iterations_since_restore"}


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return every trial of a `ResultGrid`. Its own `get_dataframe` hides which failed, and leaves some out."""
    if not made_by(source, "ray") or not hasattr(type(source), "num_errors"):
        return None
    trials = [source[at] for at in range(len(source))]
    if not trials:
        raise NoRows("The Ray Tune experiment has no trials. Run at least one.")
    found = SourceTable(frame_of([dict(flattened(trial.metrics or {}, joint="/")) for trial in trials]))
    _mark_columns(found, [name for name in found.frame.columns.tolist() if name.startswith("config/")])
    failed = np.array([trial.error is not None for trial in trials])
    add_unfinished(found, {"failed": failed, "unfinished": ~_done(found.frame)})
    return found


def mark_table(found: SourceTable) -> bool:
    """Make the configuration the variables, and set aside the trials that are not done."""
    frame = found.frame
    config = [name for name in frame.columns.tolist() if name.startswith(("config/", "config."))]
    # Flattened JSON of any kind may have "config.rate" and a trial_id.
    if config and len(_TELLING & set(frame)) >= 1 + config[0].startswith("config."):
        _mark_columns(found, config)
    elif set(frame) >= _IN_EVERY_LOG:
        found.information += filter(_BOOKKEEPING.__contains__, frame.columns.tolist())
    else:
        return False
    if "status" in frame and endings(frame["status"]).notna().any():
        mark_unfinished(found, endings(frame["status"]))
    elif "done" in frame and "experiment_tag" in frame and "logdir" not in frame:
        # Only `results_df` has these columns, and it marks every trial that ended well.
        add_unfinished(found, {"unfinished": ~_done(frame)})
    elif "done" in frame:
        _mark_not_done(found)
    return True


def _mark_columns(found: SourceTable, config: list[str]) -> None:
    rest = others(found.frame.columns.tolist(), [*_BOOKKEEPING, *config, *found.information])
    found.variables, found.undirected = config, [name for name in rest if holds_numbers(found.frame[name])]


def _trials(frame: pd.DataFrame) -> np.ndarray:
    """Number each row's trial. A log has a row for each report."""
    known = "trial_id" in frame and frame["trial_id"].notna().all()
    return pd.factorize(frame["trial_id"].astype(str))[0] if known else np.arange(len(frame))


def _done(frame: pd.DataFrame) -> np.ndarray:
    cells = frame.get("done", pd.Series(False, frame.index))
    trials = _trials(frame)
    return np.isin(trials, trials[cells.astype(str).str.lower().isin(["true", "1", "1.0"]).to_numpy()])


def _mark_not_done(found: SourceTable) -> None:
    """A function that returns is not logged as done, so `done` alone does not show that a trial broke off."""
    frame, done, trials = found.frame, _done(found.frame), _trials(found.frame)
    steps = pd.to_numeric(frame.get("training_iteration", pd.Series(0, frame.index)), errors="coerce")
    longest = np.isin(trials, trials[(steps == steps.max()).to_numpy(dtype=bool, na_value=False)])
    # Where only a scheduler's early stops are done, the trials that went furthest ran to their end.
    doubtful = ~done & ((longest & ~longest[done].any()) | ~done.any())
    add_unfinished(found, {"unfinished": ~done & ~doubtful})
    if doubtful.any():
        short = len(set(trials[doubtful & ~longest]))
        found.notices.append(
            f"This table does not say whether {counted(len(set(trials[doubtful])), 'trial')} failed after reporting, "
            "so such trials compete. "
            + (f"Of those, {short:,} ran for fewer iterations than the longest. " if short else "")
            + "Read Ray's `ResultGrid` itself, which does say."
        )
