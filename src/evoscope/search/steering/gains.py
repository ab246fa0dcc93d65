"""What a search gained over the table, and how to say so."""

from dataclasses import dataclass

import numpy as np

from evoscope.analysis.wording import distinct_numbers, number
from evoscope.data.names import counted
from evoscope.search.steering.evaluator import Designs, Evaluator
from evoscope.search.steering.evolution import Evolution, spread_out, undominated
from evoscope.search.steering.region import Target
from evoscope.search.steering.space import Floats

MAX_NEW_ROWS = 100
# Differences below this share of an objective's range are rounding, and no gain.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Gain:
    """The new designs that no row in the region is as good as."""

    kept: Designs
    found: int
    """How many there were before they were thinned."""
    before: Floats
    """The costs of the best rows that the region had."""
    on_front: int
    """How many of `kept` no feasible row anywhere in the table dominates."""


def gain_over(table: Designs, best: Designs, target: Target, evaluator: Evaluator) -> Gain:
    """Compare a search's best designs with the table, and thin them to what a table can take."""
    scores = target.scores(table) if not evaluator.disputed else np.empty((0, 1 + len(target.signs)))
    inside, feasible = scores[scores[:, 0] == 0, 1:], scores[scores[:, 0] < 1, 1:]
    before = inside[undominated(inside, repeats=True)]
    slack = _ROUNDING * target.ranges
    best = best.take(undominated(np.vstack([before - slack, target.costs(best)]))[len(before) :])
    found = len(best.codes)
    if not evaluator.keeps_all:
        # A design that beats a row of the table is a gain, however near it lies to other new ones.
        points = target.costs(best) / target.ranges
        winners = np.flatnonzero([(costs <= before).all(axis=1).any() for costs in target.costs(best)])
        first = winners[spread_out(points[winners], MAX_NEW_ROWS // 2)].tolist()
        best = best.take(spread_out(points, MAX_NEW_ROWS, first))
    best = best.take(np.lexsort(target.costs(best).T[::-1]))
    on_front = undominated(np.vstack([feasible, target.costs(best)]), repeats=True)[len(feasible) :]
    return Gain(best, found, before, int(on_front.sum()))


def describe(gain: Gain, evolution: Evolution, target: Target, evaluator: Evaluator, spent: int) -> list[str]:
    """Return the sentences that say what a search found, also when that is nothing."""
    place, kept = f" {target.place}".rstrip(), len(gain.kept.codes)
    effort = counted(spent, "trial" if evaluator.keeps_all else "evaluation")
    if kept:
        thinned = f", and added a spread of {kept:,}" if kept < gain.found else ""
        designs = counted(gain.found, "new trade-off" if len(target.signs) > 1 else "better design")
        sentences = [f"Found {designs}{place} in {effort}{thinned}."]
        if not evaluator.disputed:
            sentences += _comparison(gain, target, evaluator.outputs)
    elif len(gain.before):
        rows = "row" if len(gain.before) == 1 else "rows"
        sentences = [f"Nothing gained in {effort}: no new design{place} improves on the best {rows} of the table."]
    else:
        sentences = [f"Nothing gained: no feasible design was reached{place} in {effort}."]
        sentences += _nearest_miss(evolution, target, evaluator)
    if evolution.exhausted:
        sentences.append("Every design that the variables' ranges allow has been tried.")
    if evolution.failed:
        sentences.append(f"{evolution.failed:,} of the evaluations gave no finite value.")
    return sentences


def _comparison(gain: Gain, target: Target, names: list[str]) -> list[str]:
    costs, before = target.costs(gain.kept), gain.before
    one = len(costs) == 1
    if not len(before):
        sentences = ["The table had no feasible row there." if target.place else "The table had no feasible row."]
    elif len(target.signs) == 1:
        old, new = distinct_numbers([float(it.min() * target.signs[0]) for it in (before, costs)], 4)
        sentences = [f"The best {names[0]} went from {old} to {new}."]
    else:
        beaten, margins = np.zeros(len(before), dtype=bool), np.zeros(len(target.signs))
        for new_costs in costs:
            beats = (new_costs <= before).all(axis=1)
            beaten |= beats
            margins = np.maximum(margins, (before[beats] - new_costs).max(axis=0, initial=0))
        best = "best row" if len(before) == 1 else f"{len(before):,} best rows"
        rows = f"the {best} that the table had{' there' * bool(target.place)}"
        if beaten.any():
            at = int((margins / target.ranges).argmax())
            share = "" if beaten.all() else f"{int(beaten.sum()):,} of "
            margin = f"by up to {number(float(margins[at]), 3)} in {names[at]}"
            sentences = [f"{'It beats' if one else 'They beat'} {share}{rows}, {margin}."]
        else:
            no_win = f"beat{'s' * one} none of" if len(before) > 1 else f"do{'es' * one} not beat"
            sentences = [f"{'It only adds' if one else 'They only add'} choice, and {no_win} {rows}."]
    if behind := len(costs) - gain.on_front:
        which = "it" if one else "all of them" if behind == len(costs) else f"{behind:,} of them"
        sentences.append(f"Rows outside the region beat {which}.")
    return sentences


def _nearest_miss(evolution: Evolution, target: Target, evaluator: Evaluator) -> list[str]:
    if evolution.nearest is None:
        return []
    design = evolution.nearest[1]
    if not design.violation[0] <= 0:
        return ["Every design that was tried breaks a constraint."]
    name, _ = max(target.misses(design).items(), key=lambda miss: float(miss[1][0]))
    if name not in target.output_spans:
        return [f"The nearest is outside the brush on {name}."]
    value = float(design.outputs[0, evaluator.outputs.index(name)])
    low, high = min(target.output_spans[name], key=lambda span: max(span[0] - value, value - span[1]))
    edge = low if value < low else high
    reached, asked = distinct_numbers([value, edge], 4)
    wanted = f"at least {asked}" if value < low else f"at most {asked}"
    return [f"The nearest has {name} {reached}, and the region needs {wanted}."]
