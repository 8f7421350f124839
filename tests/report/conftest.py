"""Headless Chromium, driven through ChromeDriver's WebDriver protocol on loopback."""

import base64
import contextlib
import http.client
import json
import os
import re
import shutil
import subprocess
import time

import pytest

from rcsp_sat import write_report

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1140,1000",
]


class Browser:
    def __init__(self, port, binary, profile):
        self.port, self.session = port, "/session"
        flags = [*_FLAGS, f"--user-data-dir={profile}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium does not start as root otherwise.
        wanted = {
            "goog:chromeOptions": {"binary": binary, "args": flags},
            "goog:loggingPrefs": {"browser": "ALL"},
        }
        self.session += "/" + self.call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def call(self, command, body=None, method="POST"):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 120)) as link:
            link.request(method, self.session + command, None if body is None else json.dumps(body))
            reply = link.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value
        return value

    def open(self, path):
        self.call("/url", {"url": path.as_uri()})

    def emulate(self, command, **parameters):
        self.call("/goog/cdp/execute", {"cmd": f"Emulation.{command}", "params": parameters})

    def click(self, selector):
        (element,) = self.call("/element", {"using": "css selector", "value": selector}).values()
        self.call(f"/element/{element}/click", {})

    def evaluate(self, expression):
        return self.call("/execute/sync", {"script": f"return {expression}", "args": []})

    def point_at(self, x, y):
        move = {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 0}
        self.call("/actions", {"actions": [{"type": "pointer", "id": "mouse", "actions": [move]}]})

    def errors(self):
        return [entry["message"] for entry in self.call("/se/log", {"type": "browser"})]

    def pdf(self):
        return base64.b64decode(self.call("/print", {"orientation": "landscape"}))


@contextlib.contextmanager
def chromium(folder):
    """A `Browser` that keeps its files in `folder`; skips the test when there is none on PATH."""
    binary = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    if not binary or not driver:
        pytest.skip("chromium and chromedriver are not both on PATH")
    log = folder / "driver.log"
    with log.open("w") as output, subprocess.Popen([driver, "--port=0"], stdout=output) as process:
        try:
            while not (started := re.search(r"successfully on port (\d+)\.", log.read_text())):
                assert process.poll() is None, log.read_text()
                time.sleep(0.05)
            browser = Browser(int(started[1]), binary, folder / "profile")
            try:
                yield browser
            finally:
                browser.call("", method="DELETE")
        finally:
            process.terminate()


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    def open_report(result):
        write_report(result, tmp_path / "report.html")
        browser.open(tmp_path / "report.html")

    yield open_report
    assert browser.errors() == []
