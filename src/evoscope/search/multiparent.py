"""Operators that treat several parents as points in space: PCX, UNDX and SPX. Each makes two children.

They overwrite `parents`. PCX and UNDX follow the equations of Deb, Anand and Joshi (2002).
"""

import math
from typing import NamedTuple

import numpy as np

from evoscope._lanes import (
    WIDTH,
    aligned,
    fma,
    get_block,
    get_cell,
    inline,
    kernel,
    log2,
    padded,
    put_block,
    put_cell,
    spread,
    total,
)
from evoscope.search.draws import Floats, Stream, normal_block, pick, uniform
from evoscope.search.variation import clipped, copy_row

PARENTS = 10
CHILDREN = 2
# A squared length below which a direction is only rounding error.
_NOTHING = 1e-20


class Space(NamedTuple):
    """Scratch rows, as wide as the genes."""

    live: Floats
    """1 for each gene, and 0 for the padding."""
    centre: Floats
    basis: Floats
    noise: Floats
    weights: Floats
    shadows: Floats
    draws: Floats


def make_space(length: int) -> Space:
    """Return scratch space for individuals of this length."""
    width = padded(length)
    live = aligned(1, width)
    live[0, :length] = 1
    centre, basis, noise = (aligned(count, width) for count in (1, PARENTS + 1, 1))
    return Space(live, centre, basis, noise, aligned(WIDTH), aligned(WIDTH), aligned(2, WIDTH))


@inline
def _dot(a: Floats, row: int, b: Floats, other: int) -> float:
    blocks, products = a.shape[1] // WIDTH, spread(0.0)
    for block in range(blocks):
        products = fma(get_block(a, row * blocks + block), get_block(b, other * blocks + block), products)
    return total(products)


@inline
def _add(target: Floats, to: int, source: Floats, row: int, weight: float) -> None:
    blocks = target.shape[1] // WIDTH
    for block in range(blocks):
        at = to * blocks + block
        put_block(target, at, fma(weight, get_block(source, row * blocks + block), get_block(target, at)))


@inline
def _add_rows(target: Floats, to: int, source: Floats, count: int, weights: Floats, scale: float) -> None:
    blocks = target.shape[1] // WIDTH
    for block in range(blocks):
        mixed = spread(0.0)
        for row in range(count):
            mixed = fma(get_cell(weights, row), get_block(source, row * blocks + block), mixed)
        put_block(target, to * blocks + block, fma(scale, mixed, get_block(target, to * blocks + block)))


@inline
def _scale(rows: Floats, row: int, factor: float) -> None:
    blocks = rows.shape[1] // WIDTH
    for at in range(row * blocks, (row + 1) * blocks):
        put_block(rows, at, factor * get_block(rows, at))


@inline
def _clip(children: Floats) -> None:
    for block in range(CHILDREN * children.shape[1] // WIDTH):
        put_block(children, block, clipped(get_block(children, block)))


@inline
def _centre(parents: Floats, count: int, centre: Floats) -> None:
    """Find the mean of the first `count` parents, and turn every parent into its offset from there."""
    blocks = parents.shape[1] // WIDTH
    for block in range(blocks):
        mean = spread(0.0)
        for row in range(count):
            mean = mean + get_block(parents, row * blocks + block)
        mean = mean * (1.0 / count)
        put_block(centre, block, mean)
        for row in range(PARENTS):
            put_block(parents, row * blocks + block, get_block(parents, row * blocks + block) - mean)


@inline
def _project_out(rows: Floats, row: int, space: Space, rank: int) -> None:
    for axis in range(rank):
        put_cell(space.shadows, axis, _dot(rows, row, space.basis, axis))
    _add_rows(rows, row, space.basis, rank, space.shadows, -1.0)


@inline
def _span(offsets: Floats, count: int, space: Space) -> int:
    """Fill `space.basis` with orthonormal rows that span the first `count` offsets, and return how many there are."""
    rank = 0
    for row in range(count):
        copy_row(offsets, row, space.basis, rank)
        _project_out(space.basis, rank, space, rank)
        square = _dot(space.basis, rank, space.basis, rank)
        if square > _NOTHING + 1e-12 * _dot(offsets, row, offsets, row):
            _scale(space.basis, rank, 1.0 / math.sqrt(square))
            rank += 1
    return rank


@kernel
def pcx(stream: Stream, parents: Floats, children: Floats, space: Space, zeta: float, eta: float) -> None:
    """Parent-centric crossover: scatter around one parent, along its line from the centre and across that line."""
    _centre(parents, PARENTS, space.centre)
    # The offsets add up to nothing, so the last one adds no direction.
    rank = _span(parents, PARENTS - 1, space)
    for child in range(CHILDREN):
        chosen = np.int64(pick(stream, PARENTS))
        square = _dot(parents, chosen, parents, chosen)
        inverse = 1.0 / square if square > _NOTHING else 0.0
        distance = 0.0
        for row in range(PARENTS):
            if row != chosen:
                along = _dot(parents, row, parents, chosen)
                distance += math.sqrt(max(_dot(parents, row, parents, row) - along * along * inverse, 0.0))
        put_block(space.weights, 0, normal_block(stream, space.draws))
        _scale(space.noise, 0, 0.0)
        _add_rows(space.noise, 0, space.basis, rank, space.weights, eta * distance / (PARENTS - 1))
        reach = 1.0 + zeta * space.weights[PARENTS] - _dot(space.noise, 0, parents, chosen) * inverse
        copy_row(space.centre, 0, children, child)
        _add(children, child, parents, chosen, reach)
        _add(children, child, space.noise, 0, 1.0)
    _clip(children)


@kernel
def undx(stream: Stream, parents: Floats, children: Floats, space: Space, zeta: float, eta: float) -> None:
    """Unimodal normal distribution crossover: scatter in the plane of nine parents, and off it as far as the tenth."""
    last = PARENTS - 1
    _centre(parents, last, space.centre)
    rank = _span(parents, last - 1, space)
    _project_out(parents, last, space, rank)
    distance = math.sqrt(_dot(parents, last, parents, last))
    for child in range(CHILDREN):
        for block in range(parents.shape[1] // WIDTH):
            put_block(space.noise, block, normal_block(stream, space.draws) * get_block(space.live, block))
        _project_out(space.noise, 0, space, rank)
        put_block(space.weights, 0, normal_block(stream, space.draws))
        copy_row(space.centre, 0, children, child)
        _add_rows(children, child, parents, last, space.weights, zeta)
        _add(children, child, space.noise, 0, eta * distance)
    _clip(children)


@kernel
def spx(stream: Stream, parents: Floats, children: Floats, space: Space, expansion: float) -> None:
    """Simplex crossover (Tsutsui, Yamamura and Higuchi 1999): draw uniformly from the parents' expanded simplex."""
    _centre(parents, PARENTS, space.centre)
    for child in range(CHILDREN):
        # Exponential numbers, divided by their sum, are uniform on a simplex.
        summed = 0.0
        for row in range(PARENTS):
            space.weights[row] = log2(uniform(stream))
            summed += space.weights[row]
        copy_row(space.centre, 0, children, child)
        _add_rows(children, child, parents, PARENTS, space.weights, expansion / summed)
    _clip(children)
