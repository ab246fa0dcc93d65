"""What a population did: each generation's individuals, their fitness and their parents."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evoscope.data import history_format
from evoscope.data.coded_history import CodedHistory
from evoscope.data.columns import is_number
from evoscope.data.history_table import find_roles
from evoscope.data.names import counted
from evoscope.readers.reading import read_frame


class History:
    """Every generation of one run. `evoscope.record` and `search.differential_evolution` make one, and so does a table.

    A row is always named by its position in `frame`.

    Parameters
    ----------
    source : DataFrame or path
        A row for each individual in each generation. Its columns are `generation`, `individual`, `fitness`
        (minimised), optionally `violation` and `parent_1`, `parent_2`, ..., and the variables.
    objectives : dict, list or str, optional
        The columns that take the place of `fitness`, as in `{"yield": "max"}`.
    variables : list or str, optional
        The columns that describe a design. By default, all that have no other role.
    generation, individual, violation : str, optional
        Those columns, if they are called something else.
    parents : list or str, optional
        The columns that name parents. A parent is an individual of an earlier generation.
    optimum : float, optional
        The best fitness possible, if that is known.
    sheet, decimal, encoding : optional
        As for `evoscope.read`.
    notices : list of str, optional
        What a reader should know about how the run was recorded. They are shown in its views, and saved with it.

    Examples
    --------
    >>> import evoscope as es, pandas as pd
    >>> table = {"generation": [0, 0, 1], "individual": ["a", "b", "c"], "parents": [None, None, "a;b"]}
    >>> history = es.History(pd.DataFrame(table).assign(x=[1, 3, 2], fitness=[5, 4, 3]))
    >>> history
    <History: 2 generations of up to 2 individuals; min fitness; 1 variable>
    >>> history.ancestors(2), history.descendants(0)
    ([0, 1], [2])
    """

    generations: NDArray[np.int64]
    """The number of each generation, in order."""
    objectives: dict[str, str]
    """Each objective's direction, "min" or "max"."""
    variables: list[str]
    """The columns that describe a design."""
    result: Any = None
    """pymoo's own result, for a history made by `evoscope.record`."""

    def __init__(
        self,
        source: Any,
        objectives: Mapping[str, str] | Sequence[str] | str | None = None,
        variables: Sequence[str] | str | None = None,
        *,
        generation: str = "generation",
        individual: str = "individual",
        parents: Sequence[str] | str | None = None,
        violation: str | None = None,
        optimum: float | None = None,
        sheet: str | int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        notices: Sequence[str] | str = (),
    ) -> None:
        if not isinstance(source, pd.DataFrame):
            source = read_frame(source, sheet=sheet, decimal=decimal, encoding=encoding, wanted=[generation])
        table, stored = history_format.load(source)
        roles = find_roles(table, objectives, variables, generation, individual, parents, violation, stored.objectives)
        # The stored format has room for one notice.
        given = notices if isinstance(notices, str) else " ".join(notices)
        self._coded = CodedHistory(table, roles, None, [*stored.notices, *filter(None, [given])])
        self.generations, self.objectives, self.variables = self._coded.generations, roles.objectives, roles.variables
        self.optimum = stored.optimum if optimum is None and roles.objectives == stored.objectives else optimum

    def __len__(self) -> int:
        return len(self._coded)

    def __repr__(self) -> str:
        sizes = np.diff(self._coded.offsets)
        size = counted(int(sizes.max()), "individual")
        goals = ", ".join(f"{goal} {name}" for name, goal in self.objectives.items())
        summary = f"{counted(len(self.generations), 'generation')} of {'up to ' * bool(np.ptp(sizes))}{size}"
        return "\n".join([f"<History: {summary}; {goals}; {counted(len(self.variables), 'variable')}>", *self.notices])

    @property
    def optimum(self) -> float | None:
        """The best fitness possible, if it is known. It tells premature convergence from success."""
        return self._coded.optimum

    @optimum.setter
    def optimum(self, optimum: float | None) -> None:
        if optimum is not None and not (
            is_number(optimum) and np.isfinite(float(optimum)) and len(self.objectives) == 1
        ):
            raise ValueError(f"optimum must be one finite number, for a run with one objective, not {optimum!r}.")
        self._coded.optimum = None if optimum is None else float(optimum)

    @property
    def frame(self) -> pd.DataFrame:
        """A new copy of the table, with one row for each individual in each generation."""
        return history_format.plain_table(self._coded)

    @property
    def notices(self) -> list[str]:
        """What a reader should know about this history, in plain sentences."""
        return self._coded.notices

    def save(self, path: str | PathLike[str]) -> None:
        """Write the table, which `History(path)` reads back exactly.

        Parameters
        ----------
        path : str or path
            A name that ends in .csv or .parquet.

        Examples
        --------
        >>> import evoscope as es, pandas as pd, tempfile
        >>> history = es.History(pd.DataFrame({"generation": [0, 1], "individual": 0, "x": [1, 2], "fitness": [5, 4]}))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     history.save(f"{folder}/run.csv")
        ...     len(es.History(f"{folder}/run.csv"))
        2
        """
        history_format.save(self._coded, path)

    def ancestors(self, row: int) -> list[int]:
        """Return the rows that a row descends from: its parents, its own earlier selves, and theirs in turn.

        Parameters
        ----------
        row : int
            A position in `frame`.

        Returns
        -------
        list of int
            Positions in `frame`, in order.

        Examples
        --------
        >>> import evoscope as es, pandas as pd
        >>> es.History(pd.DataFrame({"generation": [0, 1, 2], "individual": 0, "x": 1, "fitness": 5})).ancestors(2)
        [0, 1]
        """
        return np.flatnonzero(self._coded.ancestors([self._checked_row(row)])).tolist()

    def descendants(self, row: int) -> list[int]:
        """Return the rows that descend from a row: its children, its own later selves, and theirs in turn.

        Parameters
        ----------
        row : int
            A position in `frame`.

        Returns
        -------
        list of int
            Positions in `frame`, in order.

        Examples
        --------
        >>> import evoscope as es, pandas as pd
        >>> es.History(pd.DataFrame({"generation": [0, 1, 2], "individual": 0, "x": 1, "fitness": 5})).descendants(0)
        [1, 2]
        """
        return np.flatnonzero(self._coded.descendants([self._checked_row(row)])).tolist()

    def _checked_row(self, row: Any) -> int:
        if isinstance(row, bool) or not isinstance(row, int | np.integer) or not 0 <= row < len(self):
            raise ValueError(f"There is no row {row!r}. Give a position in history.frame, 0 to {len(self) - 1:,}.")
        return int(row)


def coded_history(history: History) -> CodedHistory:
    """Return the side of a history that the analysis and the views work with."""
    return history._coded  # noqa: SLF001
