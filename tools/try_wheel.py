"""See that the installed package serves its page and opens its examples. CI tries the wheel."""

import json
import queue
import tempfile
import threading
import webbrowser
from urllib.request import ProxyHandler, build_opener

import rcsp_sat

addresses, stop, fetch = queue.Queue[str](), threading.Event(), build_opener(ProxyHandler({})).open
webbrowser.open = addresses.put
with tempfile.TemporaryDirectory() as folder:
    server = threading.Thread(target=rcsp_sat.serve, args=[folder], kwargs={"stop": stop})
    server.start()
    try:
        address = addresses.get(timeout=60)
        assert b"main.js" in fetch(address).read()
        assert b"drawLine" in fetch(f"{address}line/line.js").read()
        for example in json.load(fetch(f"{address}api/shifts"))["examples"]:
            route = f"{address}api/shifts?source=example&name={example['name']}"
            assert json.load(fetch(route, b""))["file"] == example["name"]
    finally:
        stop.set()
        server.join()
