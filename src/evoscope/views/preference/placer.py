"""Which placement of the radar charts is on show. None replaces it under the user's mouse."""

import threading
from collections.abc import Callable

import numpy as np

from evoscope.analysis.preference.front_surface import Floats
from evoscope.analysis.preference.lattice import Placement, place, principal_plane, spoke_points
from evoscope.analysis.preference.scoring import TradeOffs
from evoscope.analysis.preference.umap_job import MAX_POINTS, MIN_POINTS, UmapJob, suits_umap
from evoscope.views.preference.scene import PlacedLattice

# A placement is out of date when it knows less than this share of a growing front.
_MIN_KNOWN = 0.25

Runner = Callable[[str, Callable[[], Floats], Callable[[Floats], None]], threading.Thread]


class Placer:
    """Holds the placement on show, and a better one that waits for the user's word."""

    def __init__(self, trade_offs: TradeOffs, show: Callable[[PlacedLattice], None]) -> None:
        self.picked = False
        """Whether the user has made a pick, and so knows the charts by their places."""
        self.pointing = False
        """Whether the mouse is over the charts."""
        self.umap: Placement | None = None
        self.job: UmapJob | None = None
        self.thread: threading.Thread | None = None
        self._show, self._trade_offs = show, trade_offs
        self._offered: Placement | None = None
        self.use("pca")

    def use(self, embedding: str) -> None:
        """Show UMAP's placement, if it is wanted and ready, and otherwise PCA's."""
        self._shown, self._offered = (self.umap if embedding == "umap" else None) or self._by_pca(), None
        self._send()

    def fits(self, trade_offs: TradeOffs) -> bool:
        """Tell whether another scale leaves the front as it is."""
        return np.array_equal(self._trade_offs.front_points, trade_offs.front_points)

    def grow(self, trade_offs: TradeOffs) -> None:
        """Keep every chart in its place, unless the placement knows little of the new front."""
        same = np.array_equal(self._trade_offs.front, trade_offs.front)
        self._trade_offs, latest = trade_offs, self._offered or self._shown
        if not same and (len(latest.rows) < MIN_POINTS or np.isin(trade_offs.front, latest.rows).mean() < _MIN_KNOWN):
            self.umap, self._offered = None, self._by_pca()
        self.settle()

    def settle(self) -> None:
        """Take up the placement on offer, if that would move nothing that the user relies on."""
        if self.picked or self.pointing:
            self._send()
        else:
            self.accept()

    def accept(self) -> None:
        """Take up the placement on offer."""
        self._shown, self._offered = self._offered or self._shown, None
        self._send()

    def point(self, over: bool) -> None:
        """Hear that the mouse came or left."""
        self.pointing = over
        if self._offered and not over:
            self.settle()

    def start(self, run: Runner) -> None:
        """Have UMAP place the front, unless it has, is doing so, or has too few points."""
        rows, points = self._trade_offs.front, spoke_points(self._trade_offs.front_points)
        if self.umap or self.job or not suits_umap(points):
            return

        def placed(plane: Floats) -> None:
            by = f"UMAP of {MAX_POINTS:,} rows" if len(rows) > MAX_POINTS else "UMAP"
            self.job, self.umap = None, place(rows, plane, by)
            self._offered = self.umap
            self.settle()

        self.job = UmapJob(points)
        self.thread = run("UMAP is coming; PCA places the charts meanwhile", self.job.run, placed)

    def stop(self) -> None:
        """End UMAP's process."""
        if self.job is not None:
            self.job.cancel()
        self.job = self.thread = None

    def _by_pca(self) -> Placement:
        return place(self._trade_offs.front, principal_plane(spoke_points(self._trade_offs.front_points)), "PCA")

    def _send(self) -> None:
        lattice = self._shown.lattice(self._trade_offs.front, self._trade_offs.scaled)
        self._show(PlacedLattice(lattice, self._shown.by, self._offered.by if self._offered else ""))
