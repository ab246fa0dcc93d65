"""Give each column its role: the user's first, then the source's, then what the table's layout shows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evoscope.analysis.hypervolume import ReferencePoint, feasible_costs, hypervolume_trace, reference_costs
from evoscope.data.bounds import Bounds, checked_bounds, recorded_bounds
from evoscope.data.coded import FormerReading
from evoscope.data.columns import holds_numbers
from evoscope.data.errors import CellError, InputError, Notice, OptionError, Setting, listed, quoted
from evoscope.data.names import match_names
from evoscope.data.results import Results, coded, others
from evoscope.readers import tools
from evoscope.readers.bookkeeping import GuessNotice, bookkeeping_notices, mark_bookkeeping
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import set_aside

Names = Sequence[str] | str | None
_MAX_CAUSES = 2
_UNNAMED_INDEX = re.compile(r"Unnamed: 0(\.\d+)*")


def mark_roles(found: SourceTable) -> None:
    """Where the source records no roles, mark those that a tool's layout or the values themselves show."""
    if found.variables is not None:
        return
    columns = found.frame.columns.tolist()
    found.information += filter(_UNNAMED_INDEX.fullmatch, columns)
    found.former_roles = [FormerReading(others(columns, found.information), [])]
    if not any(mark(found) for mark in tools.hooks("mark_table")):
        mark_bookkeeping(found)
    if "found_by" in found.frame:
        found.information.append("found_by")
        found.variables = found.variables and others(found.variables, ["found_by"])


def with_roles(
    found: SourceTable,
    objectives: Mapping[str, str] | Names,
    variables: Names,
    constraints: Names,
    *,
    bounds: Bounds | None = None,
    reference_point: ReferencePoint | None = None,
) -> Results:
    """Join the user's roles with the source's. Where both speak, the user's win. `found` is left as it is."""
    try:
        results, found = _results(found, objectives, variables, constraints, bounds)
    except InputError as error:
        hint = [name_hint(found)] if found.unnamed and not isinstance(error, CellError) else []
        error.explain(hint, [notice for notice in found.notices if _explains(notice, error)][:_MAX_CAUSES])
        raise
    if found.runtime is not None and found.archives:
        table = coded(results)
        table.snapshots = [feasible_costs(part, results.objectives, results.constraints) for part in found.archives]
        table.reference = reference_costs(reference_point, results.objectives)
        results.runtime = found.runtime.assign(hypervolume=hypervolume_trace(table.snapshots, table.reference))
    elif reference_point is not None:
        raise OptionError(Setting("reference_point"), " applies only to runtime files. Leave it out.")
    elif found.origin is not None and list(found.objectives.items()) == list(results.objectives.items()):
        coded(results).snapshots, coded(results).reference = found.origin.snapshots, found.origin.reference
    return results


def name_hint(found: SourceTable) -> Notice:
    """Return the advice for a table whose columns have no names."""
    count = found.frame.shape[1] - len(found.added)
    return Notice(f"The table has no header. Name its {count} columns with ", Setting("names", ...), ".")


