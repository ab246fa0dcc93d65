"""Run a pymoo algorithm and keep what its population did."""

import copy
import itertools
import warnings
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.optimize import minimize

from evoscope.data.history_table import MAX_PARENTS
from evoscope.data.names import counted
from evoscope.data.results import MAX_CELLS, MAX_ROWS
from evoscope.readers.history import History
from evoscope.search.generations import GenerationLog
from evoscope.search.parentage import Parentage

_OTHER_COLUMNS = 7


def record(problem: Any, algorithm: Any, termination: Any = None, seed: int | None = None, **options: Any) -> History:
    """Run `pymoo.optimize.minimize` with these arguments, and return every generation with its parents.

    The run is the one that `minimize` alone would make. Where an algorithm's parents cannot be seen, the rest is
    recorded, with a warning and a notice.

    Parameters
    ----------
    problem : pymoo Problem
        What to optimise.
    algorithm : pymoo Algorithm
        One that has not been run. It is left as it was.
    termination, seed, **options
        As for `minimize`.

    Returns
    -------
    History
        Its `result` is what `minimize` returned.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.algorithms.soo.nonconvex.ga import GA
    >>> from pymoo.problems import get_problem
    >>> len(es.record(get_problem("sphere"), GA(pop_size=10), ("n_gen", 5), seed=1).frame)
    50
    """
    if not hasattr(problem, "n_obj") or not hasattr(problem, "evaluate"):
        raise ValueError(f"problem must be a pymoo Problem, not {type(problem).__name__}.")
    if not isinstance(algorithm, Algorithm):
        raise ValueError(f"algorithm must be a pymoo algorithm, such as GA(pop_size=50), not {algorithm!r}.")
    if options.get("save_history") or algorithm.save_history:
        raise ValueError("record keeps the generations itself, without copying the algorithm. Leave out save_history.")
    if algorithm.problem is not None:
        raise ValueError("The algorithm is already set up for a problem. Give record a new one.")
    algorithm = copy.deepcopy(algorithm)
    callback = options.pop("callback", None) or algorithm.callback
    recorder = _Recorder(problem, algorithm)

    def after_generation(running: Any) -> None:
        recorder.add(running)
        callback(running)

    if seed is not None:
        options["seed"] = seed
    options |= {"copy_algorithm": False, "callback": after_generation}
    try:
        result = minimize(problem, algorithm, termination, **options)
    finally:
        recorder.parentage.release()
        algorithm.callback = callback
    if not recorder.log.rows:
        raise ValueError(f"{type(algorithm).__name__} showed no population that fits in a history. Use another.")
    notices = recorder.notices(type(algorithm).__name__)
    history = recorder.log.history([*notices, *recorder.remarks(type(algorithm).__name__)])
    history.result = result
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return history


class _Recorder:
    """Names the individuals of each generation, and logs them."""

    def __init__(self, problem: Any, algorithm: Any) -> None:
        self.log = GenerationLog(problem)
        self.parentage = Parentage(algorithm)
        # In these an offspring takes over a place in the population, and the place is the individual.
        self._by_place = isinstance(algorithm, DE | PSO | MOEAD)
        self._columns = max(problem.n_var, 1) + problem.n_obj + _OTHER_COLUMNS
        self._new_names = itertools.count()
        self._before: list[tuple[Any, int]] = []
        self._generations = self._evaluations = self._unseen_parents = self._indirect = self._most_parents = 0
        self._full = False

    def add(self, algorithm: Any) -> None:
        members = [] if algorithm.pop is None else [member for member in algorithm.pop if np.size(member.F)]
        names = list(range(len(members))) if self._by_place else self._names(members)
        parents = self._parents(members)
        self.parentage.forget()
        self._before = list(zip(members, names, strict=True))
        self._most_parents = max(self._most_parents, parents.shape[1])
        rows = self.log.rows + len(members)
        self._full |= rows > MAX_ROWS or rows * (self._columns + self._most_parents) > MAX_CELLS
        if self._full or not members:
            return
        trials, self._evaluations = algorithm.evaluator.n_eval - self._evaluations, algorithm.evaluator.n_eval
        constrained = algorithm.problem.has_constraints()
        self.log.add(
            np.array(names),
            np.array([copy.copy(member.X) for member in members]),
            np.array([member.F for member in members], dtype=np.float64).reshape(len(members), -1),
            np.array([member.CV[0] if constrained else 0.0 for member in members]),
            parents,
            trials,
        )
        self._generations += 1

    def notices(self, name: str) -> list[str]:
        found = []
        if not self.parentage.seen and self._generations > 1:
            found.append(f"{name} does not show which parents made an individual, so all but the parents is recorded.")
        if self._unseen_parents:
            found.append(
                f"{counted(self._unseen_parents, 'parent link is', 'parent links are')} missing: {name} also breeds "
                "from individuals that were not in the generation before."
            )
        if self._full:
            found.append(f"The run outgrew a history: only its first {self._generations:,} generations are recorded.")
        return found

    def remarks(self, name: str) -> list[str]:
        """Return notices that need no warning, since nothing is missing."""
        if not self._indirect:
            return []
        return [
            f"{name} breeds from children of the same generation. For {counted(self._indirect, 'individual')}, such a "
            "parent is shown by its own parents."
        ]

    def _names(self, members: list[Any]) -> list[int]:
        """A survivor keeps its name, also where the algorithm has copied it. Anyone else gets a new one."""
        free = {id(member): (member, name) for member, name in self._before}
        names = [free.pop(id(member), (None, -1))[1] for member in members]
        by_design = {} if self.parentage.seen else {_design_key(member): name for member, name in free.values()}
        for place, member in enumerate(members):
            if names[place] < 0 and by_design:
                names[place] = by_design.pop(_design_key(member), -1)
        return [name if name >= 0 else next(self._new_names) for name in names]

    def _parents(self, members: list[Any]) -> Any:
        name_of = {id(member): name for member, name in self._before}
        families = []
        for member in members:
            parents, indirect = self.parentage.forebears(member, name_of)
            self._indirect += indirect
            known = [name_of[id(parent)] for parent in parents if id(parent) in name_of][:MAX_PARENTS]
            self._unseen_parents += len(parents) - len(known)
            families.append(known)
        width = max(map(len, families), default=0)
        padded = [family + [-1] * (width - len(family)) for family in families]
        return np.array(padded, dtype=np.int64).reshape(len(members), width)


def _design_key(member: Any) -> bytes | str:
    design = np.asarray(member.X)
    return repr(member.X) if design.dtype == object else design.tobytes()
