"""Read the store of a sweep, which another process may be writing."""

from pathlib import Path

from evoscope.data.names import counted
from evoscope.readers.source_table import SourceTable
from evoscope.sweeps.store_format import is_store, stored_runs

__all__ = ["is_store", "read_store"]


def read_store(text: str, path: Path) -> SourceTable:
    """Return every run in a store."""
    table, factors, damaged = stored_runs(text, path)
    left_out = f"Left out {counted(len(damaged), 'damaged or unfinished line')} of the store, first line"
    return SourceTable(table, variables=factors, notices=[f"{left_out} {number}." for number in damaged[:1]])
