"""UMAP in a process of its own. Its first use after installing compiles, and would hold the kernel's GIL meanwhile."""

import hashlib
import io
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np

from evoscope.analysis.preference.front_surface import Floats, evenly_spread

MIN_POINTS = 8
MAX_POINTS = 3_000
_REMEMBERED = 16
_PROGRAM = Path(__file__).with_name("umap_process.py")
_one_at_a_time = threading.Lock()
_finished: dict[bytes, Floats] = {}


def suits_umap(points: Floats) -> bool:
    """Tell whether there are enough distinct points."""
    return any(len(np.unique(part, axis=0)) >= MIN_POINTS for part in (points[:100], points))


class UmapJob:
    """One seeded placement, which another thread may cancel."""

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._guard = threading.Lock()
        self._cancelled = False
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> Floats:
        """Return a place in the plane for every point. Past `MAX_POINTS`, the rest sit with their nearest one."""
        from scipy.spatial import KDTree

        placed = evenly_spread(np.unique(self._points, axis=0), MAX_POINTS)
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
            # -P keeps the program's folder, whose modules have common names, off the import path.
            self._process = subprocess.Popen([sys.executable, "-P", _PROGRAM], stdin=pipe, stdout=pipe, stderr=pipe)
        answer, complaints = self._process.communicate(points)
        if self._process.returncode:
            reason = complaints.decode(errors="replace").strip().splitlines() or ["it was stopped"]
            raise RuntimeError(f"UMAP failed, so the lattice is placed by PCA: {reason[-1]}")
        return np.frombuffer(answer).reshape(-1, 2)
