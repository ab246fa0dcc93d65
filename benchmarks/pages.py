"""Write a page of the docs that has one section for each module of measurements."""

import importlib
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import ModuleType


def modules_in(package: str, prefix: str = "") -> dict[str, ModuleType]:
    """Return, by their names without `prefix`, a package's modules that have it and can `run`."""
    names = [found.name for found in pkgutil.iter_modules(importlib.import_module(package).__path__)]
    wanted = [name for name in names if name.startswith(prefix) and not name.startswith("_")]
    modules = {name.removeprefix(prefix): importlib.import_module(f"{package}.{name}") for name in wanted}
    return {name: module for name, module in modules.items() if hasattr(module, "run")}


def method_of(module: ModuleType) -> str:
    """Return a module's docstring after its first line."""
    return inspect.cleandoc(module.__doc__ or "").partition("\n\n")[2]


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table, and print each row as it is measured."""
    lines = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    for cells in rows:
        lines.append(f"| {' | '.join(cells)} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def rewrite_page(
    page: Path,
    introduction: str,
    modules: dict[str, ModuleType],
    chosen: Sequence[str],
    section: Callable[[ModuleType], str],
) -> None:
    """Measure the chosen modules, or all, and keep the other sections."""
    if unknown := set(chosen) - set(modules):
        sys.exit(f"There is no section {unknown.pop()!r}. Choose from: {', '.join(modules)}.")
    titles = {name: getattr(module, "TITLE", name.capitalize()) for name, module in modules.items()}
    for name in chosen or modules:
        measured = section(modules[name])
        before = page.read_text(encoding="utf-8") if page.exists() else ""
        written = dict(re.findall(r"^## (.*)\n\n((?:(?!## ).*\n)*)", before, re.M)) | {titles[name]: measured}
        sections = [f"\n## {title}\n\n{written[title].strip()}\n" for title in titles.values() if title in written]
        page.write_text(introduction + "".join(sections), encoding="utf-8")
