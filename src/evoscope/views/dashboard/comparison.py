"""A few rows side by side: what each gains and loses against one of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from evoscope.analysis.wording import number
from evoscope.data.columns import Column
from evoscope.data.results import Results, coded

DIGITS, MAX_DIGITS, CHANGE_DIGITS = 5, 17, 3


@dataclass(frozen=True)
class Cell:
    """One row's value in one column."""

    value: Any
    text: str
    differs: bool = False
    change: float | None = None
    """An objective's value less the baseline's."""
    effect: Literal["better", "worse", ""] = ""

    @property
    def remark(self) -> str:
        """Such as "1,200 better"."""
        if self.change is None:
            return self.effect
        return f"{number(abs(self.change), CHANGE_DIGITS)} {self.effect}"

    @property
    def with_remark(self) -> str:
        """The value, and any remark in brackets."""
        return f"{self.text} ({self.remark})" if self.remark else self.text


@dataclass(frozen=True)
class Line:
    """One column of the table, across the rows."""

    name: str
    role: str
    cells: list[Cell]

    @property
    def differs(self) -> bool:
        """Whether any row differs from the baseline."""
        return any(cell.differs for cell in self.cells)


def in_order(shortlist: Sequence[int], decision: int | None) -> list[int]:
    """Return a shortlist with its baseline first: the decision, if there is one."""
    return sorted(shortlist, key=lambda row: row != decision)


def row_title(results: Results, row: int, decision: int | None = None) -> str:
    """Return the heading of a row's column."""
    return f"R{coded(results).label(row)[1:]}" + (", the decision" if row == decision else "")


def compare(results: Results, rows: Sequence[int], names: Sequence[str] | None = None) -> list[Line]:
    """Return the objectives, constraints and variables of `rows`, or only `names`. The first row is the baseline."""
    roles = {
        **results.objectives,
        **dict.fromkeys(results.constraints, "constraint"),
        **dict.fromkeys(results.variables, "variable"),
    }
    return [Line(name, roles[name], _cells(results, name, list(rows))) for name in names or roles] if rows else []


def balance(lines: Sequence[Line], at: int) -> str:
    """Return how the row in position `at` stands against the baseline, in a phrase."""
    effects = [line.cells[at].effect for line in lines]
    variables = [line.cells[at].differs for line in lines if line.role == "variable"]
    parts = [f"{effect} in {effects.count(effect)}" for effect in ("better", "worse") if effect in effects]
    known = not any(line.cells[at].differs for line in lines if line.role in ("min", "max"))
    outcome = ", ".join(parts) or ("the same outcome" if known else "no outcome to compare")
    design = f"; differs in {sum(variables)} of {len(variables)} variables" if any(variables) else "; the same design"
    return outcome + (design if variables else "")


def _cells(results: Results, name: str, rows: list[int]) -> list[Cell]:
    column, table = coded(results).column(name), coded(results)
    codes, values = column.values[rows], results.frame[name].iloc[rows].tolist()
    differing = (codes != codes[0]) & ~(np.isnan(codes) & np.isnan(codes[0]))
    cells = [Cell(*parts) for parts in zip(values, _texts(column, codes), differing.tolist(), strict=True)]
    if name not in results.objectives:
        return cells
    at = list(results.objectives).index(name)
    known = np.isfinite(table.costs[rows, at])
    for i in np.flatnonzero(differing & known & known[0]):
        gap = float(codes[i] - codes[0])
        change = gap if column.kind == "number" and math.isfinite(gap) else None
        cells[i] = Cell(values[i], cells[i].text, True, change, "better" if gap * table.signs[at] < 0 else "worse")
    return cells


def _texts(column: Column, codes: np.ndarray) -> list[str]:
    """Values that differ never read alike."""
    if column.kind != "number":
        return [column.labels[int(code)] for code in codes]
    distinct, digits = np.unique(codes), DIGITS
    while digits < MAX_DIGITS and len({number(value, digits) for value in distinct}) < len(distinct):
        digits += 1
    return [number(value, digits) for value in codes]
