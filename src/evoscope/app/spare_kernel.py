"""A Python process that has imported evoscope, and waits to become the next visitor's kernel.

Voila can keep kernels ready too, but starts them only after its own imports, and uses none for an address with a token.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_COMMAND = [sys.executable, "-P", "-m", "evoscope.app.spare_kernel"]
_FIRST_VIEWS = [f"evoscope.views.{name}.widget" for name in ("dashboard", "preference", "scatter")]
_NEEDED = ("ipykernel.kernelapp", "evoscope.app.front_page", *_FIRST_VIEWS, "moocore", "scipy.special")
_waiting: list["subprocess.Popen[bytes]"] = []


@contextmanager
def kept_ready() -> Iterator[None]:
    """Have a spare kernel from now on, and stop the one that is left over at the end."""
    start()
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as process:
                process.kill()


def start() -> None:
    """Start a spare kernel, unless one is waiting."""
    if not _waiting:
        # Importing jupyter_client's launcher would take a third of a second. It does this much outside Windows.
        if os.name == "posix":
            environment = {**os.environ, "JPY_PARENT_PID": str(os.getpid())}
            _waiting.append(subprocess.Popen(_COMMAND, stdin=subprocess.PIPE, env=environment, start_new_session=True))
        else:
            from jupyter_client.launcher import launch_kernel

            _waiting.append(launch_kernel(_COMMAND, stdin=subprocess.PIPE))


def take(arguments: list[str], folder: str, environment: dict[str, str]) -> "subprocess.Popen[bytes] | None":
    """Turn the spare process into a kernel with these arguments, and return it. None if there is none, or it died."""
    process = _waiting.pop() if _waiting else None
    if process and process.stdin and process.poll() is None:
        with suppress(OSError), process.stdin as orders:
            orders.write(json.dumps([arguments, folder, environment]).encode())
            return process
    return None


def _wait_and_serve() -> None:
    for module in _NEEDED:
        import_module(module)
    if orders := sys.stdin.buffer.read():
        from ipykernel.kernelapp import launch_new_instance

        arguments, folder, environment = json.loads(orders)
        os.chdir(folder)
        os.environ.update(environment)
        launch_new_instance(arguments)


if __name__ == "__main__":
    _wait_and_serve()
