"""What a pymoo problem can offer the optimisers, beyond what pymoo asks of it. Both offers are optional."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class ProblemColumns:
    """How a problem's designs and outputs appear in a table."""

    variables: list[str]
    objectives: dict[str, str]
    """Each with its direction. The table shows the negative of the problem's `F` where that is "max"."""
    constraints: list[str]
    """The inequalities, and then the equalities' violations."""
    levels: Sequence[float] | None = None
    """What the table shows for the integers 0, 1, 2… of every variable; None for the integers themselves."""


@runtime_checkable
class NamesColumns(Protocol):
    """A problem with better names than x1, f1 and g1."""

    def __evoscope_columns__(self) -> ProblemColumns:
        """Return the names."""


@runtime_checkable
class OffersEvaluator(Protocol):
    """A problem that can be evaluated without leaving compiled code."""

    def __evoscope_evaluator__(self, rows: int) -> Any:
        """Return what `score` takes, for batches of up to `rows` designs, or None to be evaluated through Python."""


def score(evaluator: Any, genes: NDArray[np.float64], scores: NDArray[np.float64], count: int) -> None:
    """Fill the first `count` rows of `scores` from those of `genes`. Only compiled code can call this.

    A gene lies between 0 and 1, and each of an integer's values owns an equal part of that range. A row of scores is
    the total violation and then the objectives, all minimised; it is infinite throughout where the evaluation fails.
    """
    raise NotImplementedError


def scores_with(kind: type) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Declare a function to be the `score` of evaluators of one NamedTuple class.

    numba chooses it by type while compiling, so the optimisers' loops inline it and can still be cached on disk.
    """
    from numba.extending import overload

    from evoscope._lanes import INLINE_OPTIONS

    def register(function: Callable[..., None]) -> Callable[..., None]:
        @overload(score, jit_options=INLINE_OPTIONS, strict=False)
        def choose(evaluator: Any, genes: Any, scores: Any, count: Any) -> Any:
            return function if getattr(evaluator, "instance_class", None) is kind else None

        return function

    return register
