"""One module for each tool whose output is recognised. None imports the tool itself.

To add a tool, write its module and list it in `TOOLS`. The module defines whichever of these it needs. The first four
return a `SourceTable`, or None for a source that is not the tool's.

- `from_object(source, options)`, for an object in memory.
- `from_binary(file, options)`, for a file that is no text and in no general format.
- `from_text(text, file, options)`, for a text file, before the general readers try it.
- `from_json(document, file)`, for a file that holds one JSON document.
- `mark_table(found)`, which gives the columns of an exported table their roles, and says whether it knew the layout.
- `companions(name)`, the names of the files that are read with the one of that name, and are no tables of their own.
"""

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any

from evoscope.readers.source_table import SourceTable

# In the order in which they are asked.
TOOLS = (
    "saved_table",
    "sweep_store",
    "optuna_files",
    "optuna_study",
    "optuna_export",
    "pymoo_result",
    "platypus_run",
    "sklearn_search",
    "smac_history",
    "mlflow_runs",
    "wandb_runs",
    "ray_tune",
    "ax_trials",
    "design_explorer",
    "dakota",
    "borg",
    "jmetal",
)


@cache
def hooks(name: str) -> tuple[Callable[..., Any], ...]:
    """Return the function of that name from each tool that has one."""
    modules = [importlib.import_module(f"{__name__}.{tool}") for tool in TOOLS]
    return tuple(getattr(module, name) for module in modules if hasattr(module, name))


def companions(name: str) -> list[str]:
    """Return the names of the files that any tool reads with a file of this name."""
    return [other for hook in hooks("companions") for other in hook(name)]


def first_table(hook: str, *arguments: Any) -> SourceTable | None:
    """Return the table from the first tool that recognises the source."""
    return next((found for read in hooks(hook) if (found := read(*arguments)) is not None), None)
