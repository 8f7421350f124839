"""Starting and ending the server."""

import contextlib
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Iterator
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from rcsp_sat.formats.output import PathLike, make_folder
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.validation import require_whole
from rcsp_sat.runtime.stop import Event, Stop
from rcsp_sat.web.folder import Folder
from rcsp_sat.web.guard import Guard
from rcsp_sat.web.routes import create_app
from rcsp_sat.web.runs import Runs

_LOOPBACK = "127.0.0.1"


def serve(
    folder: PathLike = "shifts", *, port: int = 0, open: bool = True, stop: Event | None = None
) -> None:
    """Serve the planner's page on this machine, until Ctrl-C. It prints the page's address.

    Args:
        folder: Where the work is kept. It is made if need be.
        port: 0 takes any that is free.
        open: Whether to open the page in the browser.
        stop: A `threading.Event`. Once any thread sets it, the server ends.
    """
    require_whole(port, "the port", 0, 65_535)
    make_folder(folder)
    path, token, ending = Path(folder).resolve(), secrets.token_urlsafe(24), Stop(stop)
    with _only_server_of(path), _listening(port) as listener, contextlib.closing(Runs()) as runs:
        port = listener.getsockname()[1]
        app = Guard(create_app(Folder(path), runs), token, port)
        config = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", http="h11")
        address = f"http://{_LOOPBACK}:{port}/{token}/"
        print(
            f"The page is at {address}\nKeep this running while you work; Ctrl-C ends it.",
            flush=True,
        )
        if open:  # a browser in the terminal would block
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            _Server(config, ending).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, stop: Stop) -> None:
        super().__init__(config)
        self._stop = stop

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self._stop.is_set()


@contextlib.contextmanager
def _only_server_of(folder: Path) -> Iterator[None]:
    """The system frees the lock of a server that is killed."""
    try:
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another `rcsp-sat serve` is using this folder; open its address, or end it"
        ) from None
    with lock:
        yield


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on port {port} ({cause}); choose another") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else a reply can wait 40 ms
    return listener
