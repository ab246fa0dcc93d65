"""One step of Borg (Hadka and Reed 2013), as `propose` and `accept`. Written from the published description."""

import math
from typing import NamedTuple

import numpy as np

from evoscope._lanes import WIDTH, aligned, below, get_block, inline, kernel, lowest_bit, padded
from evoscope.search.batch import Batch, dominance, make_batch
from evoscope.search.draws import Floats, Integers, Stream, make_stream, pick, uniform
from evoscope.search.multiparent import PARENTS, Space, make_space, pcx, spx, undx
from evoscope.search.variation import (
    copy_row,
    differential,
    gap_scale,
    polynomial_mutation,
    randomise,
    sbx,
    sbx_scratch,
    uniform_mutation,
)

OPERATORS = ("sbx", "de", "pcx", "spx", "undx", "um")
SBX, DE, PCX, SPX, UNDX, UM, REFILL = range(7)
SPENT, ALIVE, ARCHIVED, TARGET, SEEDS, MAKER, STEPS, PROGRESS, CHECKED_PROGRESS, RESTARTS = range(10)

SMALLEST_POPULATION, LARGEST_POPULATION = 100, 10_000
BATCH = 64
_POPULATION_RATIO = 4
_TOURNAMENT_SHARE = 0.02
_WINDOW = 100
_DE_SCALE = gap_scale(0.1)


class Members(NamedTuple):
    """The population or the archive."""

    genes: Floats
    scores: Floats
    columns: Floats
    """What dominance is judged on, a row for each score: the scores themselves, or the archive's boxes."""
    makers: Integers


class Borg(NamedTuple):
    """A run's state. While the population is short of `TARGET`, it is refilled from its first `SEEDS` members."""

    budget: int
    length: int
    mutation_scale: float
    epsilons: Floats
    enabled: Floats
    stream: Stream
    counters: Integers
    weights: Floats
    uses: Integers
    """How many evaluations each operator, and refilling, has had."""
    batch: Batch
    population: Members
    archive: Members
    parents: Floats
    point: Floats
    beaten: Integers
    space: Space
    scratch: Floats


def _members(rows: int, length: int, objectives: int) -> Members:
    genes, columns = aligned(rows, padded(length)), aligned(1 + objectives, padded(rows))
    return Members(genes, np.zeros((rows, 1 + objectives)), columns, np.zeros(rows, dtype=np.int64))


def make_borg(length: int, epsilons: Floats, budget: int, seed: int | None, operators: list[str]) -> Borg:
    """Return the state before the first evaluation."""
    counters = np.zeros(10, dtype=np.int64)
    counters[TARGET] = SMALLEST_POPULATION
    enabled = np.array([float(name in operators) for name in OPERATORS])
    return Borg(
        budget,
        length,
        gap_scale(1 / length),
        epsilons,
        enabled,
        make_stream(seed),
        counters,
        enabled.copy(),
        np.zeros(REFILL + 1, dtype=np.int64),
        make_batch(BATCH, length, len(epsilons)),
        _members(_POPULATION_RATIO * 4 * BATCH, length, len(epsilons)),
        _members(4 * BATCH, length, len(epsilons)),
        aligned(PARENTS, padded(length)),
        np.zeros(1 + len(epsilons)),
        np.zeros(_POPULATION_RATIO * 4 * BATCH, dtype=np.int64),
        make_space(length),
        sbx_scratch(),
    )


def with_room(state: Borg) -> Borg:
    """Return the state with an archive that can take another batch. Kernels cannot allocate."""
    if state.counters[ARCHIVED] + BATCH <= len(state.archive.genes):
        return state
    rows = 2 * len(state.archive.genes)
    grown = []
    for old, size in ((state.archive, rows), (state.population, min(_POPULATION_RATIO * rows, LARGEST_POPULATION))):
        grown.append(_members(size, state.length, len(state.epsilons)))
        for source, target in zip(old, grown[-1], strict=True):
            target[tuple(map(slice, source.shape))] = source
    beaten = np.zeros(_POPULATION_RATIO * rows, dtype=np.int64)
    return state._replace(archive=grown[0], population=grown[1], beaten=beaten)


