"""The loadings that a network goes through in its simulation, and those that a design is judged on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evoscope.water import epanet
from evoscope.water.network import Loading, Periods, Schedule

MAX_PERIODS = 10_000
MAX_DEMANDS = 20_000_000
"""The most junctions times distinct periods."""


@dataclass(frozen=True)
class _Clock:
    duration: int
    step: int
    start: int


def clock_time(seconds: int) -> str:
    """Return a time since the start as hours and minutes."""
    return f"{seconds // 3600}:{seconds // 60 % 60:02}"


def read_schedule(
    project: epanet.Project, periods: Periods | None, units: tuple[float, float], *, remembers: bool
) -> tuple[Schedule, list[str]]:
    """Return the loadings to solve, and any warnings. `units` are of length and flow. This changes the project.

    A network `remembers` when tanks, controls or rules make one period depend on those before.
    """
    codes = (epanet.DURATION, epanet.PATTERN_STEP, epanet.PATTERN_START)
    clock = _Clock(*(project.time(code) for code in codes))
    loadings = _loadings(project, clock, units)
    first = next(loadings)
    if periods in (None, "start"):
        varies = any(not _same(first, other) for other in loadings)
        caption = "at the start of the simulation" if varies or (remembers and clock.duration) else ""
        advice = 'Pass periods="peak" or "all" to judge designs on more, or periods="start" to keep this.'
        note = f"The network's demands or reservoir heads vary with time, but only its start is solved. {advice}"
        return Schedule((first,), caption), [note] * (varies and periods is None)

    distinct = {_key(first): first}
    for loading in loadings:
        distinct.setdefault(_key(loading), loading)
        if len(distinct) > MAX_PERIODS or len(distinct) * len(first.demands) > MAX_DEMANDS:
            raise ValueError(
                f"The network has over {len(distinct) - 1:,} different periods, which is past the limit for its size. "
                "Shorten its duration, or lengthen its pattern time step."
            )
    if periods == "peak":
        peak = max(distinct.values(), key=lambda loading: float(np.maximum(loading.demands, 0).sum()))
        caption = f"at peak demand ({clock_time(peak.time)})"
        if remembers and clock.duration:
            return Schedule((peak,), caption, (peak.time, peak.time)), []
        return Schedule((peak,), caption, shift=peak.time), []
    if not clock.duration:
        note = 'The simulation\'s duration is 0, so periods="all" covers only its start. Set a duration, or use "peak".'
        return Schedule((first,), "at the start of the simulation"), [note] * (len(distinct) > 1)
    caption = f"at each junction's worst time in {clock_time(clock.duration).removesuffix(':00')} h"
    return Schedule(tuple(distinct.values()), caption, (0, clock.duration)), []


def _key(loading: Loading) -> bytes:
    return loading.demands.tobytes() + loading.levels.tobytes()


def _same(one: Loading, other: Loading) -> bool:
    return _key(one) == _key(other)


def _loadings(project: epanet.Project, clock: _Clock, units: tuple[float, float]) -> Iterator[Loading]:
    """Yield the loading each time the patterns' multipliers take new values. EPANET itself applies them."""
    nodes = project.ask("getcount", epanet.NODES)
    junctions = nodes - project.ask("getcount", epanet.TANKS)
    elevations = project.values("node", epanet.ELEVATION, junctions)
    patterns = [pattern for pattern in project.patterns() if len(set(pattern)) > 1]
    lengths = [len(pattern) for pattern in patterns]
    first = clock.start // clock.step
    # A file with no duration still says, in its patterns, what the network must bear.
    steps = (clock.start + clock.duration) // clock.step - first + 1 if clock.duration else max(lengths, default=1)
    seen = set()
    for step in range(first, first + min(steps, math.lcm(*lengths))):
        if (multipliers := tuple(pattern[step % len(pattern)] for pattern in patterns)) in seen:
            continue
        seen.add(multipliers)
        time = max(0, step * clock.step - clock.start)
        project.set_time(epanet.PATTERN_START, clock.start + time)
        project.solve()
        levels = elevations + project.values("node", epanet.HEAD, nodes)[junctions:]
        demands = project.values("node", epanet.DEMAND, junctions)
        yield Loading(time, np.array(demands) * units[1], np.array(levels) * units[0])
