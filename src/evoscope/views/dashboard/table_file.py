"""The whole table as a file that `read` opens again."""

from typing import Any

import pandas as pd

from evoscope.data.results import Results, coded
from evoscope.views.base.sent_table import spreadsheet_cell


def table_as_csv(results: Results) -> bytes:
    """Return every row and column in full precision. The byte-order mark tells Excel that the text is UTF-8."""
    frame = results.frame
    if (labels := coded(results).row_labels) is not None:
        name = labels.name
        while name in frame:
            name += "_"
        frame = pd.concat([frame.index.to_flat_index().to_series(frame.index, name), frame], axis=1)
    cells: dict[str, Any] = {
        name: (series if series.dtype.kind in "biuf" else series.astype(object).map(spreadsheet_cell)).array
        for name, series in frame.items()
    }
    text = pd.DataFrame(cells).to_csv(index=False, header=list(map(spreadsheet_cell, cells)), lineterminator="\r\n")
    return text.encode("utf-8-sig", errors="backslashreplace")
