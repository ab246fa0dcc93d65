"""The examples in the README, the docs and the notebooks all run, and the docs' links lead somewhere."""

import doctest
import inspect
import io
import re
from pathlib import Path

import ipywidgets
import nbformat
import pytest
from nbclient import NotebookClient

import evoscope as es
from tools.reference import RETURNED, own_members, public_names, returned_classes

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PUBLIC = dict(public_names())
CLASSES = {name: public for name, public in PUBLIC.items() if inspect.isclass(public)} | returned_classes()
METHODS = {
    f"{home.__name__}.{member}": vars(home)[member]
    for kind in CLASSES.values()
    for member, home in own_members(kind).items()
    if inspect.isfunction(vars(home).get(member))
}
DOCUMENTED = PUBLIC | CLASSES | METHODS


def examples(page):
    """Blocks marked `python` are whole programs, page by page. Those marked `py` are fragments."""
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run_without_an_error_in_a_view(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for number, example in enumerate(examples(page), 1):
        exec(compile(example, f"{page.name}, example {number}", "exec"), names)
    errors = [getattr(value, "_error", "") for value in names.values() if isinstance(value, ipywidgets.Widget)]
    ipywidgets.Widget.close_all()
    assert not any(errors)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_page_is_in_the_manual_and_every_public_name_can_be_listed():
    contents = (ROOT / "docs/index.md").read_text(encoding="utf-8").split()
    assert [page.stem for page in PAGES[1:] if page.stem not in [*contents, "index"]] == []
    assert set(es.__all__) <= set(dir(es))


@pytest.mark.parametrize("name", DOCUMENTED)
def test_everything_public_has_a_docstring_that_names_its_parameters(name):
    public = DOCUMENTED[name]
    text = inspect.getdoc(public) or ""
    assert text
    if name not in RETURNED:
        described = " ".join(re.findall(r"^([\w*, ]+?)(?: : .*)?$", text.partition("\nParameters\n---")[2], re.M))
        asked = [parameter for parameter in inspect.signature(public).parameters if parameter != "self"]
        assert [parameter for parameter in asked if not re.search(rf"\b{parameter}\b", described)] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", DOCUMENTED)
def test_docstring_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(DOCUMENTED[name]), {}, name, None, 0)
    # A class's example shows its methods at work.
    assert test.examples or name not in PUBLIC
    report = io.StringIO()
    failed, _ = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        test, out=report.write
    )
    ipywidgets.Widget.close_all()
    assert not failed, report.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_run_and_show_a_view(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "store notebooks without their outputs"
    NotebookClient(notebook, timeout=300, kernel_name="python3", resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= {kind for data in shown for kind in data}
