"""Evacuation guidance, on a small queueing model. The site is invented, and the model is illustrative only."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from evoscope.cases.inputs import checked_seed, whole_number
from evoscope.data.columns import is_number
from evoscope.data.results import Results

MAX_TRIALS = 10_000
_CONTROLS = {
    "start interval (s)": 360,
    "north gate to west (%)": 100,
    "south gate to west (%)": 100,
    "east underground (%)": 100,
    "west underground (%)": 100,
}
_METRICS = ("congestion (min)", "completion time (min)", "distance (m)")

_GROUPS = 8
_GROUP_AT_GATE = {"north": 450, "south": 300}
_PEOPLE = _GROUPS * sum(_GROUP_AT_GATE.values())
_SECONDS_TO_LEAVE = 150
_METRES_A_SECOND = 1.25
_HORIZON = 12_000  # Seconds: enough for everyone to pass through the narrowest passage.
# Each passage's length in metres, and the people a second that its entrance admits.
_PASSAGES = {
    "north to east": (100, 2.5),
    "north to west": (300, 1.5),
    "south to east": (150, 2.0),
    "south to west": (200, 1.5),
    "east crossing": (150, 1.6),
    "east underpass": (250, 1.2),
    "west crossing": (200, 1.0),
    "west underpass": (350, 1.2),
}


class Evacuation(Problem):
    """Guide 6,000 people from a hall to safety, minimising congestion, completion time and distance.

    Eight groups start at even intervals, through two gates on the east side. Guides at each gate send a share to the
    west street. On each street, guides send a share through the underpass instead of over the crossing. A design is
    the five arguments of `simulate`, in order.

    Examples
    --------
    >>> import evoscope as es
    >>> es.cases.Evacuation().n_var
    5
    """

    def __init__(self) -> None:
        super().__init__(n_var=len(_CONTROLS), n_obj=len(_METRICS), xl=0.0, xu=np.array(list(_CONTROLS.values())))

    def simulate(
        self,
        interval: float,
        north_to_west: float,
        south_to_west: float,
        east_underground: float,
        west_underground: float,
    ) -> dict[str, float]:
        """Return the metrics of one plan.

        Parameters
        ----------
        interval : float
            Seconds between the groups' starts, up to 360.
        north_to_west, south_to_west : float
            The percentage that each gate sends to the west street.
        east_underground, west_underground : float
            The percentage on each street that takes the underpass.

        Returns
        -------
        dict
            Congestion, the mean time spent in queues outside the hall; completion time; and the mean distance walked.

        Examples
        --------
        >>> import evoscope as es
        >>> len(es.cases.Evacuation().simulate(120, 50, 50, 30, 30))
        3
        """
        plan = (interval, north_to_west, south_to_west, east_underground, west_underground)
        for value, (name, most) in zip(plan, _CONTROLS.items(), strict=True):
            if not is_number(value) or not 0 <= value <= most:
                raise ValueError(f"The control {name!r} must be a number from 0 to {most}, not {value!r}.")
        site = _Site()
        starts = np.arange(_GROUPS)[:, None] * interval
        groups_out = np.clip((site.seconds - starts) / _SECONDS_TO_LEAVE, 0, 1).sum(axis=0)
        streets = {"east": np.zeros(_HORIZON), "west": np.zeros(_HORIZON)}
        for gate, percentage in (("north", north_to_west), ("south", south_to_west)):
            crowd = groups_out * _GROUP_AT_GATE[gate]
            streets["west"] += site.walk(f"{gate} to west", crowd * percentage / 100)
            streets["east"] += site.walk(f"{gate} to east", crowd * (1 - percentage / 100))
        safe = np.zeros(_HORIZON)
        for side, percentage in (("east", east_underground), ("west", west_underground)):
            safe += site.walk(f"{side} underpass", streets[side] * percentage / 100)
            safe += site.walk(f"{side} crossing", streets[side] * (1 - percentage / 100))
        finished = float(np.argmax(safe > _PEOPLE - 0.5))
        metrics = (site.queued / _PEOPLE / 60, finished / 60, site.walked / _PEOPLE)
        return {name: round(value, 3) for name, value in zip(_METRICS, metrics, strict=True)}

    def solve(self, *, trials: int = 1_000, seed: int = 1) -> Results:
        """Search whole-number plans with Optuna's TPE. This needs the `optuna` extra.

        Parameters
        ----------
        trials : int, default 1,000
            The search's budget.
        seed : int, default 1
            Fixes the search.

        Returns
        -------
        Results
            Every trial.

        Examples
        --------
        >>> import evoscope as es
        >>> len(es.cases.Evacuation().solve(trials=5))
        5
        """
        trials, seed = whole_number(trials, "trials", 1, MAX_TRIALS), checked_seed(seed)
        try:
            import optuna
        except ImportError as error:
            raise ImportError(
                'This search needs Optuna: pip install "evoscope[optuna]". '
                'Without it, evoscope.datasets.load("evacuation") has 1,000 trials.'
            ) from error

        def objective(trial: optuna.Trial) -> list[float]:
            plan = [trial.suggest_int(name, 0, most) for name, most in _CONTROLS.items()]
            return list(self.simulate(*plan).values())

        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        try:
            sampler = optuna.samplers.TPESampler(seed=seed)
            study = optuna.create_study(directions=["minimize"] * len(_METRICS), sampler=sampler)
            study.optimize(objective, n_trials=trials)
        finally:
            optuna.logging.set_verbosity(verbosity)
        rows = [trial.params | dict(zip(_METRICS, trial.values, strict=True)) for trial in study.trials]
        return Results(pd.DataFrame(rows), _METRICS)

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([list(self.simulate(*plan).values()) for plan in x.tolist()])


class _Site:
    """The passages as fluid queues. A crowd is the number of people who have passed a point by each second."""

    def __init__(self) -> None:
        self.seconds = np.arange(_HORIZON, dtype=np.float64)
        self.queued = 0.0
        self.walked = 0.0

    def walk(self, passage: str, arrived: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the crowd at the far end, and add its queueing and walking to the totals."""
        length, capacity = _PASSAGES[passage]
        most = capacity * self.seconds
        admitted = most + np.minimum.accumulate(arrived - most)
        self.queued += max(float((arrived - admitted).sum()), 0.0)
        self.walked += float(arrived[-1]) * length
        delay = round(length / _METRES_A_SECOND)
        return np.concatenate([np.zeros(delay), admitted[:-delay]])
