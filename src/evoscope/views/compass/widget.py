"""The compass plot. Mirrors js/views/compass/index.ts."""

import threading
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any

import anywidget
import numpy as np
import pandas as pd
import traitlets

from evoscope.analysis.compass.factors import MAX_LEVELS, Factor
from evoscope.analysis.compass.ranking import Standings, effects_table, rank_combinations, ranking_table
from evoscope.data.results import Results
from evoscope.sweeps.plan import is_count
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.compass import options
from evoscope.views.compass.scene import CompassScene, compose, default_hues, spare_hue
from evoscope.views.compass.source import RunTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POLL_SECONDS = 0.4
_MOST_SPARE = 8
_SAVED_SCENES = 64
_SAVED_ROWS = 600_000


class Compass(LinkedView):
    """Which settings matter: a slice for each combination, best first, with a ring for each factor.

    `table` is a sweep, which may still be running, the path of its store, `Results`, or anything that `read` takes,
    with one row per run or per combination. `goal` may be a dict by outcome, for switching between them.
    Any trait can be given as a keyword.
    """

    _bundle = "compass"
    _inches = (10.4, 6.8)

    factors: Any = traitlets.Any([]).tag(sync=True)
    """The rings, from the centre. Runs that differ only in a factor that is left out are pooled."""
    outcome: Any = traitlets.Any("").tag(sync=True)
    """The column to rank by: numbers or booleans."""
    goal: Any = traitlets.Any("max").tag(sync=True)
    """Whether the outcome's "max" or "min" is best."""
    aggregate: Any = traitlets.Any("mean")
    """How repeats are combined: "mean", "median", or a function from a Series to a number."""
    bins: Any = traitlets.Any({})
    """By factor: a number of equally full ranges, the values to cut at, or None to keep every level."""
    classes: Any = traitlets.Any(None)
    """The outcome ring's greys: None for a continuous scale, a number of equal classes, or the values to cut at."""
    colors: Any = traitlets.Any({})
    """By factor: a colour, or a list with one for each level."""
    top: Any = traitlets.Any(None, allow_none=True).tag(sync=True)
    """How many of the best combinations fill the circle; None for all."""
    highlight: Any = traitlets.Any({})
    """By factor: the levels whose slices are lit, and whose runs are selected."""

    _scene = Scene[Any]()
    _offered = Scene[Any]()
    _lit: Any = traitlets.Dict().tag(sync=True)
    _owner = traitlets.Unicode().tag(sync=True)
    _spread = anywidget.WidgetTrait().tag(sync=True)

    def __init__(
        self,
        table: Any,
        factors: Sequence[str] | str | None = None,
        outcome: str | None = None,
        goal: str | Mapping[str, str] | None = None,
        aggregate: Any = "mean",
        **traits: Any,
    ) -> None:
        self._closed = threading.Event()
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
        for name in spare if len(spare) <= _MOST_SPARE else []:
            self._hues[name] = spare_hue(list(self._hues.values()))
        self._cuts: dict[str, list[float]] = {}
        self._updating = False
        way = runs.goals.get(outcome, "max") if goal is None else goal
        rows = table if isinstance(table, Results) else len(runs.frame)
        super().__init__(rows, factors=rings, outcome=outcome, goal=way, aggregate=aggregate, **traits)
        if not runs.settled:
            threading.Thread(target=self._watch_sweep, name="evoscope compass", daemon=True).start()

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
            return ranking_table(self._standings, self._runs.frame, self.factors)

    @property
    def effects(self) -> pd.DataFrame:
        """Each factor's and pair's share of the variation, whether that is unsure, and a factor's best level."""
        self._catch_up()
        with STATE_LOCK:
            return effects_table(self._standings, self.factors)

    @property
    def summary(self) -> str:
        """The strongest effects, in a sentence."""
        self._catch_up()
        return f"{self._headline}."

    def close(self) -> None:
        """Remove the view from the page and free its memory. A sweep that it follows goes on."""
        with STATE_LOCK:
            self.__dict__.get("_closed", threading.Event()).set()
            if (spread := self.__dict__.pop("_histogram", None)) is not None:
                spread.close()
        super().close()

    @traitlets.validate("factors", "outcome", "goal", "aggregate", "bins", "classes", "colors", "top", "highlight")
    def _check(self, proposal: traitlets.Bunch) -> Any:
        value, columns = proposal.value, self._runs.frame.columns
        match proposal.trait.name:
            case "factors":
                return options.checked_factors(value, columns)
            case "outcome":
                return self._runs.outcome_named(value)
            case "goal":
                return options.checked_goal(value)
            case "aggregate":
                return options.checked_aggregate(value)
            case "bins":
                given = options.by_factor(value, "bins", "5", columns).items()
                return {name: options.checked_division(bins, f"bins[{name!r}]", MAX_LEVELS) for name, bins in given}
            case "classes":
                return options.checked_division(value, "classes", options.MAX_CLASSES)
            case "colors":
                given = options.by_factor(value, "colors", '"teal"', columns).items()
                return {name: options.checked_colour(colour, name) for name, colour in given}
            case "highlight":
                given = options.by_factor(value, "highlight", "[300]", self.factors).items()
                return {name: options.listed(levels) for name, levels in given if options.listed(levels)}
        if value is not None and not is_count(value):
            raise ValueError(f"top must be a whole number of 1 or more, or None for all combinations, not {value!r}.")
        return value and int(value)

    def _prepare(self) -> None:
        self._owner = uuid.uuid4().hex
        self._update()
        self._light()
        self._selection_changed()

    def _factor(self, name: str) -> Factor:
        return self._runs.factor(name, self.bins.get(name, "auto"))

    def _compute(self, factors: Sequence[str], outcome: str, goal: str, classes: Any) -> tuple[Standings, CompassScene]:
        if outcome in factors:
            raise ValueError(f"{outcome!r} cannot be both a factor and the outcome. Choose another for one of them.")
        runs = self._runs
        # The table's own order of columns keeps ties in place when rings are moved.
        coded = [self._factor(name) for name in runs.frame.columns if name in factors]
        standings = rank_combinations(coded, runs.outcome(outcome), goal, self.aggregate, runs.seeds, bool(runs.sweep))
        for name in factors:
            self._hues.setdefault(name, spare_hue(list(self._hues.values())))
        scene = compose(standings, self._hues | self.colors, classes)
        scene.notices.extend(runs.remarks())
        return standings, scene

    def _update(self) -> None:
        runs = self._runs
        self._standings, scene = self._compute(self.factors, self.outcome, self.goal, self.classes)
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
            self._scene, self._headline, self._notices = scene, scene.headline, scene.notices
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
        outcome = self._standings.outcome
        values = outcome.values[self.selected]
        self._histogram.show(outcome, values[np.isfinite(values)])

    def _watch_sweep(self) -> None:
        pause = _POLL_SECONDS
        while not self._runs.settled and not self._closed.wait(pause):
            started = time.monotonic()
            with self._showing_errors():
                self._catch_up()
            # However large the table grows, most of the time is left to the sweep.
            pause = max(_POLL_SECONDS, 5 * (time.monotonic() - started))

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
            old = self._standings
            picked = {tuple(levels) for levels in old.codes.T[old.slice_of[self._selection.picked]].tolist()}
            runs.replace(frame)
            runs.settled, self._updating = done, True
            try:
                self._settle_outcome()
                self._selection.grow(len(frame))
                self._update()
                self._light()
                if picked:
                    chosen = [tuple(levels) in picked for levels in self._standings.codes.T.tolist()]
                    self._selection.pick(np.flatnonzero(np.array(chosen)[self._standings.slice_of]).tolist())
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
        known, outcomes = self._offered["factors"], self._offered["outcomes"]
        choices = (
            (sorted(set(self.factors) ^ set(toggled)), outcome)
            for count in range(len(known) + 1)
            for outcome in sorted(outcomes, key=lambda outcome: outcome[0] != self.outcome)
            for toggled in combinations(known, count)
        )
        room = 1 if callable(self.aggregate) else min(_SAVED_SCENES, _SAVED_ROWS // max(1, len(self._runs.frame)))
        scenes = []
        for factors, (name, goal) in islice(choices, 1, max(1, room)):
            classes = self.classes if name == self.outcome else self._classes_for(name)
            # A choice that would be refused, such as no factor or one with too many levels, is disabled on the page.
            with suppress(ValueError):
                scenes.append(self._compute(options.checked_factors(factors, known), name, goal, classes)[1])
        scores = {name: self._runs.outcome(name) for name in {self.outcome, *(scene.outcome for scene in scenes)}}
        return {"_saved": {"scenes": scenes, "scores": [scores[name] for name in sorted(scores)]}}

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.compass.figure import draw_compass

        self._catch_up()
        draw_compass(ax, self._scene, self.factors, self.top, self.selected if self._selection.active else None)