@inline
def _choose_operator(state: Borg) -> int:
    left = 0.0
    for operator in range(REFILL):
        left += state.weights[operator]
    left *= uniform(state.stream)
    for operator in range(UM):
        left -= state.weights[operator]
        if left < 0:
            return operator
    return UM


@inline
def _choose_parents(state: Borg, count: int) -> None:
    """Take one parent, in a random place, from the archive, and the others by tournament."""
    stream, alive, scores = state.stream, state.counters[ALIVE], state.population.scores
    winners, rivals = state.beaten, max(2, int(_TOURNAMENT_SHARE * alive)) - 1
    for parent in range(count - 1):
        winners[parent] = pick(stream, alive)
    # The tournaments advance side by side, so that none waits for its own last round.
    for _ in range(rivals):
        for parent in range(count - 1):
            rival, holder = np.int64(pick(stream, alive)), winners[parent]
            winners[parent] = holder + (rival - holder) * dominance(scores, rival, scores, holder)[0]
    place = np.int64(pick(stream, count))
    copy_row(state.archive.genes, pick(stream, state.counters[ARCHIVED]), state.parents, place)
    for parent in range(count - 1):
        copy_row(state.population.genes, winners[parent], state.parents, parent + (parent >= place))


@kernel
def propose(state: Borg) -> int:
    """Fill the batch with one operator's children, or with part of a new population, and return how many."""
    counters, stream, children, length = state.counters, state.stream, state.batch.genes, state.length
    left = state.budget - counters[SPENT]
    if counters[ALIVE] < counters[TARGET]:
        counters[MAKER] = REFILL
        count = min(counters[TARGET] - counters[ALIVE], BATCH, left)
        for child in range(count):
            if counters[SEEDS]:
                copy_row(state.population.genes, pick(stream, counters[SEEDS]), children, child)
                uniform_mutation(stream, children, child, length, state.mutation_scale)
            else:
                randomise(stream, children, child, length)
        return count
    operator = counters[MAKER] = _choose_operator(state)
    _choose_parents(state, 1 if operator == UM else 2 if operator == SBX else 4 if operator == DE else PARENTS)
    if operator == UM:
        copy_row(state.parents, 0, children, 0)
        uniform_mutation(stream, children, 0, length, state.mutation_scale)
        return 1
    if operator == SBX:
        for child in range(2):
            copy_row(state.parents, child, children, child)
        sbx(stream, children, np.int64(0), np.int64(1), length, 15.0, state.scratch)
    elif operator == DE:
        differential(stream, state.parents, children, length, _DE_SCALE, 0.5)
    elif operator == PCX:
        pcx(stream, state.parents, children, state.space, 0.1, 0.1)
    elif operator == SPX:
        spx(stream, state.parents, children, state.space, math.sqrt(PARENTS + 1))
    else:
        undx(stream, state.parents, children, state.space, 0.5, 0.35 / math.sqrt(length))
    count = min(1 if operator == DE else 2, left)
    for child in range(count):
        polynomial_mutation(stream, children, child, length, state.mutation_scale, 20.0)
    return count


