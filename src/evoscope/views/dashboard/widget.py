"""The views of one table, linked and laid out together."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import anywidget

from evoscope.data.names import counted, match_name
from evoscope.data.results import Results
from evoscope.views.base.linked_view import LinkedView, checked_results, link
from evoscope.views.base.selection import checked_rows
from evoscope.views.base.view import STATE_LOCK, checked_target, panel_of
from evoscope.views.dashboard.choices import Choices, choices_text, parse_choices
from evoscope.views.parallel.widget import ParallelCoordinates
from evoscope.views.preference.widget import Preference
from evoscope.views.table.widget import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from evoscope.water.problem import DesignProblem

_MOST_NAMED_OBJECTIVES = 4
_PANEL_GAP = 1.3
_HEADLINE_ROOM = 0.6


def explore(results: Results, *, network: "DesignProblem | None" = None, method: str = "tangent") -> "Dashboard":
    """Show a preference picker, parallel coordinates, a moGram and a table that share one selection.

    `network` is the water problem that the results came from, and adds its map. `method` is the preference's.
    """
    return Dashboard(checked_results(results, "explore"), network, method)


class Dashboard(LinkedView):
    """What `explore` returns."""

    _bundle = "dashboard"

    preference = anywidget.WidgetTrait().tag(sync=True)
    """The `Preference`."""
    mogram = anywidget.WidgetTrait().tag(sync=True)
    """The `MoGram`."""
    water_map = anywidget.WidgetTrait().tag(sync=True)
    """The `WaterMap`, or None without a network."""
    table = anywidget.WidgetTrait().tag(sync=True)
    """The `Table`."""

    def __init__(self, results: Results, network: "DesignProblem | None", method: str) -> None:
        self.results, self._network, self._method = results, network, method
        super().__init__(results)

    @property
    def parallel(self) -> ParallelCoordinates:
        """The `ParallelCoordinates`."""
        return self.preference.parallel

    def save_choices(self, path: str | os.PathLike[str]) -> None:
        """Write the preference, brushes, exclusions, positions and selection to a small JSON file."""
        checked_target(path).write_text(choices_text(self._current_choices(), self.results), encoding="utf-8")

    def load_choices(self, path: str | os.PathLike[str]) -> None:
        """Restore what `save_choices` wrote. A file made on different data is refused, and changes nothing."""
        try:
            content = Path(path).read_bytes()
        except OSError as error:
            raise ValueError(f"Cannot read {os.fspath(path)!r}: {error.strerror}.") from None
        self._on_load_choices(content, Path(path).name)

    def close(self) -> None:
        """Remove every view from the page, and free their memory and workers."""
        for view in (self.preference, self.mogram, self.water_map, self.table):
            if view is not None:
                view.close()
        super().close()

    def _prepare(self) -> None:
        from evoscope.views.mogram.widget import MoGram

        results = self.results
        if self._network is not None:
            from evoscope.views.water_map.widget import WaterMap

            self.water_map = WaterMap(self._network, results)
        self.preference = Preference(results, self._method)
        self.mogram = MoGram(results)
        self.table = Table(results)
        link(self.preference, self, *self._views().values())
        self._notices = list(results.notices)
        self._headline = _summary(results)

    def _views(self) -> dict[str, LinkedView]:
        """The views in the order in which their choices are restored: a preference may sort the axes."""
        views = {name: getattr(self, name) for name in ("parallel", "preference", "mogram", "water_map", "table")}
        return {name: view for name, view in views.items() if view is not None}

    def _current_choices(self) -> Choices:
        with STATE_LOCK:
            views = {
                name: {c: getattr(view, c) for c in panel_of(view).choices} for name, view in self._views().items()
            }
            return Choices(views, list(self._selection.picked))

    def _apply(self, choices: Choices) -> None:
        self.selected = []
        for name, view in self._views().items():
            saved = {
                match_name(c, panel_of(view).choices, "choice"): value
                for c, value in choices.views.get(name, {}).items()
            }
            for choice in filter(saved.__contains__, panel_of(view).choices):
                setattr(view, choice, saved[choice])
        self._selection.pick(checked_rows(choices.picked, len(self.results), "picked"))

    def _on_load_choices(self, text: str | bytes, name: str) -> None:
        choices = parse_choices(text, self.results, name)
        with STATE_LOCK:
            before = self._current_choices()
            try:
                self._apply(choices)
            except (ValueError, TypeError) as error:
                self._apply(before)
                raise ValueError(f"{name} cannot be restored, so nothing was changed: {error}") from None

    def _on_choices(self) -> None:
        self._send_file("choices", choices_text(self._current_choices(), self.results).encode())

    def _on_page(self) -> None:
        with self._working("Writing the page…"):
            self._send_file("page", self._page("dashboard"))

    def _panels(self) -> list[LinkedView]:
        return [view for name, view in self._views().items() if name != "parallel"]

    @property
    def _inches(self) -> tuple[float, float]:  # type: ignore[override]
        return panel_of(self.preference).inches[0], sum(
            panel_of(view).inches[1] + _PANEL_GAP for view in self._panels()
        )

    def _draw(self, ax: "Axes") -> None:
        ax.set_axis_off()
        top, total = 1.0, self._inches[1]
        for view in self._panels():
            height = panel_of(view).inches[1] / total
            panel = ax.inset_axes((0, top - height, 1, height))
            panel_of(view).draw(panel)
            # Legends and notices hang below a panel, by as much as they need.
            drawn = (panel.get_tightbbox() or panel.bbox).transformed(ax.transAxes.inverted())
            top = min(drawn.y0, top - height) - _HEADLINE_ROOM / total

    def _still_picture(self) -> bytes:
        return panel_of(self.preference).still_picture()


def _summary(results: Results) -> str:
    size = f"{counted(len(results), 'row')}, {int(results.pareto.sum()):,} on the Pareto front"
    if len(results.objectives) > _MOST_NAMED_OBJECTIVES:
        return f"{size} of {len(results.objectives)} objectives"
    goals = {
        verb: ", ".join(name for name, way in results.objectives.items() if verb.startswith(way))
        for verb in ("minimise", "maximise")
    }
    return f"{size}: " + "; ".join(f"{verb} {names}" for verb, names in goals.items() if names)
