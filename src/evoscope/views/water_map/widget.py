"""A map of a pipe network, showing the selected design."""

import copy
import threading
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets
from numpy.typing import NDArray

from evoscope.data.results import Results, coded
from evoscope.views.base.linked_view import LinkedView, checked_results
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.water_map.scene import UNKNOWN, Designs, MapScene, make_map, map_headline, pressure_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from evoscope.water.problem import DesignProblem

MAX_SAVED_PRESSURES = 1_000_000
"""A saved page holds as many designs as have this many junctions among them."""
_STILL_PATIENCE = 3.0


class WaterMap(LinkedView):
    """A pipe network with one design's diameters and pressures or, with two rows selected, their differences.

    With nothing selected the map shows a linked preference's best row.

    Parameters
    ----------
    problem : water.DesignProblem
        The network, and the periods for which pressures are shown.
    results : Results
        A table with a column `pipe <name>`, in mm, for each of the problem's pipes.
    **traits
        A first value for any trait.

    Examples
    --------
    >>> import evoscope as es
    >>> view = es.WaterMap(es.water.hanoi("many"), es.datasets.load("hanoi_many"))
    >>> view.diameters.shape
    (34, 1)
    """

    _bundle = "water_map"
    _choices = ("labels",)
    _inches = (8.0, 6.0)

    labels = traitlets.Enum(("values", "names", "none"), "values").tag(sync=True)
    """What is written beside pipes and junctions, as room allows."""
    height = traitlets.Int(None, allow_none=True, min=200, max=2000).tag(sync=True)
    """The picture's height in pixels. None follows its width."""

    _scene = Scene[MapScene]()
    _designs = Scene[Designs]()
    """The designs on the map or, on a saved page, all that it can show."""
    _order = Scene[NDArray[np.intp]]()
    """The front, from the best in the first objective to the worst."""

    def __init__(self, problem: "DesignProblem", results: Results, **traits: Any) -> None:
        from evoscope.water.problem import DesignProblem

        if not isinstance(problem, DesignProblem):
            raise ValueError(
                f"WaterMap takes a water.DesignProblem and then its results, not a {type(problem).__name__}. "
                "Call it as WaterMap(problem, results)."
            )
        self.results = checked_results(results, "WaterMap")
        # A copy opens a solver of its own, so the map can work while a search uses the original.
        self._problem = copy.copy(problem)
        self._solving, self._started = threading.Lock(), threading.Event()
        self._sizes = self._read_sizes()
        super().__init__(results, **traits)
        # The solver may have to be compiled first, and the diameters need not wait for that.
        rows = self.shown
        self._in_background("Starting the flow solver…", lambda: self._solve(rows), lambda _: self._show())

    @property
    def shown(self) -> list[int]:
        """The row on the map, or the two that it compares.

        Of many selected rows it is a linked preference's best, or else the last clicked, or else the first.
        """
        selection = self._selection
        if len(self.selected) in (1, 2):
            return list(self.selected)
        ranked = np.array([], dtype=np.intp) if selection.ranking is None else selection.ranking.order
        for rows in (ranked, selection.picked[-1:], self._order, self.selected[:1]):
            if len(fitting := np.asarray(rows)[np.isin(rows, self.selected)] if self.selected else rows):
                return [int(fitting[0])]
        return [0]

    @property
    def diameters(self) -> pd.DataFrame:
        """The diameters in mm of the rows in `shown`: a line for each sized pipe, and a column for each row."""
        rows = self.shown
        diameters = self._described(rows, solved=False).diameters(self._scene)[:, self._scene.sized]
        return pd.DataFrame(diameters.T, pd.Index(self._problem.pipes, name="pipe"), rows)

    @property
    def pressures(self) -> pd.DataFrame:
        """The pressures in metres of the rows in `shown`: a line for each junction, and a column for each row."""
        rows = self.shown
        return pd.DataFrame(self._solve(rows).T, pd.Index(self._problem.junctions, name="junction"), rows)

    def _prepare(self) -> None:
        problem = self._problem
        self._scene, self._map_notices = make_map(problem.layout, problem.pipes, list(problem.sizes))
        self._show_table()

    def _rows_changed(self) -> None:
        # Should a new row not fit the problem, the error shows and the map goes on with the others.
        self._sizes = np.pad(self._sizes, ((0, len(self.results) - len(self._sizes)), (0, 0)), constant_values=UNKNOWN)
        try:
            self._sizes = self._read_sizes()
        finally:
            self._show_table()

    def _read_sizes(self) -> NDArray[np.int16]:
        """A run that has failed, or is still under way, may lack its diameters."""
        frame, problem = self.results.frame, self._problem
        columns = frame.columns.intersection([f"pipe {name}" for name in problem.pipes])
        lacking = frame[columns].isna().any(axis=1).to_numpy()
        if lacking.any():
            frame = frame.assign(**{name: frame[name].mask(lacking, min(problem.sizes)) for name in columns})
        return np.where(lacking[:, None], UNKNOWN, problem.designs(frame)).astype(np.int16)

    def _show_table(self) -> None:
        front = coded(self.results).front
        self._notices = [*self.results.notices, *self._map_notices]
        self._order = front[np.argsort(coded(self.results).costs[front, 0], kind="stable")]
        self._show()

    def _selection_changed(self) -> None:
        self._show()

    def _ranking_changed(self) -> None:
        self._show()

    def _solve(self, rows: Any) -> NDArray[np.float64]:
        sizes = self._sizes[rows]
        with self._solving:
            pressures = self._problem.pressures(np.maximum(sizes, 0))
        pressures[sizes[:, 0] == UNKNOWN] = np.nan
        self._started.set()
        return pressures

    def _described(self, rows: Any, solved: bool = True) -> Designs:
        results, pressures = self.results, self._solve(rows) if solved else None
        return Designs(
            rows=np.asarray(rows),
            names=[coded(results).label(row) for row in rows],
            sizes=self._sizes[rows],
            pressures=pressures,
            objectives=dict(
                zip(results.objectives, (coded(results).costs[rows] * coded(results).signs).T, strict=True)
            ),
            summaries=[
                pressure_summary(self._scene, self._sizes[row], None if pressures is None else pressures[at])
                for at, row in enumerate(rows)
            ],
        )

    def _show(self) -> None:
        with STATE_LOCK, self.hold_sync():
            self._designs = self._described(self.shown, self._started.is_set())
            self._headline = map_headline(self._scene, self._designs)

    def _page_state(self) -> dict[str, Any]:
        ranking, count = self._selection.ranking, len(self.results)
        wanted = [self.shown, [] if ranking is None else ranking.best, self._order, self.selected, np.arange(count)]
        rows = pd.unique(np.concatenate(wanted).astype(np.intp))
        rows = rows[: max(2, MAX_SAVED_PRESSURES // max(len(self._problem.junctions), 30))]
        partial = f"This page holds {len(rows):,} of the {count:,} designs: the best and the front come first."
        return {"_designs": self._described(rows), "_notices": self._notices + [partial] * (len(rows) < count)}

    def _draw(self, ax: "Axes") -> None:
        self._draw_designs(ax, self._described(self.shown))

    def _draw_still(self, ax: "Axes") -> None:
        self._draw_designs(ax, self._described(self.shown, self._started.wait(_STILL_PATIENCE)))

    def _draw_designs(self, ax: "Axes", designs: Designs) -> None:
        from evoscope.views.water_map.figure import draw_water_map

        draw_water_map(ax, self._scene, designs, self.labels)
