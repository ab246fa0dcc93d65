"""Turn a table's columns into the factors and the outcome of a compass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.analysis.wording import number
from evoscope.data.columns import MISSING, code_levels, holds_numbers, is_missing, is_number, level_key, level_labels

MAX_LEVELS = 1000
DEFAULT_BINS = 4
_FEW_LEVELS = 12
_SWITCH_WORDS = {"off": False, "on": True, "no": False, "yes": True, "false": False, "true": True}

Bins = int | Sequence[float] | Literal["auto"] | None


@dataclass(frozen=True, eq=False)
class Factor:
    """A setting, with each run's position in `levels`. The levels of a binned factor are closed `pd.Interval`s."""

    name: str
    codes: NDArray[np.intp]
    levels: tuple[Any, ...]
    labels: tuple[str, ...]
    binned: bool = False
    sampled: bool = False
    """Whether its values were drawn from a range, and not set on a grid."""
    unbinned: "Factor | None" = None
    """The levels of a grid that was binned for drawing."""

    @property
    def switches(self) -> list[bool] | None:
        """Whether each level is on, or None unless this is an on/off factor."""
        states = [_SWITCH_WORDS.get(label.lower()) for label in self.labels]
        return None if None in states or len(set(states)) < len(states) else [bool(state) for state in states]

    def code_of(self, value: Any) -> int:
        """Return the position of a level, or of the bin that holds a number."""
        for code, level in enumerate(self.levels):
            inside = self.binned and level is not None and is_number(value) and value in level
            if inside or level_key(level) == level_key(value):
                return code
        shown = ", ".join(self.labels[:_FEW_LEVELS])
        raise ValueError(f"Factor {self.name!r} has no level {value!r}. Choose from: {shown}.")


@dataclass(frozen=True, eq=False)
class Outcome:
    """What each run scored; NaN where it has no score."""

    name: str
    values: NDArray[np.float64]
    boolean: bool = False
    stopped: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    """By cause, such as "pruned", the runs that have no score and yet did not fail."""


def make_factor(name: str, column: pd.Series, bins: Bins = "auto", planned: pd.Series | None = None) -> Factor:
    """Code a column. `planned` has the levels of a sweep, some of which may have no run yet."""
    ahead = 0 if planned is None else len(planned)
    if planned is not None:
        column = pd.concat([planned, column.astype(planned.dtype)], ignore_index=True)
    codes, levels = code_levels(column)
    numeric = all(is_number(level) or is_missing(level) for level in levels)
    sampled = numeric and (len(levels) > MAX_LEVELS or (planned is None and is_continuous(codes, levels)))
    if isinstance(bins, str):
        bins = DEFAULT_BINS if sampled else None
    if bins is None:
        if len(levels) > MAX_LEVELS:
            raise ValueError(
                f"Factor {name!r} has {len(levels):,} levels; the limit is {MAX_LEVELS:,}. Group them, or leave it out."
            )
        return Factor(name, codes[ahead:], levels, level_labels(levels), sampled=sampled)
    if not numeric:
        raise ValueError(f"Factor {name!r} cannot be binned, as it does not hold numbers. Leave it out of bins.")
    bin_of, intervals, labels = _bins(levels, np.bincount(codes[: ahead or None], minlength=len(levels)), bins)
    unbinned = None if sampled else Factor(name, codes[ahead:], levels, level_labels(levels))
    return Factor(name, bin_of[codes[ahead:]], intervals, labels, True, sampled, unbinned)


def is_continuous(codes: NDArray[np.intp], levels: Sequence[Any]) -> bool:
    """Tell a sampled setting from one on a grid, whose many levels would each be used about equally often."""
    uses = np.bincount(codes)[: len(levels) - is_missing(levels[-1])]
    return len(uses) > _FEW_LEVELS and (uses.min() < 2 or uses.max() > 4 * uses.min())


def _bins(
    levels: Sequence[Any], uses: NDArray[np.intp], bins: int | Sequence[float]
) -> tuple[NDArray[np.intp], tuple[Any, ...], tuple[str, ...]]:
    """Return each level's bin, and the bins. Equal counts suit log-scaled and linear settings alike."""
    missing = is_missing(levels[-1])
    numbers, uses = levels[: len(levels) - missing], uses[: len(levels) - missing]
    if isinstance(bins, int):
        places = ((np.cumsum(uses) - uses / 2) * bins / max(1, uses.sum())).astype(np.intp)
    else:
        places = np.searchsorted(bins, np.array(numbers, dtype=float), side="right")
    _, starts, bin_of, sizes = np.unique(places, return_index=True, return_inverse=True, return_counts=True)
    ends = [(numbers[start], numbers[start + size - 1]) for start, size in zip(starts, sizes, strict=True)]
    for digits in range(2, 18):
        lows, highs = ([number(float(pair[side]), digits) for pair in ends] for side in (0, 1))
        exact = all((low == high) == (pair[0] == pair[1]) for low, high, pair in zip(lows, highs, ends, strict=True))
        if exact and len(set(lows)) == len(ends):
            break
    labels = [low if low == high else f"{low} to {high}" for low, high in zip(lows, highs, strict=True)]
    intervals = [pd.Interval(*(end if isinstance(end, int) else float(end) for end in pair), "both") for pair in ends]
    if missing:
        return np.append(bin_of, len(ends)), (*intervals, None), (*labels, MISSING)
    return bin_of, tuple(intervals), tuple(labels)


def holds_booleans(column: pd.Series) -> bool:
    """Tell whether a column has values, and all of them are True or False."""
    return pd.api.types.infer_dtype(column, skipna=True) == "boolean"


def can_score(column: pd.Series) -> bool:
    """Tell whether a column could be an outcome."""
    return bool(column.notna().any()) and (holds_booleans(column) or holds_numbers(column))


def make_outcome(
    name: str,
    column: pd.Series,
    counted: NDArray[np.bool_] | None = None,
    stopped: Mapping[str, NDArray[np.bool_]] | None = None,
) -> Outcome:
    """Read a column of scores. A run fails if its score is missing or infinite, or it is not `counted`.

    `stopped` gives, by cause, the runs for which a missing score is no failure.
    """
    boolean = holds_booleans(column)
    if not (boolean or holds_numbers(column)):
        fits = [is_number(cell) or is_missing(cell) or isinstance(cell, bool | np.bool_) for cell in column]
        if not all(fits):
            wrong = np.flatnonzero(~np.array(fits))
            # One word turns a whole column of a file into text: point at the word.
            row = wrong[pd.to_numeric(column.iloc[wrong].astype(str), errors="coerce").isna().to_numpy().argmax()]
            raise ValueError(
                f"Outcome {name!r} must hold numbers or booleans, but row {row} holds {column.iloc[row]!r}. "
                "Correct it or leave it empty."
            )
        column = column.astype(object)
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    kept = np.isfinite(values) if counted is None else np.isfinite(values) & counted
    excused = {why: runs & ~kept for why, runs in (stopped or {}).items() if (runs & ~kept).any()}
    return Outcome(name, np.where(kept, values, np.nan), boolean, excused)
