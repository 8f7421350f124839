"""The one way to end a long call early, whoever asks: another thread, Ctrl-C or a callback."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from typing import Protocol

from rcsp_sat.model.errors import InputError


class Event(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Stop:
    """Set by the caller's `event`, or from within the call. The event itself is only read."""

    def __init__(self, event: Event | None = None) -> None:
        if event is not None and not callable(getattr(event, "is_set", None)):
            raise InputError(f"stop must be a threading.Event, not {event!r:.60}")
        self._event = event
        self._set_at: float | None = None

    def set(self) -> None:
        """This takes no lock, so a signal handler may call it."""
        if self._set_at is None:
            self._set_at = time.monotonic()

    def is_set(self, *, grace: float = 0.0) -> bool:
        """With `grace`, whether it has been known to be set for that many seconds."""
        if self._event is not None and self._event.is_set():
            self.set()
        return self._set_at is not None and time.monotonic() >= self._set_at + grace

    @contextlib.contextmanager
    def set_by_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C sets it, and the next raises as usual. A program's own handler stays."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def handle(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.set()

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
