"""Drive real JupyterLab, Notebook, Voila and saved pages in Chromium. Usable from tests and from scripts."""

import ast
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_client import BlockingKernelClient
from playwright.sync_api import expect, sync_playwright

PATIENCE = int(os.environ.get("EVOSCOPE_PATIENCE", 90))
expect.set_options(timeout=PATIENCE * 1000 / 3)
CDN = Path(__file__).parents[2] / "build/cdn/package"
PRELUDE = "import evoscope as es, numpy as np, pandas as pd\n"
# The hosts' own complaints, which appear with no evoscope on the page.
HOST_NOISE = (
    "favicon",
    "/api/me",
    "/lab/api/news",
    "/lab/api/update",
    "(reading 'schema')",
    "restore the file browser",
)
# anywidget logs this for any widget whose script loads slowly. test_hosts.py shows that a view works on.
SLOW_START = "[anywidget] Failed to initialize model"


@contextmanager
def chromium():
    """The Chromium on PATH, or else Playwright's own."""
    found = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=["--disable-gpu"])
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(check, what="the condition", pause=0.05):
    deadline = time.monotonic() + PATIENCE
    while not (answer := check()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(pause)
    return answer


class Tab:
    """One browser page. It records console errors, and blocks and records any request that leaves this machine."""

    def __init__(self, browser, width=1300, height=1100, dark=False, scale=1):
        self.errors = []
        self.page = browser.new_page(
            viewport={"width": width, "height": height},
            color_scheme="dark" if dark else "light",
            device_scale_factor=scale,
        )
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("pageerror", lambda error: self._record(f"{error}\n{error.stack}"))
        self.page.on("console", self._heard)
        self.page.route(lambda url: url.startswith("http") and "//127.0.0.1:" not in url, self._refuse)

    def _heard(self, message):
        if message.type == "error":
            self._record(f"{message.text} at {message.location.get('url')}")

    def _record(self, text):
        if not any(noise in text for noise in (*HOST_NOISE, SLOW_START)):
            self.errors.append(text)

    def _refuse(self, route):
        self.errors.append(f"tried to load {route.request.url}")
        route.abort()

    def settle(self):
        """Wait for a view to exist, and for drawing to end."""
        self.page.locator(".es-view:visible").first.wait_for()
        self.page.evaluate("async () => { for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame); }")
        self.page.wait_for_function("!document.querySelector('.es-view [aria-busy=true]')")

    def drag(self, start, end, steps=6):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()

    def screenshot(self, path=None, selector=".es-view"):
        self.settle()
        return self.page.locator(selector).first.screenshot(path=path)

    def open_saved(self, view, path):
        """Save a view as HTML and open that file."""
        view.save(path)
        self.page.goto(Path(path).resolve().as_uri())
        self.settle()
        return self


def answer_cdn(tab):
    """Stand in for the network: the widget scripts that pages take from a CDN come from their installed packages."""
    extensions = Path(sys.prefix, "share/jupyter/nbextensions")
    copies = {
        "require.min.js": CDN / "require.js",
        "/@jupyter-widgets/html-manager": CDN / "dist",
        "/anywidget@": extensions / "anywidget",
        "/bqplot@": extensions / "bqplot",
    }

    def answer(route):
        url = route.request.url
        copy = next((copy for mark, copy in copies.items() if mark in url), None)
        copy = (copy / url.rpartition("/")[2]).with_suffix(".js") if copy and copy.is_dir() else copy
        headers = {"Access-Control-Allow-Origin": "*"}
        if copy and copy.is_file():
            route.fulfill(path=copy, headers=headers)
        else:
            route.fulfill(body="", content_type="text/css" if ".css" in url else "text/javascript", headers=headers)

    tab.page.route(lambda url: url.startswith("https://"), answer)


class Server:
    """A "lab" (which also serves Notebook) or "voila" server on loopback, with its own folders."""

    def __init__(self, kind, folder):
        self.kind, self.folder, self.token = kind, Path(folder), secrets.token_hex(8)
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        options = {
            "lab": [
                "jupyterlab",
                "--allow-root",
                "--expose-app-in-browser",
                "--JupyterNotebookApp.expose_app_in_browser=True",
                f"--IdentityProvider.token={self.token}",
                "--ServerApp.ip=127.0.0.1",
                "--LabApp.extension_manager=readonly",
                "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            ],
            "voila": [
                "voila",
                "--Voila.ip=127.0.0.1",
                f"--token={self.token}",
                # Notebook 7's extension for JupyterLab cannot load in Voila, and logs an error.
                "--VoilaConfiguration.extension_denylist=@jupyter-notebook/lab-extension",
            ],
        }[kind]
        private = {f"JUPYTER_{name}_DIR": str(self.folder / f".{name}") for name in ("CONFIG", "DATA", "RUNTIME")}
        settings = self.folder / ".CONFIG/lab/user-settings/@jupyterlab"
        for name, content in {
            "apputils-extension/notification": '{"fetchNews": "false"}',
            "apputils-extension/themes": '{"adaptive-theme": true}',
            "notebook-extension/tracker": '{"windowingMode": "none"}',
        }.items():
            file = settings / f"{name}.jupyterlab-settings"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(content)
        with open(self.folder / "server.log", "w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", *options, "--no-browser", f"--port={port}"],
                cwd=self.folder,
                env={**os.environ, **private},
                stdout=log,
                stderr=log,
            )
        wait_until(self._answers, f"{kind} to start")

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "server.log").read_text()
        try:
            return urllib.request.urlopen(f"{self.url}/?token={self.token}", timeout=5)
        except urllib.error.HTTPError:
            return True
        except OSError:
            return False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()


