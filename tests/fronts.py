"""Small fronts for the tests of the moGram and the water map."""

import numpy as np
import pandas as pd

import evoscope as es

# Trawiński, Chica, Pancho, Damas and Cordón (2018), with their solutions counted from 0.
PAPER_LINKS = {(0, 1): 0.8, (0, 2): 0.7, (1, 2): 0.7, (1, 4): 0.6, (1, 6): 0.5, (3, 4): 0.65, (4, 5): 0.7}


def paper_similarity():
    similarity = np.where(np.eye(7), 1, 0.1)
    for (a, b), value in PAPER_LINKS.items():
        similarity[a, b] = similarity[b, a] = value
    return similarity


def front_of(variables):
    """Designs that are all on the front: each has a higher cost and a higher yield than the last."""
    frame = pd.DataFrame(variables)
    frame["cost"], frame["yield"] = 10.0 * np.arange(len(frame)), np.arange(len(frame))
    return es.Results(frame, {"cost": "min", "yield": "max"})


def paper_mogram(**traits):
    return es.MoGram(front_of({"x": range(7), "kind": list("aabbccd")}), paper_similarity(), **traits)


def curved_front(rows, seed=1):
    """Three objectives on a sphere, with eight variables that follow them loosely."""
    generator = np.random.default_rng(seed)
    costs = np.abs(generator.normal(size=(rows, 3)))
    costs /= np.linalg.norm(costs, axis=1, keepdims=True)
    designs = costs @ generator.normal(size=(3, 8)) + generator.normal(0, 0.15, (rows, 8))
    frame = pd.DataFrame(np.hstack([costs, designs]), columns=["f0", "f1", "f2", *(f"x{at}" for at in range(8))])
    return es.Results(frame, ["f0", "f1", "f2"])


def hanoi_designs():
    """The best-known design, the same with one pipe wider and two narrower, and every pipe at its widest."""
    problem = es.water.hanoi("deficit")
    best = np.array([int(size) for size in "5555555554332100132520544200100113"])
    altered = best.copy()
    altered[[14, 9, 10]] = 2, 3, 2
    sizes = np.array([best, altered, np.full(34, 5)])
    frame = pd.DataFrame(np.array(list(problem.sizes))[sizes], columns=[f"pipe {name}" for name in problem.pipes])
    frame[list(problem.objectives)] = problem.evaluate(sizes)
    return problem, es.Results(frame, problem.objectives)


def among_others(rows):
    """A curved front, and ten dominated rows whose variables range three times as far."""
    frame = curved_front(rows).frame
    others = frame[:10] * ([1] * 3 + [3, 1] * 4) + ([2] * 3 + [0] * 8)
    return es.Results(pd.concat([frame, others], ignore_index=True).round(6), ["f0", "f1", "f2"])
