"""The views of one table on one screen, which ends in a decision."""

import os
import string
from typing import TYPE_CHECKING, Any

import anywidget
import traitlets

from evoscope.data.results import Results
from evoscope.following.growing import GrowingTable
from evoscope.views.base.linked_view import LinkedView
from evoscope.views.base.selection import checked_rows
from evoscope.views.base.sent_table import spreadsheet_cell
from evoscope.views.base.table_model import shared_table
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK, checked_target, panel_of
from evoscope.views.dashboard import comparison
from evoscope.views.dashboard.growing import Growing, Growth
from evoscope.views.dashboard.pictures import Picture, Pictures, PictureSource
from evoscope.views.dashboard.report import writer_for
from evoscope.views.dashboard.shortlist import MAX_NOTE_LENGTH, MAX_SHORTLIST
from evoscope.views.dashboard.summary import summary
from evoscope.views.dashboard.table_file import table_as_csv
from evoscope.views.dashboard.tabs import TabTrait, new_view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from evoscope.views.dashboard.report.document import Document
    from evoscope.water.problem import DesignProblem

BROWSER_CONSTANTS = {
    "FORMULA_STARTS": [sign for sign in string.printable if spreadsheet_cell(sign) != sign],
    "MAX_SHORTLIST": MAX_SHORTLIST,
    "MAX_NOTE_LENGTH": MAX_NOTE_LENGTH,
    "DIGITS": comparison.DIGITS,
    "MAX_DIGITS": comparison.MAX_DIGITS,
    "CHANGE_DIGITS": comparison.CHANGE_DIGITS,
}
MAX_SAVED_PICTURES = 30
"""Beside the shortlist's, a saved page holds the pictures of this many of the best rows."""
WAITING = "Waiting for the first finished row"
_WIDTH_INCHES = 11.0


def explore(
    source: Any = None,
    objectives: Any = None,
    picture: PictureSource | None = None,
    problem: Any = None,
    *,
    network: "DesignProblem | None" = None,
    method: str = "auto",
    results: Results | None = None,
    **options: Any,
) -> "Dashboard":
    """Show a table's views on one screen, with one selection, a shortlist and a report.

    Parameters
    ----------
    source : Results, or anything that `read` takes
        The table.
    objectives : dict, list or str, optional
        As for `read`. By default the source's own.
    picture : str or callable, optional
        What shows a design itself: a column of image paths, or a function that takes a row, as a pandas Series, and
        returns a matplotlib figure, a Pillow image, an array, a path or an image file's bytes. It is called on demand.
    problem : pymoo Problem or callable, optional
        The problem that the rows came from, or an Optuna study's objective function. It adds **Search here**.
    network : water.DesignProblem, optional
        The water problem that the rows came from. It adds the map.
    method : str
        The `Preference`'s way of scoring.
    results : Results, optional
        Another name for `source`.
    **options
        Passed to `read`.

    Returns
    -------
    Dashboard

    Examples
    --------
    >>> import evoscope as es
    >>> board = es.explore(es.datasets.load("hanoi_many"))
    >>> board.preference.prefer(17)
    >>> board.shortlist = [17, 88]
    >>> board.notes = {88: "The fallback"}
    >>> board.decision = 173
    >>> board.shortlist
    [17, 88, 173]
    """
    if (source is None) == (results is None):
        raise ValueError('Give explore one table, as in explore("runs.csv", objectives=["cost"]).')
    table = source = results if source is None else source
    pictures = None if picture is None else Pictures(picture, source)
    if not isinstance(source, Results) or objectives is not None or options:
        from evoscope.readers.reading import read

        table = read(source, objectives, **options)
        if pictures and options.get("variables") is None:
            table = pictures.set_aside(table)
    growth = None if problem is None else Growth(GrowingTable(None, table), source, options.get("sheet"), problem)
    return Dashboard(table, network, method, pictures=pictures, source=source, growth=growth)