class Session(Tab):
    """A tab with a kernel behind it. `host` is "lab", "notebook" or "voila"."""

    def __init__(self, browser, server, host=None, **looks):
        super().__init__(browser, **looks)
        self.server, self.host, self.client = server, host or server.kind, None
        self.theme = "dark" if looks.get("dark") else "light"
        # Voila's stock template asks a CDN for an icon font, which no view uses. Answer here, with nothing.
        self.page.route("**/fontawesome-free*/css/*", lambda route: route.fulfill(content_type="text/css", body=""))

    def show(self, code, visible=None):
        """Run a cell, with es, np and pd imported, and wait for the view that it displays, or for `visible` views."""
        if self.host == "voila":
            self._open(code)
        else:
            if self.client is None:
                self._open("")
            self._run_cell(code)
        if visible:
            expect(self.page.locator(".es-view:not(.es-successor):visible")).to_have_count(visible)
        self.settle()
        return self

    def run(self, code):
        """Run statements in the kernel."""
        self._execute(code)

    def value(self, expression):
        """Evaluate an expression in the kernel. Its repr must be a Python literal."""
        answer = self._execute("", {"it": f"repr({expression})"})["user_expressions"]["it"]
        assert answer["status"] == "ok", answer
        return ast.literal_eval(ast.literal_eval(answer["data"]["text/plain"]))

    def until(self, expression):
        """Wait until an expression is true in the kernel."""
        wait_until(lambda: self.page.wait_for_timeout(10) or self.value(f"bool({expression})"), expression)

    def reset(self):
        """Close every widget, leaving the notebook for the next test."""
        if self.client is not None:
            self.page.mouse.move(0, 0)
            self.run("import ipywidgets as _w; _w.Widget.close_all()")

    def close(self):
        if self.client is not None:
            self.client.stop_channels()
        self.page.close()

    def _execute(self, code, expressions=None):
        reply = self.client.execute(code, user_expressions=expressions, reply=True, timeout=PATIENCE)["content"]
        assert reply["status"] == "ok", "\n".join(reply.get("traceback", []))
        return reply

    def _open(self, code):
        name = secrets.token_hex(4)
        note = self.server.folder / f"{name}.kernel"
        announce = (
            f"import ipykernel, pathlib\n_ = pathlib.Path({str(note)!r}).write_text(ipykernel.get_connection_file())\n"
        )
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(announce + PRELUDE + code)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, self.server.folder / f"{name}.ipynb")
        route = {"lab": f"lab/workspaces/{name}/tree", "notebook": "notebooks", "voila": "voila/render"}[self.host]
        theme = f"&theme={self.theme}" if self.host == "voila" else ""
        self.page.goto(f"{self.server.url}/{route}/{name}.ipynb?token={self.server.token}{theme}")
        if self.host != "voila":
            self.wait_for_kernel()
            if self.host == "lab":
                self.page.evaluate("jupyterapp.shell.collapseLeft()")
            self._run_cell(announce + PRELUDE)
        wait_until(lambda: note.exists() and note.read_text(), "the kernel")
        if self.client is not None:
            self.client.stop_channels()
        self.client = BlockingKernelClient(connection_file=note.read_text())
        self.client.load_connection_file()
        self.client.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def wait_for_kernel(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        self.page.wait_for_function("!document.getElementById('jupyterlab-splash')")

    def _run_cell(self, code):
        problems = self.page.evaluate(
            """async (code) => {
                const cell = jupyterapp.shell.currentWidget.content.widgets[0];
                cell.model.sharedModel.setSource(code);
                await jupyterapp.commands.execute("notebook:run-all-cells");
                cell.inputHidden = true;
                return cell.model.outputs.toJSON().flatMap((output) => output.traceback ?? []);
            }""",
            code,
        )
        assert not problems, "\n".join(problems)
