"""Small seeded tables for the tests of the table views."""

import numpy as np
import pandas as pd

import evoscope as es


def designs(rows=120, objectives=3, seed=1):
    """x0 and x1 choose the trade-off, x2 = 0.5 puts a row on the convex front, and noise and material do nothing."""
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame(generator.random((rows, 4)), columns=["noise", "x0", "x1", "x2"])
    frame["material"] = generator.choice(["PVC", "iron", "steel"], rows)
    first, second = frame.x0 * np.pi / 2, frame.x1 * np.pi / 2 * (objectives > 2)
    gains = [np.cos(first) * np.cos(second), np.sin(first), np.cos(first) * np.sin(second)][:objectives]
    for number, gain in enumerate(gains, 1):
        frame[f"f{number}"] = 1 - gain + (frame.x2 - 0.5) ** 2
    return es.Results(frame, [f"f{number}" for number in range(1, objectives + 1)])


def awkward():
    """One of each kind of column that tools get wrong."""
    frame = pd.DataFrame(
        {
            "cost": [1e9, 1e9 + 1, np.nan, 1e9 + 3, 1e9 + 2],
            "reliability": [0.5, 0.9, 0.1, 0.95, 0.2],
            "pop": 50,
            "rate": [0, 1e-4, 1e-2, 1, 1e-3],
            "x": [2, 4, np.nan, np.inf, 3],
            "flag": [True, False, True, False, True],
            "mixed": [None, 0, "0", "auto", 0],
            "seed": [2**53, 2**53 + 1, 2**53, 2**53 + 2, 2**53],
            "<b>a</b> $x_1$ in $": ["</script>", "=1+1", "<img src=x onerror=alert(1)>", "$", 'a,"b"'],
            "g": [0, 0, 0, 1, -1],
        },
        index=["e", "a", "a", "c", "b"],
    )
    return es.Results(frame, {"cost": "min", "reliability": "max"}, constraints=["g"])


def trials(rows=150, seed=0):
    """A study with one objective that converges. Trial 40 diverged, and two trials failed."""
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame({"number": np.arange(rows), "rate": 10 ** generator.uniform(-5, 0, rows)})
    frame["optimiser"] = generator.choice(["adam", "sgd", "rmsprop"], rows)
    frame["loss"] = generator.random(rows) * np.exp(-np.arange(rows) / 90) - 0.5
    frame.loc[40, "loss"], frame.loc[[12, 77], "loss"] = 1e6, np.nan
    return es.Results(frame, ["loss"], ["rate", "optimiser"])


def wide(variables=30, rows=200, seed=0):
    """Two objectives, and many variables of which only the last two make a row good."""
    frame = pd.DataFrame(np.random.default_rng(seed).random((rows, variables))).add_prefix("x")
    excess = frame.iloc[:, -2:].sum(axis=1)
    return es.Results(frame.assign(f1=frame.x0 + 3 * excess, f2=1 - frame.x0 + 3 * excess), ["f1", "f2"])


def rare_branch(rate_weight):
    """Three rows of one level hold much of the variation: too few for a test. `depth` matters little, but surely."""
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.random((120, 2)), columns=["rate", "depth"]).assign(kind=["sgd"] * 3 + ["adam"] * 117)
    penalty = np.pad([1.0, 3.0, 2.0], (0, 117))
    return table.assign(loss=rate_weight * table.rate + 0.6 * table.depth + penalty)
