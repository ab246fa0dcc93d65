"""The views that each host's program shows."""

import evoscope as es
from tests.tables import designs

RESULTS = designs(60, objectives=2)


def compass():
    runs = es.datasets.load("hanoi_borg").query("seed < 3").reset_index(drop=True)
    return es.Compass(runs, ["sbx", "de"], "hypervolume")


def evolution():
    from pymoo.problems import get_problem

    history = es.search.differential_evolution(get_problem("sphere"), population=8, generations=12, seed=1)
    return es.EvolutionNetwork(history)
