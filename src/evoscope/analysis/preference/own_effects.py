"""Whether a variable bears on the score once the others are known.

An adaptive sampler narrows every variable as it goes, so the best rows gather in unused variables too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.preference.front_surface import Floats
from evoscope.data.columns import Column, number_designs

_MAX_TERMS, _MAX_LEVELS, _ROWS_A_TERM = 160, 12, 3
_MIN_SHARE_OF_ALL, _MIN_SHARE_OF_REST = 0.01, 0.1
_RIDGE, _MIN_FREEDOM = 1e-6, 0.05


def own_effect_p_values(
    columns: Sequence[Column], used: Sequence[NDArray[np.bool_] | None], rows: NDArray[np.intp], scores: Floats
) -> Floats:
    """Return each column's p-value for being left out of an additive model of the ranks of the `scores` of `rows`.

    `used` has the rows where each conditional column is set. The model takes columns from the first on, as far as the
    rows support; the others get 1.
    """
    from scipy.special import fdtrc

    rows, scores = _without_repeats(columns, rows, scores)
    pieces = int(np.clip(len(rows) // 20, 2, 6))
    blocks: list[Floats] = []
    room = min(_MAX_TERMS, len(rows) // _ROWS_A_TERM)
    for column, mask in zip(columns, used, strict=True):
        block = _terms(column, rows, np.ones(len(rows), bool) if mask is None else mask[rows], pieces)
        if (room := room - block.shape[1]) < 0:
            break
        blocks.append(block)
    p_values, outcome = np.ones(len(columns)), _ranks(scores) - 0.5
    if not blocks or not np.ptp(outcome):
        return p_values
    terms = np.hstack(blocks)
    inverse = np.linalg.inv(terms.T @ terms + _RIDGE * np.eye(terms.shape[1]))
    influence = terms @ inverse
    coefficients = outcome @ influence
    residuals = outcome - terms @ coefficients
    spare = len(rows) - 1 - terms.shape[1]
    noise = max(residuals @ residuals / spare, 1e-12)
    # The model fits worst among the best rows, where unused variables gather too. So each row also counts with its own
    # error, as if left out (MacKinnon and White 1985), and the more cautious test stands.
    errors = influence * (residuals / np.maximum(1 - (influence * terms).sum(axis=1), _MIN_FREEDOM))[:, None]
    # Relatives in a population share their unused genes and the model's misfit, which passes for a slight effect.
    least_gain = min(_MIN_SHARE_OF_ALL * (outcome @ outcome), _MIN_SHARE_OF_REST * (residuals @ residuals))
    ends = np.cumsum([0, *(block.shape[1] for block in blocks)])
    for place, own in enumerate(map(slice, ends[:-1], ends[1:])):
        if count := own.stop - own.start:
            spreads = (noise * inverse[own, own], errors[:, own].T @ errors[:, own] + 1e-12 * np.eye(count))
            usual, robust = (coefficients[own] @ np.linalg.solve(spread, coefficients[own]) for spread in spreads)
            if usual * noise >= least_gain:
                p_values[place] = fdtrc(count, spare, max(min(usual, robust), 0) / count)
    return p_values


def _without_repeats(
    columns: Sequence[Column], rows: NDArray[np.intp], scores: Floats
) -> tuple[NDArray[np.intp], Floats]:
    """Return one row of each design, and the mean rank of its scores. A repeat would pass for fresh evidence.

    On a grid that is mostly filled, no variable can stand in for another, so repeats count if their scores differ.
    """
    modelled = [replace(column, values=column.values[rows]) for column in columns]
    designs = number_designs(modelled, len(rows))
    if (distinct := int(designs.max()) + 1) == len(rows):
        return rows, scores
    if 2 * distinct >= math.prod(len(np.unique(column.values)) for column in modelled):
        designs = number_designs([*modelled, Column("score", "number", scores)], len(rows))
    _, first, counts = np.unique(designs, return_index=True, return_counts=True)
    return rows[first], np.bincount(designs, _ranks(scores)) / counts


def _ranks(values: Floats) -> Floats:
    """Return mid-ranks between 0 and 1."""
    _, level_of, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[level_of] / len(values)


def _terms(column: Column, rows: NDArray[np.intp], used: NDArray[np.bool_], pieces: int) -> Floats:
    """Return a step for each level, or a broken line over the ranks. Each is centred where used, and 0 elsewhere."""
    values = column.values[rows[used]]
    levels, level_of, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(levels) < 2:
        return np.empty((len(rows), 0))
    if column.kind == "category" or len(levels) <= pieces + 1:
        shapes = level_of[:, None] == np.argsort(-counts, kind="stable")[: min(_MAX_LEVELS, len(levels) - 1)]
    else:
        missing = np.isnan(values)
        shapes = np.clip(_ranks(values)[:, None] * pieces - np.arange(pieces), 0, 1) * ~missing[:, None]
        shapes = np.column_stack([shapes, missing]) if missing.any() else shapes
    terms = np.zeros((len(rows), shapes.shape[1]))
    terms[used] = shapes - shapes.mean(axis=0)
    return terms