@inline
def _compare(point: Floats, columns: Floats, count: int, beaten: Integers) -> tuple[int, bool, int]:
    """List the members that a point dominates. Return how many, whether any dominates it, and one that equals it."""
    blocks, found, dominated, equal = columns.shape[1] // WIDTH, 0, 0, -1
    for block in range((count + WIDTH - 1) // WIDTH):
        better = worse = 0
        for column in range(1, len(point)):
            values = get_block(columns, column * blocks + block)
            better, worse = better | below(point[column], values), worse | below(values, point[column])
        violations, live = get_block(columns, block), (1 << min(WIDTH, count - block * WIDTH)) - 1
        safer, riskier = below(point[0], violations), below(violations, point[0])
        level = ~(safer | riskier)
        dominated |= live & (riskier | (level & worse & ~better))
        wins, same = live & (safer | (level & better & ~worse)), live & level & ~(better | worse)
        if same:
            equal = block * WIDTH + lowest_bit(same)
        while wins:
            beaten[found] = block * WIDTH + lowest_bit(wins)
            found, wins = found + 1, wins & (wins - 1)
    return found, dominated != 0, equal


@inline
def _store(genes: Floats, scores: Floats, row: int, members: Members, to: int, judged: Floats) -> None:
    copy_row(genes, row, members.genes, to)
    for column in range(scores.shape[1]):
        members.scores[to, column] = scores[row, column]
        members.columns[column, to] = judged[column]


@inline
def _join_population(state: Borg, child: int) -> None:
    """A child replaces a member that it dominates; failing that, any member, unless it is dominated itself."""
    counters, point = state.counters, state.batch.scores[child]
    if counters[MAKER] == REFILL:
        to = counters[ALIVE]
        counters[ALIVE] += 1
    else:
        found, dominated, _ = _compare(point, state.population.columns, counters[ALIVE], state.beaten)
        if dominated and not found:
            return
        to = state.beaten[pick(state.stream, found)] if found else np.int64(pick(state.stream, counters[ALIVE]))
    _store(state.batch.genes, state.batch.scores, child, state.population, to, point)


@inline
def _join_archive(state: Borg, child: int) -> None:
    """Keep one member in each undominated ε-box: the one nearest its best corner. A new box is ε-progress."""
    counters, archive, box, scores = state.counters, state.archive, state.point, state.batch.scores
    box[0] = scores[child, 0]
    for column in range(1, len(box)):
        box[column] = np.floor(scores[child, column] / state.epsilons[column - 1])
    found, dominated, to = _compare(box, archive.columns, counters[ARCHIVED], state.beaten)
    if dominated:
        return
    if to >= 0:
        gain = 0.0
        for column in range(1, len(box)):
            epsilon = state.epsilons[column - 1]
            old, new = archive.scores[to, column] / epsilon - box[column], scores[child, column] / epsilon - box[column]
            gain += old * old - new * new
        if not gain > 0:
            return
    else:
        for at in range(found - 1, -1, -1):
            counters[ARCHIVED] -= 1
            last, gone = counters[ARCHIVED], state.beaten[at]
            _store(archive.genes, archive.scores, last, archive, gone, archive.columns[:, last])
            archive.makers[gone] = archive.makers[last]
        to = counters[ARCHIVED]
        counters[ARCHIVED] += 1
        counters[PROGRESS] += 1
    _store(state.batch.genes, scores, child, archive, to, box)
    archive.makers[to] = counters[MAKER]


@inline
def _review(state: Borg) -> None:
    """Reward the operators that filled the archive, and restart if progress has stalled or the population misfits."""
    counters, archive = state.counters, state.archive
    for operator in range(REFILL):
        state.weights[operator] = state.enabled[operator]
    for member in range(counters[ARCHIVED]):
        if archive.makers[member] != REFILL:
            state.weights[archive.makers[member]] += 1
    target = min(max(_POPULATION_RATIO * counters[ARCHIVED], SMALLEST_POPULATION), LARGEST_POPULATION)
    if counters[PROGRESS] == counters[CHECKED_PROGRESS] or abs(counters[ALIVE] - target) > 0.25 * target:
        seeds = min(counters[ARCHIVED], target)
        for seed in range(seeds):
            member = seed * counters[ARCHIVED] // seeds
            _store(archive.genes, archive.scores, member, state.population, seed, archive.scores[member])
        counters[ALIVE] = counters[SEEDS] = seeds
        counters[TARGET] = target
        counters[RESTARTS] += 1
    counters[CHECKED_PROGRESS] = counters[PROGRESS]


@kernel
def accept(state: Borg, count: int) -> None:
    """Offer each of the scored batch to the population and the archive."""
    counters = state.counters
    for child in range(count):
        _join_population(state, child)
        _join_archive(state, child)
    counters[SPENT] += count
    state.uses[counters[MAKER]] += count
    if counters[MAKER] == REFILL:
        counters[CHECKED_PROGRESS] = counters[PROGRESS]
    else:
        counters[STEPS] += 1
        if counters[STEPS] % _WINDOW == 0:
            _review(state)
