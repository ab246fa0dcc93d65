"""The bqplot histogram of the runs behind the selected slices. js/compass/details.ts draws a saved page's."""

import math

import bqplot
import numpy as np
from numpy.typing import NDArray

from evoscope.analysis.compass_factors import Outcome
from evoscope.analysis.wording import distinct_numbers
from evoscope.widgets.charts import close_chart, small_chart


class Spread:
    """One chart, refilled at each selection."""

    def __init__(self) -> None:
        scales = {"x": bqplot.LinearScale(allow_padding=False), "y": bqplot.LinearScale(min=0)}
        self.chart = small_chart([bqplot.Bars(scales=scales, colors=["#5b8fc7"], padding=0.08)], "", "runs", height=140)

    def close(self) -> None:
        """Free the chart's widgets."""
        close_chart(self.chart)

    def show(self, outcome: Outcome, values: NDArray[np.float64]) -> None:
        """Fill the histogram with some finite values of an outcome."""
        least, most = (0.0, 1.0) if outcome.boolean or not len(values) else (float(values.min()), float(values.max()))
        bars = 1 if least == most else 2 if outcome.boolean else min(24, max(5, math.ceil(2 * math.sqrt(len(values)))))
        # Bars stand at 0, 1, 2…, with labels of our own: bqplot's ticks cannot tell close values apart.
        places = np.rint((values - least) / ((most - least) or 1) * (bars - 1)).astype(int)
        counts = np.bincount(places, minlength=bars)
        ticks = sorted({0, (bars - 1) // 2, bars - 1})
        labels = distinct_numbers([least + (most - least) * tick / max(1, bars - 1) for tick in ticks])
        (across, up), (mark,) = self.chart.axes, self.chart.marks
        with mark.hold_sync(), across.hold_sync(), across.scale.hold_sync(), up.hold_sync():
            across.scale.min, across.scale.max = -0.6, bars - 0.4
            mark.x, mark.y = np.arange(bars, dtype=float), counts.astype(float)
            across.label, across.num_ticks, across.tick_values = outcome.name, None, ticks
            across.tick_labels = dict(zip(ticks, ["False", "True"] if outcome.boolean else labels, strict=True))
            up.num_ticks, up.tick_format, up.tick_values = None, ",d", sorted({0, counts.max() // 2, counts.max()})
