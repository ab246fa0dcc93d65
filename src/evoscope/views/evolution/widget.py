"""The view of what a population did."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import anywidget
import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.evolution.design_space import DesignSpace
from evoscope.analysis.evolution.lineage import ANCESTOR, DESCENDANT, SELECTED, trace
from evoscope.analysis.evolution.progress import Progress, measure_progress
from evoscope.analysis.evolution.window import FAILED, INFEASIBLE, MAX_GENERATIONS, MAX_NODES, MODES, Window
from evoscope.readers.history import History, coded_history
from evoscope.views.base.charts import close_chart
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.evolution.charts import plot, timeline_chart
from evoscope.views.evolution.choices import EvolutionChoices
from evoscope.views.evolution.scene import CURVE_UNIT, LINK_NAMES, SavedWindow, Trace, WindowScene, scene_of

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

BROWSER_CONSTANTS = {
    "SELECTED": SELECTED,
    "ANCESTOR": ANCESTOR,
    "DESCENDANT": DESCENDANT,
    "INFEASIBLE": INFEASIBLE,
    "FAILED": FAILED,
    "CURVE_UNIT": CURVE_UNIT,
    "MAX_GENERATIONS": MAX_GENERATIONS,
    "LINK_NAMES": LINK_NAMES,
}
_Answer = tuple[tuple[int, int, str], Window, WindowScene]
_QUICK_NODES = 1_500
_PAGE_WINDOWS, _PAGE_NODES = 200, 40_000


class EvolutionNetwork(EvolutionChoices):
    """A window of generations as a network of who bred whom, above a timeline of the whole run.

    It follows Gajdoš, Krömer and Zelinka (2015). Rows, as in `selected` and `graph`, are positions in `history.frame`.

    Parameters
    ----------
    history : History
        From `evoscope.record`, `search.differential_evolution` or `History(table)`.
    start : int
        The window's first generation.
    count : int
        How many generations the window holds.
    **traits
        Any other trait.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> history = es.search.differential_evolution(get_problem("ackley", n_var=10), 30, 60, seed=1)
    >>> view = es.EvolutionNetwork(history, start=10, count=5)
    >>> len(view.graph), list(view.timeline)
    (150, ['best', 'diversity', 'success'])
    """

    _bundle = "evolution"
    _inches = (9.5, 5.2)
    _page_traits: ClassVar[dict[str, Any]] = {"_saved": list[SavedWindow] | None}

    _progress = Scene[Progress]()
    _scene = Scene[WindowScene]()
    _trace = Scene[Trace | None]()
    _best_chart = anywidget.WidgetTrait().tag(sync=True, optional=True)
    _hypervolume_chart = anywidget.WidgetTrait().tag(sync=True, optional=True)
    _distance_chart = anywidget.WidgetTrait().tag(sync=True, optional=True)
    _diversity_chart = anywidget.WidgetTrait().tag(sync=True)
    _success_chart = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, history: History, start: int = 0, count: int = 5, **traits: Any) -> None:
        if not isinstance(history, History):
            raise ValueError(
                f"EvolutionNetwork takes a History, not a {type(history).__name__}. Make one with evoscope.record, "
                "evoscope.search.differential_evolution or evoscope.History(table)."
            )
        if isinstance(traits.get("layout"), str):
            raise ValueError(f"layout is the widget's size on the page. Use placement={traits['layout']!r}.")
        self.history, self._coded = history, coded_history(history)
        self._shown: Window | None = None
        self._wanted: tuple[int, int, str] | None = None
        traits.setdefault("mode", "graph" if self._coded.parents.shape[1] else "paths")
        super().__init__(len(history), start=start, count=count, **traits)

    @property
    def graph(self) -> "nx.DiGraph":
        """The window as a new networkx graph. Nodes are rows, and edges run from the older to the newer.

        Nodes carry "generation", "individual", "fitness" (a tuple, with several objectives) and "position", and edges
        carry "weight".
        """
        import networkx as nx

        history, window, graph = self._coded, self._window(), nx.DiGraph()
        for row, position in zip(window.rows.tolist(), window.placed.places.tolist(), strict=True):
            fitness = history.fitness[row].tolist()
            graph.add_node(
                row,
                generation=int(history.generations[history.step[row]]),
                individual=history.names[history.individual[row]],
                fitness=fitness[0] if len(fitness) == 1 else tuple(fitness),
                position=tuple(position),
            )
        links = window.links[self.mode]
        graph.add_weighted_edges_from(np.column_stack([window.rows[links.pairs], links.weights]).tolist())
        return graph

    @property
    def stress(self) -> float | None:
        """Sammon's stress among the distinct designs: 0 if all distances are true. None in other placements."""
        return self._window().placed.stress

    @property
    def influence(self) -> pd.DataFrame:
        """The window's parents by row, most influential first.

        "children" counts their successful trials, and "share" is their part in the last generation's ancestry.
        """
        history, ranked = self._coded, self._window().influence
        columns = {
            "generation": history.generations[history.step[ranked.rows]],
            "individual": [history.names[code] for code in history.individual[ranked.rows]],
            "children": ranked.children,
            "share": ranked.share,
        }
        return pd.DataFrame(columns, index=pd.Index(ranked.rows, name="row"))

    @property
    def timeline(self) -> pd.DataFrame:
        """By generation: the "best" fitness or the "hypervolume", the "diversity", and the share of "success".

        With several objectives the last column is the "distance" to the final front.
        """
        ordered = sorted(self._progress.series, key=lambda series: series.key == "distance")
        columns = {series.key: series.values for series in ordered}
        return pd.DataFrame(columns, index=pd.Index(self._coded.generations, name="generation"))

    @property
    def stalls(self) -> pd.DataFrame:
        """Each stretch that got nowhere: its "first" and "last" generation, and its "kind".

        The kinds are "stagnation", "premature convergence" and "convergence".
        """
        numbers = self._coded.generations
        found = [(stall.kind, numbers[stall.first], numbers[stall.last]) for stall in self._progress.stalls]
        return pd.DataFrame(found, columns=["kind", "first", "last"])

    def close(self) -> None:
        """Remove the view from the page, and free its memory and charts."""
        close_chart(self.__dict__.pop("_charts", None))
        super().close()

    def _prepare(self) -> None:
        self._space = DesignSpace(self._coded)
        self._progress = measure_progress(self._coded, self._space.diversity(), self.reference_point)
        self._window()
        self._charts = [timeline_chart(series) for series in self._progress.series]
        for series, chart in zip(self._progress.series, self._charts, strict=True):
            setattr(self, f"_{series.key}_chart", chart)

    @traitlets.observe("reference_point")
    def _on_reference(self, _change: traitlets.Bunch) -> None:
        if self._ready:
            self._progress = measure_progress(self._coded, self._space.diversity(), self.reference_point)
            plot(self._hypervolume_chart, self._progress.series[0])

    def _asked(self) -> tuple[int, int, str]:
        return int(np.searchsorted(self._coded.generations, self.start)), self.count, self.placement

    def _window(self) -> Window:
        """Return the window that the traits ask for, without waiting for the background to bring it."""
        with STATE_LOCK:
            if self._shown is None or self._wanted != self._asked():
                self._cancel()
                self._show(self._job()())
            assert self._shown is not None
            return self._shown

    def _all_rows(self) -> pd.DataFrame:
        return self.history.frame

    def _job(self) -> Callable[[], _Answer]:
        """Return the work for the present traits. It reads no trait, so any thread may do it."""
        asked, shown, modes = self._asked(), self._shown, (self.mode,) * self.bundled
        same, before = asked == self._wanted, shown.placed if shown else None

        def work() -> _Answer:
            window = shown if shown and same else Window(self._coded, self._space, *asked, before)
            return asked, window, scene_of(window, self._space, modes)

        return work

    def _show(self, answer: _Answer) -> None:
        self._wanted, window, scene = answer
        self._shown = window
        with self.hold_sync():
            self._scene = scene
            self._headline, self._notices = window.headline, window.notices(self.mode, self.bundled)
            self._selection_changed()

    @traitlets.observe("start", "count", "placement", "mode", "bundled")
    def _update(self, change: traitlets.Bunch) -> None:
        if not self._ready:
            return
        span = self._coded.rows(*self._asked()[:2])
        # The first bundling and the first force layout wait for the compiler, whatever their size.
        novel = change.name == "placement" or (change.name == "bundled" and change.new)
        if span.stop - span.start > _QUICK_NODES or novel:
            doing = (
                "Bundling the links…"
                if self.bundled and change.name in ("bundled", "mode")
                else "Placing the individuals…"
            )
            self._in_background(doing, self._job(), self._show)
        else:
            self._cancel()
            self._show(self._job()())

    def _selection_changed(self) -> None:
        if self._shown is not None:
            relation = trace(self._coded, self.selected, self._shown.rows)
            self._trace = Trace(self._shown.step, np.array(self.selected, np.intp), relation)

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.evolution.figure import draw_evolution

        window = self._window()
        relation = trace(self._coded, self.selected, window.rows)
        strength = self.strength if self.bundled else 0
        draw_evolution(ax, window, self._progress, self.mode, strength, self.color, relation)

    def _page_state(self) -> dict[str, Any]:
        """Compute windows across the whole run, outwards from the present one so that each follows its neighbour."""
        shown = self._window()
        last = max(len(self._coded.generations) - self.count, 0)
        nodes = min(len(self._coded) / len(self._coded.generations) * self.count, MAX_NODES)
        stride = int(last // min(_PAGE_WINDOWS, _PAGE_NODES / nodes)) + 1
        steps = {0, last, *range(shown.step % stride, last, stride)} - {shown.step}
        windows = [shown]
        for side in (sorted(s for s in steps if s > shown.step), sorted(s for s in steps if s < shown.step)[::-1]):
            before = shown
            for step in side:
                before = Window(self._coded, self._space, step, self.count, self.placement, before.placed)
                windows.append(before)
        skips = [f"This page holds one window in every {stride:,}."] if stride > 1 else []
        if stride >= self.count and skips:
            skips[0] += " A trace stays within its window."
        saved = [
            SavedWindow(
                scene_of(window, self._space, MODES if self.bundled else ()),
                window.headline,
                {mode: [*window.notices(mode, self.bundled), *skips] for mode in MODES},
            )
            for window in sorted(windows, key=lambda window: window.step)
        ]
        return {"_saved": saved, "_scene": None}
