"""Watch a pymoo algorithm's operators to learn who each offspring's parents are, without changing what they do."""

from collections import deque
from collections.abc import Callable, Container, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsde import VariantDE
from pymoo.algorithms.soo.nonconvex.de import Variant
from pymoo.core.crossover import Crossover
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.variable import get
from pymoo.util.misc import where_is_what


class Parentage:
    """The parents of the offspring made since `forget`. It wraps methods of one algorithm's own operators."""

    def __init__(self, algorithm: Any) -> None:
        # Each entry holds its child too, so that no other object can take over the child's id.
        self._families: dict[int, tuple[Any, Sequence[Any]]] = {}
        self._wrapped: list[tuple[Any, str]] = []
        self.seen = False
        mating = getattr(algorithm, "mating", None)
        crossover = getattr(mating, "crossover", getattr(algorithm, "crossover", None))
        if _inherits(mating, Variant, "do"):
            self._wrap(mating, "do", self._differential(lambda picks, size: _by_strategy(mating, picks, size)))
        elif _inherits(mating, VariantDE, "_do"):
            self._wrap(mating, "_do", self._differential(lambda picks, size: [row[1:] for row in picks[0]]))
        elif _inherits(mating, MixedVariableMating, "_do"):
            self._watch_mixed(mating)
        elif _inherits(crossover, Crossover, "do"):
            self._wrap(crossover, "do", self._cross)

    def parents_of(self, child: Any) -> Sequence[Any]:
        """Return the individuals that made `child`, or none if that was not seen."""
        return self._families.get(id(child), (child, ()))[1]

    def forebears(self, child: Any, recorded: Container[int]) -> tuple[list[Any], bool]:
        """Return `parents_of`, with each that was itself born since `forget` replaced by its own forebears.

        `recorded` holds the ids of the generation before. Also tell whether any parent was replaced.
        """
        found, queue = [], deque(self.parents_of(child))
        expanded: set[int] = set()
        while queue:
            parent = queue.popleft()
            if id(parent) in recorded or id(parent) not in self._families:
                found.append(parent)
            elif id(parent) not in expanded:
                expanded.add(id(parent))
                queue.extend(self.parents_of(parent))
        return (list({id(parent): parent for parent in found}.values()), True) if expanded else (found, False)

    def forget(self) -> None:
        """Let go of the offspring so far."""
        self._families.clear()

    def release(self) -> None:
        """Leave the operators as they were."""
        for operator, method in self._wrapped:
            delattr(operator, method)

    def _wrap(self, operator: Any, method: str, watcher: Callable[..., Any]) -> None:
        original = getattr(operator, method)
        setattr(operator, method, lambda *args, **kwargs: watcher(original, *args, **kwargs))
        self._wrapped.append((operator, method))

    def _note(self, offspring: Sequence[Any], matings: Sequence[Sequence[Any]]) -> None:
        """pymoo lists every mating's first child, then every mating's second, and so on."""
        self.seen = True
        for position, child in enumerate(offspring):
            self._families[id(child)] = (child, list(matings[position % len(matings)]))

    def _cross(self, cross: Any, problem: Any, pop: Any, parents: Any = None, *args: Any, **kwargs: Any) -> Any:
        offspring = cross(problem, pop, parents, *args, **kwargs)
        self._note(offspring, pop if parents is None else [pop[mating] for mating in parents])
        return offspring

    def _watch_mixed(self, mating: Any) -> None:
        chosen: list[Any] = []

        def select(original: Any, *args: Any, **kwargs: Any) -> Any:
            chosen.append(original(*args, **kwargs))
            return chosen[-1]

        def mate(original: Any, *args: Any, **kwargs: Any) -> Any:
            offspring = original(*args, **kwargs)
            if chosen:
                self._note(offspring, chosen.pop())
            return offspring

        self._wrap(mating.selection, "do", select)
        self._wrap(mating, "_do", mate)

    def _differential(self, per_trial: Callable[[list[Any], int], list[Any]]) -> Callable[..., Any]:
        """pymoo's DE keeps its parents in a local variable; they show only in which rows of X it reads."""

        def mate(original: Any, problem: Any, pop: Any, *args: Any, **kwargs: Any) -> Any:
            watched = pop.view(_WatchedPopulation)
            watched.picks = []
            offspring = original(problem, watched, *args, **kwargs)
            if sum(map(len, watched.picks)) == len(offspring):
                self._note(offspring, [pop[rows] for rows in per_trial(watched.picks, len(offspring))])
            return offspring

        return mate


def _inherits(operator: Any, kind: type, method: str) -> bool:
    """A subclass that replaces the watched method may order its offspring in another way."""
    return isinstance(operator, kind) and getattr(type(operator), method) is getattr(kind, method)


def _by_strategy(variant: Any, picks: list[Any], size: int) -> list[Any]:
    """Put parents in the order of their trials: pymoo draws them for one strategy at a time."""
    groups = where_is_what(zip(*get(variant.selection, variant.n_diffs, size=size), strict=True)).values()
    parents = {
        trial: row for trials, rows in zip(groups, picks, strict=True) for trial, row in zip(trials, rows, strict=True)
    }
    return [parents[trial] for trial in range(size)]


class _WatchedDesigns(np.ndarray):
    picks: list[Any] | None = None

    def __getitem__(self, index: Any) -> Any:
        if self.picks is not None and isinstance(index, np.ndarray) and index.ndim == 2 and index.dtype.kind == "i":
            self.picks.append(index.copy())
        return np.asarray(self)[index]


class _WatchedPopulation(Population):
    picks: Any = None

    def get(self, *args: Any, **kwargs: Any) -> Any:
        values: Any = super().get(*args, **kwargs)
        if args == ("X",) and isinstance(values, np.ndarray):
            values = values.view(_WatchedDesigns)
            values.picks = self.picks
        return values
