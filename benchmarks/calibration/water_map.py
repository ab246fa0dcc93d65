"""What the water map says of a design's pressures.

The map's sentences are results of a solver, and involve no estimate. The designs are Hanoi's best known with one pipe
made a size narrower or wider at random, so that they lie close to the required pressure on either side. The truth is
that of EPANET's toolkit, on the same network.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import evoscope as es
from benchmarks.bench_search import hanoi_text
from benchmarks.calibration import Rate
from tests.water.reference import epanet_states

TITLE = "Water map"
_BEST = [int(size) for size in "5555555554332100132520544200100113"]


def run(quick: bool) -> Iterator[Rate]:
    problem, random, count = es.water.hanoi(), np.random.default_rng(0), 40 if quick else 400
    designs = np.tile(_BEST, (count, 1))
    designs[np.arange(count), random.integers(34, size=count)] += random.choice([-1, 1], count)
    designs = designs.clip(0, 5)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "hanoi.inp")).write_text(hanoi_text())
        heads = epanet_states(path, problem, designs, Path(folder))[0]
    frame = pd.DataFrame(np.array(list(problem.sizes))[designs], columns=[f"pipe {name}" for name in problem.pipes])
    view = es.WaterMap(problem, es.Results(frame.assign(cost=np.arange(count)), "cost"))
    view.figure()
    said = []
    for row in range(count):
        view.selected = [row]
        said.append(repr(view))
    view.close()
    short, alarms = heads.min(axis=1) < 30, np.array([" m short" in sentence for sentence in said])
    lowest = [problem.junctions[at] for at in heads.argmin(axis=1)]
    named = sum(f"junction {name} " in sentence.replace(">", " ") for name, sentence in zip(lowest, said, strict=True))
    yield Rate("Junctions lack pressure", "Designs that meet it", int(alarms[~short].sum()), int((~short).sum()), 0.0)
    yield Rate("Junctions lack pressure", "Designs that do not", int(alarms[short].sum()), int(short.sum()), None, 1.0)
    yield Rate("Which junction is lowest", "All those designs", named, count, None, 1.0)
