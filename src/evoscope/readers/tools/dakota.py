"""Recognise Dakota's tabular data: an evaluation's number, its interface, the variables, and then the responses."""

import re

from evoscope.data.errors import Notice, Setting, listed
from evoscope.data.results import others
from evoscope.readers.bookkeeping import unmarked_outcomes_notice
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.text.delimited import read_delimited
from evoscope.readers.text.numbers import looks_numeric

_BARE_HEADER = re.compile(r"% ( [^\n,;]+)\n([^\n,;%]+)")
_BOOKKEEPING = re.compile(r"%?(eval_id|interface\d*)|%mcmc_id")
# The names that Dakota gives to responses that have no descriptors.
_OBJECTIVE = re.compile(r"(obj_fn|response_fn|least_sq_term)(_\d+)?")
_INEQUALITY, _EQUALITY = re.compile(r"nln_ineq_con_\d+"), re.compile(r"nln_eq_con_\d+")


def from_text(text: str, file: SourceFile, options: Options) -> SourceTable | None:
    """Return a table that was written with no evaluation numbers, where the "%" stands apart from the first name."""
    if not (start := _BARE_HEADER.match(text)):
        return None
    names, cells = start[1].split(), start[2].split()
    if len(names) != len(cells) or any(map(looks_numeric, names)) or not any(map(looks_numeric, cells)):
        return None
    return read_delimited(" " + text[1:], options)


def mark_table(found: SourceTable) -> bool:
    """Make the columns before the first response variables. The file records no directions and no targets."""
    columns = found.frame.columns.tolist()
    numbered = columns[0] in ("%eval_id", "%interface", "%mcmc_id") or columns[:2] == ["eval_id", "interface"]
    if not (numbered or {"nln_ineq_con_1", "nln_eq_con_1"} & set(columns)):
        return False
    found.information += filter(_BOOKKEEPING.fullmatch, columns)
    found.undirected, found.constraints, equalities = (
        list(filter(pattern.fullmatch, columns)) for pattern in (_OBJECTIVE, _INEQUALITY, _EQUALITY)
    )
    found.variables = others(columns, [*found.information, *found.undirected, *found.constraints, *equalities])
    # Only a response can be missing, where an evaluation failed.
    gaps = [at for at, name in enumerate(found.variables) if found.frame[name].isna().any()]
    found.variables, found.outcomes_at = found.variables[: min(gaps, default=0) or None], "end"
    if not found.undirected:
        found.notices.append(unmarked_outcomes_notice("Dakota's table"))
    if found.constraints:
        fact = f"Dakota's table records no limits. By its default, {listed(found.constraints, 3)} must be at most 0"
        found.notices.append(Notice(f"{fact}. If yours differ, set ", Setting("constraints"), "."))
    if equalities:
        found.notices.append(f"Dakota's table records no targets, so {listed(equalities, 3)} is not applied.")
    return True
