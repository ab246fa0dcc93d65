"""What a command or a page asks to see. Importing it costs nothing, so that `--help` answers at once."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from evoscope import views

VIEWS = tuple(name for name, view in views.VIEWS.items() if view.source in ("results", "snapshots", "factors"))
DEMO = "hanoi_many"
_EXAMPLE_TITLES = {
    DEMO: "Hanoi water network",
    "hanoi_borg": "Borg's operators on Hanoi",
    "hanoi_nsga2": "NSGA-II's settings on Hanoi",
    "hanoi_nsga2_limit": "NSGA-II's settings on Hanoi, with a deficit limit",
}


@dataclass(frozen=True)
class Request:
    """A file or an example, the roles of its columns, and a view. What is left out comes from the source."""

    file: str | None = None
    example: str | None = None
    view: str | None = None
    objectives: dict[str, str] = field(default_factory=dict)
    variables: list[str] | None = None
    constraints: list[str] | None = None
    factors: list[str] = field(default_factory=list)
    names: list[str] | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    snapshot: int | None = None
    follow: bool = False

    @property
    def title(self) -> str:
        """The name of the file or the example."""
        if self.example:
            return _EXAMPLE_TITLES.get(self.example, self.example.replace("_", " ").capitalize())
        return Path(self.file).name if self.file else ""

    @property
    def wanted(self) -> list[str]:
        """The columns that were given a role."""
        return [*self.objectives, *(self.variables or []), *(self.constraints or []), *self.factors]

    def write(self, path: Path) -> None:
        """Leave the request for the server's kernels. As data, no name in it can be taken for code."""
        path.write_text(json.dumps(asdict(self)), encoding="ascii")

    @classmethod
    def read(cls, path: Path) -> "Request":
        """Return the request that `write` left."""
        return cls(**json.loads(path.read_text(encoding="ascii")))
