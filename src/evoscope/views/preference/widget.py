"""Pick a trade-off, and see which rows and settings deliver it."""

import math
import threading
from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import anywidget
import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.preference.assessment import Judge
from evoscope.analysis.preference.front_surface import MOST_FITTED, Floats
from evoscope.analysis.preference.lattice import make_lattice, principal_plane
from evoscope.analysis.preference.umap_job import FEWEST_POINTS, MOST_POINTS, UmapJob
from evoscope.data.columns import is_number
from evoscope.data.names import match_name
from evoscope.data.results import Results
from evoscope.views.base.linked_view import link
from evoscope.views.base.ranking import Ranking
from evoscope.views.base.selection import checked_rows
from evoscope.views.base.table_model import TableView
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK, panel_of
from evoscope.views.base.wire import narrowest
from evoscope.views.parallel.widget import ParallelCoordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS = 81
_NOT_CONVEX = 0.2


class Preference(TableView):
    """Turn a preferred trade-off into weights and a score for every row (Mori, Watanabe, Onishi and Itoh 2025).

    Two objectives give the fitted front, and more give a lattice of radar charts. Any trait can be given as a keyword.
    """

    _bundle = "preference"
    _choices = ("sort_axes", "method", "top", "embedding", "weights", "pick")
    _inches = (11.0, 8.5)

    method: Any = traitlets.Enum(["tangent", "chebyshev"], "tangent").tag(sync=True)
    """"tangent" is the paper's weighted sum. "chebyshev" can favour any row of the front, convex or not."""
    pick: Any = traitlets.Any(None)
    """The preferred row, or point as {objective: value}. None when the weights were set directly."""
    weights: Any = traitlets.Any()
    """{objective: weight}, summing to 1. They follow the pick; setting them overrides it."""
    top: Any = traitlets.Int(30, min=1, allow_none=True).tag(sync=True)
    """How many of the best rows stand out beside the Pareto rows. None means all."""
    embedding: Any = traitlets.Enum(["umap", "pca"], "umap").tag(sync=True)
    """What places the radar charts. PCA stands in until UMAP is ready."""
    sort_axes = traitlets.Bool(True).tag(sync=True)
    """Whether each new preference orders the variables' axes by how much they matter."""

    parallel = anywidget.WidgetTrait().tag(sync=True)
    """The `ParallelCoordinates` under the picker."""

    _front = Scene[Any]()
    _lattice = Scene[Any]()
    _verdict = Scene[Any]()

    def __init__(self, results: Results, method: str = "tangent", **traits: Any) -> None:
        self._umap: tuple[UmapJob, threading.Thread] | None = None
        self._umap_plane: Floats | None = None
        self._shown = self._adjusting = False
        super().__init__(results, method=method, **traits)

    def prefer(self, pick: int | Mapping[str, float]) -> None:
        """Prefer a row, or a point given as {objective: value} in the data's units."""
        self.pick = pick

    @property
    def scores(self) -> Floats:
        """Each row's score; lower is better. Failed and infeasible rows score infinity."""
        return self._scores.values.copy()

    @property
    def rank(self) -> int | None:
        """The pick's rank by score, from 1; None without a pick."""
        return self._verdict.rank

    @property
    def fit_error(self) -> float:
        """How far the front lies from the fitted surface: root mean square, as a share of the objectives' ranges."""
        surface = self._judge.trade_offs.surface
        return 0.0 if surface is None else surface.error

    @property
    def importance(self) -> pd.DataFrame:
        """Per variable, strongest first: the `range` where the best rows gather, and how strongly they do."""
        rows = [
            (found.variable, found.strength, found.where, found.best_share, found.all_share, found.matters)
            for found in self._verdict.concentrations
        ]
        columns = ["variable", "concentration", "range", "best_share", "all_share", "matters"]
        return pd.DataFrame(rows, columns=columns).set_index("variable")

    def best(self, count: int = 30) -> pd.DataFrame:
        """Return the best-scoring rows, best first."""
        if not isinstance(count, Integral) or count < 0:
            raise ValueError(f"count must be a whole number of rows, not {count!r}.")
        return self.results.frame.iloc[self._scores.order[:count]]

    def wait(self) -> None:
        """Block until UMAP has placed the lattice. Call it before saving from a script, or PCA's lattice is saved."""
        with STATE_LOCK:
            self._start_umap()
            running = self._umap
        if running is not None:
            running[1].join()
            if self._umap_plane is None and self._error:
                raise RuntimeError(self._error)

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        with STATE_LOCK:
            self._stop_umap()
            if "_attached" in self.__dict__ and self._selection.prefer == self.prefer:
                self._selection.prefer = self._selection.ranking = self._selection.ranker = None
            if self.parallel is not None:
                self.parallel.close()
        super().close()

    @traitlets.validate("pick")
    def _check_pick(self, proposal: traitlets.Bunch) -> int | dict[str, float] | None:
        pick = proposal.value
        if isinstance(pick, Mapping):
            point = self._by_objective(pick, "value")
            if absent := [name for name in self.results.objectives if name not in point]:
                raise ValueError(f"Give a preferred value for {absent[0]!r} too.")
            return point
        if pick is None:
            return None
        if not isinstance(pick, Integral) or isinstance(pick, bool):
            raise ValueError(f"Prefer a row's position, or {{objective: value}}, not {pick!r}.")
        (row,) = checked_rows([pick], len(self.results), "The pick")
        if self.results.failed[row]:
            raise ValueError(f"Row {row} has a missing or infinite objective. Prefer another.")
        return row

    @traitlets.validate("weights")
    def _check_weights(self, proposal: traitlets.Bunch) -> dict[str, float]:
        if not isinstance(proposal.value, Mapping):
            raise ValueError(f"weights must be a dict of {{objective: weight}}, not {proposal.value!r}.")
        given = self._by_objective(proposal.value, "weight")
        total = sum(given.values())
        if total <= 0 or min(given.values()) < 0:
            raise ValueError(f"weights cannot be negative or all 0, as in {given}.")
        # Weights that already sum to 1 come back bit for bit.
        total = 1.0 if math.isclose(total, 1, abs_tol=1e-14) else total
        return {name: given.get(name, 0.0) / total for name in self.results.objectives}

    def _by_objective(self, given: Mapping[str, Any], what: str) -> dict[str, float]:
        for name, value in given.items():
            if not is_number(value) or not math.isfinite(value):
                raise ValueError(f"The {what} for {name!r} must be a finite number, not {value!r}.")
        named = {match_name(name, self.results.objectives, "objective"): float(v) for name, v in given.items()}
        return {name: named[name] for name in self.results.objectives if name in named}

    def _prepare(self) -> None:
        self._judge = Judge(self.results)
        self._send_front()
        self._place_lattice()
        self.parallel = ParallelCoordinates(self.results, _leaders_only=True)
        self.parallel.observe(self._stop_sorting, "order")
        self._update()
        link(self, self.parallel)

    @traitlets.observe("pick", "weights", "method", "top", "sort_axes")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if self._ready and not self._adjusting:
            self._update(overridden=change.name == "weights")

    def _update(self, overridden: bool = False) -> None:
        trade_offs = self._judge.trade_offs
        pick = None if overridden else self.pick
        if isinstance(pick, dict):
            pick = trade_offs.scale(np.array(list(pick.values())))
        if pick is not None:
            weights = trade_offs.weights_for(trade_offs.scaled[pick] if isinstance(pick, int) else pick, self.method)
        else:
            weights = np.array(list(self.weights.values())) if self.weights else trade_offs.equal_weights()
        self._verdict, self._scores = self._judge.weigh(weights, pick, self.method, self.top)
        self._headline = self._verdict.headline
        self._adjusting = True
        try:
            if self.sort_axes:
                self.parallel.order = self._sorted_axes(self._verdict.concentrations)
            self._joined()
            if overridden:
                self.pick = None
            self.weights = dict(zip(self.results.objectives, weights.tolist(), strict=True))
        finally:
            self._adjusting = False

    def _sorted_axes(self, concentrations: Any) -> list[str]:
        ranked = iter(found.variable for found in concentrations)
        return [next(ranked) if name in self.results.variables else name for name in self.parallel.order]

    def _stop_sorting(self, _change: traitlets.Bunch) -> None:
        if not self._adjusting:
            self.sort_axes = False

    def _joined(self) -> None:
        order, row = self._scores.order, self.pick if isinstance(self.pick, int) else None
        preferred = row if self._verdict.point is not None else None
        marks = tuple(found for found in self._verdict.concentrations if found.matters)
        self._selection.prefer, self._selection.ranker = self.prefer, self._member
        self._selection.ranking = Ranking(preferred, order, order[: self.top], self._verdict.shade(self._scores), marks)

    def _send_front(self) -> None:
        trade_offs = self._judge.trade_offs
        surface, size = trade_offs.surface, len(trade_offs.front)
        fitted = f", fitted to {MOST_FITTED:,} of its {size:,} rows" if size > MOST_FITTED else ""
        self._front = {
            "rows": trade_offs.front,
            "best": trade_offs.best,
            "step": trade_offs.step,
            "window": trade_offs.window,
            "curve": surface.curve(_CURVE_POINTS) if surface and len(trade_offs.best) == 2 else np.empty((0, 2)),
            "fit": f"The fitted front is off by {surface.error:.1%} of the range{fitted}." if surface else "",
            "hollow": trade_offs.hollow_share if trade_offs.hollow_share >= _NOT_CONVEX else 0.0,
        }

    @property
    def _front_points(self) -> Floats:
        return self._judge.trade_offs.scaled[self._judge.trade_offs.front]

    @property
    def _wants_umap(self) -> bool:
        if self.embedding != "umap" or len(self.results.objectives) < 3:
            return False
        points = self._front_points
        return any(len(np.unique(part, axis=0)) >= FEWEST_POINTS for part in (points[:100], points))

    def _place_lattice(self) -> None:
        if len(self.results.objectives) < 3:
            return
        points, plane = self._front_points, self._umap_plane if self.embedding == "umap" else None
        placed_by = "PCA" if plane is None else "UMAP"
        if plane is not None and len(points) > MOST_POINTS:
            placed_by += f" of {MOST_POINTS:,} rows"
        lattice = make_lattice(points, principal_plane(points) if plane is None else plane)
        self._lattice = {"lattice": lattice, "placed_by": placed_by}

    @traitlets.observe("embedding")
    def _on_embedding(self, _change: traitlets.Bunch) -> None:
        if self._ready:
            self._stop_umap()
            self._place_lattice()
            if self._shown:
                self._start_umap()

    def _start_umap(self) -> None:
        def placed(plane: Floats) -> None:
            self._umap_plane = plane
            self._place_lattice()

        if self._umap is None and self._umap_plane is None and self._wants_umap:
            job = UmapJob(self._front_points)
            doing = "UMAP is coming; PCA places the charts meanwhile"
            self._umap = job, self._in_background(doing, job.run, placed)

    def _stop_umap(self) -> None:
        if self._umap is not None:
            self._cancel()
            self._umap[0].cancel()
            self._umap = None

    def _on_shown(self) -> None:
        self._shown = True
        self._start_umap()

    def _on_point(self, scaled: list[float], snap: bool = False) -> None:
        trade_offs, point = self._judge.trade_offs, np.array(scaled, dtype=float)
        if snap and trade_offs.surface is not None and self.method == "tangent":
            point = trade_offs.surface.nearest(point)
        self.pick = dict(zip(self.results.objectives, trade_offs.unscale(point).tolist(), strict=True))

    def _on_weigh(self, weights: list[float]) -> None:
        self.weights = dict(zip(self.results.objectives, weights, strict=True))

    def _page_state(self) -> dict[str, Any]:
        trade_offs, answers = self._judge.trade_offs, []
        for point in self._lattice["lattice"].means if self._lattice else self._front["curve"]:
            weights = trade_offs.weights_for(point, self.method)
            verdict, _ = self._judge.weigh(weights, point, self.method, self.top)
            order = self._sorted_axes(verdict.concentrations) if self.sort_axes else None
            answers.append({"verdict": verdict, "order": order})
        return {"_answers": answers, "_penalty": narrowest(trade_offs.penalty)}

    def _draw_still(self, ax: "Axes") -> None:
        self._draw(ax, still=True)

    def _draw(self, ax: "Axes", still: bool = False) -> None:
        from evoscope.views.preference.figure import draw_preference

        ax.set_axis_off()
        shade = self._verdict.shade(self._scores)
        picker, lines = ax.inset_axes((0, 0.58, 1, 0.42)), ax.inset_axes((0, 0, 1, 0.46))
        draw_preference(picker, self._judge, self._verdict, shade, self._front, self._lattice, still)
        panel = panel_of(self.parallel)
        (panel.draw_still if still else panel.draw)(lines)
