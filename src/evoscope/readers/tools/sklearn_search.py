"""Read a scikit-learn search, and recognise its `cv_results_`."""

from typing import Any

from evoscope.data.coded import FormerReading
from evoscope.data.columns import holds_numbers
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.unfinished import add_unfinished
from evoscope.readers.values import frame_from_columns


def from_object(source: Any, options: Options) -> SourceTable | None:
    """Return a search's results, and the parameters that it drew from a log-uniform distribution."""
    if not hasattr(source, "cv_results_"):
        return None
    found = SourceTable(frame_from_columns(source.cv_results_))
    spaces = getattr(source, "param_distributions", [])
    for space in spaces if isinstance(spaces, list) else [spaces]:
        for name, values in space.items():
            kind, column = getattr(getattr(values, "dist", None), "name", ""), f"param_{name}"
            if kind in ("loguniform", "reciprocal") and column in found.frame and column not in found.log:
                found.log.append(column)
            if kind:
                (low, high), known = values.support(), found.bounds.get(column, ())
                found.bounds[column] = min([low, *known]), max([high, *known])
    return found


def mark_table(found: SourceTable) -> bool:
    """Make the parameters variables and the mean test scores objectives. scikit-learn always maximises a score."""
    frame = found.frame
    parameters, scores = (
        [name for name in frame.columns.tolist() if name.startswith(start)] for start in ("param_", "mean_test_")
    )
    if not (parameters and scores):
        return False
    found.variables, found.objectives = parameters, dict.fromkeys(scores, "max")
    found.former_roles = [FormerReading(parameters, [])]
    # A halving search scores its early rounds on less data.
    if "iter" in frame and "n_resources" in frame and holds_numbers(frame["iter"]):
        add_unfinished(
            found, {"superseded": (frame["iter"] < frame["iter"].max()).to_numpy(dtype=bool, na_value=False)}
        )
    return True
