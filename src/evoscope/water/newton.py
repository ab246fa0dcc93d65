"""The compiled steady-state solver for gravity networks.

The same code solves sixteen designs side by side or one alone, according to the shape of its `Work` arrays. A design
stops moving once it has converged, so its result never depends on its company.
"""

import math
from typing import NamedTuple

import numpy as np

from evoscope._lanes import (
    WIDTH,
    aligned,
    below,
    exp2,
    fma,
    get,
    get_block,
    get_cell,
    if_below,
    inline,
    kernel,
    larger,
    log2,
    magnitude,
    power_852,
    put,
    put_block,
    put_cell,
    smaller,
    width_of,
)
from evoscope.water.loops import DIAMETER, FIRST_GUESS, FRICTION, PRICE, QUADRATIC, ROUGHNESS, Floats, Integers, Plan
from evoscope.water.network import COST, DEFICIT, HIGHEST_VELOCITY, LOWEST_PRESSURE, MEASURES, RESILIENCE

_MAX_STEPS = 100
# Metres of imbalance, over all loops, before the last step. That step squares the error.
_HEAD_TOLERANCE = 2e-3
_MIN_SLOPE = 1e-8
_MISFIT = MEASURES


class Work(NamedTuple):
    """Scratch arrays, with a row for each pipe, run, loop, matrix entry, node or measure."""

    friction: Floats
    quadratic: Floats
    roughness: Floats
    diameter: Floats
    flow: Floats
    loss: Floats
    slope: Floats
    run_loss: Floats
    run_slope: Floats
    run_step: Floats
    step: Floats
    matrix: Floats
    head: Floats
    measures: Floats


def make_work(plan: Plan, wide: bool) -> Work:
    """Return scratch arrays for sixteen designs at a time, or for one."""
    loops = len(plan.lifts)
    rows = [len(plan.columns)] * 7 + [len(plan.run_starts)] * 3
    rows += [loops, loops + len(plan.below_rows), len(plan.levels), MEASURES + 1]
    return Work(*(aligned(count, WIDTH, fill=1.0) if wide else aligned(count, fill=1.0) for count in rows))


@inline
def _load(plan: Plan, work: Work, designs: Integers, first: int, count: int, wanted: int) -> None:
    width, table, columns = width_of(work.flow), plan.properties, plan.columns
    sizes = table.shape[1]
    for lane in range(width):
        row, cost = first + min(lane, count - 1), 0.0
        for pipe in range(len(columns)):
            at, cell = (pipe * sizes + designs[np.uint64(row), np.uint64(columns[pipe])]) * 6, pipe * width + lane
            cost += get_cell(table, at + PRICE)
            put_cell(work.friction, cell, get_cell(table, at + FRICTION))
            put_cell(work.slope, cell, get_cell(table, at + FIRST_GUESS))
            if wanted >= RESILIENCE or plan.darcy or plan.quadratic:
                put_cell(work.diameter, cell, get_cell(table, at + DIAMETER))
            if plan.darcy or plan.quadratic:
                put_cell(work.quadratic, cell, get_cell(table, at + QUADRATIC))
                put_cell(work.roughness, cell, get_cell(table, at + ROUGHNESS))
        # Designs that cost the same must tie, whatever the order of their sums.
        put_cell(work.measures, COST * width + lane, np.rint(cost * 1e4) / 1e4)
    for pipe in range(len(columns)):
        put(work.flow, pipe, plan.base_flows[pipe])
        put(work.loss, pipe, get(work.slope, pipe) * plan.base_flows[pipe])


@inline
def _darcy_weisbach(work: Work, block: int, viscosity: float) -> tuple[float, float]:
    """Return loss over flow, and the loss's slope: laminar, Dunlop's cubic, or Swamee and Jain's formula."""
    rough = get_block(work.roughness, block)
    flow_per_reynolds = get_block(work.diameter, block) * (viscosity * math.pi / 4)
    flow = magnitude(get_block(work.flow, block))
    reynolds = flow / flow_per_reynolds
    smooth = 5.74 * exp2(-0.9 * log2(larger(reynolds, 4000.0)))
    inverse_log = 1.0 / log2(rough + smooth)
    factor = inverse_log * inverse_log * (0.25 / math.log10(2.0) ** 2)
    growth = factor * inverse_log * smooth / (rough + smooth) * (1.8 / math.log(2.0))  # Re df/dRe
    r, b = reynolds * (1 / 2000), 2.0 * factor + growth
    x1, x2 = 7.0 * factor - b, 0.128 - 17.0 * factor + 2.5 * b
    x3, x4 = 13.0 * factor - 2.0 * b - 0.128, 0.032 - 3.0 * factor + 0.5 * b
    factor = if_below(reynolds, 4000.0, x1 + r * (x2 + r * (x3 + r * x4)), factor)
    growth = if_below(reynolds, 4000.0, r * (x2 + r * (2.0 * x3 + r * 3.0 * x4)), growth)
    friction, laminar = get_block(work.friction, block), 64.0 * flow_per_reynolds
    return (
        friction * if_below(reynolds, 2000.0, laminar, factor * flow),
        friction * if_below(reynolds, 2000.0, laminar, (2.0 * factor + growth) * flow),
    )


