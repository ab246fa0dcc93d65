"""Everything that the drivers view says."""

import numpy as np

from evoscope.analysis.drivers.explanation import MAX_VARIABLES, MIN_DESIGNS, MIN_EACH_SIDE, Explanation
from evoscope.analysis.drivers.rules import Rule
from evoscope.analysis.wording import in_words, number
from evoscope.data.names import counted
from evoscope.data.results import coded
from evoscope.views.drivers.question import Answer
from evoscope.views.drivers.subject import Subject

CAVEAT = "It describes this table, and proves no cause."
_FAIR_FIT = 0.5


def percent(share: float) -> str:
    """Return a share in whole points, never rounded to none or all."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def _inside_a_sentence(subject: Subject) -> str:
    return subject.noun if subject.noun == subject.name else subject.noun[0].lower() + subject.noun[1:]


def leaders(explanation: Explanation) -> tuple[list[str], bool]:
    """Return the clear drivers, one for each set of twins, and whether the first is clearly ahead of all others."""
    drivers, heads = explanation.drivers, explanation.heads
    clear = [name for name in heads if drivers[name].significant]
    if not clear or clear[0] != heads[0]:
        return clear, False
    return clear, all(drivers[other].high < drivers[clear[0]].joint_low for other in heads[1:])


def headline(answer: Answer) -> str:
    """Return the one line that says what was found, or why nothing was."""
    subject, found = answer.subject, answer.explanation
    if subject.absent or found.obstacle:
        return subject.absent or _obstacle(subject, found)
    clear, ahead = leaders(found)
    if not clear:
        return f"{subject.noun} can be predicted, but no one variable's part in it can be told from chance"

    def named(name: str) -> str:
        driver = found.drivers[name]
        return f"{in_words([name, *driver.twins], 'or')} ({percent(driver.share * (1 + len(driver.twins)))})"

    verb = f"{subject.noun} is {'set apart' if subject.wanted_adjective == 'selected' else 'driven'}"
    # A large share may rest on too few rows to pass the test. No order is stated that would skip it.
    unsure = [name for name in found.heads[:2] if name not in clear]
    if ahead:
        line = f"{verb} most by {named(clear[0])}" + (f", then {named(clear[1])}" if clear[1:] and not unsure else "")
    else:
        rest = [counted(len(clear) - 2, "other")] if clear[2:] else []
        line = f"{verb} by {in_words([*map(named, clear[:2]), *rest])}"
        line += f"; {named(unsure[0])} may be chance" if unsure else ", with no clear leader"
    return line + (f"; {' and '.join(found.interaction)} interact" if found.interaction else "")


def _obstacle(subject: Subject, found: Explanation) -> str:
    noun = _inside_a_sentence(subject)
    match found.obstacle:
        case "no variables":
            return f"No variable varies, so none can explain {noun}"
        case "too many variables":
            return f"Too many variables to rank: the limit is {MAX_VARIABLES}. Choose some with variables="
        case "constant" if subject.goal is None and subject.wanted.sum() == found.rows:
            return f"All {counted(found.rows, 'row is', 'rows are')} {subject.wanted_adjective}: nothing to compare"
        case "constant":
            return f"{subject.noun} is the same for every design: nothing to explain"
        case "few designs":
            return (
                f"Too few rows to explain {noun}: {counted(found.designs, 'distinct design')}, of {MIN_DESIGNS} needed"
            )
        case "one-sided":
            return f"Too few rows to explain {noun}: it takes {MIN_EACH_SIDE} distinct designs on each side"
    return f"The variables predict {noun} too poorly to be ranked (held-out R² {_fit(found)})"


def _fit(found: Explanation) -> str:
    return f"{min(found.fit, 0.99) if found.fit < 0.9995 else 1:.2f}".replace("-", "−")


def fit_line(found: Explanation) -> str:
    """Return how well the model predicts."""
    if found.obstacle:
        return ""
    rest = ": most of the variation is unexplained, and shares are of the rest" if found.fit < _FAIR_FIT else ""
    return f"Held-out R² {_fit(found)}{rest}."


def rule_sentence(rule: Rule, subject: Subject) -> str:
    """Return what follows a rule and a colon."""
    return (
        f"holds {percent(rule.coverage)} of {subject.wanted_noun}, "
        f"and {percent(rule.density)} of the rows that meet it are {subject.wanted_adjective}"
    )


def notices(answer: Answer) -> list[str]:
    """Return what changes the meaning of the picture, the weightiest first."""
    subject, found, results, said = answer.subject, answer.explanation, answer.results, []
    if found.obstacle not in (None, "poor fit"):
        return []
    scored = np.isfinite(subject.values)
    if len(results.objectives) > 1 and scored[coded(results).front].sum() >= 0.95 * scored.sum():
        said.append(
            "These rows are the front: a variable may only mark a place on it, and one that has converged looks idle."
        )
    if twins := [[name, *found.drivers[name].twins] for name in found.heads if found.drivers[name].twins]:
        sets = "; ".join(map(in_words, twins[:3]))
        more = f"; and {counted(len(twins) - 3, 'more set')}" if len(twins) > 3 else ""
        said.append(f"These move as one, so their joint share is split evenly: {sets}{more}.")
    related = [names for names in found.related if any(found.drivers[n].share >= 0.02 for n in names if found.drivers)]
    if related:
        said.append(f"These move together, so one may stand in for another: {'; '.join(map(in_words, related[:3]))}.")
    if found.modelled < found.designs:
        rules = ", and rules use a sample too" if answer.book.sampled else ""
        said.append(f"The model uses a random sample of {found.modelled:,} of {found.designs:,} designs{rules}.")
    if found.scale == "log":
        said.append(f"{subject.noun} spans decades, so its logarithm is explained.")
    elif found.scale == "capped":
        low, high = found.caps
        wild = int(((subject.values < low) | (subject.values > high)).sum())
        said.append(f"{counted(wild, 'wild value is', 'wild values are')} held within {number(low)} to {number(high)}.")
    if found.designs < found.rows:
        said.append(f"Repeats count once: {found.rows:,} rows are {found.designs:,} designs.")
    if found.rows < len(results):
        said.append(
            f"{counted(len(results) - found.rows, 'row has', 'rows have')} no such outcome, and no part in the shares."
        )
    return said
