"""The worked cases.

Each notebook runs once in a new kernel with an empty numba cache, as after a fresh install; the time includes starting
the kernel. The ensemble search runs once at its default number of evaluations, and once at ten times that.
"""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import evoscope as es
from benchmarks.measure import Measurement, best_seconds, duration

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def run() -> Iterator[Measurement]:
    for name in ("assembly_line", "classifier_ensembles", "boolean_queries", "evacuation"):
        client = NotebookClient(nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4))
        with tempfile.TemporaryDirectory() as folder:
            seconds = best_seconds(partial(client.execute, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": folder}), 1)
        yield Measurement(f"Notebook {name}, first run", duration(seconds), target="under 60 s", met=seconds < 60)
    problem = es.cases.ClassifierEnsembles()
    for evaluations in (10_000, 100_000):
        seconds = best_seconds(partial(problem.solve, evaluations=evaluations), 1)
        yield Measurement(f"Choosing among 75 trees, {evaluations:,} evaluations", duration(seconds))