def _results(
    found: SourceTable,
    objectives: Mapping[str, str] | Names,
    variables: Names,
    constraints: Names,
    bounds: Bounds | None,
) -> tuple[Results, SourceTable]:
    columns = found.frame.columns.tolist()
    goals, inputs, limits = (match_names(role, columns) for role in (objectives, variables, constraints))
    claimed = {*goals, *inputs, *limits}
    if objectives is None:
        objectives = _recorded_objectives(found, claimed)
        goals = list(objectives)
    if constraints is None:
        limits = others(found.constraints, claimed)
    bounded = match_names(bounds, columns) if isinstance(bounds, Mapping) else []
    usual = _usual_variables(found, [*goals, *limits], bounded)
    if variables is None:
        inputs = usual
    found = _for_roles(found, {*goals, *limits, *inputs}, variables_named=variables is not None)
    found, applied = _with_violations(set_aside(found, goals), limits)
    results = Results(
        found.frame, objectives, inputs, applied, log=found.log, notices=found.notices, runtime=found.runtime
    )
    results.bounds = recorded_bounds(found.bounds, results.frame, inputs) | checked_bounds(
        bounds, results.frame, inputs
    )
    table = coded(results)
    table.unfinished = found.unfinished
    table.source_notices += [
        f"{quoted(name)} is {way}imised as asked, but the source {found.objectives[name]}imised it."
        for name, way in results.objectives.items()
        if found.objectives.get(name, way) != way
    ]
    table.former_values, table.former_roles = found.former_values, [FormerReading(inputs, applied)]
    for former in found.former_roles:
        # The upload page names every role, so roles that equal the usual ones may have been given or not.
        unasked = constraints is None or limits == others(found.constraints, goals)
        for then in [limits, *[others(former.constraints, goals)] * unasked]:
            defaults = others(former.variables, [*goals, *then, *found.objectives])
            for names in [inputs, *[defaults] * (set(inputs) == set(usual))]:
                reading = FormerReading(names, applied if then == limits else others(then, names))
                table.former_roles += [reading] * (reading not in table.former_roles)
    return results, found


def _recorded_objectives(found: SourceTable, claimed: set[str]) -> dict[str, str]:
    recorded = {name: way for name, way in found.objectives.items() if name not in claimed}
    if not recorded and found.undirected:
        example = Setting("objectives", {name[:60]: "min" for name in found.undirected[:4]})
        more = f" Its outcomes are {listed(found.undirected)}." if len(found.undirected) > 4 else ""
        raise OptionError("The source does not say which way is better. Say so, as in ", example, f".{more}")
    return recorded


def _usual_variables(found: SourceTable, measured: list[str], bounded: list[str]) -> list[str]:
    """Return the variables, for a user who names none."""
    names = found.frame.columns.tolist() if found.variables is None else found.variables
    outcomes = {*measured, *found.undirected}
    if found.outcomes_at:
        # Whatever stands beyond a known outcome is an outcome too, unless that would leave no variable.
        order = others(found.frame.columns.tolist(), [*found.added, *found.information])
        order = order if found.outcomes_at == "end" else order[::-1]
        first = next((at for at, name in enumerate(order) if name in outcomes), len(order))
        names = others(names, order[first:]) or names
    return others(names, [*measured, *found.objectives, *others(found.information, bounded)])


def _for_roles(found: SourceTable, used: set[str], variables_named: bool) -> SourceTable:
    """Withdraw the guesses that the user's roles overrule, and the notices about them."""
    guessed = {name: kind for name, kind in found.guessed.items() if name not in used}
    overruled = "status" in found.guessed.values() and "status" not in guessed.values()
    notices = [notice for notice in found.notices if not isinstance(notice, GuessNotice)]
    if not variables_named:
        notices = [*notices, *bookkeeping_notices(guessed)] if found.guessed else found.notices
    return replace(found, notices=notices, unfinished={} if overruled else found.unfinished)


def _with_violations(found: SourceTable, constraints: list[str]) -> tuple[SourceTable, list[str]]:
    """In Borg's files a negative value breaks a constraint too, so its size takes the role."""
    tables, notices, applied = [found.frame, *found.archives], list(found.notices), list(constraints)
    for at, name in enumerate(constraints if found.nonzero_violates else []):
        if all(holds_numbers(table[name]) for table in tables) and any((table[name] < 0).any() for table in tables):
            applied[at] = violation = f"{name} violation"
            tables = [table.assign(**{violation: table[name].abs()}) for table in tables]
            notices.append(
                f"In Borg's files any value but 0 breaks a constraint, so {quoted(violation)} is the size of "
                f"{quoted(name)}."
            )
    return replace(found, frame=tables[0], archives=tables[1:], notices=notices), applied


def _explains(notice: str, error: InputError) -> bool:
    """Tell whether what the reader noticed is a likely cause of an error."""
    if not isinstance(notice, Notice) or notice.explains is None:
        return False
    return isinstance(error, notice.explains) and notice.column in (None, error.column)
