"""The commands `evoscope show` and `evoscope export`."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from evoscope import __version__
from evoscope.app import spare_kernel
from evoscope.app.advice import for_command
from evoscope.app.request import DEMO, VIEWS, Request

if TYPE_CHECKING:
    from evoscope.app.sources import Source

_ENDINGS = (".html", ".svg", ".pdf", ".png")
_SHOW_EXAMPLES = """examples:
  evoscope show                                    upload a file, or choose an example
  evoscope show results.csv --min cost --max resilience
  evoscope show study.db                           Optuna records its own directions
  evoscope show study.db --follow                  a dashboard that grows
  evoscope show sweep.csv --factors population mutation --max hypervolume
  evoscope show --example hanoi_many"""
_EXPORT_EXAMPLES = """examples:
  evoscope export results.csv page.html --min cost --max resilience
  evoscope export results.csv figure.pdf --view parallel --min cost --max resilience
  evoscope export front.txt figure.svg --names size cost risk --min cost risk"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {for_command(message)}. See `{self.prog} --help`.\n")


class _Columns(argparse.Action):
    """Collect names, up to a file's: in `--min cost results.csv`, only the first word is a column."""

    def __call__(self, parser: Any, namespace: Any, words: Any, option: str | None = None) -> None:
        paths = [at for at, word in enumerate(words) if at and _is_path(word)]
        end = paths[0] if paths else len(words)
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or []), *words[:end]])
        namespace.paths = [*(namespace.paths or []), *words[end:]]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser, commands = _parsers()
    options, others = parser.parse_known_args(arguments)
    if options.command is None:
        parser.error("name a command, show or export")
    command = commands[options.command]
    if unknown := [word for word in others if word.startswith("-")]:
        command.error(f"there is no option {unknown[0]}")
    paths = [*options.files, *(options.paths or []), *others]
    most = (options.command == "export") + (options.example is None)
    if len(paths) > most or (options.command == "export" and len(paths) < most):
        wanted = "FILE or --example NAME" + (", and then OUT" if options.command == "export" else ", or neither")
        command.error(f"give {wanted}; found {', '.join(map(repr, paths)) or 'no path'}")
    try:
        if options.command == "show":
            _show(_request(options, paths), options.port, not options.no_browser)
        else:
            _export(_request(options, paths[:-1]), Path(paths[-1]), options.choices, options.umap)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"evoscope: {for_command(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _show(request: Request, port: int | None, browser: bool) -> None:
    with spare_kernel.kept_ready():
        request = _checked(request)
        # jsonschema does without this optional checker of IRIs, whose import is over half of the server's start.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        from evoscope.app.server import serve

        serve(request, port, browser)


def _checked(request: Request) -> Request:
    """Fail here, in one line, and not later in the browser."""
    if request.follow:
        return _checked_for_following(request)
    if request == Request(example=DEMO):
        # Nothing in it can be wrong, and checking would load pandas before the server could start.
        return request
    if request.title:
        from evoscope.app.marking import first_marks
        from evoscope.app.sources import make_view, results_of, view_name

        source, request = _opened(request)
        if request.objectives or source.found.objectives:
            results = results_of(source, request)
            if view_name(source, request) in ("compass", "runtime"):
                make_view(source, request, results).close()
        first_marks(source, request)
    elif request != Request():
        raise ValueError("Roles and reading options need a FILE or an --example. Give one, or leave them out.")
    return request


def _checked_for_following(request: Request) -> Request:
    if request.file is None or request.factors or request.view not in (None, "dashboard"):
        raise ValueError(
            "--follow shows the dashboard of a FILE. Give one, and no --example, --factors or other --view."
        )
    from evoscope.app.sources import followed

    try:
        request = _opened(request)[1]
    except ValueError:
        # The file may be empty, or end in half a line. Following it tells that from a real fault.
        request = _with_lists_split(request, set())
    followed(request).close()
    return request


def _export(request: Request, target: Path, choices: str | None, umap: bool) -> None:
    if target.suffix.lower() not in _ENDINGS:
        raise ValueError(f"Cannot write {target.name!r}: end its name in {', '.join(_ENDINGS[:-1])} or {_ENDINGS[-1]}.")
    if request.file and target.exists() and target.resolve() == Path(request.file).resolve():
        raise ValueError("OUT is the file to read. Give it another name.")
    from evoscope.app.sources import make_view, results_of, view_name

    source, request = _opened(request)
    name = view_name(source, request)
    if choices and name != "dashboard":
        raise ValueError("--choices restores a dashboard. Leave it out, or use --view dashboard.")
    if umap and name not in ("dashboard", "preference"):
        raise ValueError("--umap applies only to the dashboard and the preference view. Leave it out.")
    results = results_of(source, request)
    view = make_view(source, request, results)
    try:
        if choices:
            view.load_choices(choices)
        if umap:
            getattr(view, "preference", view).wait()
        view.save(target)
    finally:
        view.close()
    for notice in results.notices:
        print(f"Note: {for_command(notice)}", file=sys.stderr)
    print(f"Wrote {target}")


