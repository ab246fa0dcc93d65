"""Read jMetal's pair of files: variables in VAR, and objectives in FUN."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from evoscope.readers.source_table import Options, SourceTable, numbered, renamed
from evoscope.readers.text.delimited import read_delimited
from evoscope.readers.text.encodings import read_text

_PART = re.compile(r"(?<![A-Z])(VAR|FUN)(?![A-Za-z])")


def paired_files(path: Path) -> tuple[Path, Path] | None:
    """Return the VAR and FUN paths that a file's name implies, whether or not both exist."""
    parts = list(_PART.finditer(path.name))
    if not parts:
        return None
    before, after = path.name[: parts[-1].start()], path.name[parts[-1].end() :]
    return path.with_name(f"{before}VAR{after}"), path.with_name(f"{before}FUN{after}")


def read_jmetal(variables: Path | None, objectives: Path, options: Options) -> SourceTable:
    """Return the two tables side by side. jMetal minimises, and stores a maximised objective negated."""
    files = {"f": objectives} if variables is None else {"x": variables, "f": objectives}
    parts, notices = {}, []
    for prefix, path in files.items():
        part = read_delimited(read_text(path, options.encoding), replace(options, names=None, wanted=()))
        parts[prefix] = (
            part.frame.set_axis(numbered(prefix, part.frame.shape[1]), axis=1) if part.unnamed else part.frame
        )
        notices += [f"{path.name}: {notice}" for notice in part.notices]
    if variables is None:
        notices.append(f"There is no VAR file beside {objectives.name}, so the table has no variables.")
    elif len(parts["x"]) != len(parts["f"]):
        raise ValueError(
            f"{variables.name} has {len(parts['x']):,} rows, but {objectives.name} has {len(parts['f']):,}. "
            "Give the two files of one run."
        )
    frame = pd.concat([part.reset_index(drop=True) for part in parts.values()], axis=1)
    found = SourceTable(frame, dict.fromkeys(parts["f"], "min"), list(parts.get("x", [])), notices=notices)
    return renamed(found, options)
