"""Pick a trade-off, and see which rows and settings deliver it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar

import anywidget
import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.preference import honouring, objective_scale, scoring, sentences
from evoscope.analysis.preference.assessment import Assessment, assess
from evoscope.analysis.preference.concentration import Concentrations, Settings
from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.honouring import Asked, Scoring, scoring_by_weights, scoring_for_pick
from evoscope.analysis.preference.scoring import Method, TradeOffs
from evoscope.analysis.preference.suggestions import Suggester, Suggestions
from evoscope.data.results import Results
from evoscope.views.base.linked_view import link
from evoscope.views.base.ranking import Ranking
from evoscope.views.base.table_model import TableView
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.view import STATE_LOCK, panel_of
from evoscope.views.parallel.widget import ParallelCoordinates
from evoscope.views.preference import scene
from evoscope.views.preference.choices import checked_limits, checked_pick, checked_weights
from evoscope.views.preference.look_ahead import LookAhead
from evoscope.views.preference.placer import Placer
from evoscope.views.preference.scene import Answer, Front, Offline, PlacedLattice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BROWSER_CONSTANTS = {
    "CHEBYSHEV_OFFSET": scoring.CHEBYSHEV_OFFSET,
    "SAME_RANK": scoring.SAME_RANK,
    "SCORE_RESOLUTION": scoring.SCORE_RESOLUTION,
    "POSITION_BITS": scoring.POSITION_BITS,
    "SHADED_SHARE": scoring.SHADED_SHARE,
    "SMALLEST_POSITIVE": objective_scale.SMALLEST_POSITIVE,
    "MAX_SCALED": objective_scale.MAX_SCALED,
    "MAX_NAMED": sentences.MAX_NAMED,
    "DIGITS": sentences.DIGITS,
    "PLAIN_REASONS": honouring.PLAIN_REASONS,
}


class Preference(TableView):
    """Turn a preferred trade-off into a score for every row (Mori, Watanabe, Onishi and Itoh 2025).

    Two objectives give a chart of the front, and more give a lattice of radar charts.

    Parameters
    ----------
    results : Results
        The table.
    method : {"auto", "tangent", "chebyshev"}
        How a pick becomes a score; see the trait.
    **traits
        Any other trait, such as `pick`, `weights` or `limits`.

    Examples
    --------
    >>> import evoscope as es
    >>> view = es.Preference(es.datasets.load("hanoi_many"), embedding="pca")
    >>> view.prefer(17)
    >>> view.rank
    1
    >>> view.limits = {"cost": 8e6}
    >>> bool((view.best(5)["cost"] <= 8e6).all())
    True
    """

    _bundle = "preference"
    _choices = ("sort_axes", "method", "top", "embedding", "limits", "weights", "pick")
    _inches = (11.0, 8.5)
    _page_traits: ClassVar[dict[str, Any]] = {"_offline": Offline}

    method = traitlets.Enum[Asked](["auto", "tangent", "chebyshev"], "auto").tag(sync=True)
    """"tangent" is the paper's weighted sum. "chebyshev" can favour any row of the front, convex or not. "auto" takes
    the first where it honours the pick, and also keeps outliers and objectives that span decades from skewing it."""
    pick = Choice[int | dict[str, float] | None, int | Mapping[str, float] | None](None)
    """The preferred row, or point as {objective: value}. None when the weights were set directly."""
    weights = Choice[dict[str, float], Mapping[str, float]]({})
    """{objective: weight}, summing to 1. They follow the pick; setting them overrides it."""
    limits = Choice[dict[str, float], Mapping[str, float | None]]({})
    """{objective: its worst acceptable value}, in the data's units. A row that breaks one is never best."""
    top = traitlets.Int(30, min=1, allow_none=True).tag(sync=True)
    """How many of the best rows stand out beside the Pareto rows. None means all."""
    embedding = traitlets.Enum(["umap", "pca"], "umap").tag(sync=True)
    """What places the radar charts. PCA stands in until UMAP is ready."""
    sort_axes = traitlets.Bool(True).tag(sync=True)
    """Whether each new preference orders the variables' axes by how tightly the best rows gather on them."""

    parallel = anywidget.WidgetTrait().tag(sync=True)
    """The `ParallelCoordinates` under the picker."""

    _front = Scene[Front]()
    _lattice = Scene[PlacedLattice | None]()
    _assessment = Scene[Assessment]()
    _settings = Scene[Settings]()
    _fit = traitlets.Unicode().tag(sync=True)

    def __init__(self, results: Results, method: Asked = "auto", **traits: Any) -> None:
        self._placer: Placer | None = None
        self._suggested: Suggestions | None = None
        self._look_ahead = LookAhead()
        self._shown = self._adjusting = False
        super().__init__(results, method=method, **traits)

    def prefer(self, pick: int | Mapping[str, float]) -> None:
        """Score every row for a trade-off.

        Parameters
        ----------
        pick : int or dict
            A row's position, or a point as {objective: value} in the data's units.

        Examples
        --------
        >>> import evoscope as es
        >>> view = es.Preference(es.datasets.load("hanoi_many"))
        >>> view.prefer(17)
        >>> view.pick
        17
        """
        self.pick = pick

    def best(self, count: int = 30) -> pd.DataFrame:
        """Return the best-scoring rows.

        Parameters
        ----------
        count : int
            How many, at most.

        Returns
        -------
        DataFrame
            Rows of `results.frame`, best first. It is empty when no row meets the limits.

        Examples
        --------
        >>> import evoscope as es
        >>> len(es.Preference(es.datasets.load("hanoi_many")).best(5))
        5
        """
        if not isinstance(count, Integral) or count < 0:
            raise ValueError(f"count must be a whole number of rows, not {count!r}.")
        return self.results.frame.iloc[self._scores.order[:count]]

    def wait(self) -> None:
        """Block until UMAP has placed the lattice. Call it before saving from a script, or PCA's lattice is saved.

        Examples
        --------
        >>> import evoscope as es
        >>> es.Preference(es.datasets.load("hanoi_many"), embedding="pca").wait()
        """
        with STATE_LOCK:
            self._start_umap()
            placer = self._placer
            running = placer.thread if placer else None
        if placer and running:
            running.join()
            with STATE_LOCK:
                if placer.umap is None and self._error:
                    raise RuntimeError(self._error)
                placer.accept()

    @property
    def method_used(self) -> Method:
        """How the rows are scored now: "tangent", which is a weighted sum, or "chebyshev"."""
        return self._assessment.scoring.method

    @property
    def scores(self) -> Floats:
        """Each row's score; lower is better. It is infinite for rows that failed, are infeasible, or break a limit."""
        values, winner = self._scores.values.copy(), self._assessment.winner
        if winner is not None:
            # Rows that lose a tie for first place are a hair behind, so that argmin finds the best row too.
            tied = np.flatnonzero(values <= values[winner])
            losers = tied[(self._trade_offs.values_of(tied) != self._trade_offs.values_of(winner)).any(axis=1)]
            values[losers] = np.nextafter(values[winner], np.inf)
        return values

    @property
    def rank(self) -> int | None:
        """The pick's rank by score, from 1; None without a pick."""
        return self._assessment.rank

    @property
    def fit_error(self) -> float:
        """How far the front lies from the fitted surface: root mean square, as a share of the objectives' ranges."""
        surface = self._trade_offs.surface
        return 0.0 if surface is None else surface.error

    @property
    def importance(self) -> pd.DataFrame:
        """Per variable, strongest first: the `range` where the best rows gather, and whether that `matters`."""
        rows = [
            (found.variable, found.strength, found.where, found.best_share, found.all_share, found.matters)
            for found in self._concentrations.of(self._scores, self.top, complete=True).concentrations
        ]
        columns = ["variable", "concentration", "range", "best_share", "all_share", "matters"]
        return pd.DataFrame(rows, columns=columns).set_index("variable")

    @property
    def knees(self) -> list[int]:
        """The rows within the limits where a small gain in one objective costs much in another, the sharpest first."""
        return self._suggester.knees(self.limits)

    @property
    def acceptability(self) -> Floats:
        """For each row, the share of all weightings under which it has the best weighted sum within the limits.

        A row in a hollow of the front gets 0, which is no verdict on it. So do all rows when none meets the limits.
        """
        return self._suggester.acceptability(self.limits)

    @property
    def suggestions(self) -> pd.DataFrame:
        """Rows to start from: each one's `row`, `kind` (knee, balanced, favoured or best), `label` and `why`."""
        items = self._suggester.suggest(self.limits).items
        return pd.DataFrame([vars(item) for item in items], columns=["row", "kind", "label", "why"])

    @property
    def stability(self) -> pd.DataFrame:
        """Per objective, its `weight`, and the `low` and `high` between which the best row stays the best.

        The other weights keep their proportions. The ends are NaN without a best row, or with one objective.
        """
        found = self._assessment.stability
        ends = {"low": found.low, "high": found.high} if found else {"low": np.nan, "high": np.nan}
        return pd.DataFrame({"weight": pd.Series(self.weights), **ends}).rename_axis("objective")

    @property
    def summary(self) -> list[str]:
        """The pick, the scoring, the limits and what follows from them, in plain sentences."""
        found = self._assessment
        asked = sentences.preference_sentences(self.results, found.scoring, self.limits, len(self._scores.order))
        return list(filter(None, [*asked, f"{found.headline}.", found.stability_text]))

    def close(self) -> None:
        """Remove the view from the page, and free its memory and workers."""
        with STATE_LOCK:
            self._stop_umap()
            if "_attached" in self.__dict__ and self._selection.ranker is self._member:
                self._selection.prefer = self._selection.ranking = self._selection.ranker = None
            if self.parallel is not None:
                self.parallel.close()
        super().close()

    @traitlets.validate("pick", "weights", "limits")
    def _check(self, proposal: traitlets.Bunch) -> Any:
        check = {"pick": checked_pick, "weights": checked_weights, "limits": checked_limits}[proposal.trait.name]
        return check(self.results, proposal.value)

    def _prepare(self) -> None:
        self._measure()
        self._concentrations = Concentrations(self.results)
        if len(self.results.objectives) > 2:
            self._placer = Placer(self._trade_offs, partial(setattr, self, "_lattice"))
        self.parallel = ParallelCoordinates(self.results, _leaders_only=True)
        self.parallel.observe(self._stop_sorting, "order")
        self._update(self._scoring())
        link(self, self.parallel)

    def _measure(self) -> None:
        self._trade_offs = TradeOffs(self.results, robust=self.method == "auto")
        self._suggester = Suggester(self._trade_offs)
        self._front = scene.front_scene(self._trade_offs)
        self._notices = [*self.results.notices, *sentences.scale_notices(self._trade_offs)]

    def _rows_changed(self) -> None:
        equal = self.pick is None and np.array_equal(self._assessment.scoring.weights, self._front.equal_weights)
        self._measure()
        self._concentrations = Concentrations(self.results)
        if self._placer:
            self._placer.grow(self._trade_offs)
        lost = isinstance(self.pick, int) and bool(self.results.failed[self.pick])
        scoring = scoring_by_weights(self._front.equal_weights, self.method) if equal else self._scoring(lost)
        self._update(scoring, sorting=False)
        self._work_ahead()

    @traitlets.observe("pick", "weights", "limits", "method", "top", "sort_axes")
    def _on_choice(self, change: traitlets.Bunch) -> None:
        if not self._ready or self._adjusting:
            return
        rescaled = (self.method == "auto") != self._trade_offs.robust
        if rescaled:
            self._measure()
            if self._placer and not self._placer.fits(self._trade_offs):
                self._stop_umap()
                self._placer = Placer(self._trade_offs, partial(setattr, self, "_lattice"))
        same = change.name in ("limits", "top", "sort_axes") and not rescaled
        self._update(self._assessment.scoring if same else self._scoring(overridden=change.name == "weights"))
        if rescaled or change.name == "limits":
            self._work_ahead()

    def _scoring(self, overridden: bool = False) -> Scoring:
        if overridden or self.pick is None:
            weights = np.array(list(self.weights.values())) if self.weights else self._front.equal_weights
            return scoring_by_weights(weights, self.method)
        pick = self.pick if isinstance(self.pick, int) else np.array(list(self.pick.values()))
        return scoring_for_pick(self._trade_offs, pick, self.method)

    def _update(self, scoring: Scoring, sorting: bool = True) -> None:
        assessment, self._scores = assess(self._trade_offs, scoring, self.limits, self.top)
        settings = self._concentrations.of(self._scores, self.top)
        self._adjusting = True
        try:
            # The messages leave back to back, the colours first, so that the browser lays the page out once.
            with self.hold_sync():
                self._assessment, self._headline = assessment, assessment.headline
                self._settings = scene.listed(settings)
                self._fit = scene.fit_sentence(self._trade_offs, assessment)
                axes = self._sorted_axes(settings) if sorting else None
                self._joined()
                if axes:
                    self.parallel.order = axes
                if scoring.pick is None:
                    self.pick = None
                elif self._placer:
                    self._placer.picked = True
                self.weights = dict(zip(self.results.objectives, scoring.weights.tolist(), strict=True))
        finally:
            self._adjusting = False

    def _sorted_axes(self, settings: Settings) -> list[str] | None:
        if not self.sort_axes or not settings.variables:
            return None
        axes = set(self.parallel.order).intersection(self.results.variables)
        ranked = (name for name in settings.variables if name in axes)
        return [next(ranked) if name in axes else name for name in self.parallel.order]

    def _stop_sorting(self, _change: traitlets.Bunch) -> None:
        if not self._adjusting and not self._selection.updating:
            self.sort_axes = False

    def _joined(self) -> None:
        order, found, selection = self._scores.order, self._assessment, self._selection
        selection.prefer, selection.ranker = self.prefer, self._member
        selection.ranking = Ranking(
            preferred=found.scoring.row,
            order=order,
            best=order[: self.top],
            shade=self._scores.shade(*found.shade_range),
            marks=tuple(one for one in self._settings.concentrations if one.matters),
            limits=found.limits,
            assessment=found,
            suggestions=self._suggested,
        )

    def _work_ahead(self) -> None:
        """Start what the first picture does not wait for."""
        if not self._shown:
            return
        if len(self.results.objectives) > 1:
            work = self._look_ahead.task(self._trade_offs, self._suggester, self.limits)
            self._in_background(self._busy, work, self._offer, "suggestions")
        self._start_umap()

    def _offer(self, suggestions: Suggestions | None) -> None:
        self._suggested = suggestions
        if self._selection.ranker is self._member and self._selection.ranking:
            self._selection.ranking = replace(self._selection.ranking, suggestions=suggestions)

    @traitlets.observe("embedding")
    def _on_embedding(self, _change: traitlets.Bunch) -> None:
        if self._ready and self._placer:
            self._stop_umap()
            self._placer.use(self.embedding)
            if self._shown:
                self._start_umap()

    def _start_umap(self) -> None:
        if self._placer and self.embedding == "umap":
            self._placer.start(self._in_background)

    def _stop_umap(self) -> None:
        if self._placer:
            self._cancel()
            self._placer.stop()

    def _on_shown(self) -> None:
        if not self._shown:
            self._shown = True
            self._work_ahead()

    def _on_pointing(self, over: bool) -> None:
        if self._placer:
            self._placer.point(over)

    def _on_rearrange(self) -> None:
        if self._placer:
            self._placer.accept()

    def _on_point(self, scaled: list[float]) -> None:
        values = self._trade_offs.scale.unscale(np.array(scaled, dtype=float))
        self.pick = dict(zip(self.results.objectives, values.tolist(), strict=True))

    def _on_weigh(self, weights: list[float]) -> None:
        self.weights = dict(zip(self.results.objectives, weights, strict=True))

    def _on_limit(self, limits: dict[str, float]) -> None:
        self.limits = limits

    def _page_state(self) -> dict[str, Any]:
        suggestions = self._suggester.suggest(self.limits)
        picks = [*scene.page_picks(self._trade_offs, self._front, self._lattice), *{s.row for s in suggestions.items}]
        answers = [self._answer(scoring_for_pick(self._trade_offs, pick, self.method)) for pick in picks]
        return {"_offline": Offline(self._trade_offs.tie_order, self._trade_offs.penalty, answers, suggestions)}

    def _answer(self, scoring: Scoring) -> Answer:
        found, scores = assess(self._trade_offs, scoring, self.limits, self.top)
        settings = self._concentrations.of(scores, self.top)
        axes = self._sorted_axes(settings)
        return Answer(found, scene.listed(settings), scene.fit_sentence(self._trade_offs, found), axes)

    def _draw_still(self, ax: "Axes") -> None:
        self._draw(ax, still=True)

    def _draw(self, ax: "Axes", still: bool = False) -> None:
        ax.set_axis_off()
        self._draw_picker(ax.inset_axes((0, 0.58, 1, 0.42)), still)
        panel = panel_of(self.parallel)
        (panel.draw_still if still else panel.draw)(ax.inset_axes((0, 0, 1, 0.46)))

    def _draw_picker(self, ax: "Axes", still: bool) -> None:
        from evoscope.views.preference.figure import Picker, draw_preference

        shade = self._scores.shade(*self._assessment.shade_range)
        picker = Picker(self._trade_offs, self._assessment, self._settings, shade, self._front, self._lattice)
        draw_preference(ax, picker, still)
