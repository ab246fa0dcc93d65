"""UMAP in a process of its own. Its first use compiles for over a minute, and would hold the kernel's GIL meanwhile."""

import hashlib
import io
import subprocess
import sys
import threading

import numpy as np
from scipy.spatial import KDTree

from evoscope.analysis.preference.front_surface import Floats, evenly_spread

FEWEST_POINTS = 8
MOST_POINTS = 3_000
_REMEMBERED = 16
_PROGRAM = """
import io, sys, numpy
answer, sys.stdout = sys.stdout.buffer, sys.stderr
points = numpy.load(io.BytesIO(sys.stdin.buffer.read()))
import umap
mapper = umap.UMAP(n_neighbors=min(15, len(points) - 1), min_dist=0.5, init="pca", random_state=0, n_jobs=1)
answer.write(mapper.fit_transform(points).astype("float64").tobytes())
"""
_one_at_a_time = threading.Lock()
_finished: dict[bytes, Floats] = {}


class UmapJob:
    """One seeded placement, which another thread may cancel."""

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._guard = threading.Lock()
        self._cancelled = False
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> Floats:
        """Return a place in the plane for every point. Past `MOST_POINTS`, the rest sit with their nearest one."""
        placed = evenly_spread(np.unique(self._points, axis=0), MOST_POINTS)
        file = io.BytesIO()
        np.save(file, placed)
        key = hashlib.sha256(file.getvalue()).digest()
        with _one_at_a_time:
            if key not in _finished:
                _finished[key] = self._compute(file.getvalue())
            plane = _finished[key]
            if len(_finished) > _REMEMBERED:
                del _finished[next(iter(_finished))]
        return plane[KDTree(placed).query(self._points)[1]]

    def cancel(self) -> None:
        """Stop the process, or keep it from starting."""
        with self._guard:
            self._cancelled = True
            if self._process is not None:
                self._process.kill()

    def _compute(self, points: bytes) -> Floats:
        with self._guard:
            if self._cancelled:
                raise RuntimeError("UMAP was cancelled")
            pipe = subprocess.PIPE
            # -P keeps a stray umap.py in the user's folder from being imported.
            self._process = subprocess.Popen([sys.executable, "-Pc", _PROGRAM], stdin=pipe, stdout=pipe, stderr=pipe)
        answer, complaints = self._process.communicate(points)
        if self._process.returncode:
            reason = complaints.decode(errors="replace").strip().splitlines() or ["it was stopped"]
            raise RuntimeError(f"UMAP failed, so the lattice is placed by PCA: {reason[-1]}")
        return np.frombuffer(answer).reshape(-1, 2)
