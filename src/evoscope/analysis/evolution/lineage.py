"""Who came from whom: the links in a window of generations, traces through them, and influence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evoscope.data.coded_history import CodedHistory

SELECTED, ANCESTOR, DESCENDANT = 1, 2, 4
_Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Links:
    """Links from older to newer nodes, in order of the newer. Both are positions in a window's rows."""

    pairs: _Rows
    weights: _Rows


@dataclass(frozen=True, eq=False)
class Influence:
    """A window's parents, the one with most children first. A survivor counts once, at its first row there."""

    rows: _Rows
    children: _Rows
    share: NDArray[np.float64]
    """Its part in the ancestry of the window's last generation."""


def links_among(rows: _Rows, sources: NDArray[np.int32]) -> Links:
    """Return a link to each of the sorted `rows` from each of its `sources` that is among them. Repeats add weight."""
    named = sources[rows]
    at = np.searchsorted(rows, named).clip(max=len(rows) - 1)
    target, slot = np.nonzero(rows[at] == named)
    keys, weights = np.unique(target * len(rows) + at[target, slot], return_counts=True)
    return Links(np.column_stack([keys % len(rows), keys // len(rows)]), weights)


def trace(history: CodedHistory, selected: Sequence[int], rows: _Rows) -> NDArray[np.uint8]:
    """Return how each of `rows` is related to the selected rows, as a sum of SELECTED, ANCESTOR and DESCENDANT."""
    if not len(selected):
        return np.zeros(len(rows), dtype=np.uint8)
    first, last = (int(step) for step in history.step[rows[[0, -1]]])
    older, newer = history.ancestors(selected, first)[rows], history.descendants(selected, last + 1)[rows]
    return (SELECTED * np.isin(rows, selected) + ANCESTOR * older + DESCENDANT * newer).astype(np.uint8)


def traced(pairs: _Rows, relation: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return ANCESTOR for links that lead to a selected row, DESCENDANT for those that lead on, and otherwise 0."""
    leads_on = relation[pairs[:, 0]] & (SELECTED | DESCENDANT) > 0
    leads_to = relation[pairs[:, 1]] & (SELECTED | ANCESTOR) > 0
    return np.where(leads_to, ANCESTOR, np.where(leads_on, DESCENDANT, 0)).astype(np.uint8)


def influence(history: CodedHistory, step: int, count: int) -> Influence:
    """Rank the parents in a window by their successful children there, and then by their share of its ancestry."""
    span = history.rows(step, count)
    size, steps = span.stop - span.start, range(step, int(history.step[span.stop - 1]) + 1)
    parents = np.sort(history.links[span], axis=1) - span.start
    previous = history.previous[span] - span.start
    survivor = ~history.born[span] & (previous >= 0)
    # A row inherits from its parents in equal parts or, with none, from its earlier self.
    givers = np.column_stack([parents, np.where((parents >= 0).any(axis=1), -1, previous)])
    levels = [np.arange(*history.offsets[at : at + 2]) - span.start for at in steps]
    first, share = np.arange(size), np.zeros(size)
    for level in levels[1:]:
        first[level] = np.where(survivor[level], first[previous[level].clip(min=0)], level)
    share[levels[-1]] = 1 / len(levels[-1])
    for level in levels[:0:-1]:
        heir, slot = np.nonzero(givers[level] >= 0)
        np.add.at(share, givers[level[heir], slot], share[level[heir]] / np.bincount(heir)[heir])
    counts = (parents >= 0) & (np.diff(parents, axis=1, prepend=-1) != 0)
    children = np.bincount(first[parents[counts]], minlength=size)
    order = np.lexsort((-share, -children))[: np.count_nonzero(children)]
    return Influence(order + span.start, children[order], share[order])
