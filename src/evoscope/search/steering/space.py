"""A problem's variables in three forms: a table's values, numeric codes, and genes between 0 and 1."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data.columns import Column, is_number, level_key
from evoscope.readers.values import series_of

Floats = NDArray[np.float64]
Span = tuple[float, float]

_LEVEL_TOLERANCE = 1e-4  # Single precision, or a file's rounding.
# With up to this many values, polynomial mutation's steps are mostly too short to reach another.
_FEW_VALUES = 32


@dataclass(frozen=True)
class Variable:
    """One variable. Its code is its value, the position of its level, or its count of steps from `origin`."""

    column: str
    low: float
    high: float
    kind: type = float
    """What the table's values are, unless they are levels: float or int."""
    levels: tuple[Any, ...] | None = None
    ordered: bool = True
    log: bool = False
    origin: float = 0.0
    step: float | None = None

    @property
    def whole(self) -> bool:
        """Whether codes are whole numbers."""
        return self.kind is not float or self.levels is not None or self.step is not None

    def value(self, code: float) -> Any:
        """Return a code as the table shows it."""
        if self.levels is not None:
            return self.levels[int(code)]
        return self.kind(code if self.step is None else self.origin + self.step * code)

    def codes(self, column: Column) -> Floats:
        """Return each row's code: NaN for a value that is missing, or that this variable cannot have."""
        if column.kind != "number":
            found = [self.code_of(level) for level in column.levels]
            return np.array(found, dtype=float)[column.values.astype(int)]
        if self.levels is None:
            return column.values if self.step is None else np.rint((column.values - self.origin) / self.step)
        distinct, rows = np.unique(column.values, return_inverse=True)
        return np.array([self.code_of(value) for value in distinct.tolist()], dtype=float)[rows]

    def spans(self, column: Column, brush: Sequence[Any]) -> list[Span]:
        """Return the codes that a checked brush allows, as inclusive ranges."""
        if column.kind == "category":
            codes = [self.code_of(level) for level in brush]
            return merged([(code, code) for code in codes if self.low <= code <= self.high])
        ranges = [(float(part[0]), float(part[1])) for part in brush if part is not None]
        if self.levels is not None:
            inside = [
                float(code)
                for code, level in enumerate(self.levels)
                if is_number(level) and any(low <= level <= high for low, high in ranges)
            ]
            return merged([(code, code) for code in inside if self.low <= code <= self.high])
        if self.step is not None:
            ranges = [((low - self.origin) / self.step, (high - self.origin) / self.step) for low, high in ranges]
        ranges = [(max(low, self.low), min(high, self.high)) for low, high in ranges]
        if self.whole:
            ranges = [(float(np.ceil(low - 1e-9)), float(np.floor(high + 1e-9))) for low, high in ranges]
        return merged([(low, high) for low, high in ranges if low <= high])

    def code_of(self, value: Any) -> float:
        """Return the code of one of the table's values, or NaN."""
        if self.levels is None:
            if not is_number(value):
                return math.nan
            return float(value) if self.step is None else round((float(value) - self.origin) / self.step)
        # A file may have rounded a level, or turned it into text.
        for same in (
            lambda level: level_key(level) == level_key(value),
            lambda level: (
                is_number(level) and is_number(value) and math.isclose(level, value, rel_tol=_LEVEL_TOLERANCE)
            ),
            lambda level: str(level) == str(value) or (is_number(value) and str(level) == f"{float(value):g}"),
        ):
            for code, level in enumerate(self.levels):
                if same(level):
                    return float(code)
        return math.nan


