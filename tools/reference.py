"""A Sphinx extension that writes a page for every public name. A view's page shows its example as a live saved page."""

import doctest
import importlib
import inspect
import pkgutil
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets
import traitlets

import evoscope
from evoscope.views import VIEWS
from evoscope.views.base.view import View

if TYPE_CHECKING:
    from sphinx.application import Sphinx

RETURNED = [
    "evoscope.views.dashboard.widget.Dashboard",
    "evoscope.search.runs.Run",
    "evoscope.search.steering.Findings",
    "evoscope.sweeps.running.Sweep",
]
"""Classes with no public name, whose objects a public call returns."""
_HOST_HOOKS = {"set_state", "get_state", "send_state", "trait_defaults"}


def public_names(package: str = "evoscope") -> Iterator[tuple[str, Any]]:
    """Yield each public function and class, with its full name."""
    module = importlib.import_module(package)
    for name in module.__all__:
        public = getattr(module, name)
        if inspect.ismodule(public):
            yield from public_names(public.__name__)
        else:
            yield f"{package}.{name}", public


def returned_classes() -> dict[str, type]:
    """Return the classes that users meet only as what a call returns."""
    return {path: pkgutil.resolve_name(path) for path in RETURNED}


def own_members(kind: type) -> dict[str, type]:
    """Return each public member that evoscope gives a class, and the class that defines it."""
    bases = [base for base in kind.__mro__[::-1] if base.__module__.startswith("evoscope")]
    members = {name: base for base in bases for name in [*vars(base).get("__annotations__", {}), *vars(base)]}
    return {name: base for name, base in members.items() if name[0] != "_" and name not in _HOST_HOOKS}


def _example_view(public: Any) -> View:
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(StringIO()):
        for example in doctest.DocTestParser().get_examples(inspect.getdoc(public) or ""):
            if not example.options.get(doctest.SKIP):
                exec(example.source, names)
    return names.get("board") or names["view"]


def _page(title: str, path: str, public: Any, live: str | None) -> str:
    lines = [title, "=" * len(title), ""]
    if inspect.isclass(public):
        members = ", ".join(own_members(public))
        lines += [f".. autoclass:: {path}", f"   :members: {members}", "   :undoc-members:"]
    else:
        lines += [f".. autofunction:: {path}"]
    if live:
        frame = f'<iframe src="../_static/{live}.html" title="{title}" width="100%" height="820" style="border: 0">'
        lines[3:3] = [
            f"The example below, as a saved page. `Open it alone <../_static/{live}.html>`__.",
            "",
            ".. raw:: html",
            "",
            f"   {frame}</iframe>",
            "",
        ]
    return "\n".join(lines) + "\n"


def write_pages(app: "Sphinx") -> None:
    """Fill docs/reference, and save the live pages into the site."""
    folder, static = Path(app.srcdir, "reference"), Path(app.outdir, "_static")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    static.mkdir(parents=True, exist_ok=True)
    views = {f"evoscope.{view.public_name}": name for name, view in VIEWS.items()}
    for path, public in public_names():
        if live := views.get(path):
            _example_view(public).save(static / f"{live}.html")
            ipywidgets.Widget.close_all()
        title = "es" + path.removeprefix(evoscope.__name__)
        (folder / f"{title}.rst").write_text(_page(title, path, public, live), encoding="utf-8")
    for path, kind in returned_classes().items():
        (folder / f"returned.{kind.__name__}.rst").write_text(_page(kind.__name__, path, kind, None), encoding="utf-8")


def describe_trait(app: "Sphinx", what: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """Mark traits as such, since only they can be observed."""
    if isinstance(member, traitlets.TraitType):
        if lines[:1] == (inspect.getdoc(type(member)) or "").splitlines()[:1]:
            raise ValueError(f"The trait {name} has no docstring.")
        lines[:0] = ["*A trait.*", ""]


def constructor_signature(app: "Sphinx", what: str, name: str, member: Any, *_: Any) -> tuple[str, None] | None:
    """Give a view its constructor's parameters. Sphinx would show those of traitlets' `__new__`."""
    if not (inspect.isclass(member) and issubclass(member, View)):
        return None
    parameters = [one.replace(annotation=one.empty) for one in inspect.signature(member).parameters.values()]
    return str(inspect.Signature(parameters)), None


def setup(app: "Sphinx") -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", write_pages)
    app.connect("autodoc-process-docstring", describe_trait)
    app.connect("autodoc-process-signature", constructor_signature)
    return {"parallel_read_safe": True}
