"""Take the pictures in docs/images again. Name some, such as "compass", to take only those."""

import importlib
import sys
from pathlib import Path

from tests.browser.harness import chromium

HERE = Path(__file__).parent

with chromium() as browser:
    for name in sys.argv[1:] or sorted(path.stem for path in HERE.glob("[a-z]*.py")):
        print(name, flush=True)
        importlib.import_module(f"docs.pictures.{name}").take(browser, HERE.parent / "images")