def merged(spans: Sequence[Span]) -> list[Span]:
    """Return ranges in order, with those that overlap joined."""
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def overlap(some: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    """Return what two sets of ranges have in common."""
    return merged([(max(a, c), min(b, d)) for a, b in some for c, d in others if max(a, c) <= min(b, d)])


def design_frame(variables: Sequence[Variable], codes: Floats) -> pd.DataFrame:
    """Return designs as the table shows them."""
    columns = zip(variables, codes.T.tolist(), strict=True)
    return pd.DataFrame({it.column: series_of([it.value(code) for code in found]) for it, found in columns})


class _Gene:
    """One variable's allowed ranges, laid end to end between 0 and 1."""

    def __init__(self, variable: Variable, spans: Sequence[Span]) -> None:
        self.whole, self._log = variable.whole, variable.log
        self._lows, self._highs = np.array(spans).T
        self._starts = self._scaled(self._lows - 0.5 * self.whole)
        widths = self._scaled(self._highs + 0.5 * self.whole) - self._starts
        finite = self.whole or not widths.any()
        self.count = int((self._highs - self._lows + 1).sum()) if finite else None
        """How many values it can take; None for a continuum."""
        self._edges = np.r_[0, np.cumsum(widths if widths.any() else widths + 1)]

    def _scaled(self, codes: Floats) -> Floats:
        return np.log(codes) if self._log else codes

    def decode(self, genes: Floats) -> Floats:
        along = genes * self._edges[-1]
        part = np.searchsorted(self._edges[1:-1], along, side="right")
        codes = self._starts[part] + along - self._edges[part]
        codes = np.exp(codes) if self._log else codes
        inside: Floats = np.clip(np.rint(codes) if self.whole else codes, self._lows[part], self._highs[part])
        return inside + 0.0

    def nearest(self, codes: Floats) -> tuple[Floats, Floats]:
        """Return the nearest allowed codes, and their genes."""
        options = np.clip((np.floor(codes + 0.5) if self.whole else codes)[:, None], self._lows, self._highs)
        part = np.abs(options - codes[:, None]).argmin(axis=1)
        allowed = options[np.arange(len(codes)), part]
        return allowed + 0.0, (self._scaled(allowed) - self._starts[part] + self._edges[part]) / self._edges[-1]

    def values(self) -> list[float]:
        return [
            low + step for low, high in zip(self._lows, self._highs, strict=True) for step in range(int(high - low) + 1)
        ]


class Space:
    """The designs that a search may propose. A permutation is the order of its genes, and cannot be narrowed."""

    def __init__(self, variables: Sequence[Variable], spans: Sequence[Sequence[Span]], *, permutation: bool) -> None:
        self._genes = [_Gene(variable, allowed) for variable, allowed in zip(variables, spans, strict=True)]
        self._permutation, self._first = permutation, variables[0].low
        self.length = len(variables)
        self._counts = np.array([min(gene.count or _FEW_VALUES + 1, 10**9) for gene in self._genes])
        self._unordered = np.array([not variable.ordered for variable in variables])
        self._stepped = ((self._counts <= _FEW_VALUES) | self._unordered) & (not permutation)

    def decode(self, genes: Floats) -> Floats:
        """Return the codes of some genes."""
        if self._permutation:
            return genes[:, : self.length].argsort(axis=1).argsort(axis=1).astype(np.float64) + np.float64(self._first)
        return np.column_stack([gene.decode(genes[:, at]) for at, gene in enumerate(self._genes)])

    def nearest(self, codes: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Return the nearest designs in this space, and their genes. A missing value is drawn at random."""
        codes = np.where(np.isnan(codes), self.decode(random.random(codes.shape)), codes)
        if self._permutation:
            genes = (codes - self._first + 0.5) / self.length
            return self.decode(genes), genes
        found = [gene.nearest(codes[:, at]) for at, gene in enumerate(self._genes)]
        allowed, genes = np.array(found).transpose(1, 2, 0)
        return np.ascontiguousarray(allowed), np.clip(genes, 0, 1)

    def mutate(self, genes: Floats, rate: float, random: np.random.Generator) -> None:
        """Move some variables with few values to a neighbouring value or, where they have no order, to any."""
        genes = genes[:, : self.length]
        rows, columns = np.nonzero((random.random(genes.shape) < rate) & (self._stepped | self._permutation))
        moved = np.abs(genes[rows, columns] + random.choice([-1, 1], len(rows)) / self._counts[columns])
        anywhere = self._unordered[columns] | self._permutation
        genes[rows, columns] = np.where(anywhere, random.random(len(rows)), np.minimum(moved, 2 - moved))

    def every_design(self, limit: int) -> Floats | None:
        """Return all the designs, unless there are more than `limit`."""
        size = 1
        for gene in self._genes:
            if self._permutation or gene.count is None or (size := size * gene.count) > limit:
                return None
        return np.array(list(itertools.product(*(gene.values() for gene in self._genes))), dtype=float)
