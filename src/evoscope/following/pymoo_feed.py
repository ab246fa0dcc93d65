"""Follow a pymoo run through its callback."""

import threading
from dataclasses import replace
from typing import Any, Self

import pandas as pd

from evoscope.data.errors import NoRows
from evoscope.following.feed import Part
from evoscope.readers.reading import find
from evoscope.readers.source_table import Options, SourceTable


class PymooFeed:
    """Pass it to `minimize` as `callback=`. Each design that the run evaluates becomes one row."""

    name = "the run's first generation"

    def __init__(self, options: Options) -> None:
        self._options = options
        self._lock = threading.Lock()
        self._seen: set[int] = set()
        self._waiting: list[SourceTable] = []
        self._table: SourceTable | None = None

    def __call__(self, algorithm: Any) -> None:
        from pymoo.core.population import Population

        offspring = getattr(algorithm, "off", None)
        everyone = [*algorithm.pop, *(offspring if isinstance(offspring, Population) else ())]
        keyed = {_key(individual): individual for individual in everyone if _is_evaluated(individual)}
        new = [individual for key, individual in keyed.items() if key not in self._seen]
        if new:
            self._seen.update(keyed)
            # The table is made at once, since some algorithms change an individual in place.
            table = find(Population.create(*new), self._options)
            table.add_column("generation", algorithm.n_gen)
            with self._lock:
                self._waiting.append(table)

    def __deepcopy__(self, _memo: dict[int, Any]) -> Self:
        """pymoo copies an algorithm with its callback, and the copy must feed the same dashboard."""
        return self

    def look(self) -> bool:
        """Take in the generations since the last look."""
        with self._lock:
            tables, self._waiting = self._waiting, []
        if tables:
            frames = [table.frame for table in filter(None, [self._table, *tables])]
            self._table = replace(tables[-1], frame=pd.concat(frames, ignore_index=True))
        return bool(tables)

    def part(self) -> Part | None:
        """The table is in memory, so there is nothing to save by reading a part."""
        return None

    def whole(self) -> SourceTable:
        """Return every design so far."""
        if self._table is None:
            raise NoRows("The run has not finished a generation.")
        return self._table


def _is_evaluated(individual: Any) -> bool:
    return individual.F is not None and len(individual.F) > 0


def _key(individual: Any) -> int:
    design = individual.X
    plain = hasattr(design, "tobytes") and design.dtype != object
    return hash((design.tobytes() if plain else repr(design), individual.F.tobytes()))
