"""Find the columns that only keep track of the runs: identifiers, timestamps, and a status.

Taking a design variable for one of these does more harm than missing one. So a name and its values must agree, unless
the values could be nothing else.
"""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from evoscope.data.errors import Notice, Setting, listed
from evoscope.readers.source_table import SourceTable
from evoscope.readers.unfinished import endings, mark_unfinished, status_words

_RUN = "run|trial|job|eval|evaluation|experiment|exp|execution"
_ROW = f"{_RUN}|row|record|sample|case|design|solution|sol|individual|candidate|alternative|config|sim|simulation|point"
_RUN_KEY = re.compile(rf"({_RUN}) ?(id|uid|uuid)|uuid|guid")
_ROW_KEY = re.compile(
    rf"(({_ROW}) ?)?(id|uid|key|index|idx|name|label|title|hash)|({_ROW}) ?(no|nr|num|number|dir|path|folder|tag)"
    r"|trial|identifier|logdir|url|serial( number)?|"
)
# These also name quantities, such as a stair's run, so they must count the rows.
_COUNTER = re.compile(rf"{_ROW}|no|nr|num|number|iter|iteration|.* id")
_NAME_OF_ANYTHING = re.compile(r".* (name|label|title)")
_MIN_UNIQUE = 10
"""Fewer distinct values may be the levels of a factor, as of material_id or solver_name."""
_UNIQUE_TEXT = re.compile(
    rf"(?i)[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}|(?=.*[a-f])([0-9a-f]{{32}}|[0-9a-f]{{40}}|[0-9a-f]{{64}})"
    rf"|({_ROW})[-_ #]?\d+|.*\.(png|jpe?g|gif|svg)"
)
_LOGGED = re.compile(
    r"(.* )?(time ?stamp|datetime|created|updated|modified|logged|recorded|submitted|evaluated|finished|completed)"
    r"( .*)?"
    rf"|(({_RUN}|creation|wall) )?(date|time|date time)|when|ts|started( at| on)?"
)
_STAMPED = re.compile(r"time ?stamp|date ?time|(created|updated|modified)( at| on)?")
_SERIAL_DAYS = (36_526, 73_051)  # The years 2000 to 2099.
_STARTED = re.compile(r"(start|end|finish|stop|begin)( ?time| at)?")
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d{8}(?=[T_-]\d{4})"
    rf"|(\w{{3}},? )?(\d\d?[- ]{_MONTH}[- ]\d{{4}}|{_MONTH} \d\d?,? \d{{4}}))"
    r"(,?[T _-](?P<clock>\d\d?[-:]?\d\d)([-:]?(?P<seconds>\d\d([.,]\d+)?))?"
    r"( ?[AP]M)?( ?(Z|[A-Z]{3,4}|[-+][\d:]{2,5}))?)?"
)
_STATUS = re.compile(rf"(({_RUN}|exit|sim|simulation) )?(status|state)")
_OUTCOME = re.compile(
    r"(.* )?(loss|acc|accuracy|auc|auroc|f1|precision|recall|error|rmse|mae|mse|r2|score|reward|perplexity|bleu|iou)"
)
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[\W_]+")
_SAMPLE = 200


class GuessNotice(Notice):
    """A notice about which columns are variables. It is dropped when the user names them."""


def mark_bookkeeping(found: SourceTable) -> None:
    """Make identifiers, timestamps and a status information, and set aside the runs that a status says went wrong."""
    frame = found.frame
    skipped = {*found.information, *frame.attrs.get("factors", ())}
    spelt = {name: words(name) for name in frame.columns.tolist()}
    # Beside an outer diameter, ID is the inner one.
    skipped |= {name for name, plain in spelt.items() if plain == "id"} if "od" in spelt.values() else set()
    for (name, plain), dtype in zip(spelt.items(), frame.dtypes, strict=True):
        if name in skipped or dtype.kind in "bcm" or (dtype.kind in "iuf" and not _could_keep_track(plain)):
            continue
        column = frame[name]
        if _is_timestamp(plain, column):
            found.guessed[name] = "timestamp"
        elif _is_identifier(plain, column):
            found.guessed[name] = "identifier"
        elif "status" not in found.guessed.values() and _is_status(plain, column):
            found.guessed[name] = "status"
            mark_unfinished(found, endings(column).fillna("finished"))
    found.information += found.guessed
    found.notices += bookkeeping_notices(found.guessed)


def bookkeeping_notices(guessed: Mapping[str, str]) -> list[str]:
    """Return the notice that says which columns were kept as information, if any were."""
    if not guessed:
        return []
    kinds = {"identifier": "an identifier", "timestamp": "a timestamp", "status": "a run's status"}
    if len(guessed) == 1:
        ((name, kind),) = guessed.items()
        fact = f"{listed([name])} looks like {kinds[kind]}, so it is information and no variable."
    else:
        fact = f"{listed(guessed, 6)} look like records of the runs, so they are information and no variables."
    return [GuessNotice(fact, " To change that, set ", Setting("variables"), ".")]


