"""Read the store of a sweep, which another process may be writing."""

from pathlib import Path

from evoscope.data.names import counted
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.sweeps.store_format import is_store, stored_runs


def from_text(text: str, file: SourceFile, options: Options) -> SourceTable | None:
    """Return the runs in a file that claims to be a store."""
    return read_store(text, Path(file.name)) if is_store(text) else None


def read_store(text: str, path: Path) -> SourceTable:
    """Return every run in a store."""
    table, factors, damaged = stored_runs(text, path)
    left_out = f"Left out {counted(len(damaged), 'damaged or unfinished line')} of the store, first line"
    return SourceTable(table, variables=factors, notices=[f"{left_out} {number}." for number in damaged[:1]])
