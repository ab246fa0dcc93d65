"""The record of a decision: `record` gathers it, and one module a format writes it."""

import importlib
from collections.abc import Callable
from pathlib import PurePath

from evoscope.views.dashboard.report.document import Document

_WRITERS = {".html": "web_page", ".pdf": "pdf", ".xlsx": "workbook"}


def writer_for(name: str) -> Callable[[Document], bytes]:
    """Return what writes a report of the kind that a file's name ends in."""
    module = _WRITERS.get(PurePath(name).suffix.lower())
    if module is None:
        raise ValueError(f"Cannot write the report {name!r}: end its name in .html, .pdf or .xlsx.")
    return importlib.import_module(f"{__name__}.{module}").write
