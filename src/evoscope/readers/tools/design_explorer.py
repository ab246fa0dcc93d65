"""Recognise the tables that Colibri writes for Design Explorer, whose columns start with in: and out:."""

from evoscope.readers.source_table import SourceTable


def mark_table(found: SourceTable) -> bool:
    """Make the inputs variables. The other outputs, and the pictures and models, are information."""
    inputs, outputs = (
        [name for name in found.frame.columns.tolist() if name.lower().startswith(start)] for start in ("in:", "out:")
    )
    if not inputs:
        return False
    found.variables, found.undirected = inputs, outputs
    return True
