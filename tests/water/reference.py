"""EPANET's own answers, through wntr's wrapper and none of our code."""

import re

import numpy as np
from wntr.epanet.toolkit import ENepanet

HEAD, VELOCITY = 10, 9


def epanet_states(path, problem, designs, folder):
    """Return the junctions' heads in metres and the highest pipe velocity in m/s, for each design."""
    text = path.read_bytes().replace(b"\0", b"").decode("latin-1")
    text = re.sub(r"(?is)\[(COORDINATES|VERTICES)\][^\[]*", "", text)
    # An input file cannot ask for an accuracy below 1e-5, but it can limit the error in heads.
    tight = "[OPTIONS]\nAccuracy 1e-5\nTrials 500\nHeaderror 1e-5\n[END]"
    (folder / "tight.inp").write_text(re.sub(r"(?i)\[END\]", "", text) + "\n" + tight, encoding="latin-1")
    toolkit = ENepanet()
    toolkit.ENopen(str(folder / "tight.inp"), str(folder / "tight.rpt"), "")
    metres, millimetres = (0.3048, 25.4) if toolkit.ENgetflowunits() < 5 else (1, 1)
    nodes = [toolkit.ENgetnodeindex(name) for name in problem.junctions]
    links = [toolkit.ENgetlinkindex(name) for name in problem.pipes]
    diameters, heads, velocities = np.array(list(problem.sizes)) / millimetres, [], []
    toolkit.ENopenH()
    for design in designs:
        for link, size in zip(links, design, strict=True):
            toolkit.ENsetlinkvalue(link, 0, diameters[size])
        toolkit.ENinitH(10)
        toolkit.ENrunH()
        heads.append([toolkit.ENgetnodevalue(node, HEAD) for node in nodes])
        velocities.append(max(toolkit.ENgetlinkvalue(link, VELOCITY) for link in links))
    toolkit.ENcloseH()
    toolkit.ENclose()
    return np.array(heads) * metres, np.array(velocities) * metres


def random_designs(problem, count, seed=0):
    """Return designs that range from uniformly random to nearly all of the largest size."""
    random, sizes = np.random.default_rng(seed), len(problem.sizes)
    floors = np.arange(count)[:, None] * (sizes - 1) // count
    return random.integers(floors, sizes, (count, problem.n_var))


def assert_heads_agree(path, problem, folder, count=40):
    """Heads must be within 1 cm where the pressure is positive, and within 0.1% of the loss elsewhere."""
    designs = random_designs(problem, count)
    expected, heads = epanet_states(path, problem, designs, folder)[0], problem.heads(designs)
    positive = problem.pressures(designs) > 0
    assert positive.mean() > 0.1
    assert np.abs(heads - expected)[positive].max() < 0.01
    np.testing.assert_allclose(heads, expected, rtol=1e-3, atol=0.05)
