"""One generation of NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), as `propose` and `accept`."""

from typing import NamedTuple

import numpy as np

from evoscope._lanes import aligned, inline, kernel, padded
from evoscope.search.batch import Batch, dominance, make_batch
from evoscope.search.draws import Floats, Integers, Stream, make_stream, shuffle, uniform
from evoscope.search.variation import copy_row, gap_scale, polynomial_mutation, randomise, sbx, sbx_scratch

SPENT, ALIVE = range(2)


class Nsga(NamedTuple):
    """A run's state. `scores` holds the population and then its children, as rows of violation and objectives."""

    budget: int
    length: int
    crossover_rate: float
    crossover_index: float
    mutation_scale: float
    mutation_index: float
    stream: Stream
    counters: Integers
    batch: Batch
    genes: Floats
    scores: Floats
    crowding: Floats
    lists: Integers
    keys: Floats
    scratch: Floats


def make_nsga(
    length: int,
    objectives: int,
    budget: int,
    seed: int | None,
    population: int,
    crossover: tuple[float, float],
    mutation: tuple[float, float],
) -> Nsga:
    """Return the state before the first generation. `crossover` and `mutation` are each a rate and an index."""
    both = 2 * population + 2
    return Nsga(
        budget,
        length,
        *crossover,
        gap_scale(mutation[0]),
        mutation[1],
        make_stream(seed),
        np.zeros(2, dtype=np.int64),
        make_batch(population + 1, length, objectives),
        aligned(population, padded(length)),
        np.zeros((both, 1 + objectives)),
        np.zeros(both),
        np.zeros((6, both), dtype=np.int64),
        np.zeros((both, 1)),
        sbx_scratch(),
    )


@inline
def _winner(state: Nsga, one: int, other: int) -> int:
    """Hold a binary tournament. The entrants come in a random order, which settles ties."""
    better, worse = dominance(state.scores, one, state.scores, other)
    return other if worse | ((not better) & (state.crowding[other] > state.crowding[one])) else one


@kernel
def propose(state: Nsga) -> int:
    """Fill the batch with the next generation, and return its size."""
    size, stream, children, queue = len(state.genes), state.stream, state.batch.genes, state.lists[0]
    count = min(size, state.budget - state.counters[SPENT])
    if state.counters[ALIVE] == 0:
        for row in range(count):
            randomise(stream, children, row, state.length)
        return count
    for row in range(size):
        queue[row] = row
    # Entrants are dealt from shuffled packs, so that everyone enters two tournaments.
    dealt = size
    for child in range(count + count % 2):
        if dealt + 2 > size:
            shuffle(stream, queue, size)
            dealt = 0
        copy_row(state.genes, _winner(state, queue[dealt], queue[dealt + 1]), children, child)
        dealt += 2
    for child in range(0, count, 2):
        if uniform(stream) < state.crossover_rate:
            sbx(stream, children, child, child + 1, state.length, state.crossover_index, state.scratch)
    for child in range(count):
        polynomial_mutation(stream, children, child, state.length, state.mutation_scale, state.mutation_index)
    return count


@inline
def _precedes(keys: Floats, one: int, other: int) -> bool:
    earlier, tied = False, True
    for column in range(keys.shape[1]):
        a, b = keys[np.uint64(one), np.uint64(column)], keys[np.uint64(other), np.uint64(column)]
        earlier, tied = earlier | (tied & (a < b)), tied & (a == b)
    return earlier


@kernel
def _sort(keys: Floats, items: Integers, count: int, spare: Integers) -> None:
    """Order the first `count` items by their rows of `keys`: a stable merge sort, with no branches to mispredict."""
    source, target, run, passes, one = items, spare, 1, 0, np.uint64(1)
    while run < count:
        for start in range(0, count, 2 * run):
            middle, end = np.uint64(min(start + run, count)), np.uint64(min(start + 2 * run, count))
            left, right, to = np.uint64(start), middle, np.uint64(start)
            while left < middle and right < end:
                a, b = source[left], source[right]
                overtakes = np.uint64(_precedes(keys, b, a))
                target[to] = b if overtakes else a
                left, right, to = left + one - overtakes, right + overtakes, to + one
            while to < end:
                rest = left if left < middle else right
                target[to] = source[rest]
                left, right, to = left + one, right + np.uint64(left >= middle), to + one
        source, target, run, passes = target, source, 2 * run, passes + 1
    if passes % 2:
        for at in range(count):
            items[at] = spare[at]


