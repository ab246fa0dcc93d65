"""The Hanoi network (Fujiwara and Khang 1990), with the pipe sizes and costs of Wang et al. (2020)."""

from collections.abc import Mapping, Sequence

import numpy as np

from evoscope.water.network import FLOW_UNITS, Network
from evoscope.water.problem import DesignProblem

SIZES = {304.8: 45.73, 406.4: 70.40, 508.0: 98.39, 609.6: 129.33, 762.0: 180.75, 1016.0: 278.28}

# Pipes 1 to 34: from, to, metres.
_PIPES = (
    (1, 2, 100), (2, 3, 1350), (3, 4, 900), (4, 5, 1150), (5, 6, 1450), (6, 7, 450), (7, 8, 850), (8, 9, 850),
    (9, 10, 800), (10, 11, 950), (11, 12, 1200), (12, 13, 3500), (10, 14, 800), (14, 15, 500), (15, 16, 550),
    (17, 16, 2730), (18, 17, 1750), (19, 18, 800), (3, 19, 400), (3, 20, 2200), (20, 21, 1500), (21, 22, 500),
    (20, 23, 2650), (23, 24, 1230), (24, 25, 1300), (26, 25, 850), (27, 26, 300), (16, 27, 750), (23, 28, 1500),
    (28, 29, 2000), (29, 30, 1600), (30, 31, 150), (32, 31, 860), (25, 32, 950),
)  # fmt: skip
# Nodes 2 to 32, in m³/h.
_DEMANDS = (
    890, 850, 130, 725, 1005, 1350, 550, 525, 525, 500, 560, 940, 615, 280, 310, 865, 1345, 60, 1275, 930, 485, 1045,
    820, 170, 900, 370, 290, 360, 360, 105, 805,
)  # fmt: skip
# A schematic, not a survey: the three loops side by side, with the reservoir below them.
_PLACES = {
    1: (7, -2), 2: (7, -1), 3: (7, 0), 4: (8.5, 0), 5: (10, 0), 6: (11.5, 0), 7: (11.5, 1.25), 8: (11.5, 2.5),
    9: (11.5, 3.75), 10: (11.5, 5), 11: (11.5, 6), 12: (11.5, 7), 13: (9, 7), 14: (10, 5), 15: (8.5, 5), 16: (7, 5),
    17: (7, 3.75), 18: (7, 2.5), 19: (7, 1.25), 20: (3.4, 0), 21: (3.4, -1), 22: (3.4, -2), 23: (3.4, 2),
    24: (3.4, 3.5), 25: (3.4, 5), 26: (4.6, 5), 27: (5.8, 5), 28: (1.6, 2), 29: (-0.2, 2), 30: (-0.2, 5), 31: (1, 5),
    32: (2.2, 5),
}  # fmt: skip


def hanoi(
    objective: str = "deficit",
    *,
    min_pressure: float | Mapping[str, float] = 30.0,
    pipes: Sequence[str] | None = None,
    deficit_limit: float | None = None,
    velocity_pipes: Sequence[str] | None = None,
) -> DesignProblem:
    """Return the Hanoi problem: 34 pipes, six sizes, one reservoir and one loading.

    Parameters
    ----------
    objective, min_pressure, pipes, deficit_limit, velocity_pipes
        As for `DesignProblem`.

    Returns
    -------
    DesignProblem
        With the sizes and costs of Wang et al. (2020).

    Examples
    --------
    >>> import evoscope as es
    >>> es.water.hanoi("resilience").objectives
    {'cost': 'min', 'resilience': 'max'}
    """
    order = [*range(2, 33), 1]
    count = len(_PIPES)
    network = Network(
        nodes=tuple(map(str, order)),
        node_kinds=("junction",) * len(_DEMANDS) + ("reservoir",),
        coordinates=np.array([_PLACES[node] for node in order], dtype=float),
        levels=np.array([0.0] * len(_DEMANDS) + [100.0]),
        demands=np.array(_DEMANDS) * FLOW_UNITS["CMH"],
        links=tuple(str(number + 1) for number in range(count)),
        link_kinds=("pipe",) * count,
        ends=np.array([(order.index(start), order.index(end)) for start, end, _ in _PIPES]),
        lengths=np.array([length for _, _, length in _PIPES], dtype=float),
        diameters=np.full(count, max(SIZES) / 1000),
        roughness=np.full(count, 130.0),
        minor_losses=np.zeros(count),
        closed=np.zeros(count, dtype=bool),
    )
    return DesignProblem(
        network, SIZES, min_pressure, objective, pipes=pipes, deficit_limit=deficit_limit, velocity_pipes=velocity_pipes
    )
