"""Serve the front page with Voila: on loopback, behind a token, with a kernel for each visitor."""

import asyncio
import logging
import os
import secrets
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

import jinja2
import nbformat
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from traitlets.config import Config
from voila.app import Voila

from evoscope.app import spare_kernel
from evoscope.app.request import Request

_HOST = "127.0.0.1"
_USUAL_PORT = 8866
_TEMPLATES = str(Path(__file__).with_name("templates"))
_CELL = 'from evoscope.app.front_page import visit\n\nvisit("request.json")'
_ABANDONED_SECONDS = 3600
# The next spare kernel waits this long, so as not to slow the page of the visitor who took the last.
_REFILL_SECONDS = 4
_LAUNCHER = (sys.executable, "-m", "ipykernel_launcher")


class _ThisPython(KernelSpecManager):
    """Offers only the Python that runs the command. The user's default kernel may have no evoscope."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [*_LAUNCHER, "--log-level=ERROR", "-f", "{connection_file}"]
        return KernelSpec(argv=command, display_name="Python 3", language="python")


class _SpareFirst(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        asyncio.get_running_loop().call_later(_REFILL_SECONDS, spare_kernel.start)
        self.process = spare_kernel.take(cmd[len(_LAUNCHER) :], options["cwd"], options["env"])
        if self.process is None:
            return await super().launch_kernel(cmd, **options)
        self.pid = self.process.pid
        self.pgid = self.pid if os.name == "posix" else None
        return self.connection_info


class SpareKernelManager(ServerKernelManager):
    """Gives a visitor the spare kernel if there is one, and a new kernel otherwise."""

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.provisioner = _SpareFirst(kernel_spec=self.kernel_spec, parent=self)


class _Server(Voila):
    show_in_browser = True
    template_paths: list[str]

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths = [_TEMPLATES, *self.template_paths]

    def init_settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = super().init_settings()
        pages = settings["jinja2_env"]
        pages.loader = jinja2.ChoiceLoader([jinja2.FileSystemLoader(_TEMPLATES), pages.loader])
        return {**settings, "allow_remote_access": False}

    def launch_browser(self) -> None:
        """Voila calls this once it listens. Its own version leaves the token out."""
        address = f"{self.connection_url}?token={self.token}"
        print(f"Open {address}\nPress Ctrl+C to stop.", flush=True)
        if self.show_in_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def serve(request: Request, port: int | None, browser: bool) -> None:
    """Serve until interrupted, and then delete whatever was uploaded."""
    port = _free_port(port)
    logging.getLogger("tornado").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="evoscope-", ignore_cleanup_errors=True) as name, spare_kernel.kept_ready():
        folder = Path(name)
        request.write(folder / "request.json")
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_CELL)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, folder / "evoscope.ipynb")
        server = _Server(config=_settings(folder, port))
        server.show_in_browser = browser
        server.initialize([str(folder / "evoscope.ipynb")])
        server.start()


def _settings(folder: Path, port: int) -> Config:
    settings = Config()
    settings.Voila = Config(
        ip=_HOST,
        port=port,
        port_retries=0,
        token=secrets.token_hex(24),
        log_level=logging.ERROR,
        connection_dir_root=str(folder),
        # Voila would otherwise run any voila.py in the working folder, which may also change the address.
        config_file_paths=[str(folder)],
    )
    settings.VoilaConfiguration = Config(
        kernel_spec_manager_class=_ThisPython,
        allow_template_override="NO",
        file_allowlist=[],
        # Notebook 7's extension for JupyterLab cannot load in Voila.
        extension_denylist=["@jupyter-notebook/lab-extension"],
    )
    settings.MappingKernelManager.kernel_manager_class = f"{__name__}.{SpareKernelManager.__name__}"
    settings.MappingKernelManager.cull_idle_timeout = _ABANDONED_SECONDS
    return settings


def _free_port(asked: int | None) -> int:
    try:
        with socket.create_server((_HOST, _USUAL_PORT if asked is None else asked)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        if asked is None:
            return _free_port(0)
        raise ValueError(f"Port {asked} is in use or not allowed. Give another, or leave --port out.") from error
