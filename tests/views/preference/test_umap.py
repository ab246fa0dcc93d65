import numpy as np
import pytest

import evoscope as es
from evoscope.analysis.preference.umap_job import UmapJob
from tests.browser.harness import wait_until
from tests.tables import designs


@pytest.mark.slow
def test_umap_places_like_rows_together_in_any_row_order():
    preference = es.Preference(designs(), pick=5)
    preference.wait()
    assert (preference._lattice.placed_by, preference._busy, preference.pick) == ("UMAP", "", 5)
    points = preference._trade_offs.front_points
    plane = UmapJob(points).run()
    # Neighbours in the plane are far more alike than rows taken at random.
    neighbours = np.linalg.norm(plane[:, None] - plane, axis=2).argsort(axis=1)[:, 1]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    assert apart[np.arange(len(points)), neighbours].mean() < apart.mean() / 2
    assert UmapJob(points[::-1]).run()[::-1] == pytest.approx(plane)


def test_closing_stops_the_umap_process():
    preference = es.Preference(designs(seed=2))
    preference._on_shown()
    job, thread = preference._placer.job, preference._placer.thread
    process = wait_until(lambda: job._process)
    preference.close()
    thread.join()
    assert process.returncode < 0