def _opened(request: Request) -> tuple["Source", Request]:
    from evoscope.app.sources import open_source

    source = open_source(request)
    return source, _with_lists_split(request, {name.casefold() for name in source.found.frame})


def _with_lists_split(request: Request, known: set[str]) -> Request:
    """Split each `a,b` that is not itself the name of a column."""

    def split(words: Any) -> Any:
        return words and [part for word in words for part in ([word] if word.casefold() in known else word.split(","))]

    goals = [(name, way) for word, way in request.objectives.items() for name in split([word])]
    roles = {role: split(getattr(request, role)) for role in ("variables", "constraints", "factors")}
    return replace(request, objectives=_directions(goals), **roles)


def _directions(goals: list[tuple[str, str]]) -> dict[str, str]:
    directions = dict(goals)
    for name, way in goals:
        if directions[name] != way:
            raise ValueError(f"{name!r} is given to both --min and --max. Keep one.")
    return directions


def _request(options: argparse.Namespace, paths: list[str]) -> Request:
    names = options.names
    return Request(
        file=str(Path(paths[0].removeprefix("sqlite:///")).expanduser().absolute()) if paths else None,
        example=options.example,
        view=options.view,
        objectives=_directions([(name, way) for way in ("min", "max") for name in getattr(options, way) or []]),
        variables=options.variables,
        constraints=options.constraints,
        factors=options.factors or [],
        names=[name.strip() for name in names[0].split(",")] if names and len(names) == 1 else names,
        sheet=options.sheet,
        decimal=options.decimal,
        encoding=options.encoding,
        snapshot=options.snapshot,
        follow=getattr(options, "follow", False),
    )


def _is_path(word: str) -> bool:
    return word.lower().endswith(_ENDINGS) or ("." in word and os.path.isfile(word))


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(prog="evoscope", description="Turn an optimiser's results into a dashboard, a page or a figure.")
    parser.add_argument("--version", action="version", version=f"evoscope {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="{show,export}")
    plain: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    show = commands.add_parser(
        "show",
        help="open a dashboard in the browser",
        usage="evoscope show [FILE] [--min COLUMN ...] [--max COLUMN ...] [options]",
        description="Serve a dashboard to this computer only, behind a token.\n"
        "What the command leaves open, the file or its objectives, the page asks for.",
        epilog=_SHOW_EXAMPLES,
        prog="evoscope show",
        **plain,
    )
    export = commands.add_parser(
        "export",
        help="write an offline page or a figure",
        usage="evoscope export FILE OUT [--min COLUMN ...] [--max COLUMN ...] [options]",
        description="Write a view to OUT: one interactive .html page that works offline, or a .svg, .pdf or .png.",
        epilog=_EXPORT_EXAMPLES,
        prog="evoscope export",
        **plain,
    )
    for command in (show, export):
        _add_table_options(command)
    output = export.add_argument_group("what is written")
    output.add_argument("--choices", metavar="JSON", help="a file from the dashboard's Save choices button")
    output.add_argument("--umap", action="store_true", help="wait for UMAP to place the radar charts (default: PCA)")
    server = show.add_argument_group("server")
    server.add_argument("--follow", action="store_true", help="keep reading FILE while a search adds to it")
    server.add_argument("--port", type=int, help="the port (default: 8866, or any that is free)")
    server.add_argument("--no-browser", action="store_true", help="only print the address")
    return parser, {"show": show, "export": export}


def _add_table_options(command: argparse.ArgumentParser) -> None:
    command.set_defaults(paths=None)
    formats = (
        "a table as text, Excel, Parquet, Feather, JSON, NumPy or MATLAB, or the output of an optimiser or tracker"
    )
    command.add_argument("files", nargs="*", metavar="FILE", help=formats)
    command.add_argument("--example", metavar="NAME", help="a built-in table in place of FILE, such as hanoi_many")
    views = f"{', '.join(VIEWS)} (default: dashboard, or compass with --factors)"
    command.add_argument("--view", choices=VIEWS, type=str.lower, metavar="VIEW", help=views)
    roles = command.add_argument_group("roles of the columns (default: what the file records)")
    for flag, meaning in {
        "--min": "objectives to minimise",
        "--max": "objectives to maximise",
        "--variables": "what describes a design (default: all other columns)",
        "--constraints": "columns that must be at most 0",
        "--factors": "the settings that a compass compares",
    }.items():
        roles.add_argument(flag, nargs="+", action=_Columns, metavar="COLUMN", help=meaning)
    reading = command.add_argument_group("reading the file")
    reading.add_argument("--names", nargs="+", action=_Columns, metavar="NAME", help="every column's name, in order")
    reading.add_argument(
        "--sheet", metavar="NAME", help="a workbook's sheet, an archive's table, or an Optuna file's study"
    )
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help='the decimal mark, "." or ","')
    reading.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    reading.add_argument(
        "--snapshot", type=int, metavar="N", help="a runtime file's archive, from 0 (default: the last)"
    )
