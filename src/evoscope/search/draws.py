"""Random numbers for compiled code, from SplitMix64 (Steele, Lea and Flood 2014).

The state is one word that each run owns, so a seed fixes a run whatever else the process draws.
"""

import math

import numpy as np
from numpy.typing import NDArray

from evoscope._lanes import WIDTH, fma, get_block, inline, log2, put_cell, root

Stream = NDArray[np.uint64]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_SINE = tuple((-1) ** term / math.factorial(2 * term + 1) for term in range(6, -1, -1))


def make_stream(seed: int | None) -> Stream:
    """Return a stream. Neighbouring seeds start far apart."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.uint64)


@inline
def random_bits(stream: Stream) -> np.uint64:
    """Return 64 random bits."""
    word = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def uniform(stream: Stream) -> float:
    """Return a number strictly between 0 and 1."""
    return (np.int64(random_bits(stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def pick(stream: Stream, count: int) -> np.uint64:
    """Return one of 0 to `count` - 1."""
    return ((random_bits(stream) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)


@inline
def shuffle(stream: Stream, items: Integers, count: int) -> None:
    """Put the first `count` items in a random order."""
    for last in range(count - 1, 0, -1):
        other = pick(stream, last + 1)
        items[last], items[other] = items[other], items[last]


@inline
def normal_block(stream: Stream, scratch: Floats) -> float:
    """Return lanes of standard normal numbers, by Box and Muller's method. `scratch` holds two blocks."""
    for lane in range(WIDTH):
        bits = random_bits(stream)
        put_cell(scratch, lane, np.int64(bits >> np.uint64(32)))
        put_cell(scratch, WIDTH + lane, np.int64(bits & np.uint64(0xFFFFFFFF)))
    radius = root(log2((get_block(scratch, 0) + 0.5) * 2.0**-32) * (-2 * math.log(2.0)))
    angle = (get_block(scratch, 1) + (0.5 - 2.0**31)) * (math.pi * 2.0**-32)
    sine = 0.0 * angle
    for coefficient in _SINE:
        sine = fma(sine, angle * angle, coefficient)
    return radius * angle * sine