def unmarked_outcomes_notice(tool: str) -> Notice:
    """Return the notice for a tool whose table does not say which columns are settings."""
    fact = f"{tool} does not mark which columns are settings and which are outcomes. If the variables are wrong, set "
    return GuessNotice(fact, Setting("variables"), ".")


def measured_columns(frame: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """Return the columns that are named as machine learning names its metrics, and hold fractions."""
    named = [name for name in names if _OUTCOME.fullmatch(words(name)) and frame[name].dtype.kind == "f"]
    return [name for name in named if (frame[name].dropna() % 1 != 0).any()]


def words(name: str) -> str:
    """Return a name as lower-case words: "runID", "Run ID" and "run_id" all give "run id"."""
    return _WORD_BREAK.sub(" ", name[:200]).strip().lower() or ("" if name.strip() == "#" else name)


def _could_keep_track(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (_RUN_KEY, _ROW_KEY, _COUNTER, _LOGGED, _STARTED))


def _is_timestamp(name: str, column: pd.Series) -> bool:
    logged, started = bool(_LOGGED.fullmatch(name)), bool(_STARTED.fullmatch(name))
    if column.dtype.kind in "iuf":
        # Seconds since 1970, or thousandths and so on. A duration could be as large, but varies more.
        low, high = column.min(), column.max()
        plausible = pd.notna(low) and any(scale <= low and high < 4 * scale for scale in (1e9, 1e12, 1e15, 1e18))
        # A spreadsheet counts days since 1900, with the time of day as a fraction. Any quantity could be as large.
        if _STAMPED.fullmatch(name) and pd.notna(low) and _SERIAL_DAYS[0] < low <= high < _SERIAL_DAYS[1]:
            return bool(high - low < 1000 and (column.dropna() % 1 != 0).any())
        return bool((logged or started) and plausible and high < 1.25 * low)
    sample = column.iloc[:: max(len(column) // _SAMPLE, 1)]
    first = next((cell for cell in sample if cell is not None and str(cell) not in ("nan", "NaT", "<NA>")), "")
    if not _DATE.fullmatch(str(first)):
        return False
    moments = [_DATE.fullmatch(str(cell)) for cell in sample.dropna()]
    matched = [moment for moment in moments if moment]
    if len(matched) < len(moments):
        return False
    if logged or any((moment["seconds"] or "").strip("0.,") for moment in matched):
        return True
    # A date that was chosen, such as a day to sow, has no time of day, or repeats, or comes in no order.
    timed = any((moment["clock"] or "").strip("0:-") for moment in matched)
    present = column.dropna().astype(str)
    in_order = present.is_monotonic_increasing or present.is_monotonic_decreasing
    return timed and len(present) > 1 and present.is_unique and (started or in_order)


def _is_identifier(name: str, column: pd.Series) -> bool:
    if _RUN_KEY.fullmatch(name):
        return True
    numeric = column.dtype.kind in "iuf"
    many_names = not numeric and _NAME_OF_ANYTHING.fullmatch(name) and column.count() >= _MIN_UNIQUE
    is_key = many_names or _ROW_KEY.fullmatch(name)
    if not (numeric or is_key or _COUNTER.fullmatch(name)):
        sample = column.iloc[:_SAMPLE]
        if not all(isinstance(cell, str) and _UNIQUE_TEXT.fullmatch(cell[-200:]) for cell in sample):
            return False
        return len(column) > 1 and column.is_unique
    present = column.dropna()
    if not len(present) or not (present if numeric else present.astype(str)).is_unique:
        return False
    if not numeric:
        return bool(is_key or (re.fullmatch(_ROW, name) and _are_serial(present)))
    if (present % 1 != 0).any():
        return False
    counts = len(present) > 1 and present.iloc[0] in (0, 1) and bool((np.diff(present.to_numpy(float)) == 1).all())
    enough = len(present) >= _MIN_UNIQUE or not name.endswith(" id")
    return bool(is_key or (_COUNTER.fullmatch(name) and counts and enough))


def _are_serial(labels: pd.Series) -> bool:
    return bool(labels.astype(str).str.contains(r"\d$").all())


def _is_status(name: str, column: pd.Series) -> bool:
    if not _STATUS.fullmatch(name) or column.dtype.kind in "iufM":
        return False
    spelt, ended = status_words(column), endings(column)
    if ended.notna().sum() * 2 <= (spelt != "").sum():
        return False
    # A pump's state may be "ok", "running" or "failed" by design. Only a run's is "finished".
    if name == "state":
        return bool(((ended == "finished") & (spelt != "ok")).any())
    return bool((ended == "finished").any() or (ended[spelt != ""] == "failed").all())
