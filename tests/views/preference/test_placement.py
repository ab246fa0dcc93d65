"""Nothing moves under the mouse. UMAP itself is in test_umap.py; here a stand-in answers when it is told to."""

import threading

import pytest

import evoscope as es
from evoscope.analysis.preference.umap_job import UmapJob
from tests.tables import designs


@pytest.fixture
def shown(monkeypatch):
    """A view on show, and what lets its placement arrive."""
    ready = threading.Event()
    monkeypatch.setattr(UmapJob, "run", lambda job: ready.wait() and job._points[:, :2])
    view = es.Preference(designs())
    view._on_shown()

    def arrive():
        ready.set()
        view._placer.thread.join()

    yield view, arrive
    ready.set()
    view.close()


def state(view):
    return view._lattice.placed_by, view._lattice.offer


def test_an_untouched_lattice_is_replaced(shown):
    view, arrive = shown
    assert "UMAP is coming" in view._busy
    arrive()
    assert state(view) == ("UMAP", "")
    view.embedding = "pca"
    assert state(view) == ("PCA", "")


def test_it_waits_for_the_mouse_to_leave(shown):
    view, arrive = shown
    view._on_pointing(True)
    arrive()
    assert state(view) == ("PCA", "UMAP")
    view._on_pointing(False)
    assert state(view) == ("UMAP", "")


@pytest.mark.parametrize("accept", ["wait", "_on_rearrange"])
def test_after_a_pick_it_is_only_offered(shown, accept):
    view, arrive = shown
    view.prefer(5)
    cells = view._lattice.lattice.cell_of.tolist()
    arrive()
    view._on_pointing(False)
    assert (state(view), view._lattice.lattice.cell_of.tolist()) == (("PCA", "UMAP"), cells)
    getattr(view, accept)()
    assert (state(view), view.pick) == (("UMAP", ""), 5)
