"""What every benchmark reports, and how it times."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_WATCH_FRAMES = """() => {
    window.frameGaps = [];
    let last = performance.now();
    const tick = () => {
        const now = performance.now();
        frameGaps.push(now - last);
        last = now;
        requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
}"""


@dataclass(frozen=True)
class Measurement:
    """One row of the performance page. `met` is None where a size has no target."""

    what: str
    ours: str
    peer: str = ""
    target: str = ""
    met: bool | None = None


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of several wall-clock timings."""
    timings = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return min(timings)


def frame_seconds(page: Any, gesture: Callable[[], object]) -> list[float]:
    """Return the time between a page's animation frames while a gesture lasts."""
    page.evaluate(_WATCH_FRAMES)
    gesture()
    return [gap / 1000 for gap in page.evaluate("frameGaps")]


def duration(seconds: float) -> str:
    """Return a time in the unit that suits it."""
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"
