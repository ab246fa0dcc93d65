"""The bqplot histogram of the runs behind the selected slices."""

import math

import bqplot
import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.compass.factors import Outcome
from evoscope.analysis.wording import distinct_numbers
from evoscope.views.base.charts import close_chart, small_chart


class Spread:
    """One chart, refilled at each selection."""

    def __init__(self) -> None:
        scales = {"x": bqplot.OrdinalScale(), "y": bqplot.LinearScale(min=0)}
        self.chart = small_chart([bqplot.Bars(scales=scales, colors=["#5b8fc7"], padding=0.08)], "", "runs", height=140)

        across, up = self.chart.axes
        across.num_ticks, up.num_ticks, up.tick_format = 3, None, ",d"
        self.chart.fig_margin = self.chart.fig_margin | {"right": 28}

    def close(self) -> None:
        """Free the chart's widgets."""
        close_chart(self.chart)

    def show(self, outcome: Outcome, values: NDArray[np.float64]) -> None:
        """Fill the histogram with some finite values of an outcome."""
        least, most = (0.0, 1.0) if outcome.boolean or not len(values) else (float(values.min()), float(values.max()))
        bars = 1 if least == most else 2 if outcome.boolean else 2 * min(12, max(2, math.isqrt(len(values)))) + 1
        places = np.rint((values - least) / ((most - least) or 1) * (bars - 1)).astype(int)
        counts = np.bincount(places, minlength=bars)
        # Bars are named, as bqplot's own number ticks cannot tell close values apart.
        names = ["False", "True"] if outcome.boolean else distinct_numbers(np.linspace(least, most, bars).tolist())
        (across, up), (mark,) = self.chart.axes, self.chart.marks
        with mark.hold_sync():
            mark.x, mark.y = np.array(names), counts.astype(float)
        across.scale.domain = names
        across.label = outcome.name
        up.tick_values = sorted({0, counts.max() // 2, counts.max()})
