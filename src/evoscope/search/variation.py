"""Operators that change genes one by one: SBX, differential evolution, and polynomial and uniform mutation.

Genes lie between 0 and 1. Each individual is a row, padded with zeros to whole blocks of lanes.
"""

import math

import numpy as np

from evoscope._lanes import (
    WIDTH,
    aligned,
    get_block,
    get_cell,
    if_below,
    inline,
    kernel,
    larger,
    log2,
    lowest_bit,
    power,
    put_block,
    put_cell,
    smaller,
)
from evoscope.search.draws import Floats, Stream, pick, random_bits, uniform

_SAME_GENE = 1e-14


def gap_scale(rate: float) -> float:
    """Return what the mutations take in place of a rate: they jump from one mutated gene to the next."""
    return -math.inf if rate == 0 else 0.0 if rate == 1 else math.log(2) / math.log1p(-rate)


def sbx_scratch() -> Floats:
    """Return the space that `sbx` works in."""
    return aligned(4, 64)


@inline
def copy_row(source: Floats, row: int, target: Floats, to: int) -> None:
    """Copy an individual."""
    blocks = source.shape[1] // WIDTH
    for block in range(blocks):
        put_block(target, np.int64(to) * blocks + block, get_block(source, np.int64(row) * blocks + block))


@inline
def clipped(gene: float) -> float:
    """Bring genes back within their bounds."""
    return smaller(larger(gene, 0.0), 1.0)


@inline
def randomise(stream: Stream, genes: Floats, row: int, length: int) -> None:
    """Draw an individual uniformly."""
    for gene in range(length):
        genes[row, gene] = uniform(stream)


@inline
def _spread_factor(chance: float, gap: float, room: float, index: float) -> float:
    """Invert SBX's distribution, cut off where a child would pass a bound that is `room` beyond its parent."""
    scaled = chance * (2.0 - power(gap / (gap + 2.0 * room), index + 1.0))
    return power(if_below(scaled, 1.0, scaled, 1.0 / (2.0 - scaled)), 1.0 / (index + 1.0))


@kernel
def sbx(stream: Stream, genes: Floats, first: int, second: int, length: int, index: float, scratch: Floats) -> None:
    """Cross two rows in place by simulated binary crossover (Deb and Agrawal 1995). Half of the genes take part."""
    for start in range(0, length, 64):
        chosen = random_bits(stream) >> np.uint64(max(0, start + 64 - length))
        here, there = first * genes.shape[1] + start, second * genes.shape[1] + start
        count = 0
        while chosen:
            gene = lowest_bit(chosen)
            chosen &= chosen - np.uint64(1)
            one, other = get_cell(genes, here + gene), get_cell(genes, there + gene)
            put_cell(scratch, count, smaller(one, other))
            put_cell(scratch, 64 + count, larger(one, other))
            put_cell(scratch, 128 + count, uniform(stream))
            put_cell(scratch, 192 + count, gene)
            count += abs(one - other) > _SAME_GENE
        for block in range((count + WIDTH - 1) // WIDTH):
            low, high = get_block(scratch, block), get_block(scratch, 64 // WIDTH + block)
            chance, gap = get_block(scratch, 128 // WIDTH + block), larger(high - low, _SAME_GENE)
            down, up = _spread_factor(chance, gap, low, index), _spread_factor(chance, gap, 1.0 - high, index)
            put_block(scratch, block, clipped(0.5 * (low + high - down * gap)))
            put_block(scratch, 64 // WIDTH + block, clipped(0.5 * (low + high + up * gap)))
        swaps = np.int64(random_bits(stream))
        for at in range(count):
            gene, swap = np.int64(get_cell(scratch, 192 + at)), (swaps >> at & 1) * 64
            put_cell(genes, here + gene, get_cell(scratch, swap + at))
            put_cell(genes, there + gene, get_cell(scratch, 64 - swap + at))


@inline
def _next_gene(stream: Stream, gene: int, length: int, scale: float) -> int:
    return gene + 1 + int(smaller(log2(uniform(stream)) * scale, length))


@kernel
def polynomial_mutation(stream: Stream, genes: Floats, row: int, length: int, scale: float, index: float) -> None:
    """Mutate a row in place (Deb and Goyal 1996), in the form that stays within bounds."""
    gene = _next_gene(stream, -1, length, scale)
    while gene < length:
        value, chance = genes[row, gene], 2.0 * uniform(stream)
        sign, room = if_below(chance, 1.0, -1.0, 1.0), if_below(chance, 1.0, value, 1.0 - value)
        chance = smaller(chance, 2.0 - chance)
        step = 1.0 - power(chance + (1.0 - chance) * power(1.0 - room, index + 1.0), 1.0 / (index + 1.0))
        genes[row, gene] = clipped(value + sign * step)
        gene = _next_gene(stream, gene, length, scale)


@kernel
def uniform_mutation(stream: Stream, genes: Floats, row: int, length: int, scale: float) -> None:
    """Draw some of a row's genes afresh."""
    gene = _next_gene(stream, -1, length, scale)
    while gene < length:
        genes[row, gene] = uniform(stream)
        gene = _next_gene(stream, gene, length, scale)


@kernel
def differential(stream: Stream, parents: Floats, children: Floats, length: int, scale: float, step: float) -> None:
    """Make one child of four parents by DE/rand/1/bin (Storn and Price 1997). At least one gene crosses."""
    copy_row(parents, 0, children, 0)
    gene, last = np.int64(pick(stream, length)), -1
    while gene < length:
        children[0, gene] = clipped(parents[3, gene] + step * (parents[1, gene] - parents[2, gene]))
        gene = last = _next_gene(stream, last, length, scale)
