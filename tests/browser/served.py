"""Run `evoscope show` as its users do."""

import os
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def served(folder, *arguments):
    """Yield the address that the command prints. Its temporary files go under `folder`."""
    command = [sys.executable, "-m", "evoscope", "show", *map(str, arguments), "--no-browser", "--port", "0"]
    environment = {**os.environ, "TMPDIR": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.terminate()
