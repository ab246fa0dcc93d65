import numpy as np
import pytest

import evoscope as es
from tests.browser.harness import wait_until
from tests.tables import designs


def test_umap_replaces_pca_and_nothing_waits_for_it():
    preference = es.Preference(designs())
    preference._on_shown()
    preference.prefer(5)
    assert "UMAP is coming" in preference._busy
    assert preference._lattice["placed_by"] == "PCA"
    preference.wait()
    assert (preference._lattice["placed_by"], preference._busy, preference.pick) == ("UMAP", "", 5)
    # Neighbours in the plane are far more alike than rows taken at random.
    points, plane = preference._front_points, preference._umap_plane
    neighbours = np.linalg.norm(plane[:, None] - plane, axis=2).argsort(axis=1)[:, 1]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    assert apart[np.arange(len(points)), neighbours].mean() < apart.mean() / 2
    again = es.Preference(es.Results(preference.results.frame[::-1], ["f1", "f2", "f3"]))
    again.wait()
    assert again._umap_plane[::-1] == pytest.approx(plane)


def test_closing_stops_the_umap_process():
    preference = es.Preference(designs(seed=2))
    preference._on_shown()
    job, thread = preference._umap
    process = wait_until(lambda: job._process)
    preference.close()
    thread.join()
    assert process.returncode < 0
