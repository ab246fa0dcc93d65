"""The part of a dashboard whose table grows, from a followed source or from its own searches."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import anywidget
import traitlets

from evoscope.views.base.view import checked_target
from evoscope.views.dashboard.saving import Saving
from evoscope.views.dashboard.table_file import table_as_csv

if TYPE_CHECKING:
    from evoscope.following.feed import Feed
    from evoscope.following.growing import GrowingTable
    from evoscope.search.steering import Findings
    from evoscope.views.live.widget import Live


@dataclass(frozen=True)
class Growth:
    """What makes a table grow. `follow` gives all of it, and `explore` only a problem."""

    table: "GrowingTable"
    source: Any
    sheet: str | int | None
    problem: Any
    feed: "Feed | None" = None
    every: float = 2.0


class Growing(Saving):
    """Following and steering. The work is done by the controls in the header."""

    paused = traitlets.Bool(False)
    """Whether a followed source is left unread for now."""

    _controls = anywidget.WidgetTrait().tag(sync=True, optional=True)
    """A widget for the header, one line high."""

    @property
    def callback(self) -> Any:
        """For `follow(problem)`: what to give pymoo's `minimize` as `callback=`."""
        feed = self._controls and self._controls.feed
        if not callable(feed):
            raise AttributeError("Only the dashboard of follow(problem), for a pymoo problem, has a callback.")
        return feed

    def refresh(self) -> None:
        """Look at a followed source now, paused or not, and return when `results` has what it has gained.

        Examples
        --------
        >>> import optuna, evoscope as es
        >>> study = optuna.create_study()
        >>> board = es.follow(study)
        >>> study.optimize(lambda trial: trial.suggest_float("x", 0, 1), 5)
        >>> board.refresh()
        >>> len(board.results)
        5
        """
        self._live("Only a dashboard that follow made has a source to look at again.").refresh()

    def search_here(self, evaluations: int | None = None, seed: int = 1) -> "Findings":
        """Search inside the brushes and limits or, with none, around the pick, and add what is found to the table.

        Ctrl-C stops the search, and so does an evaluation that raises, with a warning. Both keep what was found.

        Parameters
        ----------
        evaluations : int, optional
            The budget. By default 4,000, or 100 trials of an Optuna study.
        seed : int
            The same seed, table and region give the same rows.

        Returns
        -------
        Findings
            Its `summary` says what was gained, and `rows` are the new rows.

        Examples
        --------
        >>> import evoscope as es
        >>> from pymoo.problems import get_problem
        >>> problem = get_problem("dtlz2")
        >>> board = es.explore(es.search.nsga2(problem, 2000, seed=1), problem=problem)
        >>> board.parallel.brushes = {"f1": [(0.2, 0.4)]}
        >>> findings = board.search_here(2000)
        >>> bool(findings.rows["f1"].between(0.2, 0.4).all())
        True
        """
        return self._live("There is no problem to search. Give explore or follow one, as problem=.").search(
            evaluations, seed
        )

    def save_table(self, path: str | os.PathLike[str]) -> None:
        """Write the table as it stands, so that `explore` opens it again and `load_choices` fits it.

        Parameters
        ----------
        path : str or path
            A name that ends in .parquet, which also keeps the roles and types, or in .csv.

        Examples
        --------
        >>> import evoscope as es
        >>> es.explore(es.datasets.load("assembly_line")).save_table("grown.parquet")
        >>> len(es.explore("grown.parquet").results)
        7
        """
        from evoscope.readers.tools.saved_table import table_as_parquet

        target = checked_target(path)
        writer = {".parquet": table_as_parquet, ".csv": table_as_csv}.get(target.suffix.lower())
        if writer is None:
            raise ValueError(f"Cannot save {target.name!r}: end its name in .parquet or .csv.")
        target.write_bytes(writer(self._table_or_refuse()))

    def close(self) -> None:
        """Remove every view from the page, stop following and searching, and free the memory and workers."""
        if self._controls is not None:
            self._controls.close()
        super().close()

    def _add_controls(self, growth: Growth) -> None:
        from evoscope.views.live.searches import Searches
        from evoscope.views.live.widget import Live

        searches = None if growth.problem is None else Searches(growth.problem, growth.source, growth.sheet)
        self._controls = Live(self._selection, growth.table, searches, growth.feed, growth.every)
        traitlets.link((self, "paused"), (self._controls, "paused"))

    def _live(self, refusal: str) -> "Live":
        if self._controls is None:
            raise ValueError(refusal)
        return self._controls

    def _on_parquet(self) -> None:
        from evoscope.readers.tools.saved_table import table_as_parquet

        with self._working("Writing the table…"):
            self._send_file("parquet", table_as_parquet(self._table_or_refuse()))
