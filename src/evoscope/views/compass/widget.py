"""The compass plot."""

import threading
import time
import uuid
import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

import anywidget
import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.compass.factors import Factor
from evoscope.analysis.compass.intervals import Aggregate
from evoscope.analysis.compass.ranking import CombinationRanking, effects_table, rank_combinations, ranking_table
from evoscope.data.results import Results
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.compass import options, saved, scene
from evoscope.views.compass.scene import Colour, CompassScene, Offered, compose, default_hues, spare_hue
from evoscope.views.compass.source import RunTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BROWSER_CONSTANTS = {
    name: getattr(scene, name)
    for name in ("FAILED", "MAX_SLICES", "SECTORS", "MAX_OUTLINED", "MAX_LABELLED", "MAX_CHIPS")
}
_POLL_SECONDS = 0.4
_MAX_SPARE = 8

Division = int | list[float] | None


class Compass(LinkedView):
    """Which settings matter: a slice for each combination, best first, with a ring for each factor.

    Parameters
    ----------
    table : Sweep, path, Results, or anything that `read` takes
        One row per run or per combination. A sweep may still be running.
    factors : list of str, optional
        The rings, from the centre. By default, the source's own.
    outcome : str, optional
        The column to rank by. By default, the source's first objective or score.
    goal : {"max", "min"} or dict, optional
        Which way is better; by outcome, for switching between them. By default "max", unless the source says.
    aggregate : {"mean", "median"} or callable
        How repeats are combined.
    **traits
        Any trait.

    Examples
    --------
    >>> import evoscope as es
    >>> runs = es.datasets.load("hanoi_borg")
    >>> view = es.Compass(runs, ["sbx", "de", "pcx", "spx", "undx"], "hypervolume", "max", "median")
    >>> view.effects.query("significant").share.idxmax()
    'sbx'
    """

    _bundle = "compass"
    _inches = (10.4, 6.8)
    _page_traits: ClassVar[dict[str, Any]] = {"_saved": saved.Saved | None}

    factors = Choice[list[str], Iterable[str]]([]).tag(sync=True)
    """The rings, from the centre. Runs that differ only in a factor that is left out are pooled."""
    outcome = Choice[str, str]("").tag(sync=True)
    """The column to rank by: numbers or booleans."""
    goal = Choice[str, str]("max").tag(sync=True)
    """Whether the outcome's "max" or "min" is best."""
    aggregate = Choice[Aggregate, Aggregate]("mean")
    """How repeats are combined: "mean", "median", or a function from a Series to a number."""
    bins = Choice[dict[str, Division], Mapping[str, int | Sequence[float] | None]]({})
    """By factor: a number of equally full ranges, the values to cut at, or None to keep every level."""
    classes = Choice[Division, int | Sequence[float] | None](None)
    """The outcome ring's greys: None for a continuous scale, a number of equal classes, or the values to cut at."""
    colors = Choice[dict[str, Colour], Mapping[str, Any]]({})
    """By factor: a colour, or a list with one for each level."""
    top = Choice[int | None, int | None](None).tag(sync=True)
    """How many of the best combinations fill the circle; None for all."""
    highlight = Choice[dict[str, list[Any]], Mapping[str, Any]]({})
    """By factor: the levels whose slices are lit, and whose runs are selected."""

    _scene = Scene[CompassScene]()
    _offered = Scene[Offered]()
    _lit = Choice[dict[str, list[int]], dict[str, list[int]]]({}).tag(sync=True)
    _owner = traitlets.Unicode().tag(sync=True)
    _spread = anywidget.WidgetTrait().tag(sync=True, optional=True)

    def __init__(
        self,
        table: Any,
        factors: Sequence[str] | str | None = None,
        outcome: str | None = None,
        goal: str | Mapping[str, str] | None = None,
        aggregate: Aggregate = "mean",
        **traits: Any,
    ) -> None:
        named = [name for name in (*options.listed(factors), outcome) if name is not None]
        runs = self._runs = RunTable(table, list(map(str, named)))
        rings = (
            [] if factors is None else options.checked_factors(named[: -1 if outcome is not None else None], runs.frame)
        )
        if isinstance(goal, Mapping):
            runs.goals = {runs.outcome_named(name): options.checked_goal(way) for name, way in goal.items()}
            goal = None
        outcome = runs.default_outcome(rings) if outcome is None else runs.outcome_named(outcome)
        rings = rings or runs.default_factors(outcome)
        self._hues = default_hues(rings)
        spare = [name for name in runs.default_factors(outcome) if name not in rings] if runs.variables else []
        for name in spare if len(spare) <= _MAX_SPARE else []:
            self._hues[name] = spare_hue(list(self._hues.values()))
        self._cuts: dict[str, list[float]] = {}
        self._updating = False
        way = runs.goals.get(outcome, "max") if goal is None else goal
        rows = table if isinstance(table, Results) else len(runs.frame)
        super().__init__(rows, factors=rings, outcome=outcome, goal=way, aggregate=aggregate, **traits)
        if not runs.settled:
            watching = weakref.WeakMethod(self._poll), self._closed
            threading.Thread(target=_watch_sweep, args=watching, name="evoscope compass", daemon=True).start()

    @property
    def table(self) -> pd.DataFrame:
        """The runs that `selected` refers to. Treat it as read-only."""
        self._catch_up()
        return self._runs.frame

    @property
    def ranking(self) -> pd.DataFrame:
        """The combinations, best first: factors, outcome, its interval (low, high), runs, failed, and tied."""
        self._catch_up()
        with STATE_LOCK:
            return ranking_table(self._ranked, self._runs.frame, self.factors)

    @property
    def effects(self) -> pd.DataFrame:
        """Each factor's and pair's `share`, `best` level, `unsure`, `p`, `significant`, and `aliases`.

        `p` is corrected for the number of terms. The aliases are the terms that it cannot be told from.
        """
        self._catch_up()
        with STATE_LOCK:
            return effects_table(self._ranked, self.factors)

    @property
    def summary(self) -> str:
        """The strongest effects, in a sentence."""
        self._catch_up()
        return f"{self._headline}."

    def close(self) -> None:
        """Remove the view from the page and free its memory. A sweep that it follows goes on."""
        with STATE_LOCK:
            if (spread := self.__dict__.pop("_histogram", None)) is not None:
                spread.close()
        super().close()

    @traitlets.validate("factors", "outcome", "goal", "aggregate", "bins", "classes", "colors", "top", "highlight")
    def _check(self, proposal: traitlets.Bunch) -> Any:
        if proposal.trait.name == "outcome":
            return self._runs.outcome_named(proposal.value)
        return options.checked(proposal.trait.name, proposal.value, self._runs.frame.columns, self.factors)

    def _prepare(self) -> None:
        self._owner = uuid.uuid4().hex
        self._update()
        self._light()
        self._selection_changed()

    def _factor(self, name: str) -> Factor:
        return self._runs.factor(name, self.bins.get(name, "auto"))

    def _compute(
        self, factors: Sequence[str], outcome: str, goal: str, classes: Any
    ) -> tuple[CombinationRanking, CompassScene]:
        if outcome in factors:
            raise ValueError(f"{outcome!r} cannot be both a factor and the outcome. Choose another for one of them.")
        runs = self._runs
        # The table's own order of columns keeps ties in place when rings are moved.
        coded = [self._factor(name) for name in runs.frame.columns if name in factors]
        scores = runs.outcome(outcome)
        effects = runs.modelled(coded, scores, goal, list(self._hues))
        ranking = rank_combinations(coded, scores, goal, self.aggregate, runs.seeds, bool(runs.sweep), effects)
        for name in factors:
            self._hues.setdefault(name, spare_hue(list(self._hues.values())))
        drawn = compose(ranking, {**self._hues, **self.colors}, classes)
        drawn.notices.extend(runs.remarks())
        return ranking, drawn

    def _update(self) -> None:
        runs = self._runs
        self._ranked, drawn = self._compute(self.factors, self.outcome, self.goal, self.classes)
        runs.goals[self.outcome] = self.goal
        if isinstance(self.classes, list):
            self._cuts[self.outcome] = self.classes
        outcomes = [name for name in runs.outcomes(list(self._hues)) if name in runs.frame]
        with self.hold_sync():
            self._offered = {
                "outcomes": [(name, runs.goals.get(name, "max")) for name in dict.fromkeys([*outcomes, self.outcome])],
                "factors": [name for name in self._hues if name != self.outcome],
                "aggregate": self.aggregate if isinstance(self.aggregate, str) else None,
            }
            self._scene, self._headline, self._notices = drawn, drawn.headline, drawn.notices
            if runs.sweep:
                self._busy = "" if runs.settled else f"Running: {len(runs.frame):,} of {runs.sweep.total:,} runs done"

    def _classes_for(self, outcome: str) -> Any:
        """Values to cut at belong to one outcome; another gets as many equal classes."""
        return self._cuts.get(outcome, len(self.classes) + 1 if isinstance(self.classes, list) else self.classes)

    @traitlets.observe("factors", "outcome", "goal", "aggregate", "bins", "classes", "colors")
    def _changed(self, change: traitlets.Bunch) -> None:
        if not self._ready or self._updating or (change.name == "factors" and set(change.old) == set(change.new)):
            return
        before = {"goal": self.goal, "classes": self.classes, change.name: change.old}
        self._updating = True
        try:
            if change.name == "outcome":
                self.goal, self.classes = self._runs.goals.get(change.new, "max"), self._classes_for(change.new)
            elif change.name == "classes":
                self._cuts.pop(self.outcome, None)
            with self._working("Ranking…"):
                self._update()
        except Exception:
            for name, value in before.items():
                setattr(self, name, value)
            raise
        finally:
            self._updating = False
        if change.name in ("factors", "bins"):
            stale = [name for name in self.highlight if change.name == "bins" or name not in self.factors]
            self.highlight = {name: levels for name, levels in self.highlight.items() if name not in stale}
        self._selection_changed()

    @traitlets.observe("highlight")
    def _highlighted(self, change: traitlets.Bunch) -> None:
        if self._ready:
            try:
                self._light()
            except ValueError:
                self.highlight = change.old
                raise

    def _light(self) -> None:
        self._lit = {name: [self._factor(name).code_of(at) for at in levels] for name, levels in self.highlight.items()}
        masks = [np.isin(self._factor(name).codes, codes) for name, codes in self._lit.items()]
        self._selection.set_clause(self._owner, np.logical_and.reduce(masks) if masks else None)

    def _on_light(self, levels: dict[str, list[int]]) -> None:
        self.highlight = {name: [self._factor(name).levels[at] for at in codes] for name, codes in levels.items()}

    def _on_aggregate(self, name: str) -> None:
        self.aggregate = name

    def _selection_cleared(self) -> None:
        self.highlight = {}

    def _joined(self) -> None:
        self._light()

    def _selection_changed(self) -> None:
        if not self.selected or self._updating:
            return
        from evoscope.views.compass.spread import Spread

        if self._spread is None:
            self._histogram = Spread()
            self._spread = self._histogram.chart
        outcome = self._ranked.outcome
        values = outcome.values[self.selected]
        self._histogram.show(outcome, values[np.isfinite(values)])

    def _poll(self) -> bool:
        """Take in a sweep's new runs, and tell whether more may come."""
        with self._showing_errors():
            self._catch_up()
        return not self._runs.settled

    def _rows_changed(self) -> None:
        if self._results is not None:
            self._runs.grow(self._results)
            self._update()
            # Ranges move as a table grows, so only a level that is still there stays lit.
            with suppress(ValueError):
                return self._light()
            self.highlight = {name: levels for name, levels in self.highlight.items() if not self._factor(name).binned}

    def _all_rows(self) -> pd.DataFrame:
        return self.table

    def _catch_up(self) -> None:
        """Take in the runs that have finished. Their rows move, so the selection follows its combinations."""
        runs = self._runs
        if runs.sweep is None or runs.settled or (runs.sweep.finished == len(runs.frame) and not runs.sweep.done):
            return
        done, frame = runs.sweep.done, runs.sweep.table
        with STATE_LOCK:
            if self._closed.is_set() or runs.settled or len(frame) < len(runs.frame):
                return
            old = self._ranked
            picked = {tuple(levels) for levels in old.codes.T[old.slice_of[self._selection.picked]].tolist()}
            runs.replace(frame)
            runs.settled, self._updating = done, True
            try:
                self._settle_outcome()
                self._selection.grow(len(frame))
                self._update()
                self._light()
                if picked:
                    chosen = [tuple(levels) in picked for levels in self._ranked.codes.T.tolist()]
                    self._selection.pick(np.flatnonzero(np.array(chosen)[self._ranked.slice_of]).tolist())
            finally:
                self._updating = False
            self._selection_changed()

    def _settle_outcome(self) -> None:
        """Check the outcome's name against the first runs that have any."""
        runs = self._runs
        if runs.waiting or self.outcome in runs.frame:
            return
        goal = runs.goals.pop(self.outcome, "max")
        try:
            name = runs.outcome_named(self.outcome) if self.outcome else runs.default_outcome(self.factors)
        except ValueError as error:
            name, goal = runs.default_outcome(self.factors), "max"
            runs.notices.append(f"{error} Showing {name!r} instead.")
        self.outcome, self.goal = name, runs.goals.get(name, goal)

    def _page_state(self) -> dict[str, Any]:
        """Rank in advance for other outcomes and fewer factors, the nearest choices first."""
        self._catch_up()
        runs, known, scenes = self._runs, self._offered["factors"], []
        outcomes = sorted(self._offered["outcomes"], key=lambda outcome: outcome[0] != self.outcome)
        outcomes = outcomes[: saved.MAX_MODELLED_OUTCOMES if runs.costly else None]
        choices = saved.other_choices(self.factors, known, outcomes, len(runs.frame))
        for factors, name, goal in () if callable(self.aggregate) else choices:
            classes = self.classes if name == self.outcome else self._classes_for(name)
            # A choice that would be refused, such as no factor or one with too many levels, is disabled on the page.
            with suppress(ValueError):
                scenes.append(self._compute(options.checked_factors(factors, known), name, goal, classes)[1])
        scores = map(runs.outcome, sorted({self.outcome, *(each.outcome for each in scenes)}))
        return {"_saved": saved.Saved(scenes, [saved.Scores(each.name, each.values, each.boolean) for each in scores])}

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.compass.figure import draw_compass

        self._catch_up()
        draw_compass(ax, self._scene, self.factors, self.top, self.selected if self._selection.active else None)


def _watch_sweep(held: "weakref.WeakMethod[Any]", closed: threading.Event) -> None:
    """Poll a compass without holding it, so that one that is no longer shown can be freed."""
    pause = _POLL_SECONDS
    while not closed.wait(pause) and (poll := held()) is not None:
        started = time.monotonic()
        if not poll():
            return
        del poll
        # However large the table grows, most of the time is left to the sweep.
        pause = max(_POLL_SECONDS, 5 * (time.monotonic() - started))
