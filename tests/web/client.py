"""A client of the JSON interface, for servers that the tests start on loopback."""

import contextlib
import http.client
import json
import time
from urllib.parse import quote, urlencode, urlsplit

from tests.support import ROOT

EARLY = ROOT / "instances/early-shift-orders.xlsx"
EXPORT = ROOT / "instances/plant-export.csv"
SETTINGS = {
    "columns": {"Option Codes": "codes"},
    "ratios": {"3FE": "1/3", "Model:SUV": "1/2"},
    "skip": {"Status": ["cancelled"]},
}


class Server:
    def __init__(self, address, folder):
        self.address, self.folder = address, folder
        self.port, self.root = urlsplit(address).port, urlsplit(address).path

    def raw(self, method, path, body=None, headers=None):
        """The path goes as it is. Return the status, the content and the headers."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 60)) as link:
            link.request(method, path, body, headers or {})
            reply = link.getresponse()
            return reply.status, reply.read(), reply.headers

    def ask(self, method, route="", body=None, expect=200, **query):
        headers = {}
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json"}
        path = f"{self.root}api/shifts{route}?{urlencode(query)}"
        status, content, _ = self.raw(method, path, body, headers)
        assert status in (expect if isinstance(expect, tuple) else (expect,)), content
        return json.loads(content)

    def open(self, path, name=None):
        content = path if isinstance(path, bytes) else path.read_bytes()
        return Tab(self, self.ask("POST", body=content, name=name or path.name)["id"])


class Tab:
    """One shift as a tab last saw it; `tab["plan"]` is a key of that."""

    def __init__(self, server, name):
        self.server, self.route, self.folder = server, f"/{quote(name)}", server.folder / name
        self.reload()

    def __getitem__(self, key):
        return self.view[key]

    @property
    def orders(self):
        return self["plan"]["line"]["orders"]

    def get(self, route):
        return self.server.ask("GET", self.route + route)

    def reload(self):
        self.view = self.get("")

    def change(self, method, route, body=None, expect=200, **query):
        """Return the error, if there is one."""
        query["revision"] = self["revision"]
        answer = self.server.ask(method, self.route + route, body, expect, **query)
        if "revision" not in answer:
            return answer["error"]
        self.view = answer
        return None

    def rule(self, kind, subject, name, cycle=1, expect=200):
        rule = {"kind": kind, "subject": subject, "name": name, "cycle": cycle}
        return self.change("POST", "/rules", rule, expect)

    def move(self, from_cycle, to_cycle, expect=200):
        return self.change(
            "POST", "/moves", {"from_cycle": from_cycle, "to_cycle": to_cycle}, expect
        )

    def wait(self, until=lambda status: not status["run"]):
        deadline = time.monotonic() + 90
        while not until(status := self.get("/status")):
            assert time.monotonic() < deadline, status
            time.sleep(0.02)
        self.reload()

    def run(self, kind, seconds=20, **more):
        self.change("POST", "/run", {"kind": kind, "seconds": seconds, **more})
        self.wait()
        assert self["failure"] is None
