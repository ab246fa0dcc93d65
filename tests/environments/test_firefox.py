"""A saved page and a served one in Firefox. Playwright drives only its own build, so this speaks Marionette."""

import json
import os
import shutil
import socket
import subprocess
import time

import pytest

import evoscope as es
from tests.browser.harness import free_port, wait_until
from tests.browser.served import served


class Firefox:
    """Marionette's messages are JSON, each after its length and a colon."""

    def __init__(self, connection):
        self.stream = connection.makefile("rwb")
        self._receive()
        self.call("WebDriver:NewSession")
        self.call("WebDriver:SetWindowRect", width=1440, height=1000)

    def call(self, command, **parameters):
        message = json.dumps([0, 0, command, parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, answer = self._receive()
        assert not error, error
        return answer.get("value")

    def evaluate(self, expression):
        return self.call("WebDriver:ExecuteScript", script=f"return {expression}", args=[])

    def drag(self, start, end):
        moves = [{"type": "pointerMove", "x": round(x), "y": round(y), "duration": 100} for x, y in (start, end)]
        actions = [moves[0], {"type": "pointerDown", "button": 0}, moves[1], {"type": "pointerUp", "button": 0}]
        self.call("WebDriver:PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(length)))


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = os.environ.get("FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        pytest.skip("NOT TESTED: Firefox is not installed. Put it on PATH, or name it in FIREFOX")
    profile, port = tmp_path_factory.mktemp("firefox"), free_port()
    (profile / "user.js").write_text(f'user_pref("marionette.port", {port});')

    def connected():
        try:
            return socket.create_connection(("127.0.0.1", port))
        except OSError:
            return None

    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            with wait_until(connected, "Firefox") as connection:
                yield Firefox(connection)
        finally:
            process.terminate()


def brush_the_dashboard(firefox, address):
    firefox.call("WebDriver:Navigate", url=address)
    spine = "document.querySelector('.es-parallel-spine')?.getBoundingClientRect().toJSON()"
    wait_until(lambda: firefox.evaluate(spine), "the dashboard")
    time.sleep(0.5)
    box = firefox.evaluate(spine)
    firefox.drag(*[(box["x"] + box["width"] / 2, box["y"] + share * box["height"]) for share in (0.3, 0.9)])
    count = "document.querySelector('.es-dashboard-count').textContent"
    wait_until(lambda: "selected" in firefox.evaluate(count), "the selection")
    assert firefox.evaluate("document.querySelectorAll('.es-parallel-brush').length") == 1
    assert firefox.evaluate("[...document.querySelectorAll('.es-error:not([hidden])')].map(e => e.textContent)") == []


def test_a_saved_page(firefox, tmp_path):
    es.explore(es.datasets.load("hanoi_many")).save(tmp_path / "board.html")
    brush_the_dashboard(firefox, (tmp_path / "board.html").as_uri())


def test_a_served_page_answers_from_python(firefox, tmp_path):
    with served(tmp_path, "--example", "hanoi_many") as address:
        brush_the_dashboard(firefox, address)
        firefox.evaluate("[...document.querySelectorAll('[role=tab]')].find(t => t.textContent == 'moGram').click()")
        wait_until(lambda: firefox.evaluate("document.querySelector('.es-mogram .es-headline')?.textContent"), "moGram")