@inline
def _losses(plan: Plan, work: Work, pipes: int) -> None:
    """Work out the head loss, and its slope, in at least the first `pipes` pipes."""
    for block in range((pipes * width_of(work.flow) + WIDTH - 1) // WIDTH):
        flow = get_block(work.flow, block)
        if plan.darcy:
            ratio, slope = _darcy_weisbach(work, block, plan.viscosity)
        else:
            ratio = get_block(work.friction, block) * power_852(larger(magnitude(flow), 1e-30))
            slope = 1.852 * ratio
        if plan.quadratic:
            minor = get_block(work.quadratic, block) * magnitude(flow)
            ratio, slope = ratio + minor, fma(2.0, minor, slope)
        put_block(work.loss, block, ratio * flow)
        put_block(work.slope, block, larger(slope, _MIN_SLOPE))


@inline
def _newton_step(plan: Plan, work: Work) -> float:
    """Find each run's change of flow. Return the misfit, which is below 1 for a design that has converged."""
    loops, step, matrix, rows = len(plan.lifts), work.step, work.matrix, plan.below_rows
    zero = 0.0 * get(work.measures, COST)
    scale = imbalance = movement = zero
    for run in range(len(plan.run_starts) - 1):
        loss = slope = zero
        for pipe in range(plan.run_starts[run], plan.run_starts[run + 1]):
            loss, slope = loss + get(work.loss, pipe), slope + get(work.slope, pipe)
        put(work.run_loss, run, loss)
        put(work.run_slope, run, slope)
        put(work.run_step, run, 0.0)
        scale = scale + magnitude(loss)
    for loop in range(loops):
        put(step, loop, plan.lifts[loop])
    for entry in range(len(matrix)):
        put(matrix, entry, 0.0)
    for at in range(len(plan.members)):
        loop = plan.members[at, 1]
        put(step, loop, fma(-plan.members[at, 2], get(work.run_loss, plan.members[at, 0]), get(step, loop)))
    for at in range(len(plan.couplings)):
        entry = plan.couplings[at, 1]
        put(matrix, entry, fma(plan.couplings[at, 2], get(work.run_slope, plan.couplings[at, 0]), get(matrix, entry)))
    for loop in range(loops):
        imbalance = imbalance + magnitude(get(step, loop))

    # A sparse L D Lᵀ factorisation, with the forward substitution done on the way.
    update = np.uint64(0)
    for loop in range(loops):
        inverse, pending, end = -1.0 / get(matrix, loop), get(step, loop), plan.below_starts[loop + 1]
        for at in range(plan.below_starts[loop], end):
            factor, row = get(matrix, loops + at) * inverse, rows[np.uint64(at)]
            for other in range(at, end):
                entry = plan.updates[update]
                put(matrix, entry, fma(factor, get(matrix, loops + other), get(matrix, entry)))
                update += np.uint64(1)
            put(matrix, loops + at, factor)
            put(step, row, fma(factor, pending, get(step, row)))
        put(step, loop, zero - pending * inverse)
    for loop in range(loops - 1, -1, -1):
        change = get(step, loop)
        for at in range(plan.below_starts[loop], plan.below_starts[loop + 1]):
            change = fma(get(matrix, loops + at), get(step, rows[np.uint64(at)]), change)
        put(step, loop, change)
        movement = movement + magnitude(change)
    for at in range(len(plan.members)):
        run = plan.members[at, 0]
        put(work.run_step, run, fma(plan.members[at, 2], get(step, plan.members[at, 1]), get(work.run_step, run)))
    return imbalance / fma(1e-9, scale, _HEAD_TOLERANCE) + movement * (1.0 / plan.flow_tolerance)


@inline
def _balance(plan: Plan, work: Work) -> None:
    """Find the flows and losses. The first step treats every pipe as linear, for a start that suits the design."""
    runs, everyone = len(plan.run_starts) - 1, (1 << width_of(work.flow)) - 1
    for steps in range(_MAX_STEPS):
        misfit = _newton_step(plan, work)
        if steps == 0:
            misfit = misfit + 1.0
        put(work.measures, _MISFIT, misfit)
        if below(misfit, 1.0) == everyone:
            break
        for run in range(runs):
            change = if_below(misfit, 1.0, 0.0, get(work.run_step, run))
            for pipe in range(plan.run_starts[run], plan.run_starts[run + 1]):
                put(work.flow, pipe, get(work.flow, pipe) + change)
        _losses(plan, work, plan.run_starts[runs] if steps else len(plan.columns))
    for run in range(runs):
        change = get(work.run_step, run)
        for pipe in range(plan.run_starts[run], plan.run_starts[run + 1]):
            put(work.flow, pipe, get(work.flow, pipe) + change)
            put(work.loss, pipe, fma(get(work.slope, pipe), change, get(work.loss, pipe)))


@inline
def _measure(plan: Plan, work: Work, wanted: int) -> None:
    junctions, head, misfit = len(plan.demands), work.head, get(work.measures, _MISFIT)
    zero = 0.0 * get(work.measures, COST)
    unless_solved = if_below(misfit, 1.0, 0.0, np.nan)
    for node in range(junctions, len(plan.levels)):
        put(head, node, unless_solved + plan.levels[node])
    for at in range(junctions):
        put(
            head,
            plan.tree[at, 0],
            fma(-plan.tree[at, 3], get(work.loss, plan.tree[at, 2]), get(head, plan.tree[at, 1])),
        )
    deficit, lowest = zero, zero + np.inf
    for node in range(junctions):
        deficit = deficit + larger(0.0, plan.required_heads[node] - get(head, node))
        lowest = smaller(lowest, get(head, node) - plan.levels[node])
    put(work.measures, DEFICIT, smaller(deficit, np.inf))
    put(work.measures, LOWEST_PRESSURE, lowest)
    if wanted >= RESILIENCE:
        surplus = available = zero
        for node in range(junctions):
            widths = widest = zero
            start, end = plan.meeting_starts[node], plan.meeting_starts[node + 1]
            for at in range(start, end):
                diameter = get(work.diameter, plan.meeting_pipes[np.uint64(at)])
                widths, widest = widths + diameter, larger(widest, diameter)
            spare = plan.demands[node] * (get(head, node) - plan.required_heads[node])
            surplus = fma(widths / (widest * (end - start)), spare, surplus)
            available = available - plan.demands[node] * plan.required_heads[node]
            available = fma(plan.inflows[node], get(head, node), available)
        for at in range(len(plan.feeds)):
            available = fma(
                get(work.flow, plan.feeds[at, 0]), plan.feeds[at, 2] * plan.levels[plan.feeds[at, 1]], available
            )
        put(work.measures, RESILIENCE, surplus / available)
    if wanted >= HIGHEST_VELOCITY:
        fastest = zero
        for at in range(len(plan.watched)):
            pipe = plan.watched[at]
            diameter = get(work.diameter, pipe)
            fastest = larger(fastest, magnitude(get(work.flow, pipe)) / (diameter * diameter))
        put(work.measures, HIGHEST_VELOCITY, fastest * (4 / math.pi) + unless_solved)


@kernel
def solve(plan: Plan, work: Work, designs: Integers, count: int, wanted: int, measures: Floats, heads: Floats) -> None:
    """Fill a row of `measures`, up to column `wanted`, and of `heads`, for each of the first `count` designs.

    `heads` may have no columns. A design that does not converge has an infinite deficit, and NaN for all but its cost.
    """
    width = width_of(work.flow)
    for first in range(0, count, width):
        lanes = min(width, count - first)
        _load(plan, work, designs, first, lanes, wanted)
        _balance(plan, work)
        _measure(plan, work, wanted)
        for lane in range(lanes):
            for measure in range(wanted + 1):
                measures[first + lane, measure] = get_cell(work.measures, measure * width + lane)
            for node in range(heads.shape[1]):
                heads[first + lane, node] = get_cell(work.head, node * width + lane)
