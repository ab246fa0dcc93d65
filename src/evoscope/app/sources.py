"""From a request to its table, and from the table to a view."""

from dataclasses import dataclass, field
from typing import Any

import evoscope as es
from evoscope.app.request import DEMO, Request
from evoscope.data.names import match_name
from evoscope.readers.reading import find
from evoscope.readers.roles import with_roles
from evoscope.readers.source_table import Options, SourceTable
from evoscope.views import VIEWS


@dataclass(frozen=True)
class Source:
    """A table, and what is known about it."""

    found: SourceTable
    about: str = ""
    factors: list[str] = field(default_factory=list)
    hanoi: bool = False
    """Whether the rows are designs of the Hanoi network, which has a map."""


def open_source(request: Request) -> Source:
    """Read the request's file or example."""
    wanted = [part for name in request.wanted for part in name.split(",")]
    options = Options(request.names, request.sheet, request.decimal, request.encoding, request.snapshot, wanted)
    if request.example is None:
        return Source(find(request.file, options))
    name = match_name(request.example, es.datasets.names(), "example")
    credit = es.datasets.describe(name).get("credit", "")
    found = find(es.datasets.load(name), options)
    columns, factors = list(found.frame), []
    if not found.objectives and {"seed", "hypervolume"} <= set(columns):
        # A study is a sweep's table, whose factors come before the seed.
        factors, found.variables, found.objectives = columns[: columns.index("seed")], [], {"hypervolume": "max"}
    return Source(found, f"{description(name)} {credit}".strip(), factors, name == DEMO)


def description(example: str) -> str:
    """Return what an example holds, as plain text."""
    return str(es.datasets.describe(example)["description"]).replace("`", "")


def view_name(source: Source, request: Request) -> str:
    """Return the view asked for, or else the one that suits the roles."""
    return request.view or ("compass" if request.factors or source.factors else "dashboard")


def results_of(source: Source, request: Request) -> "es.Results":
    """Give the columns their roles. Outside the compass, a factor is a variable like any other."""
    factors = request.factors or (source.factors if request.variables is None else [])
    variables = [*(request.variables or []), *factors] if factors else request.variables
    return with_roles(source.found, request.objectives or None, variables, request.constraints)


def make_view(source: Source, request: Request, results: "es.Results") -> Any:
    """Return the view of the results."""
    name = view_name(source, request)
    if name == "compass":
        return es.Compass(results, request.factors or source.factors or None)
    if name != "dashboard":
        return getattr(es, VIEWS[name].public_name)(results)
    if source.hanoi and results.variables == source.found.variables:
        # The example's highest velocity leaves out the two trunk mains.
        hanoi = es.water.hanoi("many", velocity_pipes=[str(pipe) for pipe in range(3, 35)])
        searchable = results.objectives == source.found.objectives
        return es.explore(results, problem=hanoi if searchable else None, network=hanoi)
    return es.explore(results)


def followed(request: Request) -> Any:
    """Return a dashboard that grows with the request's file."""
    names = ("variables", "constraints", "names", "sheet", "decimal", "encoding", "snapshot")
    return es.follow(request.file, request.objectives or None, **{name: getattr(request, name) for name in names})
