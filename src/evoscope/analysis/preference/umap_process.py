"""The program that `UmapJob` runs: points on its standard input, their places on its standard output.

It is run by its path, and imports nothing of evoscope.
"""

import inspect
import io
import os
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

# The few functions with declared types that a small, seeded fit calls. Their results depend on those types.
_TYPED = {"tau_rand_int", "tau_rand", "rdist"}


def _on_first_call(njit: Callable[..., Any]) -> Callable[..., Any]:
    """Return a `numba.njit` that compiles a function when it is first called, and keeps the layout loop on disk.

    Importing umap otherwise compiles some fifty functions that this fit never calls, which takes over a minute.
    """

    def decorator(first: Any = None, **options: Any) -> Any:
        def compiled(function: Any, types: Any = None) -> Any:
            if function.__module__ == "umap.layouts" and not options.get("parallel"):
                options.setdefault("cache", True)
            return njit(types if function.__name__ in _TYPED else None, **options)(function)

        return compiled(first) if inspect.isfunction(first) else lambda function: compiled(function, first)

    return decorator


def main() -> None:
    """Place the points."""
    answer, sys.stdout = sys.stdout.buffer, sys.stderr
    points = np.load(io.BytesIO(sys.stdin.buffer.read()))
    if hasattr(os, "nice"):
        os.nice(10)
    import numba

    numba.njit = _on_first_call(numba.njit)
    import umap

    mapper = umap.UMAP(n_neighbors=min(15, len(points) - 1), min_dist=0.5, init="pca", random_state=0, n_jobs=1)
    if "compatibility_layout" in mapper.get_params():
        # umap-learn plans another default, which would move every saved lattice.
        mapper.set_params(compatibility_layout=True)
    answer.write(mapper.fit_transform(points).astype("float64").tobytes())


if __name__ == "__main__":
    main()
