"""Keep a dashboard's table up to date with its source, and search where the user points."""

import threading
import time
import warnings
import weakref
from typing import TYPE_CHECKING, Any

import traitlets

from evoscope.data.errors import NoRows
from evoscope.data.names import counted
from evoscope.data.results import Results
from evoscope.following.feed import Feed
from evoscope.following.growing import GrowingTable
from evoscope.views.base.selection import Selection
from evoscope.views.base.traits import Scene
from evoscope.views.base.view import STATE_LOCK, View
from evoscope.views.live.scene import Progress, progress_of
from evoscope.views.live.searches import Search, Searches, Searching

if TYPE_CHECKING:
    from evoscope.search.steering import Findings, Region

HOLD_SECONDS = 4.0
"""How long updates wait after the browser last said that the user is busy. A closed tab must not stop them."""
BROWSER_CONSTANTS = {"HOLD_SECONDS": HOLD_SECONDS}


class Live(View):
    """The one line of a dashboard's header that follows and steers."""

    _bundle = "live"

    paused = traitlets.Bool(False).tag(sync=True)
    """Whether the source is left unread for now."""
    _following = traitlets.Bool(False).tag(sync=True)
    _progress = Scene[Progress | None]()
    _budget = traitlets.Int(0).tag(sync=True)
    """The usual number of evaluations, or 0 with no problem to search."""
    _evaluations = traitlets.Int(0).tag(sync=True)
    _searching = Scene[Searching | None]()
    _outcome = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        selection: Selection,
        table: GrowingTable,
        searches: Searches | None = None,
        feed: Feed | None = None,
        every: float = 2.0,
    ) -> None:
        self._shared, self._growing, self._searches, self.feed = selection, table, searches, feed
        self._shown: Results | None = table.shown
        # Reading happens under this lock alone, so a slow source never freezes the views.
        self._reading = threading.Lock()
        self._held_until = 0.0
        self._stop = threading.Event()
        super().__init__(_following=feed is not None)
        if feed is not None:
            arguments = (weakref.ref(self), self._closed, every)
            threading.Thread(target=_watch, args=arguments, name="evoscope following", daemon=True).start()

    def refresh(self) -> None:
        """Read the source now, and show what it has gained."""
        self._read()
        self._publish()

    def tick(self) -> None:
        """Refresh, unless the user has paused or is in the middle of something."""
        if not self.paused and not self._is_held():
            self._read()
            if not self.paused and not self._is_held():
                self._publish()

    def search(self, evaluations: int | None, seed: int) -> "Findings":
        """Search, and return when the table has the new rows. Ctrl-C stops the search and keeps them."""
        with STATE_LOCK:
            work = self._begin_search(evaluations, seed)
        worker = threading.Thread(target=work.run, name="evoscope search", daemon=True)
        worker.start()
        try:
            work.ended.wait()
        except KeyboardInterrupt:
            self._stop.set()
            work.ended.wait()
        findings = self._end_search(work)
        self._publish()
        if findings.error is not None:
            warnings.warn(findings.summary, stacklevel=3)
        return findings

    def close(self) -> None:
        """Stop following and searching."""
        if "_stop" in self.__dict__:
            self._stop.set()
        super().close()

    def _prepare(self) -> None:
        self._describe(0)

    def _is_held(self) -> bool:
        return time.monotonic() < self._held_until

    def _read(self) -> None:
        with self._reading:
            if self.feed is None or self._closed.is_set():
                return
            try:
                self._growing.read(self.feed)
            except NoRows:
                pass
            except (ValueError, OSError) as error:
                self._growing.report(error)

    def _publish(self) -> None:
        results = self._growing.shown
        progress = progress_of(results) if self.feed and results is not None and results is not self._shown else None
        with STATE_LOCK, self._showing_errors():
            if self._closed.is_set() or results is not self._growing.shown:
                return
            before = self._shown
            if results is not None and results is not before:
                self._shown = results
                self._shared.replace_table(results)
                self._describe(len(results) - (0 if before is None else len(before)), progress)
            elif before is None:
                self._describe(0)

    def _describe(self, added: int, progress: Progress | None = None) -> None:
        results = self._shown
        if self._searches is not None and results is not None:
            self._budget = self._searches.steering(results).default_evaluations
            self._evaluations = self._evaluations or self._budget
        if self.feed is None:
            return
        if results is None:
            self._headline = self._growing.trouble or f"Waiting for {self.feed.name}"
        else:
            self._headline = f"Following: {counted(added, 'new row')}" if added else "Following"
            self._progress = progress or progress_of(results)

    def _begin_search(self, evaluations: int | None, seed: int) -> Search:
        if self._searches is None:
            raise ValueError("There is no problem to search. Give explore or follow one, as problem=.")
        if self._shown is None:
            raise ValueError("The table has no finished row to start from yet. Wait for the first.")
        if self._searching is not None:
            raise ValueError("A search is running. Wait for it, or stop it.")
        self._stop = threading.Event()
        held = weakref.ref(self)

        def show(searching: Searching) -> None:
            # Past the lock, which the waiting caller may hold.
            if (view := held()) is not None:
                view.set_trait("_searching", searching)

        work = self._searches.prepare(self._shown, self._region(), evaluations, seed, show, self._stop)
        self._searching, self._outcome = Searching(0, work.budget), ""
        return work

    def _end_search(self, work: Search) -> "Findings":
        try:
            findings = work.findings()
            if work.writes_to_source and self.feed is not None:
                self._read()
                with self._reading:
                    self._growing.credit(findings.rows["number"].tolist() if len(findings.rows) else [], work.name)
            elif len(findings.rows):
                with self._reading:
                    self._growing.add(findings.rows, work.name, trials=work.writes_to_source)
            self._outcome = findings.summary
            return findings
        finally:
            self._searching = None

    def _region(self) -> "Region":
        from evoscope.search.steering import Region

        ranking, picked = self._shared.ranking, self._shared.picked
        pick: Any = None
        if ranking is not None and self._shown is not None and (values := ranking.assessment.scoring.pick) is not None:
            point = dict(zip(self._shown.objectives, values.tolist(), strict=True))
            pick = point if ranking.preferred is None else ranking.preferred
        elif len(picked) == 1:
            pick = picked[0]
        return Region(self._shared.brushes, dict(ranking.limits) if ranking else {}, pick)

    def _on_search(self, evaluations: int) -> None:
        seed = self._searches.next_seed() if self._searches else 1
        work = self._begin_search(evaluations, seed)
        threading.Thread(target=_search, args=(weakref.ref(self), work), name="evoscope search", daemon=True).start()

    def finish(self, work: Search) -> None:
        """Show what a search that the mouse began has found, once the mouse is let go."""
        with self._showing_errors():
            self._end_search(work)
        while self._is_held() and not self._closed.wait(0.05):
            pass
        self._publish()

    def _on_stop(self) -> None:
        self._stop.set()

    def _on_dismiss(self) -> None:
        self._outcome = ""

    def _on_hold(self, busy: bool) -> None:
        self._held_until = time.monotonic() + HOLD_SECONDS * busy


def _watch(held: "weakref.ref[Live]", closed: threading.Event, every: float) -> None:
    took = 0.0
    # A large table gets at most half of the kernel's time.
    while not closed.wait(max(every, took)) and (view := held()) is not None:
        started = time.monotonic()
        view.tick()
        took = time.monotonic() - started
        del view


def _search(held: "weakref.ref[Live]", work: Search) -> None:
    work.run()
    if (view := held()) is not None:
        view.finish(work)
