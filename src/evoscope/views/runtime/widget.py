"""How a run went, as bqplot charts."""

from typing import TYPE_CHECKING, Any

import anywidget
import bqplot
import numpy as np
import traitlets

from evoscope.analysis.hypervolume import ReferencePoint, checked_reference, feasible_costs, reference_costs
from evoscope.analysis.runtime import last_run
from evoscope.data.names import counted
from evoscope.data.results import Results, coded
from evoscope.views.base.charts import close_chart, small_chart
from evoscope.views.base.linked_view import checked_results
from evoscope.views.base.traits import Choice, Scene
from evoscope.views.base.view import View
from evoscope.views.runtime.scene import RuntimeChart, RuntimeScene, make_scene, round_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from evoscope.search.runs import Run

_HEIGHT = 240
_MARGIN = {"top": 10, "bottom": 40, "left": 68, "right": 22}
BROWSER_CONSTANTS = {"HEIGHT": _HEIGHT, "MARGIN": _MARGIN}


class RuntimeCharts(View):
    """Hypervolume, distance to the final front and operator probabilities over a run, as bqplot charts.

    Parameters
    ----------
    results : Results or Run
        Read from a Borg or MOEA Framework runtime file, or a run of `search.borg` or `search.nsga2`.
    reference_point : dict or list, optional
        See the trait. By default, the one that the file was read with, if any.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.problems import get_problem
    >>> run = es.search.borg(get_problem("zdt1", n_var=8), evaluations=6_000, seed=1, epsilons=[0.02, 0.02])
    >>> view = es.RuntimeCharts(run)
    >>> view.reference_point = {"f1": 1.1, "f2": 1.1}
    """

    _bundle = "runtime"
    _inches = (9.0, 3.2)

    reference_point = Choice[dict[str, float] | None, ReferencePoint | None](None)
    """The worst value that counts for each objective, by name or in order. Hypervolume is then in the objectives' own
    units, and compares runs. With None it is a share of the box from the final front's best to 10% past its worst."""
    hypervolume = anywidget.WidgetTrait().tag(sync=True)
    """The bqplot figure of hypervolume against evaluations."""
    distance = anywidget.WidgetTrait().tag(sync=True, optional=True)
    """The bqplot figure of the distance to the final front, or None where no snapshot differs from that front."""
    operators = anywidget.WidgetTrait().tag(sync=True, optional=True)
    """The bqplot figure of each operator's probability, or None where the file records none."""

    _scene = Scene[RuntimeScene]()

    def __init__(self, results: "Results | Run", *, reference_point: ReferencePoint | None = None) -> None:
        if not isinstance(results, Results) and hasattr(results, "operator_use"):
            self._objectives = results.results.objectives
            snapshots = results.trace.rename(columns={"evaluations": "NFE"})
            self._fronts = [feasible_costs(front, self._objectives) for front in results.fronts]
        else:
            table = coded(results := checked_results(results, "RuntimeCharts"))
            self._objectives, snapshots, self._fronts = results.objectives, results.runtime, table.snapshots
            if reference_point is None and table.reference is not None:
                reference_point = table.reference * table.signs
        if snapshots is None or not {"NFE", "hypervolume"} <= set(snapshots):
            raise ValueError("These results have no snapshots. Read a Borg or MOEA Framework runtime file.")
        self._snapshots = snapshots
        super().__init__(reference_point=reference_point)

    def close(self) -> None:
        """Remove the view from the page, and free its charts."""
        close_chart([self.hypervolume, self.distance, self.operators])
        super().close()

    @traitlets.validate("reference_point")
    def _check_reference(self, proposal: traitlets.Bunch) -> dict[str, float] | None:
        if proposal.value is not None and not self._fronts:
            raise ValueError("reference_point needs each snapshot's solutions. Read the runtime file itself.")
        return checked_reference(proposal.value, self._objectives)

    @traitlets.observe("reference_point")
    def _on_reference(self, _change: traitlets.Bunch) -> None:
        if self._ready:
            self._measure()
            self._plot(self.hypervolume, self._scene.charts[0])

    def _prepare(self) -> None:
        self._measure()
        for chart in self._scene.charts:
            setattr(self, chart.trait, self._figure_of(chart))

    def _measure(self) -> None:
        run = last_run(self._snapshots, self._fronts, reference_costs(self.reference_point, self._objectives))
        skipped = counted(run.skipped, "other snapshot is", "other snapshots are")
        with self.hold_sync():
            self._scene, self._headline = make_scene(run, self.reference_point), run.summary
            self._notices = [f"Only the last run is shown: {skipped} not."] if run.skipped else []

    def _figure_of(self, chart: RuntimeChart) -> Any:
        scene = self._scene
        lines = bqplot.Lines(
            scales={
                "x": bqplot.LinearScale(min=0, max=scene.end, allow_padding=False),
                "y": (bqplot.LogScale if chart.log else bqplot.LinearScale)(allow_padding=False),
            },
            labels=list(chart.series),
            colors=chart.colours or ["var(--es-text)"],
            stroke_width=1.8,
            marker="circle" if len(scene.evaluations) == 1 else None,
        )
        figure = small_chart([lines], "Evaluations", chart.label, _HEIGHT, fig_margin=_MARGIN, padding_y=0)
        across, up = figure.axes
        across.num_ticks, across.tick_format, across.tick_values = None, "~s", np.array(round_ticks(scene.end))
        up.num_ticks, up.tick_format, up.label_offset = None, ".0%" if chart.percent else ".3~g", "54px"
        self._plot(figure, chart)
        return figure

    def _plot(self, figure: Any, chart: RuntimeChart) -> None:
        (lines,) = figure.marks
        # bqplot refuses an array that holds one number, so a lone snapshot is given twice.
        repeats = 2 if len(self._scene.evaluations) == 1 else 1
        lines.x = self._scene.evaluations.repeat(repeats)
        lines.y = np.maximum(list(chart.series.values()), chart.low).repeat(repeats, axis=1)
        lines.scales["y"].min, lines.scales["y"].max = chart.low, chart.high
        figure.axes[1].tick_values = np.array(chart.ticks)

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.runtime.figure import draw_runtime

        draw_runtime(ax, self._scene, self._headline)