class Dashboard(Growing):
    """What `explore` and `follow` return. A view is built when it is first shown or asked for.

    Attributes
    ----------
    results : Results
        The table. None while a followed source has no finished row.

    Examples
    --------
    >>> import evoscope as es
    >>> board = es.explore(es.datasets.load("assembly_line"))
    >>> board.scatter.selected = [1, 4]
    >>> board.parallel.selected
    [1, 4]
    """

    _bundle = "dashboard"

    preference = TabTrait("Preference", "left", single=None)
    """The `Preference`."""
    scatter = TabTrait("Scatter", "middle", single="left")
    """The `Scatter`."""
    mogram = TabTrait("moGram", "middle", single=None)
    """The `MoGram`."""
    drivers = TabTrait("Drivers", "middle", single="middle", needs=lambda results: results.variables)
    """The `Drivers`."""
    water_map = TabTrait("Map", "middle", single="middle")
    """The `WaterMap`, or None without a network."""
    parallel = TabTrait("Parallel coordinates", "bottom", single="bottom")
    """The `ParallelCoordinates`."""
    table = TabTrait("Table", "bottom", single="bottom")
    """The `Table`."""

    _table = anywidget.WidgetTrait().tag(sync=True, optional=True)
    _pictures = Scene[list[Picture] | None]()
    """The pictures last asked for; None without `picture=`."""
    _pictures_sent = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        results: Results | None,
        network: "DesignProblem | None" = None,
        method: str = "auto",
        *,
        pictures: Pictures | None = None,
        source: Any = None,
        growth: Growth | None = None,
    ) -> None:
        self.results = results  # type: ignore[assignment]
        self._network, self._method, self._illustrator = network, method, pictures
        self._source, self._growth = source, growth
        super().__init__(results)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the record of the decision, for someone who was not there.

        It holds the choice, the alternatives, the notes, the preference and limits, the notices, pictures, and the
        data's fingerprint.

        Parameters
        ----------
        path : str or path
            A name that ends in .html (a page that works offline), .pdf or .xlsx.

        Examples
        --------
        >>> import evoscope as es
        >>> board = es.explore(es.datasets.load("assembly_line"))
        >>> board.decision = 3
        >>> board.report("decision.html")  # doctest: +SKIP
        """
        target = checked_target(path)
        target.write_bytes(writer_for(target.name)(self._record()))

    def _prepare(self) -> None:
        self._pictures = None if self._illustrator is None else []
        if self._growth is not None:
            self._add_controls(self._growth)
        if self._results is None:
            self._headline = WAITING
        else:
            self._rows_changed()

    def _rows_changed(self) -> None:
        results = self.results
        if "preference" not in self._built:
            if self._illustrator:
                self._illustrator.column(results)
            if self._network is not None:
                _check_network(self._network, results)
            for name in ("preference", "parallel", "scatter"):
                self._adopt(name, self._make(name))
        # The preference holds the table's model for as long as it is the current one.
        self._table = shared_table(results)
        self._failures.clear()
        self._send_tabs()
        self._notices, self._headline = list(results.notices), summary(results)

    def _can_build(self, name: str) -> bool:
        return super()._can_build(name) and (name != "water_map" or self._network is not None)

    def _make(self, name: str) -> LinkedView:
        if name == "parallel":
            return self.preference.parallel
        arguments = {"preference": (self.results, self._method), "water_map": (self._network, self.results)}
        return new_view(name, *arguments.get(name, (self.results,)))

    def _on_page(self) -> None:
        self._deliver("page", "Writing the page…", lambda: self._page("dashboard"), whole=True)

    def _on_rows(self) -> None:
        self._deliver("rows", "Writing the table…", lambda: table_as_csv(self._table_or_refuse()))

    def _on_report_html(self) -> None:
        self._send_report("html")

    def _on_report_pdf(self) -> None:
        self._send_report("pdf")

    def _on_report_xlsx(self) -> None:
        self._send_report("xlsx")

    def _send_report(self, kind: str) -> None:
        self._deliver(f"report_{kind}", "Writing the report…", lambda: writer_for(f"a.{kind}")(self._record()))

    def _record(self) -> "Document":
        from evoscope.views.dashboard.report.record import Deliberation, make_report

        with STATE_LOCK:
            self._table_or_refuse()
            views = (self, self.preference, self.parallel)
            notices = list(dict.fromkeys(notice for view in views for notice in panel_of(view).notices))
            chosen = (self.shortlist, self.notes, self.decision)
            return make_report(Deliberation(self.preference, *chosen, notices, self._illustrator, self._source))

    def _on_picture(self, row: int) -> None:
        (row,) = checked_rows([row], self._selection.size, "The picture")
        results, illustrator = self.results, self._illustrator

        def send(picture: Picture) -> None:
            with self.hold_sync():
                self._pictures = [picture]
                self._pictures_sent += 1

        if illustrator:
            self._in_background("", lambda: illustrator.draw(results, row), send, f"picture {row}")

    def _page_state(self) -> dict[str, Any]:
        state = {**super()._page_state(), "_controls": None}
        if self._illustrator and (ranking := self._selection.ranking):
            rows = dict.fromkeys([*self.shortlist, *ranking.order[:MAX_SAVED_PICTURES].tolist()])
            state["_pictures"] = [self._illustrator.draw(self.results, row) for row in rows]
        return state

    def _stacked(self) -> list[LinkedView]:
        self._table_or_refuse()
        views = self._offered()
        if "preference" in views:
            # The preference's figure has the parallel coordinates.
            del views["parallel"]
        return list(views.values())

    @property
    def _inches(self) -> tuple[float, float]:  # type: ignore[override]
        from evoscope.views.dashboard.figure import comparison_inches, stack_inches

        heights = [panel_of(view).inches[1] for view in self._stacked()]
        return _WIDTH_INCHES, stack_inches(heights + [comparison_inches(self._compared())] * bool(self.shortlist))

    def _compared(self) -> list[comparison.Line]:
        lines = comparison.compare(self.results, comparison.in_order(self.shortlist, self.decision))
        return [line for line in lines if line.differs or line.role != "variable"]

    def _draw(self, ax: "Axes") -> None:
        from evoscope.views.dashboard.figure import Stack, comparison_inches, draw_comparison

        stack = Stack(ax, self._inches[1])
        for view in self._stacked():
            stack.add(view, self._notices)
        if lines := self._compared():
            rows = comparison.in_order(self.shortlist, self.decision)
            titles = [comparison.row_title(self.results, row, self.decision) for row in rows]
            draw_comparison(stack.next(comparison_inches(lines)), titles, lines)

    def _still_picture(self) -> bytes:
        return panel_of(getattr(self, self._tabs[0].name)).still_picture() if self._tabs else b""


def _check_network(network: Any, results: Results) -> None:
    """The map is built late, but a network that does not fit the table is refused at once."""
    from evoscope.water.problem import DesignProblem

    if not isinstance(network, DesignProblem):
        raise ValueError(f"network must be a water.DesignProblem, not a {type(network).__name__}.")
    network.designs(results)
