"""A runtime file's history as bqplot charts. Mirrors js/views/runtime/index.ts."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import anywidget
import bqplot
import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.runtime import last_run
from evoscope.data.names import counted
from evoscope.data.results import Results
from evoscope.views.base.charts import close_chart, small_chart
from evoscope.views.base.linked_view import checked_results
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from evoscope.search.runs import Run

_PALETTE = Path(__file__).parents[1] / "base" / "palette.json"
_HEIGHT = 240
_MARGIN = {"top": 10, "bottom": 40, "left": 62, "right": 22}


class RuntimeCharts(View):
    """Hypervolume and operator probabilities over a run, as bqplot charts.

    `results` were read from a Borg or MOEA Framework runtime file, or are a run of `search.borg` or `search.nsga2`.
    Hypervolume is the share that an archive dominates of the box from the run's best values to 10% past its worst.
    """

    _bundle = "runtime"
    _inches = (9.0, 3.2)

    hypervolume = anywidget.WidgetTrait().tag(sync=True)
    """The bqplot figure of hypervolume against evaluations."""
    operators = anywidget.WidgetTrait().tag(sync=True)
    """The bqplot figure of each operator's probability, or None where the file records none."""

    _scene = Scene[Any]()

    def __init__(self, results: "Results | Run") -> None:
        if not isinstance(results, Results) and hasattr(results, "operator_use"):
            snapshots = results.trace.rename(columns={"evaluations": "NFE"})
        else:
            snapshots = checked_results(results, "RuntimeCharts").runtime
        if snapshots is None or not {"NFE", "hypervolume"} <= set(snapshots):
            raise ValueError("These results have no snapshots. Read a Borg or MOEA Framework runtime file.")
        self._run = last_run(snapshots)
        super().__init__()

    def close(self) -> None:
        """Remove the view from the page, and free its charts."""
        close_chart([self.hypervolume, self.operators])
        super().close()

    def _prepare(self) -> None:
        run = self._run
        self._headline = run.summary
        if run.skipped:
            self._notices = [
                f"Only the last run is shown: {counted(run.skipped, 'other snapshot is', 'other snapshots are')} not."
            ]
        end, top = max(float(run.evaluations[-1]), 1.0), float(run.hypervolume.max()) * 1.05 or 1.0
        self._scene = {"run": run, "end": end, "top": top, "margin": _MARGIN, "height": _HEIGHT}
        self.hypervolume = self._chart(
            "Hypervolume", {"Hypervolume": run.hypervolume}, ["var(--jp-ui-font-color1)"], top, "~g"
        )
        if run.operators:
            colours = json.loads(_PALETTE.read_text(encoding="utf-8"))["categories"]
            self.operators = self._chart("Operator probability", run.operators, colours, 1.0, ".0%")

    def _chart(
        self, label: str, series: dict[str, NDArray[np.float64]], colours: list[str], top: float, ticks: str
    ) -> Any:
        # bqplot refuses an array that holds one number, so a lone snapshot is given twice.
        repeats = 2 if len(self._run.evaluations) == 1 else 1
        lines = bqplot.Lines(
            x=self._run.evaluations.repeat(repeats),
            y=np.array(list(series.values())).repeat(repeats, axis=1),
            scales={
                "x": bqplot.LinearScale(min=0, max=self._scene["end"], allow_padding=False),
                "y": bqplot.LinearScale(min=0, max=top, allow_padding=False),
            },
            labels=list(series),
            colors=colours,
            stroke_width=1.8,
            marker="circle" if repeats > 1 else None,
        )
        chart = small_chart([lines], "Evaluations", label, _HEIGHT, fig_margin=_MARGIN, padding_y=0)
        for axis, spelling, end in zip(chart.axes, ("~s", ticks), (self._scene["end"], top), strict=True):
            axis.num_ticks, axis.tick_format, axis.tick_values = None, spelling, _round_ticks(end)
        return chart

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.runtime.figure import draw_runtime

        draw_runtime(ax, self._run)


def _round_ticks(end: float) -> NDArray[np.float64]:
    """At most seven, from 0. bqplot's own crowd a narrow chart."""
    decade = 10.0 ** np.floor(np.log10(end / 6))
    step = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade * 6 >= end)
    return np.arange(0, end * (1 + 1e-9), step)
