"""How often each kind of sentence that a view states is wrong.

Every other module here covers one view. It has a `TITLE`, and a generator `run(quick: bool)` of `Rate`s. Its docstring,
after the first line, is the method as docs/calibration.md prints it. Everything is seeded. The tests run each module
with `quick=True`, which uses fewer seeds, and fail on a rate that misses its bound; the bounds of a quick run may be
wider by its sampling error.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rate:
    """How often a sentence was stated on one kind of data. Give `at_most` for false alarms, `at_least` for hits."""

    sentence: str
    data: str
    count: int
    total: int
    at_most: float | None = None
    at_least: float | None = None
    peer: str = ""
    """Another tool's result on the same data."""

    @property
    def share(self) -> float:
        """The rate, from 0 to 1."""
        return self.count / self.total

    @property
    def met(self) -> bool:
        """Whether the rate lies within its bounds."""
        return (self.at_least or 0) <= self.share <= (1 if self.at_most is None else self.at_most)
