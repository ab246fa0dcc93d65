"""The drivers of an outcome, and rules for the wanted rows."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
import pandas as pd
import traitlets
from numpy.typing import NDArray

from evoscope.analysis.drivers.rules import STOPS, Rule, rows_meeting
from evoscope.data.columns import is_number
from evoscope.data.names import counted, match_name
from evoscope.data.results import Results
from evoscope.views.base.table_model import TableView
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.drivers import subject, tables
from evoscope.views.drivers.question import Answer, Question
from evoscope.views.drivers.scene import DriversScene, compose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BROWSER_CONSTANTS = {"STOPS": STOPS}
_MAX_KEPT = 8
_SAVED_OUTCOMES = 3
_SAVED_CELLS = 10_000


class _Abandoned(Exception):
    """The question changed while it was being answered."""


class Drivers(TableView):
    """Which variables drive an outcome, how, and which short rules give a good design.

    Nothing is computed until the view is seen or asked. Shown, it works in the background; in Python, its properties
    wait for their answer.

    Parameters
    ----------
    results : Results
        The table. Its variables are what may explain the outcome.
    outcome : str, optional
        A column, or "selection", "score", "failed" or "infeasible". None explains the selection, else a linked
        preference's score, else the first objective.
    **traits
        Any trait.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import evoscope as es
    >>> random = np.random.default_rng(0)
    >>> table = pd.DataFrame(random.uniform(size=(300, 3)), columns=["width", "depth", "angle"])
    >>> table["material"] = random.choice(["steel", "PVC", "iron"], 300)
    >>> table["cost"] = 9 * (table.width - 0.3) ** 2 + table.depth + (table.material != "PVC")
    >>> view = es.Drivers(es.read(table, ["cost"]))
    >>> list(view.importance.query("significant").index)
    ['width', 'material', 'depth']
    """

    _bundle = "drivers"
    _choices = ("outcome", "goal", "top", "balance", "variable")
    _inches = (10.0, 5.6)
    _page_traits: ClassVar[dict[str, Any]] = {"_saved": list[DriversScene] | None}

    outcome = Choice[str | None, str | None](None).tag(sync=True)
    """What is explained: a column, "selection", "score", "failed" or "infeasible". None follows what you do."""
    goal = Choice[Literal["min", "max"] | None, str | None](None).tag(sync=True)
    """Which end of a numeric outcome the rules are for. None means an objective's better end, and else "min"."""
    top = Choice[float, float](0.2).tag(sync=True)
    """The share of the rows, from that end, that the rules are for."""
    balance = Choice[float, float](0.5).tag(sync=True)
    """What makes a rule best, in steps of 0.1: 0 is its density, 1 its coverage."""
    variable = Choice[str | None, str | None](None).tag(sync=True)
    """The variable whose effect is drawn first. None means the strongest."""

    _scene = Scene[DriversScene | None]()
    _outcomes = Scene[list[tuple[str, str]]]()
    _stale = traitlets.Int(1).tag(sync=True)
    """0 while the scene is up to date, and else a number that changes. A browser that shows the view then asks."""
    _applied = traitlets.Int(None, allow_none=True).tag(sync=True)
    """The position in the scene of the rule that made the selection."""

    def __init__(self, results: Results, outcome: str | None = None, **traits: Any) -> None:
        self._questions: dict[tuple[Any, ...], Question] = {}
        self._running: Question | None = None
        self._shown: Answer | None = None
        self._explained: NDArray[np.bool_] | None = None
        self._scoring: object = None
        self._before_rule: tuple[dict[str, list[Any]], list[int]] = {}, []
        self._applying = False
        super().__init__(results, outcome=outcome, **traits)

    @property
    def importance(self) -> pd.DataFrame:
        """Each variable's `share`, its 95% interval (`low`, `high`), `significant`, `p` and `aliases`, strongest first.

        The shares are total effects, and sum to 1. They are NaN when nothing can be ranked: `summary` says why.
        """
        return tables.importance_table(self._answer())

    @property
    def fit(self) -> float:
        """The model's R² on held-out rows; NaN when there are too few to fit one."""
        return float(self._answer().explanation.fit)

    @property
    def interaction(self) -> tuple[str, str] | None:
        """The two variables that interact most, if any pair can be told from chance."""
        return self._answer().explanation.interaction

    @property
    def rules(self) -> pd.DataFrame:
        """Up to three rules, best first: `rule`, its `brushes`, and its `coverage` and `density` on held-out rows."""
        answer = self._answer()
        return tables.rules_table([answer.book.rules[at] for at in self._offered(answer)])

    @property
    def summary(self) -> str:
        """The headline, as a sentence."""
        self._answer()
        return f"{self._headline}."

    def effect(self, variable: str) -> pd.DataFrame:
        """Return the outcome along one variable, with the others averaged out.

        Parameters
        ----------
        variable : str
            One of the table's variables.

        Returns
        -------
        pandas.DataFrame
            For each level or range that has data: the variable's `value`, the outcome there (`effect`), its 95%
            interval (`low`, `high`), and the distinct `rows` behind it. It is empty when nothing is ranked.

        Examples
        --------
        >>> import pandas as pd
        >>> import evoscope as es
        >>> table = pd.DataFrame({"x": range(60), "y": [2 * x for x in range(60)]})
        >>> es.Drivers(es.read(table, ["y"])).effect("x").effect.is_monotonic_increasing
        True
        """
        return tables.effect_table(self._answer(), variable)

    def apply_rule(self, position: int = 0) -> None:
        """Make a rule the selection, as brushes on linked parallel coordinates or else as its rows.

        What is explained stays as it is.

        Parameters
        ----------
        position : int
            A row of `rules`.

        Examples
        --------
        >>> import pandas as pd
        >>> import evoscope as es
        >>> view = es.Drivers(es.read(pd.DataFrame({"x": range(100), "y": range(100)}), ["y"]))
        >>> view.apply_rule(0)
        >>> max(view.selected) < 25
        True
        """
        offered = self._offered(self._answer())
        if not isinstance(position, int | np.integer) or not 0 <= position < len(offered):
            raise ValueError(f"There is no rule {position!r}: rules has {counted(len(offered), 'row')}.")
        with STATE_LOCK:
            self._apply(offered[position])

    def close(self) -> None:
        """Remove the view from the page, and stop its work."""
        self._running = None
        super().close()

    @traitlets.validate("outcome", "goal", "top", "balance", "variable")
    def _check(self, proposal: traitlets.Bunch) -> Any:
        name, value = proposal.trait.name, proposal.value
        if name in ("top", "balance"):
            if not is_number(value) or not (0 < value < 1 if name == "top" else 0 <= value <= 1):
                raise ValueError(f"{name} must be a number between 0 and 1, not {value!r}.")
            return float(value) if name == "top" else round(float(value) * (STOPS - 1)) / (STOPS - 1)
        if value is None:
            return None
        if name == "outcome":
            return subject.checked_outcome(self.results, value)
        if name == "variable":
            return match_name(value, self.results.variables, "variable")
        if value not in ("min", "max"):
            raise ValueError(f'goal must be "min", "max" or None, not {value!r}.')
        return value

    @traitlets.observe("outcome", "goal", "top")
    def _asked_anew(self, change: traitlets.Bunch) -> None:
        if self._ready:
            if change.name == "outcome":
                self.goal = None
            self._outdate()

    def _prepare(self) -> None:
        self._headline = "What drives the outcome?"
        self._explained = self._selected_mask()
        self._offer_outcomes()

    def _offer_outcomes(self) -> None:
        self._outcomes = subject.offered_outcomes(self.results, self._scoring is not None)

    def _selected_mask(self) -> NDArray[np.bool_] | None:
        """One clicked row is being looked at, and is no group to explain."""
        if len(self.selected) < 2:
            return None
        mask = np.zeros(len(self.results), dtype=bool)
        mask[self.selected] = True
        return mask

    def _selection_changed(self) -> None:
        if self._applying:
            return
        mask = self._selected_mask()
        # Were a rule's own rows explained, the answer would be that rule, and the question would be lost.
        self._applied = None if mask is None else self._rule_behind(mask)
        if self._applied is None and not _same(mask, self._explained):
            self._explained = mask
            self._forget("selection")

    def _ranking_changed(self) -> None:
        ranking, before = self._selection.ranking, self._scoring
        self._scoring = None if ranking is None else ranking.assessment.scoring
        if (before is None) != (ranking is None):
            self._offer_outcomes()
        if before is not self._scoring:
            self._forget("score")

    def _rows_changed(self) -> None:
        self._questions.clear()
        if self._applied is None or self._explained is None:
            self._explained = self._selected_mask() if self._applied is None else None
        else:
            self._explained = np.pad(self._explained, (0, len(self.results) - len(self._explained)))
        ranking = self._selection.ranking
        self._scoring = None if ranking is None else ranking.assessment.scoring
        self._offer_outcomes()
        if self._scene is not None:
            self._notices = self._current_notices(self._scene)
        # Work in hand goes on: on a table that keeps growing, none would ever finish otherwise.
        self._stale += 1

    def _current_notices(self, scene: DriversScene) -> list[str]:
        assert self._shown is not None
        return [*self.results.notices, *scene.notices[len(self._shown.results.notices) :]]

    def _topic(self) -> str:
        if self.outcome is not None:
            return self.outcome
        if self._explained is not None:
            return subject.name_of(self.results, "selection")
        # With one objective, the score is only that objective in other units.
        first, *others = self.results.objectives
        return subject.name_of(self.results, "score") if others and self._scoring is not None else first

    def _question(self, name: str | None = None) -> Question:
        key = (self._topic(), self.goal, self.top) if name is None else (name, None, self.top)
        if key not in self._questions:
            if len(self._questions) >= _MAX_KEPT:
                del self._questions[next(iter(self._questions))]
            ranking = self._selection.ranking if key[0] == subject.name_of(self.results, "score") else None
            asked = subject.make_subject(self.results, *key, self._explained, ranking and ranking.scores(self.results))
            self._questions[key] = Question(self.results, asked)
        return self._questions[key]

    def _forget(self, kind: subject.Kind) -> None:
        name = subject.name_of(self.results, kind)
        self._questions = {key: question for key, question in self._questions.items() if key[0] != name}
        if self.outcome in (None, name):
            self._outdate()

    def _outdate(self) -> None:
        question = self._questions.get((self._topic(), self.goal, self.top))
        if question is not None and question is self._running:
            return
        self._running = None
        self._cancel()
        if question is not None and question.answer is not None:
            self._show(question, question.answer)
        else:
            self._stale += 1

    def _answer(self) -> Answer:
        with STATE_LOCK:
            question = self._question()
        answer = question.solve()
        with STATE_LOCK:
            if question is self._question():
                self._show(question, answer)
        return answer

    def _on_explain(self) -> None:
        if not self._stale or self._running is not None:
            return
        question = self._running = self._question()

        def pause() -> None:
            if self._running is not question:
                raise _Abandoned

        def work() -> Answer | None:
            with suppress(_Abandoned):
                return question.solve(pause)
            return None

        def show(answer: Answer | None) -> None:
            if answer:
                self._show(question, answer)

        self._in_background("Finding the drivers…", work, show)

    def _show(self, question: Question, answer: Answer) -> None:
        self._running = None
        self._cancel()
        with self.hold_sync():
            if answer is not self._shown:
                self._shown, scene = answer, compose(answer)
                self._scene, self._headline, self._notices = scene, scene.headline, self._current_notices(scene)
                mask = self._selected_mask()
                self._applied = None if mask is None or _same(mask, self._explained) else self._rule_behind(mask)
            self._stale = 0 if question is self._question() else self._stale + 1

    def _offered(self, answer: Answer) -> list[int]:
        return answer.book.offered[round(self.balance * (STOPS - 1))]

    def _rule_behind(self, mask: NDArray[np.bool_]) -> int | None:
        """Return the shown rule that the selection stands for, however it came to be set."""
        if self._shown is None:
            return None
        columns, selection = self._shown.columns, self._selection
        for at, rule in enumerate(self._shown.book.rules):
            if (
                _same(mask, rows_meeting(columns, rule.spans))
                if selection.picked
                else selection.brushes == rule.brushes
            ):
                return at
        return None

    def _apply(self, at: int) -> None:
        assert self._shown is not None
        rule: Rule = self._shown.book.rules[at]
        if self._applied is None:
            self._before_rule = self._selection.brushes, list(self.selected)
        self._select_by(rule.brushes, np.flatnonzero(rows_meeting(self._shown.columns, rule.spans)).tolist(), False)
        self._applied = at

    def _select_by(self, brushes: dict[str, list[Any]], rows: list[int], exactly: bool) -> None:
        selection, self._applying = self._selection, True
        try:
            selection.clear()
            if selection.brush is not None:
                selection.brush(brushes)
            if selection.brush is None or (exactly and self.selected != rows):
                selection.pick(rows)
        finally:
            self._applying = False

    def _on_rule(self, at: int, text: str) -> None:
        """Apply a rule or, on a second click, go back to the selection before it."""
        rules = self._shown.book.rules if self._shown else []
        if not (0 <= at < len(rules) and rules[at].text == text):
            raise ValueError("The rules have just changed. Click one again.")
        if at != self._applied:
            self._apply(at)
        else:
            self._select_by(*self._before_rule, True)
            self._applied, self._before_rule = None, ({}, [])

    def _page_state(self) -> dict[str, Any]:
        """Answer now and, where that is quick, for the other objectives too."""
        answer, results = self._answer(), self.results
        quick = len(results) * len(results.variables) <= _SAVED_CELLS
        others = [name for name in results.objectives if name != answer.subject.name][: _SAVED_OUTCOMES * quick]
        scenes = [compose(self._question(name).solve(), saved=True) for name in others]
        return {"_scene": compose(answer, saved=True), "_saved": scenes}

    def _draw(self, ax: "Axes") -> None:
        self._answer()
        self._draw_still(ax)

    def _draw_still(self, ax: "Axes") -> None:
        from evoscope.views.drivers.figure import draw_drivers, draw_message

        if self._stale or self._scene is None or self._shown is None:
            draw_message(ax, "The drivers are worked out when this view is seen with a running kernel")
        else:
            selected = self.selected if self._selection.active else None
            draw_drivers(ax, self._scene, self.variable, self._offered(self._shown), selected)


def _same(first: NDArray[Any] | None, second: NDArray[Any] | None) -> bool:
    return first is second if first is None or second is None else np.array_equal(first, second, equal_nan=True)
