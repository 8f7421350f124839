import queue
import threading

import pytest

import rcsp_sat
from tests.web.client import Server


@pytest.fixture
def start_server(monkeypatch, tmp_path):
    """Serve `tmp_path/work` from a thread. Starting one ends the one before."""
    addresses, running = queue.Queue(), []
    monkeypatch.setattr("webbrowser.open", addresses.put)

    def end():
        for stop, thread in running:
            stop.set()
            thread.join()

    def start():
        end()
        stop, folder = threading.Event(), tmp_path / "work"
        thread = threading.Thread(target=rcsp_sat.serve, args=[folder], kwargs={"stop": stop})
        thread.start()
        running.append((stop, thread))
        return Server(addresses.get(timeout=60), folder)

    yield start
    end()


@pytest.fixture
def server(compiled, start_server):
    return start_server()
