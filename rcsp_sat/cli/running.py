"""What the long commands share: a run that keeps its time, and loses nothing when it is ended."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from rcsp_sat.cli.common import read_instance, require_outputs, save, say, say_saved
from rcsp_sat.cli.flags import Keywords
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.model.result import Front, Progress, Result

_BEGAN = time.monotonic() - time.process_time()  # Python's own start-up was all processor time
STOPPED_STATUS = 130  # of a command that was stopped with part of its work left to do


def time_left(
    time_limit: float, instance: "Instance", outputs: list[Path] | None = None, plots: bool = False
) -> float:
    """The limit, less the time already spent and what printing and saving will take."""
    if not time_limit > 0:
        raise InputError(f"--time-limit must be more than 0 seconds, or inf, not {time_limit:g}")
    plans, options, cycles = instance.shape
    closing = 0.3 + 2.2 * plots + cycles * plans * (2e-5 + options * 2e-7)
    workbooks = sum(path.suffix.lower() == ".xlsx" for path in outputs or ())
    closing += workbooks * cycles * plans * (4 + len(instance.carried) + options / 3) * 1.2e-5
    return max(0.0, time_limit - (time.monotonic() - _BEGAN) - min(closing, time_limit / 4))


def stop_on_signals(may_abort: Callable[[], bool]) -> threading.Event:
    """From here to the program's end, Ctrl-C and SIGTERM only set this event.

    A second signal aborts the command, for as long as `may_abort` says that nothing would be lost.
    """
    stop, signalled = threading.Event(), False

    def handle(*_: object) -> None:
        nonlocal signalled
        if not signalled:  # the event's lock must not be taken by two handlers at once
            signalled = True
            stop.set()
        elif may_abort():
            raise KeyboardInterrupt

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        # Under nohup, SIGHUP is ignored and must stay so.
        if hasattr(signal, name) and (
            name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN
        ):
            signal.signal(getattr(signal, name), handle)
    return stop


class Watcher:
    """Follows a run: shows progress and notices, saves improvements, and has its `stop`."""

    def __init__(self, outputs: list[Path] | None, run: Keywords, line: Keywords) -> None:
        self._outputs, self._given = outputs, run | line
        self.inputs = [self._given.get(it) for it in ("start", "encoding", "previous")]
        self._has_begun = False
        self.stop = stop_on_signals(may_abort=lambda: not self._has_begun)
        self._said: set[str] = set()
        self._saved: Result | Front | None = None
        self._next_save = 0.0

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Wrap the imports too, so that the first worker starts while they load."""
        from rcsp_sat.api.prefork import prefork

        with prefork("external" if self._given["solver"] else self._given["engine"]):
            from rcsp_sat.report.terminal.progress import live_progress

            with live_progress() as self._show:
                yield

    def read(self, kind: type, path: Path, name: str | None, sheet: Keywords) -> "Instance":
        """The instance, once it is sure that a `kind` can be saved in each output."""
        require_outputs(kind, self._outputs, [path, *self.inputs])
        return read_instance(path, name, sheet, self._given["start"])

    def keywords(self, instance: "Instance", plots: bool = False) -> Keywords:
        """Those for the run, with the time that is left."""
        seconds = time_left(self._given["time_limit"], instance, self._outputs, plots)
        return self._given | {"time_limit": seconds, "on_progress": self, "stop": self.stop}

    def __call__(self, progress: "Progress") -> None:
        self._has_begun = True
        self._show(progress)
        self._say_notices(progress.best)
        if progress.compiling and progress.seconds > 1:
            self._say("compiling the search for this machine; that is needed only once")
        began = time.monotonic()
        if progress.best is not self._saved and began >= self._next_save and not self.stop.is_set():
            try:
                self._save(progress.best)
            except InputError as error:
                self._say(f"could not save on the way: {error}")
            self._next_save = time.monotonic() + max(0.25, 8 * (time.monotonic() - began))

    @contextlib.contextmanager
    def finishing(self, outcome: "Result | Front") -> Iterator[None]:
        """Save, and then let the block print: the one happens even if the other fails."""
        self._say_notices(outcome)
        try:
            self._save(outcome)
        finally:
            yield
        say_saved(self._outputs)

    def _save(self, outcome: "Result | Front") -> None:
        save(outcome, self._outputs)
        self._saved = outcome

    def _say_notices(self, outcome: "Result | Front") -> None:
        for notice in outcome.notices:
            self._say(notice)

    def _say(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            say(f"note: {notice}")
