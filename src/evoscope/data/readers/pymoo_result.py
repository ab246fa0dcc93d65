"""Read the result of a pymoo run."""

from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.readers.found import Found, numbered


def read_pymoo(result: Any) -> Found:
    """Return the run's optimum or, where nothing was feasible, its last population."""
    population = result.opt if result.F is not None else result.pop
    designs = population.get("X")
    if isinstance(designs[0], dict):
        frame = pd.DataFrame(list(designs))
    else:
        frame = pd.DataFrame(designs, columns=numbered("x", designs.shape[1]))
    variables = list(frame.columns)
    parts = {key.lower(): np.asarray(population.get(key)).reshape(len(frame), -1) for key in "FG"}
    names = {key: numbered(key, values.shape[1]) for key, values in parts.items()}
    frame = pd.concat([frame, *(pd.DataFrame(parts[key], columns=names[key]) for key in parts)], axis=1)
    return Found(frame, dict.fromkeys(names["f"], "min"), variables, names["g"])
