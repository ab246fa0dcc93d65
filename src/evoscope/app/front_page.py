"""One visitor's page: choose a table, mark its columns, and see it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import traitlets

import evoscope as es
from evoscope.app.advice import for_page
from evoscope.app.marking import as_marked, describe, first_marks
from evoscope.app.request import DEMO, Request
from evoscope.app.scenes import Example, Form, Mark, Question, Start
from evoscope.app.sources import Source, description, followed, make_view, open_source, results_of, view_name
from evoscope.app.uploads import MAX_UPLOAD_BYTES, Upload
from evoscope.data.errors import ChoiceNeeded
from evoscope.data.results import coded
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK, View

_READING_OPTIONS = ("decimal", "encoding", "sheet", "snapshot")
_MAX_TITLE_LENGTH = 60


class FrontPage(View):
    """The page that `evoscope show` serves. Whatever fails leaves the table, the marks and the view as they were."""

    _bundle = "app"

    _stage = traitlets.Enum(["start", "columns", "view"], "start").tag(sync=True)
    _marks = traitlets.List[Mark]().tag(sync=True)
    _question = Scene[Question | None]()
    _form = Scene[Form | None]()
    _start = Scene[Start]()
    _kind = traitlets.Unicode().tag(sync=True)
    _views = traitlets.List[str]().tag(sync=True)
    """References to the main view and, for a runtime file, its charts."""

    def __init__(self, request: Request, folder: Path | None = None) -> None:
        """Uploads are kept inside `folder`."""
        self._folder, self._request = folder, request
        self._source: Source | None = None
        self._upload: Upload | None = None
        self._arriving: Upload | None = None
        self._asked_about = request
        self._shown: list[View] = []
        self._shown_marks: object = None
        super().__init__()
        self.on_msg(self._receive_piece)

    def close(self) -> None:
        """Close the views, and delete the uploads."""
        self._replace_views([])
        for upload in filter(None, (self._upload, self._arriving)):
            upload.discard()
        super().close()

    def _prepare(self) -> None:
        examples: list[Example] = [
            {"name": name, "title": Request(example=name).title, "about": description(name)}
            for name in sorted(es.datasets.names(), key=lambda name: name != DEMO)
        ]
        self._start = {"examples": examples, "limit": MAX_UPLOAD_BYTES}
        request = self._request
        if request.follow:
            with self._showing_errors():
                self._replace_views([followed(request)])
                self._headline, self._kind, self._stage = request.title, "dashboard", "view"
        elif request.file or request.example:
            with self._showing_errors():
                self._read(request)
                if self._source and (request.objectives or self._source.found.objectives):
                    self._show(self._source, request)

    def _read(self, request: Request, keep_marks: bool = False) -> None:
        """Make a table the current one, or ask what its file leaves open."""
        try:
            with self._working(f"Reading {request.title}…"):
                source = open_source(request)
                form, marks = describe(source, request), first_marks(source, request)
        except ChoiceNeeded as doubt:
            self._asked_about = request
            choices = list(doubt.choices.items())
            self._question = {
                "file": request.title,
                "text": for_page(doubt),
                "option": str(doubt.option),
                "choices": choices,
            }
            return
        if keep_marks and self._source and list(source.found.frame) == list(self._source.found.frame):
            marks = self._marks
        if self._arriving and request.file == str(self._arriving.table):
            self._keep_upload(self._arriving)
            self._arriving = None
        elif request.file is None:
            self._keep_upload(None)
        if self._upload and self._upload.has_others:
            form["notices"].append(f"Only {request.title} was read. Open the other files one at a time.")
        self._source, self._request = source, request
        with self.hold_sync():
            self._replace_views([])
            self._headline, self._marks, self._form = request.title, marks, form
            self._question, self._stage = None, "columns"

    def _keep_upload(self, upload: Upload | None) -> None:
        if self._upload:
            self._upload.discard()
        self._upload = upload

    def _show(self, source: Source, request: Request) -> None:
        name = view_name(source, request)
        with self._working(f"Opening the {name}…"):
            results = results_of(source, request)
            coded(results).source_notices[:] = map(for_page, coded(results).source_notices)
            views = [make_view(source, request, results)]
            if name == "dashboard" and results.runtime is not None:
                views.append(es.RuntimeCharts(results))
        with self.hold_sync():
            self._replace_views(views)
            self._kind, self._shown_marks = name, self._marks
            self._stage = "view"

    def _replace_views(self, views: list[View]) -> None:
        old, self._shown, self._shown_marks = self._shown, views, None
        self._views = [f"anywidget:{view.model_id}" for view in views]
        for view in old:
            view.close()

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        with super()._showing_errors():
            try:
                yield
            except ValueError as error:
                raise ValueError(for_page(error)) from error

    def _receive_piece(self, _widget: object, piece: dict[str, Any], buffers: list[memoryview]) -> None:
        with STATE_LOCK:
            self._error = ""
            with self._showing_errors():
                if piece["first"] or self._arriving is None:
                    self._on_dismiss()
                    self._arriving = Upload(self._folder)
                self._arriving.add(piece["name"], piece["offset"], buffers[0] if buffers else b"")
            self.send({"received": not self._error})

    def _on_uploaded(self) -> None:
        if self._arriving:
            table = self._arriving.table
            try:
                self._read(Request(str(table)))
            except ValueError as error:
                self._on_dismiss()
                raise ValueError(for_page(error, table.name)) from error

    def _on_example(self, name: str) -> None:
        self._read(Request(example=name))

    def _on_answer(self, value: Any) -> None:
        if self._question:
            self._read(replace(self._asked_about, **{self._question["option"]: value}))

    def _on_dismiss(self) -> None:
        self._question = None
        if self._arriving:
            self._arriving.discard()
        self._arriving = None

    def _on_option(self, name: str, value: Any) -> None:
        if name not in _READING_OPTIONS:
            raise ValueError(f"There is no reading option {name!r}.")
        # Another sheet need not have the columns that the command named.
        plain = Request(self._request.file, names=None if name == "sheet" else self._request.names)
        options = {option: getattr(self._request, option) for option in _READING_OPTIONS}
        try:
            self._read(replace(plain, **{**options, name: value}), keep_marks=True)
        except ValueError:
            # Sent again, so that the control goes back to the value that holds.
            self._form = self._form and self._form.copy()
            raise

    def _on_open(self, view: str) -> None:
        if (view, self._marks) == (self._kind, self._shown_marks):
            self._stage = "view"
        elif self._source:
            self._show(*as_marked(self._source, self._marks, view))

    def _on_page(self) -> None:
        with self._working("Writing the page…"), tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            # A page takes its title from its file's name.
            page = Path(scratch, f"{self._request.title[:_MAX_TITLE_LENGTH]}.html")
            self._shown[0].save(page)
            self._send_file("page", page.read_bytes())


def visit(request_file: str) -> FrontPage:
    """Return the page for one visitor. This is all that the served notebook runs."""
    path = Path(request_file).resolve()
    return FrontPage(Request.read(path), path.parent)
