"""What all views do alike."""

import gc
import threading
import weakref

import ipywidgets
import pytest
from pymoo.problems import get_problem

import evoscope as es


def front():
    results = es.datasets.load("hanoi_many")
    return es.read(results.frame.head(40), results.objectives)


def evolution():
    history = es.search.differential_evolution(get_problem("sphere"), population=8, generations=6, seed=1)
    return es.EvolutionNetwork(history), history.frame


def compass():
    runs = es.datasets.load("hanoi_borg").query("seed < 3").reset_index(drop=True)
    return es.Compass(runs, ["sbx", "de"], "hypervolume"), runs


def of_front(make):
    return lambda: (make(results := front()), results.frame)


VIEWS = {
    "parallel": of_front(es.ParallelCoordinates),
    "preference": of_front(lambda results: es.Preference(results, embedding="pca")),
    "table": of_front(es.Table),
    "scatter": of_front(es.Scatter),
    "drivers": of_front(es.Drivers),
    "mogram": of_front(es.MoGram),
    "water_map": of_front(lambda results: es.WaterMap(es.water.hanoi("many"), results)),
    "dashboard": of_front(es.explore),
    "compass": compass,
    "evolution": evolution,
}


@pytest.mark.parametrize("name", VIEWS)
def test_chosen_is_the_selected_rows(name):
    view, frame = VIEWS[name]()
    view.selected = [5, 2]
    assert sorted(view.chosen.index) == [2, 5]
    assert view.chosen.sort_index().equals(frame.iloc[[2, 5]])
    view.close()


@pytest.mark.parametrize("name", VIEWS)
def test_closing_frees_the_view_and_all_its_models(name):
    before = set(ipywidgets.widgets.widget._instances)
    view, _ = VIEWS[name]()
    view.selected = [1]
    view.close()
    assert set(ipywidgets.widgets.widget._instances) <= before
    watched = weakref.ref(view)
    del view
    for thread in threading.enumerate():
        if thread.name.startswith("evoscope"):
            thread.join()
    gc.collect()
    assert watched() is None
