"""Where other people's benchmark files are looked for. They are no part of the project."""

import os
from pathlib import Path

PUBLIC_DATA = Path(os.environ.get("EVOSCOPE_PUBLIC_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
