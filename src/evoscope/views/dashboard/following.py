"""A dashboard whose table grows with its source."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from evoscope.data.columns import is_number
from evoscope.data.errors import NoRows
from evoscope.data.names import as_names
from evoscope.following.growing import GrowingTable
from evoscope.following.sources import open_feed
from evoscope.readers.roles import with_roles
from evoscope.readers.source_table import Options
from evoscope.views.dashboard.growing import Growth
from evoscope.views.dashboard.pictures import Pictures, PictureSource
from evoscope.views.dashboard.widget import Dashboard

if TYPE_CHECKING:
    from evoscope.water.problem import DesignProblem


def follow(
    source: Any,
    objectives: Mapping[str, str] | Sequence[str] | str | None = None,
    every: float = 2.0,
    *,
    problem: Any = None,
    picture: PictureSource | None = None,
    network: "DesignProblem | None" = None,
    method: str = "auto",
    variables: Sequence[str] | str | None = None,
    constraints: Sequence[str] | str | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    **options: Any,
) -> Dashboard:
    """Show a dashboard that grows as a search goes on. Rows keep their positions, and the source is never written to.

    Parameters
    ----------
    source : path, optuna.Study or pymoo Problem
        A CSV or JSON Lines file, an Optuna SQLite file or journal, a Borg runtime file or a sweep's store, which need
        not exist yet. For a pymoo problem, give the dashboard's `callback` to `minimize`.
    objectives : dict, list or str, optional
        As for `read`. By default the source's own.
    every : float
        The seconds between two looks at the source.
    problem : pymoo Problem or callable, optional
        As for `explore`: it adds **Search here**. By default `source`, if that is a pymoo problem.
    picture, network, method
        As for `explore`.
    variables, constraints, bounds, **options
        As for `read`.

    Returns
    -------
    Dashboard
        Its `results` are None until the source has a finished row. `close()` ends the following.

    Examples
    --------
    >>> import evoscope as es
    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> problem = get_problem("zdt1")
    >>> board = es.follow(problem)
    >>> result = minimize(problem, NSGA2(20), ("n_gen", 5), seed=1, callback=board.callback)
    >>> board.refresh()
    >>> len(board.results)
    100
    """
    if not is_number(every) or not 0 < every < math.inf:
        raise ValueError(f"every must be a positive number of seconds, not {every!r}.")
    wanted = [name for role in (objectives, variables, constraints) for name in as_names(role)]
    reading = Options(**options, wanted=wanted)
    feed = open_feed(source, reading)
    pictures = None if picture is None else Pictures(picture, source)
    give_roles = partial(with_roles, objectives=objectives, variables=variables, constraints=constraints, bounds=bounds)
    if pictures and variables is None:
        table = GrowingTable(lambda found: pictures.set_aside(give_roles(found)))
    else:
        table = GrowingTable(give_roles)
    # What is wrong from the start is an error here. Later it is a notice, and the rows that were read stay.
    with suppress(NoRows):
        table.read(feed)
    growth = Growth(
        table, source, reading.sheet, source if problem is None and callable(feed) else problem, feed, every
    )
    return Dashboard(table.shown, network, method, pictures=pictures, source=source, growth=growth)