@inline
def _peel(scores: Floats, order: Integers, count: int, newest: Integers, previous: Integers) -> int:
    """Sort ordered rows into fronts (Zhang et al. 2015), each a chain from `newest` through `previous`."""
    fronts = 0
    for at in range(count):
        row, low, high = order[at], 0, fronts
        if scores[row, 0] > 0:
            low = fronts
        while low < high:
            middle = (low + high) // 2
            member = newest[middle]
            beaten = dominance(scores, member, scores, row)[0]
            # With two objectives, a front's newest member dominates the row if any member does.
            while scores.shape[1] > 3 and not beaten and previous[member] >= 0:
                member = previous[member]
                beaten = dominance(scores, member, scores, row)[0]
            low, high = (middle + 1, high) if beaten else (low, middle)
        previous[row] = newest[low] if low < fronts else -1
        newest[low] = row
        fronts = max(fronts, low + 1)
    return fronts


@inline
def _crowd(state: Nsga, members: Integers, count: int, spare: Integers) -> None:
    """Work out a front's crowding distances. Its members come in order of the first objective, falling."""
    scores, crowding = state.scores, state.crowding
    for at in range(count):
        crowding[members[at]] = 0.0
    if scores[members[0], 0] > 0:
        return
    for column in range(1, scores.shape[1]):
        if column > 1 and scores.shape[1] > 3:
            for at in range(count):
                state.keys[members[at], 0] = scores[members[at], column]
            _sort(state.keys, members, count, spare)
        extent = abs(scores[members[count - 1], column] - scores[members[0], column])
        if extent > 0:
            for at in range(1, count - 1):
                crowding[members[at]] += abs(scores[members[at + 1], column] - scores[members[at - 1], column]) / extent
        if extent > 0 or column == 1:
            crowding[members[0]] = crowding[members[count - 1]] = np.inf


@kernel
def accept(state: Nsga, count: int) -> None:
    """Keep the best of the population and the scored batch."""
    size, alive, scores, lists = len(state.genes), state.counters[ALIVE], state.scores, state.lists
    order, spare, newest, previous, members, kept = lists[0], lists[1], lists[2], lists[3], lists[4], lists[5]
    for child in range(count):
        for column in range(scores.shape[1]):
            scores[alive + child, column] = state.batch.scores[child, column]
    for row in range(alive + count):
        order[row], kept[row] = row, 0
    _sort(scores, order, alive + count, spare)
    room = size
    for front in range(_peel(scores, order, alive + count, newest, previous)):
        found, row = 0, newest[front]
        while row >= 0:
            members[found], found, row = row, found + 1, previous[row]
        _crowd(state, members, found, spare)
        if found > room:
            shuffle(state.stream, members, found)
            for at in range(found):
                state.keys[members[at], 0] = -state.crowding[members[at]]
            _sort(state.keys, members, found, spare)
        for at in range(min(found, room)):
            kept[members[at]] = 1
        room -= min(found, room)
        if room == 0:
            break
    # Surviving children take the rows of the parents that died.
    free = 0
    for child in range(count):
        if kept[alive + child]:
            while free < alive and kept[free]:
                free += 1
            copy_row(state.batch.genes, child, state.genes, free)
            for column in range(scores.shape[1]):
                scores[free, column] = scores[alive + child, column]
            state.crowding[free] = state.crowding[alive + child]
            free += 1
    state.counters[ALIVE] = size - room
    state.counters[SPENT] += count
