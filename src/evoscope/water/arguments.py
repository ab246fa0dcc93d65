"""Check the arguments of a design problem."""

import warnings
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoscope.data.names import match_name
from evoscope.water.network import Network

MAX_SIZES = 256


def checked_number(value: Any, name: str, least: float = -np.inf) -> float:
    """Return a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)) or float(value) < least:
        bound = f" of at least {least:g}" if np.isfinite(least) else ""
        raise ValueError(f"{name} must be a finite number{bound}, not {value!r}.")
    return float(value)


def checked_sizes(sizes: Any) -> dict[float, float]:
    """Return each diameter with its cost, smallest first."""
    if not hasattr(sizes, "items") or not 1 <= len(sizes) <= MAX_SIZES:
        raise ValueError(
            f"sizes must map from 1 to {MAX_SIZES} diameters in mm to costs per metre, as in {{304.8: 45.73}}."
        )
    checked = {
        checked_number(diameter, "A diameter in sizes"): checked_number(
            cost, f"The cost of size {diameter} in sizes", least=0
        )
        for diameter, cost in sizes.items()
    }
    if len(checked) < len(sizes):
        raise ValueError("sizes lists a diameter twice. Give each diameter one cost.")
    if min(checked) < 1e-6:
        raise ValueError(f"A diameter in sizes is {min(checked):g}. It must be positive: for no pipe, use 0.001 mm.")
    widest = max(checked)
    # Whole inches up to 48 are common. In mm, a range that ends below 50 is house plumbing.
    if widest < 50 or (widest <= 204 and all(size % 12 == 0 for size in checked if size >= 1) and len(checked) > 2):
        guess, factor = ("metres", "1000") if widest < 4 else ("inches", "25.4")
        warnings.warn(
            f"The largest of the sizes is {widest:g}, which looks like {guess}. Diameters are expected in millimetres "
            f"(mm), whatever the network's units: multiply them by {factor}.",
            stacklevel=3,
        )
    return dict(sorted(checked.items()))


def chosen_pipes(network: Network, pipes: Any, argument: str) -> NDArray[np.intp]:
    """Return the positions among the network's links of the pipes that are named; of all, for None."""
    known = {name: link for link, name in enumerate(network.links) if network.link_kinds[link] == "pipe"}
    if pipes is None:
        pipes = list(known)
    elif isinstance(pipes, str) or not np.iterable(pipes):
        pipes = [pipes]
    chosen: dict[str, int] = {}
    for asked in pipes:
        name = str(asked) if str(asked) in known else match_name(asked, known, "pipe")
        if name in chosen:
            raise ValueError(f"Pipe {name!r} is listed twice in {argument}. List it once.")
        chosen[name] = known[name]
    if not chosen:
        raise ValueError(f"There are no pipes in {argument}. Name at least one, or leave it out for them all.")
    return np.array(list(chosen.values()), dtype=np.intp)


def required_pressures(min_pressure: Any, junctions: list[str]) -> NDArray[np.float64]:
    """Return the pressure that each junction needs."""
    if not hasattr(min_pressure, "items"):
        return np.full(
            len(junctions), checked_number(min_pressure, "min_pressure, unless it maps junctions to numbers,")
        )
    required = dict.fromkeys(junctions, 0.0)
    for asked, pressure in min_pressure.items():
        name = str(asked) if str(asked) in required else match_name(asked, junctions, "junction")
        required[name] = checked_number(pressure, f"min_pressure at junction {name!r}")
    return np.array(list(required.values()))
